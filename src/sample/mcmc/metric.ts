// The metric is learnt from gradients as well as positions. For a Gaussian, the covariance of the gradients is the
// inverse of that of the positions; the geometric mean of the two estimates is exact after a handful of draws, however
// little the chain has moved, and needs no constant that would depend on units (Seyboldt, Carlson and Carpenter).
import {clamp} from "../../core/numbers.js";
import {tryCholesky} from "../../linalg/cholesky.js";
import {diagonalOf, scaleMatrix, tabulateMatrix} from "../../linalg/dense.js";
import {symmetricEigen, symmetricEigenvalues} from "../../linalg/eigen.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {gram, multiply} from "../../linalg/product.js";
import {solveTriangularMatrix} from "../../linalg/triangular.js";
import {norm, tabulate} from "../../linalg/vector.js";

export type MetricChoice = "auto" | "diagonal" | "dense";

/** Running means and sums of squares (Welford's): for each coordinate, or for each pair. */
export interface Spread {
  count: number;
  readonly mean: Float64Array;
  readonly squares: Float64Array;
}

export function emptySpread(size: number, choice: MetricChoice): Spread {
  const pairs = choice === "dense" || (choice === "auto" && size <= 50);
  return {count: 0, mean: new Float64Array(size), squares: new Float64Array(pairs ? size * size : size)};
}

export function observe(spread: Spread, values: Float64Array): void {
  const {mean, squares} = spread;
  const size = mean.length;
  const share = 1 / ++spread.count;
  for (let i = 0; i < size; i++) {
    const offset = values[i] - mean[i];
    mean[i] += offset * share;
    if (squares.length === size) squares[i] += offset * (values[i] - mean[i]);
    else for (let j = 0; j <= i; j++) squares[i * size + j] += offset * (values[j] - mean[j]);
  }
}

/** The iterations of a warm-up after which the metric is renewed. Windows double; the first only leaves the start. */
export function windowEnds(warmup: number): number[] {
  if (warmup < 40) return [];
  const last = warmup - clamp(Math.floor(warmup / 8), 20, 100);
  const ends = [];
  for (let end = 10, width = 15; end + width <= last; end += width, width *= 2) ends.push(end);
  return [...ends, last];
}

/** The sums of squares in the given units, with `ridge` times their diagonal added. */
function scaledSquares({mean: {length: size}, squares}: Spread, units: Float64Array, ridge: number): DenseMatrix {
  const entry = (i: number, j: number): number =>
    squares[Math.max(i, j) * size + Math.min(i, j)] * (i === j ? 1 + ridge : 1);
  return tabulateMatrix(size, size, (i, j) => entry(i, j) * units[i] * units[j]);
}

/** Whether the coordinates are more correlated than so few draws could make them look. */
function correlated(squares: DenseMatrix, count: number): boolean {
  const units = diagonalOf(squares).map((square) => square ** -0.5);
  if (count < 4 * squares.rows || !units.every(Number.isFinite)) return false;
  const values = symmetricEigenvalues(scaleMatrix(squares, {rows: units, columns: units}));
  const noise = Math.sqrt(squares.rows / count);
  return values[0] > 4 * ((1 + noise) / (1 - noise)) ** 2 * values[values.length - 1];
}

/** The lower root of the S for which S G S = P, or undefined where the draws are too alike to say. */
function geometricMeanRoot(positions: DenseMatrix, gradients: DenseMatrix): DenseMatrix | undefined {
  const root = tryCholesky(gradients)?.lower;
  if (!root) return undefined;
  const {values, vectors} = symmetricEigen(multiply(root, multiply(positions, root), {transposeLeft: true}));
  if (!(values[values.length - 1] > 0)) return undefined;
  const half = solveTriangularMatrix(root, scaleMatrix(vectors, {columns: values.map((value) => value ** 0.25)}), {
    transpose: true
  });
  return tryCholesky(gram(half, {of: "rows"}))?.lower;
}

/** The root of the metric that a window of draws suggests. A coordinate that did not move keeps its former scale. */
export function estimateRoot(
  positions: Spread,
  gradients: Spread,
  former: Float64Array,
  choice: MetricChoice
): Float64Array {
  const {
    count,
    mean: {length: size}
  } = positions;
  const stride = positions.squares.length === size ? 1 : size + 1;
  const scales = tabulate(size, (i) => {
    const [moved, pushed] = [positions.squares[i * stride], gradients.squares[i * stride]];
    const scale = pushed > 1e-20 * count * gradients.mean[i] ** 2 ? (moved / pushed) ** 0.25 : Math.sqrt(moved / count);
    if (scale > 0 && scale < Infinity) return scale;
    return former.length === size ? former[i] : norm(former.subarray(i * size, (i + 1) * size));
  });
  if (stride === 1 || ![...positions.squares, ...gradients.squares].every(Number.isFinite)) return scales;
  const ridge = clamp(0.1 * (size / count) ** 4, 1e-12, 1);
  const squares = scaledSquares(
    positions,
    scales.map((scale) => 1 / scale),
    ridge
  );
  const slopes = scaledSquares(gradients, scales, ridge);
  // A chain that has yet to travel along a ridge already feels it in the gradients.
  if (choice === "auto" && !correlated(squares, count) && !correlated(slopes, count)) return scales;
  const root = geometricMeanRoot(squares, slopes);
  return root ? scaleMatrix(root, {rows: scales}).data : scales;
}
