import {checkVector} from "../../core/check.js";
import {Staged} from "../../core/staged.js";
import type {WorkOptions} from "../../core/work.js";
import {table, type Table} from "../../io/table.js";
import {indexRange} from "../../linalg/vector.js";
import {maximiseAsync} from "../optimise/maximise.js";
import type {Solution, SolverState} from "./admm.js";
import {minimiserOf, type SolverOptions} from "./minimiser.js";
import {linearSystem, type LinearProblem, type LinearSystem} from "./problem.js";
import {linearTarget} from "./target.js";

export interface InversionOptions extends SolverOptions, WorkOptions {
  readonly start?: ArrayLike<number>;
  /** An estimate for a similar problem, to start from: it carries the solver's whole state. One of another size is ignored. */
  readonly previous?: LinearEstimate;
}

/** The most probable unknowns of a linear problem. */
export interface LinearEstimate {
  readonly values: Float64Array;
  readonly iterations: number;
  readonly converged: boolean;
  /** The solver that was used, in words. */
  readonly solver: string;
  readonly warmStarted: boolean;
  readonly warnings: readonly string[];
  table(): Table;
}

type Found = Solution & {readonly solver: string; readonly warnings: readonly string[]};

export function unconverged(solver: string, what = "did not converge"): string {
  return `${solver} ${what}. Raise maxIterations, loosen the tolerance or strengthen the prior.`;
}

async function byGradient(
  {problem, field, priorMean}: LinearSystem,
  start: SolverState | undefined,
  options: InversionOptions
): Promise<Found> {
  const {signal, onProgress, tolerance = 1e-8, maxIterations = 10_000} = options;
  const from = start?.values ?? (field ? priorMean : priorMean.map((value) => value || 1));
  const found = await maximiseAsync(linearTarget(problem), {
    start: from,
    method: "lbfgs",
    signal,
    onProgress,
    tolerance,
    maxIterations
  });
  const origin = options.start ? "the start that was given" : start ? "the previous estimate" : "the prior mean";
  const caveat =
    field?.family === "cauchy" ? [`A Cauchy field can have many modes. This is the one reached from ${origin}.`] : [];
  const {point: values, iterations, converged} = found;
  return {values, iterations, converged, solver: "L-BFGS", warnings: [...found.warnings, ...caveat]};
}

async function byLeastSquares(
  system: LinearSystem,
  start: SolverState | undefined,
  options: InversionOptions
): Promise<Found> {
  const minimiser = await minimiserOf(system, options);
  const {solver, singular} = minimiser;
  const solution = await new Staged("solving", () => minimiser.solve(start)).prepare(options);
  const warnings = [
    !solution.converged && unconverged(solver, `did not converge in ${solution.iterations} iterations`),
    singular && "The data and the prior leave some directions free, so this is one solution of many.",
    !(system.field || system.covariance || system.penalties.length) &&
      "With no prior this is the maximum likelihood estimate, in which noise swamps whatever the data barely see, such as the fine detail under a blur."
  ];
  return {...solution, solver, warnings: warnings.filter((warning) => typeof warning === "string")};
}

/** The maximum of the posterior (MAP); without a prior or penalties, of the likelihood. The result says which solver found it. */
export async function invertLinear(problem: LinearProblem, options: InversionOptions = {}): Promise<LinearEstimate> {
  const system = linearSystem(problem);
  const given = options.start && {values: checkVector("The start", options.start, {length: system.size})};
  const start = given ?? (options.previous?.values.length === system.size ? options.previous : undefined);
  const smooth = system.field?.family === "cauchy" || system.penalties.some(({proximal}) => !proximal);
  const found = await (smooth ? byGradient : byLeastSquares)(system, start, options);
  return {
    ...found,
    warmStarted: !given && start !== undefined && found.iterations > 0,
    warnings: [...(problem.warnings ?? []), ...found.warnings],
    table: () => table({index: indexRange(0, system.size), value: found.values})
  };
}
