import {clamp} from "../../core/numbers.js";
import type {Random} from "../../core/random.js";
import {logSumExp} from "../../core/special/index.js";
import {stackMatrices, submatrix, tabulateMatrix} from "../../linalg/dense.js";
import {symmetricEigen} from "../../linalg/eigen.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {multiplyTransposed, multiplyVector} from "../../linalg/product.js";
import {ascendingOrder} from "../../linalg/statistics.js";
import {dot, subtract, sum, tabulate} from "../../linalg/vector.js";
import {centreRows, rowMoments} from "../../linalg/weighted.js";
import {enclose, holds, squaredRadius, whitened, type Ellipsoid} from "./ellipsoid.js";

export interface Cluster {
  readonly ellipsoid: Ellipsoid;
  readonly points: DenseMatrix;
}

/** The fewest points from which an ellipsoid is made. */
export const fewestPoints = (size: number): number => 4 * (size + 1);

/** Lloyd's two means, from a first division by sign. Returns each point's lean to one side, and how well they part. */
function twoMeans(white: DenseMatrix, first: Float64Array): {leans: Float64Array; separation: number} {
  let [leans, separation] = [first, 0];
  for (let round = 0; round < 15; round++) {
    const side = leans.map((lean) => Number(lean > 0));
    const [right, left] = [sum(side), white.rows - sum(side)];
    if (right === 0 || left === 0) break;
    // The points are centred, so the sum over one side fixes both means.
    const total = multiplyTransposed(white, side);
    const squares = dot(total, total);
    if (squares * (1 / right + 1 / left) <= separation * (1 + 1e-4)) break;
    separation = squares * (1 / right + 1 / left);
    leans = multiplyVector(white, total).map((along) => along - (squares * (1 / right - 1 / left)) / 2);
  }
  return {leans, separation};
}

/** The points in two groups, neither of them too small. Each keeps their order. */
function bisect(points: DenseMatrix, stream: Random): DenseMatrix[] {
  const white = whitened(points);
  const {mean, covariance} = rowMoments(points);
  const {vectors} = symmetricEigen(covariance);
  const longest = multiplyVector(
    centreRows(points, mean),
    tabulate(points.columns, (i) => vectors.get(i, 0))
  );
  const anyRow = (): Float64Array => white.row(stream.integer(white.rows));
  const starts = [longest, ...[1, 2, 3].map(() => multiplyVector(white, subtract(anyRow(), anyRow())))];
  const {leans} = starts
    .map((start) => twoMeans(white, start))
    .reduce((a, b) => (b.separation > 1.02 * a.separation ? b : a));
  const least = fewestPoints(points.columns);
  const cut = clamp(leans.filter((lean) => lean <= 0).length, least, points.rows - least);
  const order = ascendingOrder(leans);
  return [order.subarray(0, cut), order.subarray(cut)].map((rows) => submatrix(points, {rows: rows.sort()}));
}

export const logTotalVolume = (clusters: readonly Cluster[]): number =>
  logSumExp(clusters.map(({ellipsoid}) => ellipsoid.logVolume));

/**
 * Ellipsoids that cover the points, which each stand for a volume of exp(`logShare`). One that is too roomy for its
 * points is split all the way down before the split is judged, since halving a ring gains nothing but quartering does.
 */
export function cover(points: DenseMatrix, logShare: number, enlargement: number, stream: Random): Cluster[] {
  const whole = [{ellipsoid: enclose(points, enlargement), points}];
  const snug = logShare + Math.log(1.5 * points.rows) + points.columns * Math.log(enlargement);
  if (logTotalVolume(whole) < snug || points.rows < 2 * fewestPoints(points.columns)) return whole;
  const parts = bisect(points, stream).flatMap((half) => cover(half, logShare, enlargement, stream));
  return logTotalVolume(parts) < logTotalVolume(whole) - 0.1 ? parts : whole;
}

/**
 * A cluster, whose points run from the best down, with its ellipsoid grown where good points lie near the edge. Around a
 * simple peak the best share q of the points lies within q ** (1 / d) of the way out. One that lies further shows that
 * the region goes on beyond the points, as it does down the neck of a funnel, and what a bound cuts off is not found again.
 */
export function withRoomToGrow({ellipsoid, points}: Cluster, enlargement: number): Cluster {
  const {rows, columns} = points;
  const {mean} = rowMoments(points);
  const reached = tabulateMatrix(rows, columns, (i, j) => {
    const depth = clamp(1.05 * ((i + 1) / rows) ** (1 / columns), 0.65, 1);
    return clamp(mean[j] + (points.get(i, j) - mean[j]) / depth, 0, 1);
  });
  let outside = false;
  for (let at = 0; at < reached.data.length; at += columns) outside ||= !holds(ellipsoid, reached.data, at);
  return {ellipsoid: outside ? enclose(stackMatrices([points, reached]), enlargement) : ellipsoid, points};
}

/** Without those a thousand times sparser than the median, which span the gaps between dying modes. */
export function withoutStrays(clusters: readonly Cluster[]): Cluster[] {
  const sparseness = clusters.map(({ellipsoid, points}) => ellipsoid.logVolume - Math.log(points.rows));
  const median = sparseness.toSorted((a, b) => a - b)[clusters.length >> 1];
  return clusters.filter((_, k) => sparseness[k] < median + Math.log(1000));
}

function meets({ellipsoid}: Cluster, {points}: Cluster): boolean {
  for (let at = 0; at < points.data.length; at += points.columns)
    if (squaredRadius(ellipsoid, points.data, at, 4) <= 4) return true;
  return false;
}

/** The clusters grouped into modes: those that lie within reach of one another belong together. */
export function separateModes(clusters: readonly Cluster[]): Cluster[][] {
  let modes: Cluster[][] = [];
  for (const cluster of clusters) {
    const joined = modes.filter((mode) => mode.some((other) => meets(cluster, other) || meets(other, cluster)));
    modes = [...modes.filter((mode) => !joined.includes(mode)), [...joined.flat(), cluster]];
  }
  return modes;
}
