// Randomise, then optimise. Draw k always has the same noise, so bands glide and do not flicker as a slider moves.
import {InputError} from "../../core/errors.js";
import {random, Random, type RandomState} from "../../core/random.js";
import {Staged} from "../../core/staged.js";
import {Pacer} from "../../core/work.js";
import {defineTask} from "../../parallel/executor.js";
import type {Solution, SolverState} from "../../solve/linear/admm.js";
import {unconverged} from "../../solve/linear/estimate.js";
import {minimiserOf, type Minimiser, type SolverOptions} from "../../solve/linear/minimiser.js";
import {linearSystem, portableProblem, type LinearProblem, type LinearSystem} from "../../solve/linear/problem.js";
import {solverOptionsOf, type Checked} from "./options.js";
import {addDraw, emptyTally, LinearPosterior, momentsOf, MOST_KEPT, type PosteriorParts} from "./result.js";

interface Shared extends SolverOptions {
  readonly problem: LinearProblem;
  readonly stream: RandomState;
}

/** Each job is a draw, or without an index the estimate itself. */
type Job = {readonly index?: number; readonly start?: SolverState};
type Solved = Pick<Minimiser, "solver" | "singular"> & {readonly solutions: Solution[]};

const minimisers = new WeakMap<Shared, Minimiser>();

const solveJobs = defineTask<Shared, Job[], Solved>("rto", async (shared, jobs, {signal}) => {
  const minimiser = minimisers.get(shared) ?? (await minimiserOf(linearSystem(shared.problem), {...shared, signal}));
  minimisers.set(shared, minimiser);
  const solutions = [];
  for (const {index, start} of jobs) {
    const stream = index === undefined ? undefined : new Random(shared.stream).split(index);
    solutions.push(await new Staged("drawing", () => minimiser.solve(start, stream)).prepare({signal}));
  }
  return {solutions, solver: minimiser.solver, singular: minimiser.singular};
});

export const improper = (): InputError =>
  new InputError(
    "The data and the prior leave some directions free, so the posterior has no finite spread. Add a prior that holds them."
  );

export async function sampleRto(system: LinearSystem, reason: string, options: Checked): Promise<LinearPosterior> {
  const {size, penalties, problem} = system;
  const {draws, executor, signal, previous, onDraw, onPartial} = options;
  const shared = {
    ...solverOptionsOf(options),
    problem: portableProblem(problem),
    stream: random(options.seed).split("rto").state
  };
  const earlier = previous?.mean.length === size ? LinearPosterior.statesOf(previous) : [];
  const [{solutions, solver, singular}] = await executor.map(solveJobs, shared, [[{start: earlier[0]}]], {signal});
  if (singular) throw improper();
  const [centre] = solutions;

  const tally = emptyTally(size, draws);
  const stateSize = (centre.forces ?? []).reduce((total, {length}) => total + length, size);
  const states: SolverState[] | undefined = stateSize * draws <= MOST_KEPT ? [centre] : undefined;
  let failures = 0;
  function result(): LinearPosterior {
    const gaussian = !penalties.length;
    const warnings = [...(problem.warnings ?? [])];
    if (!centre.converged) warnings.push(unconverged(solver));
    if (failures)
      warnings.push(
        unconverged(solver, `did not converge for ${failures} of ${tally.count} draws, so the errors may be too small`)
      );
    const parts: PosteriorParts = {
      ...momentsOf(tally),
      method: "rto",
      description: `${tally.count} independent draws by ${gaussian ? "linear" : "regularised"} RTO, each solved by ${solver}${reason}.`,
      gaussian,
      bounds: penalties.at(-1)?.bounds,
      states,
      converged: centre.converged && !failures,
      warmStarted: earlier.length > 0,
      warnings
    };
    // A Gaussian's mean is its mode, which is known without the draws' scatter.
    return new LinearPosterior(gaussian ? {...parts, mean: centre.values} : parts);
  }

  // Waves of draws bound the memory in use, and are tallied in order whatever the number of workers.
  const batch = Math.ceil(Math.min(2 ** 14 / size, draws / executor.concurrency));
  const [pace, showing] = [new Pacer(options), new Pacer({}, 80)];
  for (let first = 0; first < draws; first += batch * executor.concurrency) {
    const jobs = Array.from({length: Math.min(batch * executor.concurrency, draws - first)}, (_, k) => ({
      index: first + k,
      start: earlier[first + k + 1] ?? centre
    }));
    const batches = Array.from({length: Math.ceil(jobs.length / batch)}, (_, k) =>
      jobs.slice(k * batch, (k + 1) * batch)
    );
    const solved = await executor.map(solveJobs, shared, batches, {signal});
    for (const solution of solved.flatMap(({solutions}) => solutions)) {
      onDraw?.(solution.values, tally.count);
      addDraw(tally, solution.values);
      states?.push(solution);
      if (!solution.converged) failures++;
    }
    if (onPartial && tally.count > 1 && tally.count < draws && showing.due()) {
      onPartial(result());
      await showing.pause();
    }
    if (pace.due()) await pace.pause({done: tally.count, total: draws, stage: "drawing"});
  }
  return result();
}
