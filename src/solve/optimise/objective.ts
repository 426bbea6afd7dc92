import {DensityError, type Target} from "../../model/target.js";

/** Where a search stands. The methods minimise, so `loss` is minus the log density and `slope` its gradient. */
export interface Position {
  point: Float64Array;
  loss: number;
  slope: Float64Array;
}

/** Why a search ended. */
export type Ending = "converged" | "iterations" | "stalled" | "saddle";

/** A NaN or an infinity that the target gave. */
export interface Fault {
  readonly point: Float64Array;
  readonly value: number;
  readonly what: string;
}

/**
 * A search improves its position in place, and yields after each iteration. All else that it carries from one to the
 * next is plain data in its `notes`, so that a new search with the same position and notes goes on exactly as it would.
 */
export type Search = Generator<void, Ending>;

export function positionAt(point: Float64Array): Position {
  return {point, loss: NaN, slope: new Float64Array(point.length)};
}

/** A target as the optimisers see it: a loss to lower inside a box. */
export class Objective {
  calls = 0;
  /** The first NaN that a trial step met. A long step can overflow a sound model, so the search steps back from it. */
  fault?: Fault;
  readonly bounded: boolean;

  constructor(
    readonly target: Target,
    readonly lower: Float64Array,
    readonly upper: Float64Array,
    readonly tolerance: number
  ) {
    this.bounded = lower.some(Number.isFinite) || upper.some(Number.isFinite);
  }

  /** The target, with its calls added to `calls`. */
  get counted(): Target {
    const {target} = this;
    if (target.hessian) return target;
    return {names: target.names, logDensity: (point, slope) => (this.calls++, target.logDensity(point, slope))};
  }

  loss(point: Float64Array, slope?: Float64Array): number {
    this.calls++;
    const value = this.target.logDensity(point, slope);
    if (value === -Infinity) return Infinity;
    if (!(value < Infinity)) return this.#reject(point, value, "log density");
    for (let i = 0; slope && i < slope.length; i++) {
      slope[i] = this.lower[i] === this.upper[i] ? 0 : -slope[i];
      if (!Number.isFinite(slope[i])) return this.#reject(point, -slope[i], "gradient of the log density");
    }
    return -value;
  }

  #reject(point: Float64Array, value: number, what: string): number {
    this.fault ??= {point: point.slice(), value, what};
    return Infinity;
  }

  explain({point, value, what}: Fault): DensityError {
    return new DensityError(this.target.names, point, value, what);
  }

  clamp(value: number, i: number): number {
    return value < this.lower[i] ? this.lower[i] : value > this.upper[i] ? this.upper[i] : value;
  }

  /** Whether coordinate `i` lies on a bound that stops it from moving in the sense of `direction`. */
  blocks(point: Float64Array, i: number, direction: number): boolean {
    return (direction <= 0 && point[i] <= this.lower[i]) || (direction >= 0 && point[i] >= this.upper[i]);
  }

  /** A change in the loss too small to pursue. */
  negligible(loss: number): number {
    return this.tolerance + 4 * Number.EPSILON * Math.abs(loss);
  }
}
