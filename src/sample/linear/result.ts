import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {intervalRadius} from "../../core/levels.js";
import {clamp} from "../../core/numbers.js";
import {table, type Table} from "../../io/table.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {concatenate, entryAt, indexRange} from "../../linalg/vector.js";
import {Draws} from "../../model/draws/draws.js";
import {type Bounds} from "../../prior/penalties/penalty.js";
import type {SolverState} from "../../solve/linear/admm.js";

/** Beyond this many numbers in all, draws are summed as they come and then let go. */
export const MOST_KEPT = 2 ** 24;

/** Running moments of draws, and the draws themselves while there is room. It is plain data. */
export interface Tally {
  count: number;
  readonly mean: Float64Array;
  readonly squares: Float64Array;
  readonly kept?: Float64Array[];
}

export function emptyTally(size: number, draws: number): Tally {
  return {
    count: 0,
    mean: new Float64Array(size),
    squares: new Float64Array(size),
    kept: size * draws <= MOST_KEPT ? [] : undefined
  };
}

export function addDraw(tally: Tally, x: Float64Array): void {
  const {mean, squares, kept} = tally;
  const share = 1 / ++tally.count;
  kept?.push(x);
  for (let i = 0; i < x.length; i++) {
    const miss = x[i] - mean[i];
    mean[i] += share * miss;
    squares[i] += miss * (x[i] - mean[i]);
  }
}

export function momentsOf({count, mean, squares, kept}: Tally): Pick<PosteriorParts, "mean" | "errors" | "kept"> {
  return {
    mean: mean.slice(),
    errors: squares.map((total) => Math.sqrt(total / Math.max(1, count - 1))),
    kept: kept?.slice()
  };
}

/** The ways to find the posterior of a linear problem. */
export type LinearMethod = "exact" | "rto" | "ugla" | "gibbs" | "nuts";

export interface PosteriorParts {
  readonly method: LinearMethod;
  readonly description: string;
  readonly mean: Float64Array;
  readonly errors: Float64Array;
  /** Whether the posterior is known to be Gaussian, so that its intervals follow from its errors. */
  readonly gaussian?: boolean;
  readonly bounds?: Bounds;
  readonly kept?: readonly Float64Array[];
  readonly chains?: readonly number[];
  readonly states?: readonly SolverState[];
  readonly hyperparameters?: Draws;
  readonly logEvidence?: () => number;
  readonly converged: boolean;
  readonly warmStarted?: boolean;
  readonly warnings: readonly string[];
}

/** The k-th of n sorted draws has on average k / (n + 1) of the probability below it, so few draws do not narrow an interval. */
function quantileOf(sorted: Float64Array, probability: number): number {
  const place = clamp(probability * (sorted.length + 1) - 1, 0, sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return below + (place % 1) * (sorted[Math.ceil(place)] - below);
}

/** The posterior of a linear problem, unknown by unknown. */
export class LinearPosterior {
  readonly method: LinearMethod;
  /** What was done, and why that was chosen, in a sentence. */
  readonly description: string;
  readonly mean: Float64Array;
  /** Standard deviations. */
  readonly errors: Float64Array;
  /** The chain of the noise's and the prior's hyperparameters, if any were sampled. */
  readonly hyperparameters?: Draws;
  readonly converged: boolean;
  readonly warmStarted: boolean;
  readonly warnings: readonly string[];
  readonly #parts: PosteriorParts;

  /** @internal */
  constructor(parts: PosteriorParts) {
    this.#parts = parts;
    this.method = parts.method;
    this.description = parts.description;
    this.mean = parts.mean;
    this.errors = parts.errors;
    this.hyperparameters = parts.hyperparameters;
    this.converged = parts.converged;
    this.warmStarted = parts.warmStarted ?? false;
    this.warnings = parts.warnings;
  }

  /** @internal */
  static statesOf(posterior: LinearPosterior | undefined): readonly SolverState[] {
    return (posterior && posterior.#parts.states) ?? [];
  }

  /** Whether `draws` is available. */
  get hasDraws(): boolean {
    return this.#parts.kept !== undefined;
  }

  readonly #draws = lazy(() => {
    const {kept, chains, method} = this.#parts;
    const remedy =
      method === "exact"
        ? 'Ask for the method "rto".'
        : "There were too many to keep: ask for fewer, or take them in onDraw.";
    if (!kept) throw new InputError(`This posterior holds no draws. ${remedy}`);
    return new Draws(new DenseMatrix(kept.length, this.mean.length, concatenate(kept)), {
      chains,
      origin: {sampler: method}
    });
  });

  get draws(): Draws {
    return this.#draws();
  }

  /** The log of the marginal likelihood. Priors that are flat in some direction compare only with others flat in the same ones. */
  get logEvidence(): number {
    if (this.#parts.logEvidence) return this.#parts.logEvidence();
    throw new InputError('The evidence needs a Gaussian prior, no penalties, and the method "exact".');
  }

  /** Central intervals: from the draws where the posterior is not Gaussian and they were kept, and otherwise from the errors. */
  interval(level = 0.95): {readonly lower: Float64Array; readonly upper: Float64Array} {
    const [reach, tail] = [intervalRadius(level), (1 - level) / 2];
    const {mean, errors, kept, gaussian, bounds = {lower: -Infinity, upper: Infinity}} = this.#parts;
    const [lower, upper] = [new Float64Array(mean.length), new Float64Array(mean.length)];
    const column = new Float64Array(kept?.length ?? 0);
    for (let i = 0; i < mean.length; i++) {
      if (kept && !gaussian) {
        for (let k = 0; k < column.length; k++) column[k] = kept[k][i];
        lower[i] = quantileOf(column.sort(), tail);
        upper[i] = quantileOf(column, 1 - tail);
      } else {
        lower[i] = Math.max(entryAt(bounds.lower, i), mean[i] - reach * errors[i]);
        upper[i] = Math.min(entryAt(bounds.upper, i), mean[i] + reach * errors[i]);
      }
    }
    return {lower, upper};
  }

  /** A row for each unknown: index, mean, error, lower and upper. */
  table({level}: {readonly level?: number} = {}): Table {
    return table({
      index: indexRange(0, this.mean.length),
      mean: this.mean,
      error: this.errors,
      ...this.interval(level)
    });
  }
}
