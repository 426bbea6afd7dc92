// Fitting a slow model through polynomial surrogates (Jia and Seljak's recipe): climb to the peak on linear ones,
// sample on ones of higher order, then correct what is left by importance weights from the true model.
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {clamp, percent} from "../../core/numbers.js";
import {random, type Random, type Seed} from "../../core/random.js";
import type {WorkOptions} from "../../core/work.js";
import {PARETO_LIMIT, paretoSmooth, truncateWeights} from "../../diagnostics/importance.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {rootMeanSquare} from "../../linalg/statistics.js";
import {tabulate} from "../../linalg/vector.js";
import type {Draws} from "../../model/draws/draws.js";
import {rankResample} from "../../model/draws/resample.js";
import {sobolNormals} from "../../model/draws/sobol.js";
import type {Executor} from "../../parallel/executor.js";
import {inline} from "../../parallel/inline.js";
import {laplace} from "../../solve/laplace.js";
import type {Saver} from "../../store/checkpoint.js";
import {mcmc, type McmcOptions} from "../mcmc/mcmc.js";
import type {McmcResult} from "../mcmc/result.js";
import type {ModuleRange, ModuleTarget} from "./module-target.js";
import {scopeOf, withSurrogate} from "./stand-in.js";
import {polynomialSurrogate, type PolynomialSurrogate} from "./surrogate.js";
import {outputSets, type PolynomialTerms} from "./terms.js";
import {CallBook, type ScoredCall, type TrueCalls} from "./true-calls.js";

export interface RecipeOptions extends WorkOptions {
  /** The slow module's index (by default 0), or a range of them. */
  readonly slow?: number | ModuleRange;
  /** The terms of the surrogates that climb to the peak. The default is "linear". */
  readonly climbTerms?: PolynomialTerms;
  /** The terms for each round of sampling. The default is two rounds of "quadratic". */
  readonly rounds?: readonly PolynomialTerms[];
  /** New training points in a round, for each term. The default is 2. */
  readonly pointsPerTerm?: number;
  /** How many earlier rounds lend their points to the next. The default is 1. */
  readonly reuse?: number;
  /** Points to begin from, one to a row. By default they are spread over the target's scales. */
  readonly starts?: MatrixLike;
  /** Whether to penalise the surrogate far from its training points. */
  readonly decay?: boolean;
  /** Draws to weigh by the true model, at one call each. The default is 500; 0 skips this, and Infinity takes all. */
  readonly importanceDraws?: number;
  /** Weights are capped at their mean times their number to this power. The default is 0.25; below 0, no cap. */
  readonly truncation?: number;
  /** The most new calls of the slow modules. Fewer draws are weighed to keep to it. */
  readonly maxCalls?: number;
  /** For the chains on the surrogates. The lengths are for the last; the others are short. */
  readonly sampling?: Pick<McmcOptions, "chains" | "draws" | "warmup" | "metric" | "targetAcceptance">;
  readonly seed?: Seed;
  readonly executor?: Executor;
  /** Given the draws on each surrogate as it is sampled, and the calls so far. */
  readonly onPartial?: (draws: Draws, steps: readonly RecipeStep[]) => void;
}

export interface RecipeStep {
  readonly stage: "climb" | "sample" | "weigh";
  /** New calls of the slow modules, and the points at which they were wanted. */
  readonly calls: number;
  readonly points: DenseMatrix;
  /** The root mean square of the true log density less the last surrogate's, at those points. */
  readonly misfit?: number;
}

/** A surrogate, and the target in which it stands. */
export interface Approximation {
  readonly surrogate: PolynomialSurrogate;
  readonly target: ModuleTarget;
}

const rowsOf = (points: DenseMatrix): Float64Array[] => Array.from({length: points.rows}, (_, i) => points.row(i));

export function misfitOf(calls: readonly ScoredCall[], {target}: Approximation): number {
  const gaps = calls.map(({point, logDensity}) => logDensity - target.logDensity(point)).filter(Number.isFinite);
  return rootMeanSquare(gaps);
}

/** The steps of the recipe, with the calls that they share. */
export class Recipe {
  readonly steps: RecipeStep[] = [];
  readonly warnings: string[] = [];
  readonly book: CallBook;
  readonly #stream: Random;

  constructor(
    readonly target: ModuleTarget,
    readonly options: RecipeOptions,
    known: readonly TrueCalls[],
    saver: Saver<TrueCalls>
  ) {
    const {slow = 0, executor = inline, signal, onProgress} = options;
    const onCall = (): void => {
      saver.offer(() => this.book.state);
      onProgress?.({done: this.book.paid, stage: "calling the slow model"});
    };
    this.book = new CallBook(target, scopeOf(target, typeof slow === "number" ? {from: slow} : slow), known, {
      executor,
      signal,
      onCall
    });
    this.#stream = random(options.seed).split("recipe");
  }

  get #allowance(): number {
    return checkNumber("maxCalls", this.options.maxCalls ?? Infinity, {min: 0, infinite: true}) - this.book.paid;
  }

  async #call(
    stage: RecipeStep["stage"],
    points: readonly Float64Array[],
    last?: Approximation
  ): Promise<ScoredCall[]> {
    const before = this.book.paid;
    const calls = await this.book.evaluate(points, this.#allowance);
    this.steps.push({
      stage,
      calls: this.book.paid - before,
      points: matrix(points),
      misfit: last && misfitOf(calls, last)
    });
    return calls;
  }

  /** How many points a fit with these terms asks for. */
  pointsFor(terms: PolynomialTerms): number {
    const {pointsPerTerm = 2} = this.options;
    const {constrain, target} = this.target.unbounded();
    const inputs = this.book.inputAt(constrain(new Float64Array(target.names.length))).length;
    // Before the first call the number of outputs is not known, but those that no group names are all alike.
    const named = typeof terms === "string" ? [] : terms.flatMap(({outputs = []}) => outputs);
    const most = Math.max(...outputSets(terms, inputs, Math.max(0, ...named) + 1).map((set) => set.terms.length));
    return Math.ceil(checkNumber("pointsPerTerm", pointsPerTerm, {min: 1}) * most);
  }

  standIn(surrogate: PolynomialSurrogate): Approximation {
    return {
      surrogate,
      target: withSurrogate(this.target, this.book.scope, this.book.sizes, surrogate, this.options.decay ?? false)
    };
  }

  approximate(calls: readonly ScoredCall[], terms: PolynomialTerms): Approximation {
    const usable = calls.filter(({output}) => output.every(Number.isFinite));
    const logDensities = usable.map(({logDensity}) => logDensity);
    if (usable.length === 0)
      throw new InputError("The slow modules gave no finite output. Give starts at which they do.");
    return this.standIn(
      polynomialSurrogate(
        usable.map(({input}) => input),
        usable.map(({output}) => output),
        {terms, logDensities}
      )
    );
  }

  /** Fits a surrogate, climbs it, and fits again around its peak, until the peak stays put and is truly that high. */
  async climb(): Promise<Approximation & {peak: Float64Array}> {
    const {climbTerms = "linear", starts} = this.options;
    const count = this.pointsFor(climbTerms);
    const map = this.target.unbounded();
    const constrained = (coordinates: DenseMatrix): Float64Array[] => rowsOf(coordinates).map((z) => map.constrain(z));
    let points = starts
      ? rowsOf(matrix(starts))
      : constrained(sobolNormals(count, new Float64Array(map.target.names.length)));
    let best: (Approximation & {peak: Float64Array; height: number}) | undefined;
    for (let round = 0, previous = NaN; round < 6; round++) {
      const calls = await this.#call("climb", points);
      const fitted = this.approximate(calls, climbTerms);
      const start = map.unconstrain(calls.reduce((a, b) => (b.logDensity > a.logDensity ? b : a)).point);
      const gaussian = laplace(fitted.target.unbounded().target, {start});
      const peak = map.constrain(gaussian.mode);
      const [{logDensity}] = await this.#call("climb", [peak], fitted);
      if (!best || logDensity > best.height) best = {...fitted, peak, height: logDensity};
      if (Math.abs(logDensity - previous) < 0.1 && this.steps.at(-1)!.misfit! < 0.1) return best;
      previous = logDensity;
      points = constrained(gaussian.draws(count, {narrowing: 100}).values);
    }
    return best!;
  }

  async sample(
    {target}: Approximation,
    from: Pick<McmcOptions, "start" | "previous">,
    final: boolean
  ): Promise<McmcResult> {
    const {sampling, signal, onProgress, onPartial} = this.options;
    const seed = this.#stream.split(this.steps.length);
    const lengths = final ? {} : {draws: 250, warmup: from.previous ? 100 : 200};
    // The surrogate is cheap, and the cheap modules may be closures, so the chains stay on this thread.
    return mcmc(target, {
      ...sampling,
      ...lengths,
      ...from,
      seed,
      signal,
      onProgress,
      onPartial: onPartial && ((draws) => onPartial(draws, [...this.steps]))
    });
  }

  /** True calls at draws spread evenly in density, topped up until most are as probable as the surrogate held them. */
  async train(
    last: Approximation,
    draws: Draws,
    terms: PolynomialTerms,
    earlier: readonly ScoredCall[]
  ): Promise<{fresh: ScoredCall[]; usable: ScoredCall[]}> {
    const count = this.pointsFor(terms);
    let pool = [...new Map(rowsOf(draws.values).map((point) => [point.join(), point])).values()].map((point) => ({
      point,
      height: last.target.logDensity(point)
    }));
    const fresh: ScoredCall[] = [];
    let floor: number | undefined;
    for (let wanted = count, round = 0; ; round++) {
      const heights = pool.map(({height}) => height);
      const picks = new Set(rankResample(heights, Math.min(wanted, pool.length), {allowRepeats: true}));
      const points = Array.from(picks, (i) => pool[i].point);
      floor ??= Math.min(...Array.from(picks, (i) => heights[i]));
      pool = pool.filter((_, i) => !picks.has(i));
      fresh.push(...(await this.#call("sample", points, last)));
      const good = (calls: readonly ScoredCall[]): ScoredCall[] => calls.filter(({logDensity}) => logDensity >= floor!);
      const usable = good([...fresh, ...earlier]);
      const short = Math.max(0.75 * count, count / (this.options.pointsPerTerm ?? 2)) - usable.length;
      if (short <= 0) return {fresh, usable};
      if (round === 3 || pool.length === 0)
        return {fresh, usable: [...fresh, ...earlier].sort((a, b) => b.logDensity - a.logDensity).slice(0, count)};
      wanted = clamp(Math.ceil((1.25 * short * fresh.length) / good(fresh).length), 4, count);
    }
  }

  /** Thins the draws and weighs them by the true model. The ratios are its log density less the surrogate's. */
  async weigh(last: Approximation, draws: Draws): Promise<{draws: Draws; logRatios?: Float64Array}> {
    const {importanceDraws = 500, truncation: power} = this.options;
    const count = Math.floor(
      Math.min(checkNumber("importanceDraws", importanceDraws, {min: 0, infinite: true}), draws.count, this.#allowance)
    );
    if (count < 25) {
      if (importanceDraws > 0)
        this.warnings.push("Too few calls were left to check the surrogate against the true model. Raise maxCalls.");
      return {draws};
    }
    const thinned = draws.take(tabulate(count, (k) => Math.floor((k * draws.count) / count)));
    const calls = await this.#call("weigh", rowsOf(thinned.values), last);
    const logRatios = Float64Array.from(calls, ({point, logDensity}) => logDensity - last.target.logDensity(point));
    const weighed = thinned.with({logWeights: truncateWeights(logRatios, {power}).map(Math.log), statistics: {}});
    const {paretoK} = paretoSmooth(logRatios);
    const kept = weighed.effectiveSize / count;
    if (kept < 0.3 || (kept < 0.9 && paretoK > PARETO_LIMIT)) {
      this.warnings.push(
        `The surrogate fits poorly: its weights keep ${percent(kept, 2)} of the draws (Pareto k ${paretoK.toFixed(2)}). Add a round, or higher terms.`
      );
    }
    return {draws: weighed, logRatios};
  }
}
