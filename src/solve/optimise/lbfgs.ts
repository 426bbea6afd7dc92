import {addScaled, dot} from "../../linalg/vector.js";
import {lineSearch, swap} from "./line-search.js";
import {positionAt, type Objective, type Position, type Search} from "./objective.js";

/** One step, the change in the slope over it, and their product. */
interface Secant {
  readonly step: Float64Array;
  readonly change: Float64Array;
  curvature: number;
  weight: number;
}

export interface LbfgsNotes {
  lbfgs?: {
    readonly secants: Secant[];
    /** The scale of the inverse Hessian that the secants correct; 0 before the first. */
    stretch: number;
    /** Steps in a row that gained next to nothing. */
    quiet: number;
  };
}

/** Multiplies `direction` by the inverse Hessian that the remembered steps imply (the two-loop recursion). */
function applyMemory(secants: readonly Secant[], direction: Float64Array, stretch: number, scale?: Float64Array): void {
  for (let k = secants.length - 1; k >= 0; k--) {
    const secant = secants[k];
    secant.weight = dot(secant.step, direction) / secant.curvature;
    addScaled(direction, -secant.weight, secant.change);
  }
  for (let i = 0; i < direction.length; i++) direction[i] *= scale ? stretch * scale[i] * scale[i] : stretch;
  for (const {step, change, curvature, weight} of secants) {
    addScaled(direction, weight - dot(change, direction) / curvature, step);
  }
}

function squaredNorm(slope: Float64Array, scale?: Float64Array): number {
  if (!scale) return dot(slope, slope);
  let sum = 0;
  for (let i = 0; i < slope.length; i++) sum += (slope[i] * scale[i]) ** 2;
  return sum;
}

/** Limited-memory BFGS. Coordinates that press on a bound are held, and each step is projected into the box. */
export function* lbfgs(
  objective: Objective,
  here: Position,
  notes: LbfgsNotes,
  memory: number,
  scale?: Float64Array
): Search {
  const size = here.point.length;
  const blank = (): Secant => ({step: new Float64Array(size), change: new Float64Array(size), curvature: 0, weight: 0});
  const trial = positionAt(new Float64Array(size));
  const direction = new Float64Array(size);
  const kept = (notes.lbfgs ??= {secants: [], stretch: 0, quiet: 0});
  const {secants} = kept;
  let spare = blank();

  for (;;) {
    const {point, slope} = here;
    for (let i = 0; i < size; i++) direction[i] = objective.blocks(point, i, -slope[i]) ? 0 : -slope[i];
    const steepness = squaredNorm(direction, scale);
    if (steepness === 0) return "converged";
    applyMemory(secants, direction, kept.stretch || 1 / Math.sqrt(steepness), scale);
    for (let i = 0; objective.bounded && i < size; i++) {
      if (objective.blocks(point, i, -slope[i]) || objective.blocks(point, i, direction[i])) direction[i] = 0;
    }
    const promised = -dot(slope, direction);
    const negligible = objective.negligible(here.loss);
    if (!lineSearch(objective, here, direction, trial, true)) {
      // Rounding in a long sum can hide a gain well above the last digit of the loss.
      if (promised < 1e3 * negligible) return "converged";
      if (secants.length === 0) return "stalled";
      secants.length = 0;
      continue;
    }
    // The memory may underrate a flat direction for a step or two, so one small gain proves little.
    kept.quiet = Math.max(promised, here.loss - trial.loss) < negligible ? kept.quiet + 1 : 0;
    const {step, change} = spare;
    for (let i = 0; i < size; i++) {
      step[i] = trial.point[i] - point[i];
      change[i] = step[i] === 0 && objective.blocks(point, i, 0) ? 0 : trial.slope[i] - slope[i];
    }
    spare.curvature = dot(step, change);
    if (spare.curvature > 1e-10 * Math.abs(dot(step, slope))) {
      kept.stretch = spare.curvature / squaredNorm(change, scale);
      secants.push(spare);
      spare = secants.length > memory ? secants.shift()! : blank();
    }
    swap(here, trial);
    if (kept.quiet === 3) return "converged";
    yield;
  }
}
