// Plain statistics of a vector, and the order of its entries.
import {dot, indexRange, norm, sum} from "./vector.js";

export const average = (values: ArrayLike<number>): number => sum(values) / values.length;

export const rootMeanSquare = (values: ArrayLike<number>): number => norm(values) / Math.sqrt(values.length);

/** The values less their mean. */
export function centred(values: Float64Array): Float64Array {
  const mean = average(values);
  return values.map((value) => value - mean);
}

/** The variance, with divisor one less than the count. */
export function sampleVariance(values: ArrayLike<number>): number {
  const mean = average(values);
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - mean) ** 2;
  return squares / (values.length - 1);
}

/** The squared correlation of two series; 0 if either is constant. */
export function squaredCorrelation(x: Float64Array, y: Float64Array): number {
  const [a, b] = [centred(x), centred(y)];
  const overlap = dot(a, b);
  return overlap && Math.min(1, (overlap / norm(a) / norm(b)) ** 2);
}

/** The least and the greatest. Unlike `Math.max(...values)`, it takes any number of them. */
export function extent(values: ArrayLike<number>): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  return [low, high];
}

/** Where the greatest value first comes; -1 if there are none. */
export function indexOfLargest(values: ArrayLike<number>): number {
  let best = values.length ? 0 : -1;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** The indices that put the values in ascending order; ties keep theirs. */
export function ascendingOrder(values: ArrayLike<number>): Int32Array {
  return indexRange(0, values.length).sort((i, j) => values[i] - values[j] || i - j);
}

/** The indices that put the values in descending order; ties keep theirs. */
export function descendingOrder(values: ArrayLike<number>): Int32Array {
  return indexRange(0, values.length).sort((i, j) => values[j] - values[i] || i - j);
}

/** The quantile of ascending values, by linear interpolation between them. */
export function sortedQuantile(sorted: ArrayLike<number>, probability: number): number {
  const place = probability * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  const above = sorted[Math.ceil(place)];
  return below === above ? below : below + (place - Math.floor(place)) * (above - below);
}
