import type {Portable} from "../../core/spec.js";
import type {Operator} from "../../linalg/operator.js";

/**
 * A regulariser or a constraint; its cost is strength x value. Gradient methods need `value`, and proximal methods
 * `proximal`. An object of your own with either will do.
 */
export interface Penalty extends Portable {
  readonly name: string;
  /** 1 unless given. */
  readonly strength?: number;
  /** Given `gradient`, it also overwrites that with the gradient. */
  value?(x: Float64Array, gradient?: Float64Array): number;
  /** The cost is g(operator x); without an operator, g(x). */
  readonly operator?: Operator;
  /** Writes the z that minimises |z - v|^2 / 2 + step g(z), strength included. `out` may be `v`. */
  proximal?(v: Float64Array, step: number, out: Float64Array): unknown;
  /** Whether the proximal map treats each entry by itself, so that bounds can follow it. */
  readonly separable?: boolean;
  /** Present if it is nothing but limits on each unknown. */
  readonly bounds?: Bounds;
  /** How many independent values a solution has left: those off the bounds, not zero, or in separate flat patches. */
  freedom?(x: Float64Array): number;
}

/** Limits on the unknowns: one for all, or one for each. */
export interface Bounds {
  readonly lower: number | Float64Array;
  readonly upper: number | Float64Array;
}
