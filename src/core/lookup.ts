// Finding places on grids and in tables of weights.
import {checkVector} from "./check.js";
import {InputError} from "./errors.js";
import {clamp} from "./numbers.js";

/** The first of 0 to `count` - 1 that passes a test which, once passed, stays passed; or else `count`. */
export function firstPassing(count: number, passes: (index: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The first index at which an ascending list exceeds the value: `firstPassing` without a call a step, for hot loops. */
export function firstAbove(sorted: ArrayLike<number>, value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The index of the entry of an ascending list that lies nearest to a value; of two as near, the first. */
export function nearestIndex(ascending: ArrayLike<number>, value: number): number {
  return firstPassing(
    ascending.length - 1,
    (i) => value - ascending[i] <= ascending[i + 1] - value && ascending[i + 1] >= value
  );
}

export function checkAscending(what: string, values: ArrayLike<number>, fewest = 2): Float64Array {
  const checked = checkVector(what, values);
  if (checked.length >= fewest && checked.every((value, i) => i === 0 || value > checked[i - 1])) return checked;
  throw new InputError(`${what} must be ${fewest} or more numbers in ascending order.`);
}

/** `count` equally spaced numbers, both ends included. */
export function evenlySpaced(first: number, last: number, count: number): Float64Array {
  const step = (last - first) / (count - 1);
  return Float64Array.from({length: count}, (_, i) => (i === 0 ? first : i === count - 1 ? last : first + i * step));
}

/** `count` positive numbers with one ratio between neighbours, both ends included. */
export function logSpaced(first: number, last: number, count: number): Float64Array {
  return evenlySpaced(0, 1, count).map((share) => (share === 1 ? last : first * (last / first) ** share));
}

/** Where each value lies on the evenly spaced axis that holds them all, if there is one that is not mostly empty. */
export function regularAxis(values: Float64Array): {count: number; step: number; places: Int32Array} | undefined {
  const distinct = Float64Array.from(new Set(values)).sort();
  const span = distinct[distinct.length - 1] - distinct[0];
  if (span === 0) return {count: 1, step: 1, places: new Int32Array(values.length)};
  const gaps = distinct.subarray(1).map((value, i) => value - distinct[i]);
  const smallest = gaps.reduce((a, b) => Math.min(a, b));
  const count = gaps.reduce((total, gap) => total + Math.round(gap / smallest), 1);
  const step = span / (count - 1);
  const exact = values.map((value) => (value - distinct[0]) / step);
  // Coordinates stored in single precision stray by up to about this much of a step.
  const regular = count <= 4 * distinct.length && exact.every((place) => Math.abs(place - Math.round(place)) < 1e-3);
  return regular ? {count, step, places: Int32Array.from(exact, Math.round)} : undefined;
}

export function midpoints(edges: Float64Array): Float64Array {
  return edges.slice(1).map((upper, i) => (edges[i] + upper) / 2);
}

/** The nodes of a grid (last axis fastest) around a point, with their multilinear weights. Beyond the grid these extrapolate. */
export function cornerWeights(
  axes: readonly Float64Array[],
  point: ArrayLike<number>
): [node: number, weight: number][] {
  let corners: [number, number][] = [[0, 1]];
  axes.forEach((nodes, axis) => {
    if (nodes.length < 2) return;
    const below = firstPassing(nodes.length - 2, (i) => nodes[i + 1] > point[axis]);
    const share = (point[axis] - nodes[below]) / (nodes[below + 1] - nodes[below]);
    corners = corners.flatMap(([node, weight]): [number, number][] => [
      [node * nodes.length + below, weight * (1 - share)],
      [node * nodes.length + below + 1, weight * share]
    ]);
  });
  return corners;
}

export function multilinear(
  axes: readonly Float64Array[],
  values: ArrayLike<number>,
  point: ArrayLike<number>
): number {
  return cornerWeights(axes, point).reduce((total, [node, weight]) => total + weight * values[node], 0);
}

export function clampedTo(axes: readonly Float64Array[], point: readonly number[]): number[] {
  return axes.map((nodes, axis) => clamp(point[axis], nodes[0], nodes.at(-1)!));
}

/** The position along each axis of an entry of an array whose last axis is fastest. */
export function unravel(index: number, shape: readonly number[]): number[] {
  const position = [...shape];
  for (let axis = shape.length - 1; axis >= 0; index = Math.floor(index / shape[axis--]))
    position[axis] = index % shape[axis];
  return position;
}

/** Turns uniform numbers into indices in proportion to weights, in constant time, by Chen and Asau's guide table. */
export class WeightedChoice {
  readonly #cumulative: Float64Array;
  readonly #guide: Int32Array;

  constructor(weights: Float64Array) {
    let total = 0;
    const cumulative = (this.#cumulative = weights.map((weight) => (total += weight)).map((sum) => sum / total));
    let index = 0;
    this.#guide = new Int32Array(weights.length).map((_, slot) => {
      while (cumulative[index] < slot / weights.length) index++;
      return index;
    });
  }

  pick(uniform: number): number {
    let index = this.#guide[(uniform * this.#guide.length) | 0];
    while (this.#cumulative[index] < uniform) index++;
    return index;
  }
}
