// Priors on a linear map of the parameters, M x. Differences as M ask for smoothness, or with a lower limit for monotony.
import {checkChoice, checkVector, type NumberRule} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {defineKind, type Spec} from "../core/spec.js";
import {addScaledMatrix, diagonalMatrix, scaleMatrix} from "../linalg/dense.js";
import {DenseMatrix} from "../linalg/matrix.js";
import {toDense, type OperatorLike} from "../linalg/operator.js";
import {gram, multiplyTransposed, multiplyVector} from "../linalg/product.js";
import {addScaled} from "../linalg/vector.js";

/** One number for each row of the map, or one for them all. */
type PerRow = number | ArrayLike<number>;

interface MapOption {
  /** The map; by default the identity, so that the prior is on the parameters themselves. */
  readonly matrix?: OperatorLike;
}

export interface LinearGaussianOptions extends MapOption {
  /** 0 by default. */
  readonly mean?: PerRow;
  /** By default Infinity, which says nothing about a row. */
  readonly sd?: PerRow;
}

export interface LinearUniformOptions extends MapOption {
  readonly lower?: PerRow;
  readonly upper?: PerRow;
}

const entry = (values: number | Float64Array, row: number): number =>
  typeof values === "number" ? values : values[row];

function perRow(what: string, values: PerRow, rule: NumberRule): number | Float64Array {
  const checked = checkVector(what, typeof values === "number" ? [values] : values, rule);
  return checked.length === 1 ? checked[0] : checked;
}

/** What the two kinds share: the map, and the agreement of its size with theirs. */
export abstract class LinearPrior {
  abstract readonly type: "gaussian" | "uniform";
  readonly matrix?: DenseMatrix;
  /** The numbers of rows and of parameters. With no map and only single numbers it fits any size, and this is absent. */
  readonly shape?: readonly [rows: number, columns: number];

  constructor(map: OperatorLike | undefined, parameters: Readonly<Record<string, number | Float64Array>>) {
    this.matrix = map && toDense(map);
    if (this.matrix) checkVector("The matrix of a prior", this.matrix.data);
    const lists = Object.entries(parameters).flatMap(([name, values]) =>
      typeof values === "number" ? [] : [[name, values.length] as const]
    );
    const rows = this.matrix?.rows ?? lists[0]?.[1];
    const misfit = lists.find(([, length]) => length !== rows);
    if (misfit)
      throw new InputError(
        `The prior has ${rows} rows, but its ${misfit[0]} has ${misfit[1]} entries. Give one for each row, or one for all.`
      );
    this.shape = rows === undefined ? undefined : [rows, this.matrix?.columns ?? rows];
  }

  /** M x. */
  protected image(x: ArrayLike<number>): Float64Array {
    if (this.shape?.[0] === 0) return new Float64Array(0);
    const point = checkVector("The parameters of a linear prior", x, {length: this.shape?.[1]});
    return this.matrix ? multiplyVector(this.matrix, point) : point;
  }
}

const gaussianSpec = defineKind(
  "linear-gaussian-prior",
  (options: LinearGaussianOptions) => new LinearGaussianPrior(options)
);
const uniformSpec = defineKind(
  "linear-uniform-prior",
  (options: LinearUniformOptions) => new LinearUniformPrior(options)
);

/** Independent Gaussians on the rows of M x. In a model it is a term of the priors: `{at: "beta", density: prior}`. */
export class LinearGaussianPrior extends LinearPrior {
  readonly type = "gaussian";
  readonly allowsAll = true;
  readonly mean: number | Float64Array;
  readonly sd: number | Float64Array;

  constructor(options: LinearGaussianOptions = {}) {
    const mean = perRow("The mean", options.mean ?? 0, {});
    const sd = perRow("The standard deviation", options.sd ?? Infinity, {above: 0, infinite: true});
    super(options.matrix, {mean, sd});
    this.mean = mean;
    this.sd = sd;
  }

  get spec(): Spec | undefined {
    return gaussianSpec({mean: this.mean, sd: this.sd, matrix: this.matrix});
  }

  #residuals(x: ArrayLike<number>): Float64Array {
    return this.image(x).map((value, row) => (value - entry(this.mean, row)) / entry(this.sd, row));
  }

  /** Half the sum of the squared standardised residuals: the negative log density, without its constant. */
  objective(x: ArrayLike<number>): number {
    return this.#residuals(x).reduce((sum, residual) => sum + 0.5 * residual * residual, 0);
  }

  /** The gradient of the objective. */
  gradient(x: ArrayLike<number>): Float64Array {
    const pulls = this.#residuals(x).map((residual, row) => residual / entry(this.sd, row));
    if (!pulls.length) return new Float64Array(x.length);
    return this.matrix ? multiplyTransposed(this.matrix, pulls) : pulls;
  }

  /** The second derivatives of the objective: the prior's precision, which is the same at every x. */
  hessian(x: ArrayLike<number>): DenseMatrix {
    const scales = this.image(x).map((_, row) => 1 / entry(this.sd, row));
    if (!scales.length) return new DenseMatrix(x.length, x.length);
    if (!this.matrix) return diagonalMatrix(scales.map((scale) => scale * scale));
    return gram(scaleMatrix(this.matrix, {rows: scales}));
  }

  /** Minus the objective. Given `gradient`, it also overwrites that with the gradient of this. */
  logDensity(x: Float64Array, gradient?: Float64Array): number {
    gradient?.set(this.gradient(x).map((slope) => -slope));
    return -this.objective(x);
  }
}

/** lower <= M x <= upper, where equal limits make an equality. The optimisers take it as one of their `constraints`. */
export class LinearUniformPrior extends LinearPrior {
  readonly type = "uniform";
  readonly lower: number | Float64Array;
  readonly upper: number | Float64Array;

  constructor(options: LinearUniformOptions = {}) {
    const lower = perRow("The lower limit", options.lower ?? -Infinity, {infinite: true});
    const upper = perRow("The upper limit", options.upper ?? Infinity, {infinite: true});
    super(options.matrix, {"lower limit": lower, "upper limit": upper});
    for (let row = 0; row < (this.shape?.[0] ?? 1); row++) {
      const [from, to] = [entry(lower, row), entry(upper, row)];
      if (from > to) throw new InputError(`The lower limit of row ${row}, ${from}, is above its upper limit, ${to}.`);
    }
    this.lower = lower;
    this.upper = upper;
  }

  get spec(): Spec | undefined {
    return uniformSpec({lower: this.lower, upper: this.upper, matrix: this.matrix});
  }

  /** How far each row of M x lies beyond its limits; 0 where it is within them. */
  violation(x: ArrayLike<number>): Float64Array {
    return this.image(x).map((value, row) =>
      Math.max(0, entry(this.lower, row) - value, value - entry(this.upper, row))
    );
  }

  /** 0 where every row is within its limits, and -Infinity elsewhere. */
  logDensity(x: Float64Array, gradient?: Float64Array): number {
    gradient?.fill(0);
    return this.violation(x).some((excess) => excess > 0) ? -Infinity : 0;
  }
}

/** A Gaussian prior on M x. */
export function linearGaussianPrior(options?: LinearGaussianOptions): LinearGaussianPrior {
  return new LinearGaussianPrior(options);
}

/** Limits on M x. */
export function linearUniformPrior(options?: LinearUniformOptions): LinearUniformPrior {
  return new LinearUniformPrior(options);
}

const MAKERS = {gaussian: linearGaussianPrior, uniform: linearUniformPrior};

function typeNamed(name: string): LinearPrior["type"] {
  const plain = String(name).toLowerCase();
  return checkChoice("type of linear prior", plain.replace(/prior$/, ""), ["gaussian", "uniform"]);
}

/** What makes the linear prior of this name: "gaussian" or "uniform", which may be written "GaussianPrior" and so on. */
export function linearPriorType(name: string): typeof linearGaussianPrior | typeof linearUniformPrior {
  return MAKERS[typeNamed(name)];
}

/** The priors of one type, and with or without a map. Leave either option out to take both. */
export function filterLinearPriors<Prior extends LinearPrior>(
  priors: readonly Prior[],
  {type, mapped}: {readonly type?: string; readonly mapped?: boolean} = {}
): Prior[] {
  const wanted = type === undefined ? undefined : typeNamed(type);
  return priors.filter(
    (prior) =>
      prior.type === (wanted ?? prior.type) && (mapped === undefined || mapped === (prior.matrix !== undefined))
  );
}

/** The sum of several Gaussian priors' objectives at x, with its gradient and second derivatives. */
export function linearPriorObjective(
  priors: readonly LinearGaussianPrior[],
  x: ArrayLike<number>
): {readonly objective: number; readonly gradient: Float64Array; readonly hessian: DenseMatrix} {
  const gradient = new Float64Array(x.length);
  const hessian = new DenseMatrix(x.length, x.length);
  for (const prior of priors) {
    addScaled(gradient, 1, prior.gradient(x));
    addScaledMatrix(hessian, 1, prior.hessian(x));
  }
  return {objective: priors.reduce((sum, prior) => sum + prior.objective(x), 0), gradient, hessian};
}
