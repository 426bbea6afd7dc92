import {InputError} from "../core/errors.js";
import {clamp} from "../core/numbers.js";
import {Staged, type Steps} from "../core/staged.js";
import {operator, type OperatorLike} from "./operator.js";
import {addScaled, dot, norm} from "./vector.js";

export interface ConjugateGradientOptions {
  /** The residual to reach, as a share of the right-hand side: 1e-10 unless given. */
  readonly tolerance?: number;
  readonly maxIterations?: number;
  /** Names the matrix in a refusal. */
  readonly what?: string;
}

/** How an iteration ended. */
export interface Ending {
  readonly iterations: number;
  readonly converged: boolean;
}

type Action = (x: Float64Array, out: Float64Array) => unknown;

/** How far a residual has come from 1 towards the tolerance, on a logarithmic scale. */
export function shareDone(residual: number, tolerance: number): number {
  return clamp(Math.log(residual) / Math.log(tolerance), 0, 1) || 0;
}

/** Improves x, and its residual, in place until that is no longer than `goal`. It stops early where the curvature is not positive. */
export function* conjugateSteps(
  {apply, precondition}: {readonly apply: Action; readonly precondition?: Action},
  [x, residual, direction, image]: readonly Float64Array[],
  goal: number,
  maxIterations: number
): Steps<Ending> {
  const first = norm(residual);
  direction.fill(0);
  for (let iterations = 0, left = first, before = Infinity; ; iterations++) {
    if (left <= goal || iterations >= maxIterations) return {iterations, converged: left <= goal};
    precondition?.(residual, image);
    const now = precondition ? dot(residual, image) : left * left;
    turn(direction, now / before, precondition ? image : residual);
    apply(direction, image);
    const step = now / dot(direction, image);
    if (!(step > 0 && step < Infinity)) return {iterations, converged: false};
    addScaled(x, step, direction);
    left = norm(addScaled(residual, -step, image));
    before = now;
    yield shareDone(left / first, goal / first);
  }
}

function turn(direction: Float64Array, carried: number, downhill: Float64Array): void {
  for (let i = 0; i < direction.length; i++) direction[i] = downhill[i] + carried * direction[i];
}

/** Solves A x = b for a symmetric, positive definite A that is known only by its action. */
export function conjugateGradient(
  map: OperatorLike,
  b: ArrayLike<number>,
  {tolerance = 1e-10, maxIterations = 5000, what = "The matrix"}: ConjugateGradientOptions = {}
): {solution: Float64Array; iterations: number; converged: boolean} {
  const a = operator(map);
  const [solution, direction, image] = [0, 1, 2].map(() => new Float64Array(b.length));
  const vectors = [solution, Float64Array.from(b), direction, image];
  const steps = () => conjugateSteps({apply: (x, out) => a.apply(x, out)}, vectors, tolerance * norm(b), maxIterations);
  const ending = new Staged("solving", steps).value;
  if (ending.converged || ending.iterations >= maxIterations) return {solution, ...ending};
  throw new InputError(`${what} is not positive definite, or gives NaN. Check its entries.`);
}
