// Making and rearranging dense matrices. Each function returns a new matrix.
import {checkLength} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {clamp} from "../core/numbers.js";
import {DenseMatrix, matrix, type MatrixLike} from "./matrix.js";
import {addScaled, concatenate, tabulate} from "./vector.js";

/** The matrix whose entry in row i and column j is `entry(i, j)`. */
export function tabulateMatrix(
  rows: number,
  columns: number,
  entry: (row: number, column: number) => number
): DenseMatrix {
  const data = new Float64Array(rows * columns);
  for (let i = 0, at = 0; i < rows; i++) for (let j = 0; j < columns; j++) data[at++] = entry(i, j);
  return new DenseMatrix(rows, columns, data);
}

/** The matrix with these columns, which are of one length. */
export function fromColumns(columns: readonly ArrayLike<number>[]): DenseMatrix {
  return tabulateMatrix(columns[0]?.length ?? 0, columns.length, (i, j) => columns[j][i]);
}

/** The square matrix with these values on its diagonal. */
export function diagonalMatrix(values: ArrayLike<number>): DenseMatrix {
  const result = new DenseMatrix(values.length, values.length);
  for (let i = 0; i < values.length; i++) result.set(i, i, values[i]);
  return result;
}

/** The identity matrix of that size. */
export function identityMatrix(size: number): DenseMatrix {
  return diagonalMatrix(new Float64Array(size).fill(1));
}

/** The entries on the diagonal. */
export function diagonalOf(entries: MatrixLike): Float64Array {
  const a = matrix(entries);
  return tabulate(Math.min(a.rows, a.columns), (i) => a.get(i, i));
}

/** Rows as columns. */
export function transpose(entries: MatrixLike): DenseMatrix {
  const {rows, columns, data} = matrix(entries);
  const result = new Float64Array(data.length);
  for (let band = 0; band < rows; band += 32) {
    const end = Math.min(band + 32, rows);
    for (let j = 0; j < columns; j++) for (let i = band; i < end; i++) result[j * rows + i] = data[i * columns + j];
  }
  return new DenseMatrix(columns, rows, result);
}

/** diag(rows) A diag(columns). */
export function scaleMatrix(
  entries: MatrixLike,
  {rows, columns}: {readonly rows?: ArrayLike<number>; readonly columns?: ArrayLike<number>}
): DenseMatrix {
  const a = matrix(entries);
  if (rows) checkLength("The row factors", rows, a.rows);
  if (columns) checkLength("The column factors", columns, a.columns);
  const data = a.data.slice();
  for (let i = 0, at = 0; i < a.rows; i++) {
    const factor = rows ? rows[i] : 1;
    if (columns) for (let j = 0; j < a.columns; j++) data[at++] *= factor * columns[j];
    else for (let j = 0; j < a.columns; j++) data[at++] *= factor;
  }
  return new DenseMatrix(a.rows, a.columns, data);
}

/** The rows and columns with these indices, in that order; by default, all. */
export function submatrix(
  entries: MatrixLike,
  {rows, columns}: {readonly rows?: ArrayLike<number>; readonly columns?: ArrayLike<number>}
): DenseMatrix {
  const a = matrix(entries);
  const result = new DenseMatrix(rows?.length ?? a.rows, columns?.length ?? a.columns);
  for (let i = 0, at = 0; i < result.rows; i++, at += result.columns) {
    const row = a.row(rows ? rows[i] : i);
    if (columns) for (let j = 0; j < columns.length; j++) result.data[at + j] = row[columns[j]];
    else result.data.set(row, at);
  }
  return result;
}

/** The matrices one above another. */
export function stackMatrices(parts: readonly MatrixLike[]): DenseMatrix {
  const all = parts.map(matrix);
  const columns = all.find((part) => part.rows > 0)?.columns ?? all[0]?.columns ?? 0;
  if (all.some((part) => part.rows > 0 && part.columns !== columns)) {
    throw new InputError(`Matrices with ${all.map((part) => part.columns).join(", ")} columns cannot be stacked.`);
  }
  const rows = all.reduce((count, part) => count + part.rows, 0);
  return new DenseMatrix(rows, columns, concatenate(all.map((part) => part.data)));
}

/** Overwrites the lower triangle of a square matrix with the mirror image of the upper. */
export function mirrorUpper(a: DenseMatrix): DenseMatrix {
  const {rows: size, data} = a;
  for (let band = 0; band < size; band += 32) {
    for (let i = band + 1; i < size; i++) {
      for (let j = band, end = Math.min(band + 32, i); j < end; j++) data[i * size + j] = data[j * size + i];
    }
  }
  return a;
}

export function checkSquare(what: string, entries: MatrixLike): DenseMatrix {
  const a = matrix(entries);
  if (a.rows !== a.columns) throw new InputError(`${what} must be square, but it is ${a.rows} x ${a.columns}.`);
  return a;
}

/** The matrix, if it is finite and symmetric but for rounding. `what` starts the message otherwise. */
export function checkSymmetric(what: string, entries: MatrixLike, tolerance = 1e-6): DenseMatrix {
  const a = checkSquare(what, entries);
  const scales = diagonalOf(a).map((value) => Math.sqrt(Math.abs(value)));
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j <= i; j++) {
      const below = a.get(i, j);
      const above = a.get(j, i);
      if (!Number.isFinite(below + above)) {
        throw new InputError(`${what} holds NaN or an infinity where row ${i} and column ${j} meet.`);
      }
      if (Math.abs(below - above) > tolerance * (scales[i] * scales[j] + Math.abs(below))) {
        throw new InputError(
          `${what} must be symmetric, but entry (${i}, ${j}) is ${below} and (${j}, ${i}) is ${above}.`
        );
      }
    }
  }
  return a;
}

/** The Euclidean length of each column. */
export function columnNorms({rows, columns, data}: DenseMatrix): Float64Array {
  const squares = new Float64Array(columns);
  for (let i = 0, at = 0; i < rows; i++) for (let j = 0; j < columns; j++) squares[j] += data[at++] ** 2;
  return squares.map(Math.sqrt);
}

/** Rows `from` up to `to`, sharing their entries with the matrix. */
export function sliceRows(a: DenseMatrix, from: number, to: number): DenseMatrix {
  const end = Math.min(to, a.rows);
  return new DenseMatrix(end - from, a.columns, a.data.subarray(from * a.columns, end * a.columns));
}

/** Columns `from` up to `to`; the matrix itself if that is all of them. */
export function sliceColumns(a: DenseMatrix, from: number, to: number): DenseMatrix {
  if (from === 0 && to >= a.columns) return a;
  const slice = new DenseMatrix(a.rows, Math.min(to, a.columns) - from);
  for (let i = 0; i < a.rows; i++) slice.data.set(a.row(i).subarray(from, to), i * slice.columns);
  return slice;
}

export function overwriteColumns(a: DenseMatrix, from: number, columns: DenseMatrix): void {
  for (let i = 0; i < a.rows; i++) a.data.set(columns.row(i), i * a.columns + from);
}

/** a += factor b, in place. */
export function addScaledMatrix(a: DenseMatrix, factor: number, b: DenseMatrix): DenseMatrix {
  addScaled(a.data, factor, b.data);
  return a;
}

/** The correlations in a covariance. An entry whose variance is zero or infinite is correlated with no other. */
export function correlationMatrix(covariance: DenseMatrix): DenseMatrix {
  const errors = diagonalOf(covariance).map(Math.sqrt);
  return tabulateMatrix(errors.length, errors.length, (i, j) =>
    i === j ? 1 : clamp(covariance.get(i, j) / errors[i] / errors[j] || 0, -1, 1)
  );
}
