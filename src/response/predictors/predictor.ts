import {checkLimits, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {unknownName} from "../../core/names.js";
import {clamp} from "../../core/numbers.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {submatrix} from "../../linalg/dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";
import {multiplyVector} from "../../linalg/product.js";
import {addScaled, gather, sum, tabulate} from "../../linalg/vector.js";
import {parameterNames} from "../../model/function-target.js";
import type {PointLike} from "../../model/target.js";

/** A predictor's parameters. Limits are inclusive, and one number serves for all. */
export interface PredictorParameters {
  readonly names?: readonly string[];
  readonly lower?: number | ArrayLike<number>;
  readonly upper?: number | ArrayLike<number>;
  /** Where fits begin. */
  readonly defaults?: number | ArrayLike<number>;
}

/** Values for some parameters: by name, or as a list with null for each that stays free. */
export type FixedValues = Readonly<Record<string, number>> | readonly (number | null)[];

/** The prediction of every variant in turn, as one vector, and its derivatives with a column for each parameter. */
export interface Mapping {
  evaluate(point: Float64Array): Float64Array;
  jacobian(point: Float64Array): DenseMatrix;
}

/** A mapping of the form matrix * point + constants. */
export interface LinearForm {
  readonly matrix: DenseMatrix;
  readonly constants: Float64Array;
}

export interface PredictorParts extends PredictorParameters {
  readonly names: readonly string[];
  readonly size: number;
  readonly weights: ArrayLike<number>;
  readonly mapping: Mapping | LinearForm;
  /** Asked for only if the mapping is not linear. */
  readonly spec?: () => Spec | undefined;
  readonly warningsAt?: (point: Float64Array) => string[];
}

/** With up to this many parameters, rows are so short that going by columns is quicker. */
const FEW = 4;

const linearSpec = defineKind("linearPredictor", (parts: PredictorParts) => new Predictor(parts));

type Method = "variant" | "fix" | "withParameters" | "withWeights";
const derivedSpec = defineKind(
  "derivedPredictor",
  ({of, method, argument}: {of: Predictor; method: Method; argument: unknown}) => of[method](argument as never)
);

/** A mapping that is known to be linear, worked out once. */
export function linearForm(mapping: Mapping, parameters: number): LinearForm {
  const origin = new Float64Array(parameters);
  return {matrix: mapping.jacobian(origin), constants: mapping.evaluate(origin)};
}

/** The fixed value of each parameter, or undefined where it is free. */
export function resolveFixed(names: readonly string[], fixed: FixedValues): (number | undefined)[] {
  if (Array.isArray(fixed) && fixed.length !== names.length) {
    throw new InputError(
      `There are ${names.length} parameters, but ${fixed.length} values. Write null for each free one.`
    );
  }
  const byName = new Map(Array.isArray(fixed) ? names.map((name, i) => [name, fixed[i]]) : Object.entries(fixed));
  for (const name of byName.keys()) if (!names.includes(name)) throw unknownName("parameter", name, names);
  return names.map((name) =>
    byName.get(name) == null ? undefined : checkNumber(`The value of ${name}`, byName.get(name))
  );
}

/** Turns parameters into expected counts, once for each systematic variant. */
export class Predictor {
  readonly names: readonly string[];
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly defaults: Float64Array;
  /** The number of bins predicted. */
  readonly size: number;
  /** How much each variant is believed. They need not sum to 1. */
  readonly weights: Float64Array;
  /** @internal Present if the predictor is linear, whatever it was built from. */
  readonly linear?: LinearForm;
  readonly #parts: PredictorParts;

  readonly #spec = lazy(() => {
    const {names, lower, upper, defaults, size, weights, linear} = this;
    return linear ? linearSpec({names, lower, upper, defaults, size, weights, mapping: linear}) : this.#parts.spec?.();
  });

  /** @internal */
  constructor(parts: PredictorParts) {
    const {names, lower = -Infinity, upper = Infinity, defaults = 1, mapping} = parts;
    this.names = parameterNames(names);
    this.lower = checkLimits("The lower limits", lower, names.length);
    this.upper = checkLimits("The upper limits", upper, names.length);
    this.upper.forEach((limit, i) =>
      checkNumber(`The upper limit of ${names[i]}`, limit, {min: this.lower[i], infinite: true})
    );
    this.defaults = checkLimits("The defaults", defaults, names.length).map((x, i) =>
      clamp(x, this.lower[i], this.upper[i])
    );
    this.size = parts.size;
    this.weights = checkVector("The weights of the variants", parts.weights, {min: 0});
    if (!(sum(this.weights) > 0)) throw new InputError("At least one variant needs a weight above 0.");
    this.linear = "matrix" in mapping ? mapping : undefined;
    this.#parts = parts;
  }

  get spec(): Spec | undefined {
    return this.#spec();
  }

  /** The expected counts, with a row for each variant. Limits are not checked. */
  predict(point: PointLike = this.defaults): DenseMatrix {
    return new DenseMatrix(this.weights.length, this.size, this.evaluate(this.point(point)));
  }

  /** `predict` for each row of parameters. */
  predictEach(points: MatrixLike): DenseMatrix[] {
    const all = matrix(points);
    return Array.from({length: all.rows}, (_, n) => this.predict(all.row(n)));
  }

  /** The expected counts, averaged over the variants. */
  predictMean(point?: PointLike): Float64Array {
    const [all, total] = [this.predict(point), sum(this.weights)];
    return this.weights.reduce(
      (mean, weight, s) => addScaled(mean, weight / total, all.row(s)),
      new Float64Array(this.size) as Float64Array
    );
  }

  /** Parameter values as a vector. Those not named take their defaults. */
  point(values: PointLike): Float64Array {
    if (Symbol.iterator in values)
      return checkVector("The parameters", values as ArrayLike<number>, {length: this.names.length});
    return Float64Array.from(resolveFixed(this.names, values as FixedValues), (value, i) => value ?? this.defaults[i]);
  }

  /** The prediction of every variant in turn, as one vector. Nothing is checked. */
  evaluate(point: Float64Array): Float64Array {
    const {mapping} = this.#parts;
    if (!("matrix" in mapping)) return mapping.evaluate(point);
    const {matrix: slopes, constants} = mapping;
    if (point.length > FEW && point.some((x) => x !== 0)) return addScaled(multiplyVector(slopes, point), 1, constants);
    const [values, {data, columns}] = [constants.slice(), slopes];
    for (let p = 0; p < columns; p++) {
      const x = point[p];
      if (x !== 0) for (let i = 0, at = p; i < values.length; i++, at += columns) values[i] += x * data[at];
    }
    return values;
  }

  /** The derivatives of `evaluate`, with a column for each parameter. */
  jacobian(point: Float64Array): DenseMatrix {
    const {mapping} = this.#parts;
    return "matrix" in mapping ? mapping.matrix : mapping.jacobian(point);
  }

  /** Whether the parameters lie within their limits. */
  allows(point: ArrayLike<number>): boolean {
    for (let i = 0; i < point.length; i++) if (point[i] < this.lower[i] || point[i] > this.upper[i]) return false;
    return true;
  }

  /** What is doubtful about a prediction, such as more events in a truth bin than were simulated there. */
  warningsAt(point: Float64Array): string[] {
    return this.#parts.warningsAt?.(point) ?? [];
  }

  /** With other names, limits or defaults. */
  withParameters(changes: PredictorParameters): Predictor {
    if (changes.names && changes.names.length !== this.names.length) {
      throw new InputError(`There are ${this.names.length} parameters, but ${changes.names.length} names.`);
    }
    const given = Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined));
    return this.#derive("withParameters", changes, given);
  }

  /** With other weights for the variants. */
  withWeights(weights: ArrayLike<number>): Predictor {
    return this.#derive("withWeights", weights, {
      weights: checkVector("The weights of the variants", weights, {length: this.weights.length})
    });
  }

  /** One variant alone. */
  variant(index: number): Predictor {
    checkNumber("The variant", index, {integer: true, min: 0, max: this.weights.length - 1});
    const {size, linear} = this;
    const own = (all: Float64Array, width = 1): Float64Array =>
      all.subarray(index * size * width, (index + 1) * size * width);
    const rows = ({columns, data}: DenseMatrix): DenseMatrix => new DenseMatrix(size, columns, own(data, columns));
    const mapping: Mapping | LinearForm = linear
      ? {matrix: rows(linear.matrix), constants: own(linear.constants)}
      : {evaluate: (point) => own(this.evaluate(point)), jacobian: (point) => rows(this.jacobian(point))};
    return this.#derive("variant", index, {weights: [1], mapping});
  }

  /** A predictor of the other parameters, with these held. */
  fix(values: FixedValues): Predictor {
    const held = resolveFixed(this.names, values);
    const free = [...held.keys()].filter((i) => held[i] === undefined);
    function whole(point: Float64Array): Float64Array {
      let next = 0;
      return Float64Array.from(held, (value) => value ?? point[next++]);
    }
    const mapping: Mapping = {
      evaluate: (point) => this.evaluate(whole(point)),
      jacobian: (point) => submatrix(this.jacobian(whole(point)), {columns: free})
    };
    const [lower, upper, defaults] = [this.lower, this.upper, this.defaults].map((all) => gather(all, free));
    return this.#derive("fix", values, {
      names: free.map((i) => this.names[i]),
      lower,
      upper,
      defaults,
      mapping: this.linear ? linearForm(mapping, free.length) : mapping,
      warningsAt: (point) => this.warningsAt(whole(point))
    });
  }

  /**
   * The linear predictor that agrees with this one at a point and one step away in each parameter. A step is by
   * default a hundredth of the parameter's range, or 1 if it has none, and turns back from the upper limit.
   */
  linearise({
    point = this.defaults,
    steps
  }: {readonly point?: ArrayLike<number>; readonly steps?: ArrayLike<number>} = {}): Predictor {
    const at = this.point(point);
    const usual = tabulate(at.length, (i) => {
      const range = this.upper[i] - this.lower[i];
      const step = range > 0 && range < Infinity ? range / 100 : 1;
      return at[i] + step > this.upper[i] ? -step : step;
    });
    const centre = this.evaluate(at);
    const slopes = new DenseMatrix(centre.length, at.length);
    checkVector("The steps", steps ?? usual, {length: at.length}).forEach((step, k) => {
      if (step === 0) throw new InputError(`The step in ${this.names[k]} must not be 0.`);
      this.evaluate(at.with(k, at[k] + step)).forEach((value, i) => slopes.set(i, k, (value - centre[i]) / step));
    });
    return new Predictor({
      ...this.#parts,
      mapping: {matrix: slopes, constants: addScaled(centre.slice(), -1, multiplyVector(slopes, at))}
    });
  }

  #derive(method: Method, argument: unknown, changes: Partial<PredictorParts>): Predictor {
    return new Predictor({...this.#parts, ...changes, spec: () => derivedSpec({of: this, method, argument})});
  }
}
