// Covariances that a few modes describe, which makes solving with them cost N r^2 in place of N^3.
import {checkNumber, checkVector} from "../../core/check.js";
import {defineKind} from "../../core/spec.js";
import {columnNorms, diagonalOf, sliceColumns, submatrix} from "../../linalg/dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";
import {scaleOperator, adjointOperator} from "../../linalg/operator-algebra.js";
import {operator} from "../../linalg/operator.js";
import {gram, multiply} from "../../linalg/product.js";
import {addScaled, indexRange, scaled, tabulate} from "../../linalg/vector.js";
import {defineCovariance, toCovariance, type Covariance, type CovarianceLike} from "./covariance.js";

const lowRankSpec = defineKind("lowRankCovariance", ({modes}: {modes: DenseMatrix}) => lowRankCovariance(modes));
const scaledSpec = defineKind("scaledCovariance", ({inner, factor}: {inner: Covariance; factor: number}) =>
  scaleCovariance(inner, factor)
);

/** The covariance of a sum of modes, given as rows, each with an independent standard normal amplitude. */
export function lowRankCovariance(rows: MatrixLike): Covariance {
  const modes = matrix(rows);
  return defineCovariance({
    variances: checkVector(
      "The variances of the modes",
      columnNorms(modes).map((length) => length ** 2)
    ),
    modes,
    applyToRows: (vectors) => multiply(multiply(vectors, modes, {transposeRight: true}), modes),
    root: () => adjointOperator(operator(modes)),
    toDense: () => gram(modes),
    spec: lowRankSpec({modes})
  });
}

/** The covariance times a number: the square of the factor by which the errors grow. */
export function scaleCovariance(given: CovarianceLike, factor: number): Covariance {
  const inner = toCovariance(given);
  const size = Math.sqrt(checkNumber("The factor", factor, {min: 0}));
  const times = ({rows, columns, data}: DenseMatrix, by: number) => new DenseMatrix(rows, columns, scaled(data, by));
  if (inner.modes) return lowRankCovariance(times(inner.modes, size));
  return defineCovariance({
    variances: scaled(inner.variances, factor),
    independent: inner.independent,
    batch: inner.batch,
    applyToRows: (rows) => times(inner.applyToRows(rows), factor),
    root: () => scaleOperator(inner.root(), size),
    toDense: inner.toDense && (() => times(inner.toDense!(), factor)),
    spec: scaledSpec({inner, factor})
  });
}

/** The share of each variance that the modes may leave out: no more than rounding does. */
const LEFT_OVER = 2e-14;

/** Modes by Cholesky's method with pivots, which reads only a few rows; undefined if too many would be needed. */
export function pivotedModes(variances: Float64Array, row: (i: number) => Float64Array): DenseMatrix | undefined {
  const size = variances.length;
  const most = Math.floor(Math.min(size / 2, 4 * Math.sqrt(size), 200));
  const [modes, left] = [new DenseMatrix(most, size), variances.slice()];
  for (let rank = 0; ; rank++) {
    let [pivot, largest] = [-1, LEFT_OVER];
    for (let i = 0; i < size; i++) if (left[i] > largest * variances[i]) [pivot, largest] = [i, left[i] / variances[i]];
    if (pivot < 0) return submatrix(modes, {rows: indexRange(0, rank)});
    if (rank === most) return undefined;
    const mode = modes.row(rank);
    mode.set(row(pivot));
    for (let k = 0; k < rank; k++) addScaled(mode, -modes.get(k, pivot), modes.row(k));
    scaled(mode, left[pivot] ** -0.5, mode);
    for (let i = 0; i < size; i++) left[i] -= mode[i] ** 2;
    left[pivot] = 0;
  }
}

/** Whether the modes give back every entry. If so, the matrix is also symmetric and positive semi-definite. */
function reproduces(modes: DenseMatrix, {rows: size, data}: DenseMatrix, variances: Float64Array): boolean {
  const scales = tabulate(size, (i) => Math.sqrt(20 * LEFT_OVER * variances[i]));
  const BAND = 64;
  for (let from = 0; from < size; from += BAND) {
    const band = multiply(sliceColumns(modes, from, from + BAND), modes, {transposeLeft: true}).data;
    for (let i = from, at = 0; at < band.length; i++) {
      const [scale, offset] = [scales[i], from * size];
      for (let j = 0; j < size; j++, at++)
        if (!(Math.abs(band[at] - data[offset + at]) <= scale * scales[j])) return false;
    }
  }
  return true;
}

/** A covariance matrix as modes if a few give it back to within rounding, as for a smooth kernel; otherwise as it is. */
export function compressCovariance(entries: MatrixLike, {what}: {readonly what?: string} = {}): Covariance {
  const whole = matrix(entries);
  const variances = diagonalOf(whole);
  const plausible = whole.rows === whole.columns && whole.rows > 1 && variances.every((variance) => variance >= 0);
  const modes = plausible && pivotedModes(variances, (i) => whole.row(i));
  return modes && reproduces(modes, whole, variances) ? lowRankCovariance(modes) : toCovariance(whole, {what});
}
