import {clamp} from "../../core/numbers.js";
import type {Objective, Position} from "./objective.js";

/** How far along the direction the first bound lies. */
function firstBound({lower, upper}: Objective, point: Float64Array, direction: Float64Array): number {
  let nearest = Infinity;
  for (let i = 0; i < point.length; i++) {
    const length = ((direction[i] > 0 ? upper[i] : lower[i]) - point[i]) / direction[i];
    if (length > 0 && length < nearest) nearest = length;
  }
  // A little beyond, so that rounding cannot leave the coordinate just short of its bound.
  return nearest * (1 + 1e-12);
}

/**
 * Moves `trial` along the direction, bent to stay in the box, to where the loss has fallen enough and, if `extend` is
 * set, the slope has flattened (Wolfe's conditions). Returns whether it found such a place.
 */
export function lineSearch(
  objective: Objective,
  from: Position,
  direction: Float64Array,
  trial: Position,
  extend: boolean
): boolean {
  const {point, slope} = from;
  let descent = 0;
  for (let i = 0; i < point.length; i++) descent += slope[i] * direction[i];
  const rounding = 8 * Number.EPSILON * Math.abs(from.loss);
  let [short, long, length] = [0, Infinity, 1];
  for (let tries = 0; tries < 80; tries++) {
    let expected = 0;
    for (let i = 0; i < point.length; i++) {
      trial.point[i] = objective.clamp(point[i] + length * direction[i], i);
      expected += slope[i] * (trial.point[i] - point[i]);
    }
    trial.loss = expected < 0 ? objective.loss(trial.point, trial.slope) : Infinity;
    const rise = trial.loss - from.loss;
    if (rise <= 1e-4 * expected + rounding) {
      if (!extend || long < Infinity || tries > 40) return true;
      let remaining = 0;
      for (let i = 0; i < point.length; i++) {
        if (!objective.blocks(trial.point, i, direction[i])) remaining += trial.slope[i] * direction[i];
      }
      if (remaining >= 0.9 * descent) return true;
      [short, length] = [length, 4 * length];
    } else if (short > 0) {
      [long, length, short] = [length, short, 0];
    } else {
      long = length;
      const vertex = Number.isFinite(rise) ? expected / (2 * (expected - rise)) : 0.2;
      length *= clamp(vertex, 0.1, 0.5);
      // Stopping at a bound puts it in play; stopping ever shorter of it would jam the search.
      const bound = objective.bounded ? firstBound(objective, point, direction) : Infinity;
      if (bound < long && bound > length) length = bound;
      if (-descent * length < rounding / 64 && bound >= long) return false;
    }
  }
  return false;
}

/** Exchanges the contents of two positions, so that a step is taken without copying. */
export function swap(a: Position, b: Position): void {
  const {point, loss, slope} = a;
  a.point = b.point;
  a.loss = b.loss;
  a.slope = b.slope;
  b.point = point;
  b.loss = loss;
  b.slope = slope;
}
