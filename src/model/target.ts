import {InputError, registerError} from "../core/errors.js";
import type {Portable} from "../core/spec.js";
import type {DenseMatrix} from "../linalg/matrix.js";

/** A change of variables under which every point of an unbounded space is allowed. */
export interface Reparameterisation {
  /**
   * The density over the unbounded coordinates, Jacobian included. Where a coordinate is so large that its parameter
   * overflows or rounds onto a hard bound, this is -Infinity and the original density is not evaluated.
   */
  readonly target: Target;
  constrain(unbounded: Float64Array, out?: Float64Array): Float64Array;
  unconstrain(point: Float64Array, out?: Float64Array): Float64Array;
}

/** What every optimiser and sampler takes, and every likelihood and model gives: a log density over named parameters. */
export interface Target extends Portable {
  /** One name for each coordinate of a point: "mu", "theta[0]", "lens.mass". */
  readonly names: readonly string[];
  /** Inclusive limits for each coordinate, infinite where there is none. */
  readonly lower?: Float64Array;
  readonly upper?: Float64Array;
  /** A sensible point to begin from. */
  readonly start?: Float64Array;
  /** The log density; -Infinity rules a point out. Given `gradient`, it also overwrites that with the gradient. */
  logDensity(point: Float64Array, gradient?: Float64Array): number;
  /** The second derivatives of the log density, where they are known exactly. */
  hessian?(point: Float64Array): DenseMatrix;
  /** Why a point is ruled out and what to do about it, for the error of a search that would start there. */
  whyImpossible?(point: Float64Array): string | undefined;
  /** The target's own way to unbounded coordinates, where the limits alone do not describe its support. */
  unbounded?(): Reparameterisation;
  /** Quantities that follow from the parameters. Samplers append them to their draws. */
  readonly derivedNames?: readonly string[];
  derive?(point: Float64Array, out?: Float64Array): Float64Array;
}

/** A log density was NaN or +Infinity. The error carries the point. */
export class DensityError extends InputError {
  override readonly name: string = "DensityError";
  readonly point: Readonly<Record<string, number>>;

  constructor(names: readonly string[], point: ArrayLike<number>, value: number, what = "log density") {
    const shown = names.slice(0, 12).map((name, i) => `${name} = ${point[i]}`);
    super(
      `The ${what} is ${value} at ${shown.join(", ")}${names.length > shown.length ? ", ..." : ""}. ` +
        "If the model is undefined there, bound the prior or return -Infinity."
    );
    this.point = Object.fromEntries(names.map((name, i) => [name, point[i]]));
  }
}
registerError("DensityError", DensityError);

/** A point as users may give it: every coordinate in order, or some of them by name. */
export type PointLike = ArrayLike<number> | Readonly<Record<string, number>>;
