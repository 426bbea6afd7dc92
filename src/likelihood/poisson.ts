import {Histogram} from "../binning/histogram.js";
import {checkChoice, checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {lazy} from "../core/lazy.js";
import {random, type Seed} from "../core/random.js";
import {defineKind, type Spec} from "../core/spec.js";
import {submatrix} from "../linalg/dense.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../linalg/matrix.js";
import {multiplyTransposed} from "../linalg/product.js";
import {sum} from "../linalg/vector.js";
import type {PointLike} from "../model/target.js";
import type {Predictor} from "../response/predictors/predictor.js";
import {CountTerms} from "./count-terms.js";
import {Evaluation} from "./poisson-evaluation.js";
import {combineLogs, type Systematics} from "./variants.js";
import type {RepeatableLikelihood} from "./likelihood.js";

export interface PoissonOptions {
  /** "marginal" unless given. */
  readonly systematics?: Systematics;
  /** Accept counts that are not whole, such as expected (Asimov) counts, by way of the gamma function. */
  readonly fractional?: boolean;
}

const poissonSpec = defineKind(
  "poissonLikelihood",
  ({counts, predictor, ...options}: {counts: Float64Array; predictor: Predictor} & PoissonOptions) =>
    new PoissonLikelihood(counts, predictor, options)
);

/** Counts in bins, each Poisson about what a predictor expects. It is a target for every optimiser and sampler. */
export class PoissonLikelihood implements RepeatableLikelihood {
  readonly counts: Float64Array;
  readonly predictor: Predictor;
  readonly systematics: Systematics;
  readonly names: readonly string[];
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly mixture?: RepeatableLikelihood["mixture"];
  readonly hessian?: (point: Float64Array) => DenseMatrix;
  readonly #terms: CountTerms;
  readonly #logWeights: Float64Array;
  /** An optimiser asks for the Hessian where it has just asked for the value. */
  #last?: Evaluation;
  #start?: Float64Array;

  /** @internal */
  constructor(
    counts: ArrayLike<number>,
    predictor: Predictor,
    {systematics = "marginal", fractional}: PoissonOptions = {}
  ) {
    if (counts.length !== predictor.size) {
      throw new InputError(
        `There are ${counts.length} counts, but ${predictor.size} bins are predicted. Are the binnings the same?`
      );
    }
    this.counts = checkVector("The counts", counts, {min: 0, integer: !fractional});
    this.predictor = predictor;
    this.systematics = checkChoice("systematics", systematics, ["marginal", "profile"]);
    ({names: this.names, lower: this.lower, upper: this.upper} = predictor);
    this.#terms = new CountTerms(this.counts);
    const {weights} = predictor;
    const total = sum(weights);
    this.#logWeights = weights.map((weight) => Math.log(weight / total));
    if (predictor.linear) this.hessian = (point) => this.#evaluate(point).hessian();
    if (weights.length === 1) return;
    const parts = lazy(() =>
      Array.from(weights, (_, s) => new PoissonLikelihood(this.counts, predictor.variant(s), {fractional}))
    );
    this.mixture = {rule: this.systematics, parts};
  }

  get spec(): Spec | undefined {
    return poissonSpec({
      counts: this.counts,
      predictor: this.predictor,
      systematics: this.systematics,
      fractional: true
    });
  }

  /** The predictor's defaults, scaled to the total count if the prediction is linear in them. */
  get start(): Float64Array {
    return (this.#start ??= this.#scaledDefaults());
  }

  #scaledDefaults(): Float64Array {
    const {defaults, linear, weights} = this.predictor;
    if (!linear) return defaults;
    const fixed = sum(linear.constants);
    const factor = (sum(this.counts) * weights.length - fixed) / (sum(this.predictor.evaluate(defaults)) - fixed);
    const scaled = defaults.map((value) => value * factor);
    return factor > 0 && factor < Infinity && this.predictor.allows(scaled) ? scaled : defaults;
  }

  /** The log likelihood of a model that predicts each count exactly. */
  get saturated(): number {
    return this.#terms.saturated;
  }

  logDensity(point: Float64Array, gradient?: Float64Array): number {
    if (!this.predictor.allows(point)) return -Infinity;
    const here = this.#evaluate(point);
    if (gradient && here.value > -Infinity) here.gradient(gradient);
    return here.value;
  }

  /** The log likelihood at each row of parameters. For a linear predictor this is much quicker than one at a time. */
  scan(points: MatrixLike): Float64Array {
    const all = matrix(points);
    const values = new Float64Array(all.rows);
    if (all.rows > 0) this.predictor.point(all.row(0));
    checkVector("The parameters", all.data);
    this.#terms.scan(this.predictor, all, (logs, n) => {
      values[n] = this.predictor.allows(all.row(n)) ? this.#combine(logs) : -Infinity;
    });
    return values;
  }

  /** The log likelihood of each variant on its own. `combineVariants` makes one value of them. */
  variantLogLikelihoods(point: PointLike): Float64Array {
    const at = this.predictor.point(point);
    const logs = new Float64Array(this.#logWeights.length);
    return this.predictor.allows(at) ? this.#terms.atEach(this.predictor.evaluate(at), logs) : logs.fill(-Infinity);
  }

  /** The share of each variant in the likelihood at a point: how the data reweight the systematics. */
  variantShares(point: PointLike): Float64Array {
    return this.#evaluate(this.predictor.point(point)).shares.slice();
  }

  /** The counts expected at a point, with the variants weighted by their shares. */
  expected(point: PointLike): Float64Array {
    return multiplyTransposed(this.predictor.predict(point), this.variantShares(point));
  }

  /** Toy counts: one variant, chosen by weight, and Poisson noise about it. */
  simulateCounts(point: PointLike, seed?: Seed): Float64Array {
    const stream = random(seed);
    const rates = this.predictor.predict(point).row(stream.categorical(this.predictor.weights));
    return checkVector("The expected counts", rates, {min: 0}).map((rate) => stream.poisson(rate));
  }

  repeat(point: Float64Array, seed?: Seed): PoissonLikelihood {
    return new PoissonLikelihood(this.simulateCounts(point, seed), this.predictor, {systematics: this.systematics});
  }

  /** Only an empty bin lets its rate reach zero, and there the likelihood ends with no slope to warn of it. */
  walls(lower: Float64Array, upper: Float64Array): {matrix: DenseMatrix; lower: Float64Array} | undefined {
    const {linear} = this.predictor;
    if (!linear || this.mixture) return undefined;
    const {matrix: slopes, constants} = linear;
    const lowest = (i: number): number =>
      slopes
        .row(i)
        .reduce((rate, slope, p) => rate + (slope && slope * (slope > 0 ? lower[p] : upper[p])), constants[i]);
    const rows = [...this.counts.keys()].filter((i) => this.counts[i] === 0 && lowest(i) < 0);
    return rows.length > 0
      ? {matrix: submatrix(slopes, {rows}), lower: Float64Array.from(rows, (i) => 1e-9 - constants[i])}
      : undefined;
  }

  warningsAt(point: Float64Array): string[] {
    return this.predictor.warningsAt(point);
  }

  #combine(logs: Float64Array): number {
    return combineLogs(logs, this.systematics === "marginal" ? this.#logWeights : undefined);
  }

  #evaluate(point: Float64Array): Evaluation {
    if (this.#last?.point.every((x, i) => x === point[i])) return this.#last;
    const rates = this.predictor.evaluate(point);
    const shares = this.#terms.atEach(rates, new Float64Array(this.#logWeights.length));
    const value = this.#combine(shares);
    const best = shares.indexOf(value);
    for (let s = 0; s < shares.length; s++) {
      const log = value === -Infinity ? 0 : shares[s] - value;
      shares[s] = this.systematics === "marginal" ? Math.exp(log + this.#logWeights[s]) : Number(s === best);
    }
    return (this.#last = new Evaluation(this, Float64Array.from(point), rates, shares, value));
  }
}

/** The likelihood of counts, given as numbers or a histogram, under a predictor. */
export function poissonLikelihood(
  data: Histogram | ArrayLike<number>,
  predictor: Predictor,
  options?: PoissonOptions
): PoissonLikelihood {
  return new PoissonLikelihood(data instanceof Histogram ? data.values : data, predictor, options);
}
