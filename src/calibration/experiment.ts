import {checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {intervalRadius} from "../core/levels.js";
import type {Random} from "../core/random.js";
import {normalCdf} from "../core/special/index.js";
import {tabulate} from "../linalg/vector.js";
import {Draws} from "../model/draws/draws.js";

/** Estimates with standard errors, with intervals at the experiment's level, or with both. A limit's other end is infinite. */
export interface Estimates {
  readonly values: ArrayLike<number>;
  readonly errors?: ArrayLike<number>;
  readonly lower?: ArrayLike<number>;
  readonly upper?: ArrayLike<number>;
}

/** What an analysis made of one simulated data set, beside what was true. */
export interface Trial {
  readonly truth: ArrayLike<number>;
  /** Draws must include every name of the experiment. */
  readonly estimates: Estimates | Draws;
  readonly converged?: boolean;
}

/** A measurement and its analysis, which can be repeated on simulated data. */
export interface Experiment {
  /** The quantities that are checked. */
  readonly names: readonly string[];
  /**
   * With a `fixed` truth, intervals should cover it. With a truth drawn from the `prior`, its rank in the posterior should
   * be uniform too. In a `forecast`, the errors are predicted ones, and too large is as wrong as too small.
   */
  readonly kind: "fixed" | "prior" | "forecast";
  /** What is simulated, to follow "replicates of": "the simulated truth, scaled to the data". */
  readonly description: string;
  /** Simulates and analyses one data set. The result must depend on nothing but `stream`. */
  trial(stream: Random): Trial | Promise<Trial>;
}

/** One trial, as plain data. Each vector has an entry for each name. */
export type Replicate =
  {readonly status: "failed"; readonly message: string} | ({readonly status: "converged" | "unconverged"} & Outcome);

export interface Outcome {
  readonly truth: Float64Array;
  readonly values: Float64Array;
  readonly errors?: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The posterior probability below the truth. */
  readonly ranks?: Float64Array;
}

/** Ranks are taken among this many draws at most, far enough apart along a chain to be nearly independent. */
const RANK_DRAWS = 49;

/** The truth's place among a few draws, spread evenly over its slot and its ties, so that it is exactly uniform. */
function rankAmong(draws: Float64Array, truth: number, stream: Random): number {
  const below = draws.filter((value) => value < truth).length;
  const ties = draws.filter((value) => value === truth).length;
  return (below + (ties + 1) * stream.uniform()) / (draws.length + 1);
}

function fromDraws(
  draws: Draws,
  truth: Float64Array,
  names: readonly string[],
  level: number,
  stream: Random
): Outcome {
  const count = Math.min(RANK_DRAWS, Math.ceil(draws.effectiveSize / 4));
  const few = draws.logWeights
    ? draws.resample({count, seed: stream})
    : draws.take(tabulate(count, (i) => Math.floor(((i + 0.5) * draws.count) / count)));
  const each = (value: (name: string, k: number) => number): Float64Array => Float64Array.from(names, value);
  return {
    truth,
    values: each((name) => draws.mean(name)),
    errors: each((name) => draws.sd(name)),
    lower: each((name) => draws.interval(name, {level})[0]),
    upper: each((name) => draws.interval(name, {level})[1]),
    ranks: each((name, k) => rankAmong(few.column(name), truth[k], stream))
  };
}

function fromEstimates(estimates: Estimates, truth: Float64Array, level: number): Outcome {
  const {length} = truth;
  const values = checkVector("The estimates", estimates.values, {length});
  const errors = estimates.errors && checkVector("The errors", estimates.errors, {length, min: 0, infinite: true});
  const sigmas = intervalRadius(level);
  const end = (given: ArrayLike<number> | undefined, sign: number): Float64Array => {
    if (given) return checkVector("The intervals' ends", given, {length, infinite: true});
    if (errors) return values.map((value, k) => value + sign * sigmas * errors[k]);
    throw new InputError("A trial's estimates need errors, or lower and upper ends.");
  };
  const ranks = errors?.map((error, k) => (truth[k] === values[k] ? 0.5 : normalCdf((truth[k] - values[k]) / error)));
  return {truth, values, errors, lower: end(estimates.lower, -1), upper: end(estimates.upper, 1), ranks};
}

/** Runs one trial. If the analysis refuses the simulated data or gives NaN, that is recorded as a failure. */
export async function runReplicate(experiment: Experiment, level: number, stream: Random): Promise<Replicate> {
  try {
    const {estimates, converged = true, ...trial} = await experiment.trial(stream.split("trial"));
    const truth = checkVector("The truth", trial.truth, {length: experiment.names.length});
    const outcome =
      estimates instanceof Draws
        ? fromDraws(estimates, truth, experiment.names, level, stream.split("ranks"))
        : fromEstimates(estimates, truth, level);
    return {status: converged ? "converged" : "unconverged", ...outcome};
  } catch (error) {
    if (error instanceof InputError) return {status: "failed", message: error.message};
    throw error;
  }
}
