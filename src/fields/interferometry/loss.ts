import {checkChoice, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import type {Operator} from "../../linalg/operator.js";
import {largestMagnitude, scaled, sum} from "../../linalg/vector.js";
import {parameterNames} from "../../model/function-target.js";
import type {Target} from "../../model/target.js";
import {penaltyCost} from "../../prior/penalties/combine.js";
import type {Penalty} from "../../prior/penalties/penalty.js";
import {hashOf} from "../../store/hash.js";
import {closureLegs, type ClosureLegs} from "./closures.js";
import {selfCalibrate} from "./gains.js";
import {lossReport, type LossReport} from "./report.js";
import {skyTransform, type SkyGrid, type SkyImage} from "./sky.js";
import {
  amplitudeTerm,
  closureAmplitudeTerm,
  closurePhaseTerm,
  TERMS,
  visibilityTerm,
  type DataTerm,
  type SkyTerm
} from "./terms.js";
import type {Visibilities} from "./visibilities.js";

export interface SkyLossOptions extends SkyGrid {
  /** "log" (the default) fits the logarithms of the pixels, which keeps them positive; "linear" fits the pixels. */
  readonly model?: "log" | "linear";
  /** The weight of each mean chi-square; by default, 1 for the visibilities alone. One of 0 is reported but not fitted. */
  readonly weights?: Readonly<Partial<Record<SkyTerm, number>>>;
  /** Penalties on the pixels. */
  readonly penalties?: readonly Penalty[];
  /** Penalties on the parameters, which under the log model are not the same. */
  readonly parameterPenalties?: readonly Penalty[];
  /** The share of each amplitude that is added to its error: for closures, for the other terms, and for those at poor stations. */
  readonly systematics?: {
    readonly closures?: number;
    readonly gains?: number;
    readonly stations?: Readonly<Record<string, number>>;
  };
  /** All that the data allow, unless given. */
  readonly closures?: ClosureLegs;
}

const lossSpec = defineKind(
  "skyLoss",
  ({data, options}: {data: Visibilities; options: SkyLossOptions}) => new SkyLoss(data, options)
);

function dataTerms(data: Visibilities, {weights = {visibility: 1}, systematics = {}, closures}: SkyLossOptions) {
  const legs = lazy(() => closures ?? closureLegs(data));
  const forGains = lazy(() => data.withSystematicErrors(systematics.gains ?? 0, systematics.stations));
  const forClosures = lazy(() => data.withSystematicErrors(systematics.closures ?? 0));
  const makers: Record<SkyTerm, () => DataTerm> = {
    visibility: () => visibilityTerm(forGains()),
    amplitude: () => amplitudeTerm(forGains()),
    closurePhase: () => closurePhaseTerm(forClosures(), legs()),
    closureAmplitude: () => closureAmplitudeTerm(forClosures(), legs())
  };
  return Object.entries(weights).flatMap(([key, weight]) => {
    const name = checkChoice("data term", key, TERMS);
    const term = makers[name]();
    if (checkNumber(`The weight of ${name}`, weight, {min: 0}) === 0 || term.count)
      return term.count ? {name, weight, ...term} : [];
    throw new InputError(
      `The data have no ${name}, which needs ${name === "closurePhase" ? "three" : "four"} stations at one time. Set its weight to 0.`
    );
  });
}

/** What regularised maximum likelihood imaging minimises. As a target, its log density is minus the loss. */
export class SkyLoss implements Target {
  readonly names: readonly string[];
  readonly transform: Operator;
  /** Flat, with a flux of 1. */
  readonly start: Float64Array;
  readonly #isLog: boolean;
  readonly #terms: ReturnType<typeof dataTerms>;
  readonly #work: Record<"pixels" | "scratch" | "model" | "pull", Float64Array>;

  /** @internal */
  constructor(
    readonly data: Visibilities,
    readonly options: SkyLossOptions
  ) {
    const {shape, pixelSize, pulse, model = "log", penalties = [], parameterPenalties = []} = options;
    const implicit = [...penalties, ...parameterPenalties].find(({value}) => !value);
    if (implicit)
      throw new InputError(`The penalty "${implicit.name}" has no gradient. For positive pixels, use the log model.`);
    this.transform = skyTransform(data, {shape, pixelSize, pulse});
    const [rows, size] = this.transform.shape;
    this.names = parameterNames(size);
    this.#isLog = checkChoice("image model", model, ["log", "linear"]) === "log";
    this.#terms = dataTerms(data, options);
    this.#work = {
      pixels: new Float64Array(size),
      scratch: new Float64Array(size),
      model: new Float64Array(rows),
      pull: new Float64Array(rows)
    };
    this.start = this.toParameters(new Float64Array(size).fill(1 / size));
  }

  get spec(): Spec | undefined {
    return lossSpec({data: this.data, options: this.options});
  }

  /** Under the log model, pixels are first raised to 1e-12 of the brightest. */
  toParameters(pixels: ArrayLike<number>): Float64Array {
    const values = checkVector("The image", pixels, {length: this.names.length});
    const floor = 1e-12 * (largestMagnitude(values) || 1);
    return values.map((value) => (this.#isLog ? Math.log(Math.max(floor, value)) : value));
  }

  toImage(point: Float64Array): SkyImage {
    const {shape, pixelSize} = this.options;
    return {
      image: new DenseMatrix(shape[0], shape[1], this.#pixels(point).slice()),
      pixelSize,
      source: this.data.source
    };
  }

  #pixels(point: Float64Array): Float64Array {
    const {pixels} = this.#work;
    if (!this.#isLog) return point;
    for (let i = 0; i < point.length; i++) pixels[i] = Math.exp(point[i]);
    return pixels;
  }

  /** The loss. Given `gradient`, it also overwrites that with the gradient. A step so long that it overflows gives Infinity. */
  loss(point: Float64Array, gradient?: Float64Array): number {
    const {penalties = [], parameterPenalties = []} = this.options;
    const {model, pull, scratch} = this.#work;
    const pixels = this.#pixels(point);
    this.transform.apply(pixels, model);
    pull.fill(0);
    let loss = 0;
    for (const {weight, chiSquare} of this.#terms) if (weight) loss += weight * chiSquare(model, weight, pull);
    if (gradient) this.transform.adjoint(pull, gradient);
    loss += penaltyCost(penalties, pixels, gradient, scratch);
    if (gradient && this.#isLog) for (let i = 0; i < pixels.length; i++) gradient[i] *= pixels[i];
    loss += penaltyCost(parameterPenalties, point, gradient, scratch);
    return Number.isFinite(loss) && !(gradient && !Number.isFinite(sum(gradient))) ? loss : Infinity;
  }

  logDensity(point: Float64Array, gradient?: Float64Array): number {
    const loss = this.loss(point, gradient);
    if (gradient) scaled(gradient, -1, gradient);
    return -loss;
  }

  /** The visibilities that an image would give. */
  predict({image}: SkyImage): Visibilities {
    const model = this.transform.apply(image.data);
    return this.data.with({
      re: model.filter((_, i) => i % 2 === 0),
      im: model.filter((_, i) => i % 2 === 1),
      warnings: []
    });
  }

  /** The loss once the gains that this image implies are out. Complex visibilities then count, with the small errors of closures. */
  selfCalibrated(sky: SkyImage): SkyLoss {
    const {weights, systematics: {closures} = {}} = this.options;
    return new SkyLoss(selfCalibrate(this.data, this.predict(sky)).data, {
      ...this.options,
      weights: {...weights, visibility: 1, amplitude: 0},
      systematics: {closures, gains: closures}
    });
  }

  /** @internal Equal for losses that differ only in how much each of their terms counts. */
  get family(): string {
    const {shape, pixelSize, model, penalties = [], parameterPenalties = []} = this.options;
    const fitted = this.#terms.filter(({weight}) => weight);
    const held = [...penalties, ...parameterPenalties].filter(({strength}) => strength !== 0);
    return hashOf({data: this.data, shape, pixelSize, model, terms: [...fitted, ...held].map(({name}) => name)});
  }

  report(point: Float64Array): LossReport {
    const {penalties = [], parameterPenalties = []} = this.options;
    const pixels = this.#pixels(point);
    const model = this.transform.apply(pixels);
    const fits = this.#terms.map(({name, weight, count, chiSquare}) => {
      const misses = new Float64Array(count);
      return {term: name, weight, value: chiSquare(model, 0, this.#work.pull, misses), misses};
    });
    const row = (x: Float64Array, suffix: string) => (penalty: Penalty) => ({
      term: penalty.name + suffix,
      weight: penalty.strength ?? 1,
      value: penalty.value!(x)
    });
    const rows = [
      ...fits,
      ...penalties.map(row(pixels, "")),
      ...parameterPenalties.map(row(point, " of the parameters"))
    ];
    return lossReport(rows.map((term) => ({...term, cost: term.weight && term.weight * term.value})));
  }
}

/** The loss of an image against visibilities: weighted chi-squares plus regularisers. */
export function skyLoss(data: Visibilities, options: SkyLossOptions): SkyLoss {
  return new SkyLoss(data, options);
}
