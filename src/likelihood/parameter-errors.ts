import {checkChoice, checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {intervalRadius, jointRadius, ONE_SIGMA} from "../core/levels.js";
import {unknownName} from "../core/names.js";
import {tryCholesky} from "../linalg/cholesky.js";
import {correlationMatrix, diagonalOf, submatrix} from "../linalg/dense.js";
import type {DenseMatrix} from "../linalg/matrix.js";
import {parameterNames} from "../model/function-target.js";

/** What is known of some parameters besides their errors. */
export interface NamedParameters {
  /** By default x[0], x[1], ... */
  readonly names?: readonly string[];
  /** The parameter values at which the errors hold. By default zeros. */
  readonly fiducial?: ArrayLike<number>;
  /** LaTeX for each parameter, without dollar signs. Where one is empty, the name is shown. */
  readonly labels?: readonly string[];
  /** The experiment's name, for legends and tables. */
  readonly title?: string;
}

/** The same, with every default filled in. */
export interface DescribedParameters {
  readonly names: readonly string[];
  readonly fiducial: Float64Array;
  readonly labels: readonly string[];
}

export interface EllipseOptions {
  /** The probability that it holds: 68.27% unless given. */
  readonly level?: number;
  /** "projected" makes the ellipse's shadow on each axis hold the level instead, as in CosmicFish's figures. */
  readonly convention?: "joint" | "projected";
}

/** A confidence region of two parameters. */
export interface ErrorEllipse {
  readonly centre: readonly [x: number, y: number];
  readonly semiMajor: number;
  readonly semiMinor: number;
  /** From the x axis to the major axis, in radians. */
  readonly angle: number;
  readonly correlation: number;
  /** The probability that it does hold, whatever the convention. */
  readonly probability: number;
  /** Points around it, the last repeating the first. There are none if it is unbounded. */
  outline(count?: number): [x: number, y: number][];
}

/** Names, fiducial values and labels, checked and filled in for so many parameters. */
export function describeParameters(
  what: string,
  length: number,
  {names = parameterNames(length), fiducial, labels = names.map(() => "")}: NamedParameters
): DescribedParameters {
  for (const [noun, list] of Object.entries({names: parameterNames(names), labels})) {
    if (list.length !== length) throw new InputError(`${what} has ${length} parameters, but ${list.length} ${noun}.`);
  }
  const values = fiducial ? checkVector("The fiducial values", fiducial, {length}) : new Float64Array(length);
  return {names, labels, fiducial: values};
}

/** Gaussian errors of named parameters: what bounds, ellipses, tables and triangle plots are made from. */
export abstract class ParameterErrors {
  readonly names: readonly string[];
  readonly fiducial: Float64Array;
  readonly labels: readonly string[];
  readonly title?: string;

  /** @internal */
  constructor(what: string, length: number, options: NamedParameters) {
    ({names: this.names, fiducial: this.fiducial, labels: this.labels} = describeParameters(what, length, options));
    this.title = options.title;
  }

  /** A parameter that is not constrained has an infinite variance, and zeros for its covariances. */
  abstract get covariance(): DenseMatrix;

  /** The standard deviation of each parameter, with the others marginalised. */
  get errors(): Float64Array {
    return diagonalOf(this.covariance).map(Math.sqrt);
  }

  get correlation(): DenseMatrix {
    return correlationMatrix(this.covariance);
  }

  /** The row of a parameter. */
  indexOf(name: string): number {
    if (!this.names.includes(name)) throw unknownName("parameter", name, this.names);
    return this.names.indexOf(name);
  }

  /** The marginal standard deviation of one parameter. */
  error(name: string): number {
    return this.errors[this.indexOf(name)];
  }

  /** For each parameter, the half-width of the interval that holds this probability. */
  bounds(level = ONE_SIGMA): Float64Array {
    const radius = intervalRadius(level);
    return this.errors.map((error) => radius * error);
  }

  /** The confidence region of two parameters, with the others marginalised. */
  ellipse(x: string, y: string, {level = ONE_SIGMA, convention = "joint"}: EllipseOptions = {}): ErrorEllipse {
    const [i, j] = [this.indexOf(x), this.indexOf(y)];
    const joint = checkChoice("convention", convention, ["joint", "projected"]) === "joint";
    const radius = joint ? jointRadius(level) : intervalRadius(level);
    const [xx, xy, yy] = [this.covariance.get(i, i), this.covariance.get(i, j), this.covariance.get(j, j)];
    const bounded = Number.isFinite(xx + yy);
    const correlation = this.correlation.get(i, j);
    const large = bounded ? (xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy) : Infinity;
    // A difference would lose the small eigenvalue where the two parameters have very different units.
    const small = bounded ? (xx * yy * (1 - correlation ** 2)) / large || 0 : Math.min(xx, yy);
    const centre = [this.fiducial[i], this.fiducial[j]] as const;
    const point = (turn: number): [number, number] => [
      centre[0] + radius * Math.sqrt(xx) * Math.cos(turn),
      centre[1] + radius * Math.sqrt(yy) * Math.cos(turn - Math.acos(correlation))
    ];
    return {
      centre,
      semiMajor: radius * Math.sqrt(large),
      semiMinor: radius * Math.sqrt(small),
      angle: Math.atan2(2 * xy, xx === yy ? 0 : xx - yy) / 2,
      correlation,
      probability: -Math.expm1(-(radius ** 2) / 2),
      outline: (count = 100) =>
        Array.from({length: bounded ? count + 1 : 0}, (_, k) => point((2 * Math.PI * (k % count)) / count))
    };
  }

  /** One over the root of the determinant of these parameters' marginal covariance. No factor of 6.17 pi is applied. */
  figureOfMerit(names: readonly string[] = this.names): number {
    const rows = names.map((name) => this.indexOf(name));
    const covariance = submatrix(this.covariance, {rows, columns: rows});
    if (covariance.data.includes(Infinity)) return 0;
    return Math.exp(-(tryCholesky(covariance)?.logDeterminant ?? -Infinity) / 2);
  }
}
