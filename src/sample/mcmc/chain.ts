import {InputError} from "../../core/errors.js";
import type {Random, RandomState} from "../../core/random.js";
import type {Density} from "./density.js";

/** Where a chain is to begin, in unbounded coordinates. */
export interface Outset {
  /** One for each walker, or one for all. */
  readonly centres: readonly Float64Array[];
  /** How far from its centre a walker may be placed. */
  readonly radius: number;
  /** The tuning of an earlier run to begin with. */
  readonly root?: Float64Array;
}

/** All that a chain needs to carry on, as plain data. */
export interface ChainState<Kernel = unknown> {
  /** Iterations done, warm-up included. */
  readonly iteration: number;
  readonly calls: number;
  readonly random: RandomState;
  readonly outset: Outset;
  /** Absent until the chain has begun. */
  readonly kernel?: Kernel;
}

/** One chain, or one ensemble of walkers, in motion. */
export interface Chain<Kernel> {
  /** `done` counts the transitions before this one. */
  advance(done: number): void;
  /** A walker's unbounded coordinates. */
  position(walker: number): Float64Array;
  /** Writes a walker's statistics, in the order of their names. */
  describe(walker: number, out: Float64Array, at: number): void;
  save(): Kernel;
}

/** Overwrites `position` with a point near the centre where the density is not zero, and returns its log. */
export function findStart(
  density: Density,
  centre: Float64Array,
  radius: number,
  stream: Random,
  position: Float64Array,
  gradient?: Float64Array
): number {
  for (let tries = 0; tries < 200; tries++) {
    // After some failures, try nearer and further in turn.
    const reach = tries < 20 ? radius : (radius || 1e-3) * 2 ** (tries % 2 ? -tries / 8 : (tries % 20) / 6);
    for (let i = 0; i < position.length; i++) position[i] = (centre[i] ?? 0) + reach * (2 * stream.uniform() - 1);
    const logDensity = density.evaluate(position, gradient);
    if (logDensity > -Infinity && (gradient?.every(Number.isFinite) ?? true)) return logDensity;
  }
  throw new InputError(
    "The log density or its gradient is not finite at any of 200 starts. Give a start that the model allows."
  );
}
