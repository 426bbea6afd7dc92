// Statistics of weighted values, and of the rows of a matrix. Weights sum to 1 unless they are called log weights.
import {InputError} from "../core/errors.js";
import {firstAbove} from "../core/lookup.js";
import {logSumExp} from "../core/special/logarithms.js";
import {scaleMatrix} from "./dense.js";
import {DenseMatrix} from "./matrix.js";
import {gram, multiplyTransposed} from "./product.js";
import {ascendingOrder, sortedQuantile} from "./statistics.js";
import {dot} from "./vector.js";

/**
 * Sorts once, and then gives any quantile by bisection. Each value sits at the weight before it, over all the weight
 * but the last value's, which for equal weights is the usual linear percentile.
 */
export function quantileFunction(values: Float64Array, weights?: Float64Array): (probability: number) => number {
  if (values.includes(NaN)) return () => NaN;
  if (!weights) {
    const sorted = values.toSorted();
    return (probability) => sortedQuantile(sorted, probability);
  }
  const order = ascendingOrder(values);
  const before = new Float64Array(order.length);
  for (let i = 1; i < order.length; i++) before[i] = before[i - 1] + weights[order[i - 1]];
  return (probability) => {
    const place = probability * before.at(-1)!;
    const next = firstAbove(before, place);
    if (next === order.length) return values[order[next - 1]];
    const [below, above] = [values[order[next - 1]], values[order[next]]];
    return below + ((above - below) * (place - before[next - 1])) / (before[next] - before[next - 1]);
  };
}

/** Weights that sum to 1, from logarithms with any offset. */
export function normaliseLogWeights(logWeights: Float64Array): Float64Array {
  const total = logSumExp(logWeights);
  if (logWeights.length > 0 && !Number.isFinite(total)) {
    throw new InputError(total === -Infinity ? "Every weight is zero." : "A weight is infinite or NaN.");
  }
  return logWeights.map((logWeight) => Math.exp(logWeight - total));
}

/** How many equally weighted values would give as precise a mean (Kish's effective size). */
export function kishSize(weights: Float64Array): number {
  return 1 / dot(weights, weights);
}

/** The mean of the rows and their covariance about it, by default with equal weights. */
export function rowMoments(
  rows: DenseMatrix,
  weights: Float64Array = new Float64Array(rows.rows).fill(1 / rows.rows)
): {mean: Float64Array; covariance: DenseMatrix} {
  const mean = multiplyTransposed(rows, weights);
  return {mean, covariance: gram(scaleMatrix(centreRows(rows, mean), {rows: weights.map(Math.sqrt)}))};
}

export function centreRows({rows, columns, data}: DenseMatrix, centre: Float64Array): DenseMatrix {
  const centred = new Float64Array(data.length);
  for (let i = 0, at = 0; i < rows; i++) for (let j = 0; j < columns; j++, at++) centred[at] = data[at] - centre[j];
  return new DenseMatrix(rows, columns, centred);
}
