// One search, from one start to its end.
import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {random} from "../../core/random.js";
import {touching, type Wall} from "./constraints.js";
import {lbfgs, type LbfgsNotes} from "./lbfgs.js";
import {newton} from "./newton.js";
import type {Ending, Fault, Objective, Position, Search} from "./objective.js";
import {optimum, type Optimum} from "./optimum.js";
import {needsNoSlope, type MaximiseOptions} from "./options.js";
import {simplexSearch} from "./simplex.js";
import {swarmSearch, type SwarmNotes} from "./swarm.js";

/** Up to this many parameters, a numerical Hessian is worth its cost for the last steps. */
const SMALL = 50;

const FAILURES: Record<Exclude<Ending, "converged">, string> = {
  iterations: "it ran out of iterations. Raise maxIterations, or start nearer",
  stalled: 'no step along the gradient helps. Check the gradient, or try the method "simplex"',
  saddle: "it ended where the gradient is zero but the density has no peak. Try other starts"
};

interface Notes extends LbfgsNotes, SwarmNotes {
  /** The iterations of L-BFGS that are left before Newton's method takes over. */
  approach?: number;
}

/** All that a search needs to carry on, as plain data. */
export interface Climb {
  /** Which of the starts it began from. */
  readonly start: number;
  readonly here: Position;
  notes: Notes;
  iterations: number;
  /** "iterations" for as long as more of them could help. */
  ending: Ending;
  fault?: Fault;
}

/** L-BFGS for as long as it is cheap, then Newton, whose verdict does not depend on units. */
function* polished(objective: Objective, here: Position, notes: Notes, approach: Search): Search {
  notes.approach ??= 50 + 20 * here.point.length;
  while (notes.approach > 0 && !approach.next().done) {
    notes.approach--;
    yield;
  }
  notes.approach = 0;
  return yield* newton(objective, here, []);
}

function chooseSearch(
  objective: Objective,
  {start, here, notes}: Climb,
  walls: Wall[],
  options: MaximiseOptions
): Search {
  const {method = "auto", memory = 10, seed} = options;
  const length = here.point.length;
  if (method === "newton" || (method === "auto" && (walls.length > 0 || objective.target.hessian))) {
    return newton(objective, here, walls);
  }
  if (walls.length > 0) throw new InputError(`The method "${method}" cannot obey linear constraints. Use "newton".`);
  const scale = options.scale && checkVector("The scale", options.scale, {length, above: 0});
  if (method === "simplex") return simplexSearch(objective, here, notes, scale);
  if (method === "swarm") return swarmSearch(objective, here, notes, random(seed).split(`swarm ${start + 1}`));
  const search = lbfgs(objective, here, notes, checkNumber("The memory", memory, {min: 1, integer: true}), scale);
  return method === "auto" && length <= SMALL ? polished(objective, here, notes, search) : search;
}

function summit(
  objective: Objective,
  {here, iterations, ending, fault}: Climb,
  walls: Wall[],
  limits: number
): Optimum {
  if (ending === "stalled" && fault) throw objective.explain(fault);
  const warnings = ending === "converged" ? [] : [`The search did not converge: ${FAILURES[ending]}.`];
  if (fault) warnings.push(`A trial step was refused. ${objective.explain(fault).message}`);
  const touched = walls.length ? touching(here.point, walls) : [];
  const point = touched.length ? here.point.slice() : here.point;
  // A parameter within rounding of a limit belongs on it.
  for (const {constraint, row, side} of touched) if (constraint === limits) point[row] = objective[side][row];
  return optimum({
    names: objective.target.names,
    point,
    logDensity: -here.loss,
    converged: ending === "converged",
    iterations,
    calls: objective.calls,
    lower: objective.lower,
    upper: objective.upper,
    activeConstraints: touched
      .filter(({constraint}) => constraint < limits)
      .map(({constraint, row, side}) => ({constraint, row, side})),
    others: [],
    warnings
  });
}

/** Carries a climb on to its end, yielding the count of its iterations. The limits are the last of the walls. */
export function* finish(
  objective: Objective,
  climb: Climb,
  walls: Wall[],
  options: MaximiseOptions
): Generator<number, Optimum> {
  const {here} = climb;
  const {onIterate, maxIterations = needsNoSlope(options) ? 2000 * (here.point.length + 1) : 5000} = options;
  checkNumber("maxIterations", maxIterations, {min: 0, integer: true, infinite: true});
  const search = chooseSearch(objective, climb, walls, options);
  objective.fault = climb.fault;
  while (climb.ending === "iterations" && climb.iterations < maxIterations) {
    const step = search.next();
    climb.iterations++;
    climb.fault = objective.fault;
    if (step.done) [climb.ending, climb.notes] = [step.value, {}];
    onIterate?.({iteration: climb.iterations, point: here.point, logDensity: -here.loss});
    if (!step.done) yield climb.iterations;
  }
  return summit(objective, climb, walls, options.constraints?.length ?? 0);
}
