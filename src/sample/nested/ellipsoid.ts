import type {Random} from "../../core/random.js";
import {logGamma} from "../../core/special/index.js";
import {cholesky, tryCholesky, type Cholesky} from "../../linalg/cholesky.js";
import {identityMatrix, submatrix} from "../../linalg/dense.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {multiply, multiplyVector} from "../../linalg/product.js";
import {dot, indexRange, tabulate} from "../../linalg/vector.js";
import {centreRows, rowMoments} from "../../linalg/weighted.js";

/** An ellipsoid over some axes of the unit cube. Along the others it spans the cube's whole width. */
export interface Ellipsoid {
  readonly axes: Int32Array;
  readonly centre: Float64Array;
  /** The lower triangular matrix that takes the unit ball to it, and the inverse of that. */
  readonly root: Float64Array;
  readonly inverse: Float64Array;
  readonly logVolume: number;
}

export const CUBE: Ellipsoid = {
  axes: new Int32Array(),
  centre: new Float64Array(),
  root: new Float64Array(),
  inverse: new Float64Array(),
  logVolume: 0
};

/** The squared distance of the point at `at` from the centre, where the surface is at 1. It stops counting at `most`. */
export function squaredRadius(
  {axes, centre, inverse}: Ellipsoid,
  points: Float64Array,
  at: number,
  most = Infinity
): number {
  const size = axes.length;
  let squares = 0;
  for (let i = 0; i < size && squares <= most; i++) {
    let along = 0;
    for (let j = 0; j <= i; j++) along += inverse[i * size + j] * (points[at + axes[j]] - centre[j]);
    squares += along * along;
  }
  return squares;
}

export const holds = (ellipsoid: Ellipsoid, points: Float64Array, at: number): boolean =>
  squaredRadius(ellipsoid, points, at, 1) <= 1;

/** Overwrites `point` with a uniform draw from the ellipsoid. */
export function drawInside(
  {axes, centre, root}: Ellipsoid,
  stream: Random,
  point: Float64Array,
  scratch: Float64Array
): void {
  const size = axes.length;
  if (size < point.length) for (let i = 0; i < point.length; i++) point[i] = stream.uniform();
  let squares = 0;
  for (let i = 0; i < size; i++) squares += (scratch[i] = stream.normal()) ** 2;
  const radius = stream.uniform() ** (1 / size) / Math.sqrt(squares);
  for (let i = 0; i < size; i++) {
    let offset = 0;
    for (let j = 0; j <= i; j++) offset += root[i * size + j] * scratch[j];
    point[axes[i]] = centre[i] + radius * offset;
  }
}

/** A covariance's factor, with a little added for points that have collapsed onto a plane or a single place. */
export function safeFactor(covariance: DenseMatrix): Cholesky {
  const widened = (): DenseMatrix => {
    const copy = submatrix(covariance, {});
    for (let i = 0; i < copy.rows; i++) copy.set(i, i, copy.get(i, i) * (1 + 1e-9) + 1e-32);
    return copy;
  };
  return tryCholesky(covariance) ?? cholesky(widened());
}

/** The points about their mean, scaled to a unit covariance. */
export function whitened(points: DenseMatrix, weights?: Float64Array): DenseMatrix {
  const {mean, covariance} = rowMoments(points, weights);
  const inverse = safeFactor(covariance).whitenMatrix(identityMatrix(points.columns));
  return multiply(centreRows(points, mean), inverse, {transposeRight: true});
}

/** Khachiyan's weights, whose mean and covariance shape nearly the smallest ellipsoid around the points. */
function boundaryWeights(points: DenseMatrix): Float64Array {
  const white = whitened(points);
  const {rows: count, columns: size} = white;
  const weights = new Float64Array(count).fill(1 / count);
  // For points lifted to (x, 1): the inverse of their weighted second moments, and each one's leverage under it.
  const inverse = identityMatrix(size + 1);
  const leverages = tabulate(count, (i) => 1 + dot(white.row(i), white.row(i)));
  const products = new Float64Array(count);
  for (let round = 0; round < 30 + 15 * size; round++) {
    let furthest = 0;
    for (let i = 1; i < count; i++) if (leverages[i] > leverages[furthest]) furthest = i;
    const leverage = leverages[furthest];
    if (leverage < 1.03 * (size + 1)) break;
    const share = (leverage - size - 1) / ((size + 1) * (leverage - 1));
    const pull = multiplyVector(inverse, [...white.row(furthest), 1]);
    const [gain, growth] = [share / (1 - share + share * leverage), 1 / (1 - share)];
    multiplyVector(white, pull.subarray(0, size), products);
    for (let i = 0; i < count; i++) {
      leverages[i] = (leverages[i] - gain * (products[i] + pull[size]) ** 2) * growth;
      weights[i] *= 1 - share;
    }
    weights[furthest] += share;
    for (let i = 0; i <= size; i++)
      for (let j = 0; j <= size; j++) inverse.set(i, j, (inverse.get(i, j) - gain * pull[i] * pull[j]) * growth);
  }
  return weights;
}

/** The ellipsoid of a given shape over these axes that just holds the points, with each axis then stretched. */
function around(points: DenseMatrix, axes: Int32Array, weights: Float64Array, stretch: number): Ellipsoid {
  const size = axes.length;
  if (size === 0) return CUBE;
  const {mean: centre, covariance} = rowMoments(submatrix(points, {columns: axes}), weights);
  const factor = safeFactor(covariance);
  const shape = {
    axes,
    centre,
    root: factor.lower.data,
    inverse: factor.whitenMatrix(identityMatrix(size)).data,
    logVolume: 0
  };
  let furthest = 1;
  for (let i = 0; i < points.rows; i++)
    furthest = Math.max(furthest, squaredRadius(shape, points.data, i * points.columns));
  const scale = stretch * Math.sqrt(furthest);
  const logVolume = factor.logDeterminant / 2 + size * Math.log(scale * Math.sqrt(Math.PI)) - logGamma(size / 2 + 1);
  return {
    axes,
    centre,
    root: shape.root.map((x) => x * scale),
    inverse: shape.inverse.map((x) => x / scale),
    logVolume
  };
}

function halfWidth({axes, root}: Ellipsoid, k: number): number {
  const row = root.subarray(k * axes.length, (k + 1) * axes.length);
  return Math.sqrt(dot(row, row));
}

/** A small ellipsoid around the points. An axis that they fill is left to the cube, where that saves volume. */
export function enclose(points: DenseMatrix, enlargement: number): Ellipsoid {
  // Few points say little of where their region ends.
  const stretch = Math.max(enlargement, 1 + (2 * (points.columns + 1)) / points.rows);
  const weights = boundaryWeights(points);
  const full = around(points, indexRange(0, points.columns), weights, stretch);
  const wide = [...full.axes]
    .filter((axis) => halfWidth(full, axis) > 0.5)
    .sort((a, b) => halfWidth(full, b) - halfWidth(full, a));
  let best = full;
  for (const axis of wide) {
    const trial = around(
      points,
      best.axes.filter((other) => other !== axis),
      weights,
      stretch
    );
    if (trial.logVolume < best.logVolume) best = trial;
  }
  if (best.logVolume >= 0) return CUBE;
  if (best === full) return best;
  const refitted = around(points, best.axes, boundaryWeights(submatrix(points, {columns: best.axes})), stretch);
  return refitted.logVolume < best.logVolume ? refitted : best;
}
