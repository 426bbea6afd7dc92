import {checkNumber} from "./check.js";
import {evenlySpaced} from "./lookup.js";
import {refusingNaN} from "./roots.js";

export interface MinimumOptions {
  /** How far from the minimum the answer may lie. The default is 1e-10 of the interval, or what rounding allows. */
  readonly tolerance?: number;
  /** How many evenly spaced points to try first, for a function that may have several dips. */
  readonly scan?: number;
}

export interface Minimum {
  readonly x: number;
  readonly value: number;
  /** Set when the lowest point is an end of the interval, so that the function may fall further outside. */
  readonly onBound?: "lower" | "upper";
}

const GOLDEN = (3 - Math.sqrt(5)) / 2;

/** Brent's search: a parabola through the best three points where it is safe, a golden section where it is not. */
function descend(f: (x: number) => number, low: number, high: number, tolerance: number): Minimum {
  const first = low + GOLDEN * (high - low);
  let best = {x: first, value: f(first)};
  let [second, third] = [best, best];
  let [step, earlierStep] = [0, 0];
  for (;;) {
    const {x, value} = best;
    const least = 1e-8 * Math.abs(x) + tolerance / 3 + Number.MIN_VALUE;
    if (Math.max(x - low, high - x) <= 2 * least) return best;
    const r = (x - second.x) * (value - third.value);
    const q = (x - third.x) * (value - second.value);
    const toVertex = ((x - second.x) * r - (x - third.x) * q) / (2 * (q - r));
    const farEnd = x - low > high - x ? low - x : high - x;
    if (Math.abs(toVertex) < Math.abs(earlierStep) / 2 && x + toVertex > low && x + toVertex < high) {
      const crowded = Math.min(x + toVertex - low, high - x - toVertex) < 2 * least;
      [earlierStep, step] = [step, crowded ? Math.sign(farEnd) * least : toVertex];
    } else [earlierStep, step] = [farEnd, GOLDEN * farEnd];
    const next = x + (Math.abs(step) >= least ? step : Math.sign(step || farEnd) * least);
    const trial = {x: next, value: f(next)};
    if (trial.value <= value) {
      [low, high] = next < x ? [low, x] : [x, high];
      [best, second, third] = [trial, best, second];
    } else {
      [low, high] = next < x ? [next, high] : [low, next];
      if (trial.value <= second.value || second === best) [second, third] = [trial, second];
      else if (trial.value <= third.value || third === best || third === second) third = trial;
    }
  }
}

/** The lowest point of `f` on an interval, ends included. */
export function findMinimum(
  f: (x: number) => number,
  [lower, upper]: readonly [number, number],
  {tolerance = 1e-10 * (upper - lower), scan = 2}: MinimumOptions = {}
): Minimum {
  checkNumber("The end of the interval", upper, {min: checkNumber("The start of the interval", lower)});
  const last = checkNumber("scan", scan, {min: 2, integer: true}) - 1;
  const evaluate = refusingNaN(f);
  const grid = evenlySpaced(lower, upper, scan);
  const values = grid.map(evaluate);
  const at = values.indexOf(Math.min(...values));
  const inside = descend(evaluate, grid[Math.max(0, at - 1)], grid[Math.min(last, at + 1)], tolerance);
  if (inside.value < values[at]) return inside;
  return {x: grid[at], value: values[at], onBound: at === 0 ? "lower" : at === last ? "upper" : undefined};
}
