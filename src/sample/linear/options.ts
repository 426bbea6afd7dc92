import type {Seed} from "../../core/random.js";
import type {WorkOptions} from "../../core/work.js";
import type {Executor} from "../../parallel/executor.js";
import type {SolverOptions} from "../../solve/linear/minimiser.js";
import type {Hyperpriors} from "./hyperpriors.js";
import type {LinearMethod, LinearPosterior} from "./result.js";

export interface LinearPosteriorOptions extends SolverOptions, WorkOptions {
  /** "auto" goes by the prior, the penalties and the size, and the result says what it chose. */
  readonly method?: "auto" | LinearMethod;
  /** How many to keep; 1000 unless given. */
  readonly draws?: number;
  /** The steps of a chain to discard first; a fifth of `draws` unless given. RTO's draws are independent and need none. */
  readonly warmup?: number;
  /** Priors on the noise level or the prior's strength, which are then sampled too. The problem's own values are the start. */
  readonly hyperpriors?: Hyperpriors;
  readonly seed?: Seed;
  readonly executor?: Executor;
  /** RTO's result for a similar problem and the same seed. Each draw starts from its counterpart there. */
  readonly previous?: LinearPosterior;
  /** Given each draw in order, also where there are too many to keep. */
  readonly onDraw?: (values: Float64Array, index: number) => void;
  /** Given RTO's result so far, some ten times a second. */
  readonly onPartial?: (posterior: LinearPosterior) => void;
}

/** The options once they have been checked, with their defaults. */
export type Checked = LinearPosteriorOptions & Required<Pick<LinearPosteriorOptions, "draws" | "warmup" | "executor">>;

/** Those that a task takes to its worker. */
export function solverOptionsOf({solver, tolerance, maxIterations}: SolverOptions): SolverOptions {
  return {solver, tolerance, maxIterations};
}
