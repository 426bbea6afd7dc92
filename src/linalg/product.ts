import {checkLength} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {Block} from "./block.js";
import {mirrorUpper} from "./dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "./matrix.js";
import {allocate, heap, inWorkspace} from "./workspace.js";

/** Which factors of a product to transpose; neither is copied for it. */
export interface ProductOptions {
  readonly transposeLeft?: boolean;
  readonly transposeRight?: boolean;
  /** A promise that the result is symmetric, which halves the work and makes it exactly so. */
  readonly symmetric?: boolean;
}

/** Factors pass through the workspace in tiles of this side, so their size is limited only by ordinary memory. */
const TILE = 1024;

function loadTile(
  a: DenseMatrix,
  transposed: boolean,
  row: number,
  column: number,
  rows: number,
  columns: number
): Block {
  if (transposed) return loadTile(a, false, column, row, columns, rows).transposed;
  const tile = new Block(allocate(rows * columns), rows, columns);
  const first = row * a.columns + column;
  if (columns === a.columns) heap.set(a.data.subarray(first, first + rows * columns), tile.start);
  else
    for (let i = 0, at = first; i < rows; i++, at += a.columns)
      heap.set(a.data.subarray(at, at + columns), tile.place(i));
  return tile;
}

function storeTile({start, rows, columns}: Block, into: DenseMatrix, row: number, column: number): void {
  const first = row * into.columns + column;
  if (columns === into.columns) return into.data.set(heap.subarray(start, start + rows * columns), first);
  for (let i = 0, at = start; i < rows; i++, at += columns) {
    into.data.set(heap.subarray(at, at + columns), first + i * into.columns);
  }
}

/** The matrix product. */
export function multiply(left: MatrixLike, right: MatrixLike, options: ProductOptions = {}): DenseMatrix {
  const {transposeLeft = false, transposeRight = false, symmetric = false} = options;
  const a = matrix(left);
  const b = matrix(right);
  const [rows, depth] = transposeLeft ? [a.columns, a.rows] : [a.rows, a.columns];
  const [rightDepth, columns] = transposeRight ? [b.columns, b.rows] : [b.rows, b.columns];
  if (depth !== rightDepth || (symmetric && rows !== columns)) {
    const goal = symmetric ? " to give a symmetric one" : "";
    throw new InputError(`A ${rows} x ${depth} matrix cannot multiply a ${rightDepth} x ${columns} matrix${goal}.`);
  }
  const result = new DenseMatrix(rows, columns);
  for (let i = 0; i < rows; i += TILE) {
    for (let j = symmetric ? i : 0; j < columns; j += TILE) {
      inWorkspace(() => {
        const tile = Block.zeros(Math.min(TILE, rows - i), Math.min(TILE, columns - j));
        for (let k = 0; k < depth; k += TILE) {
          inWorkspace(() => {
            const deep = Math.min(TILE, depth - k);
            const leftTile = loadTile(a, transposeLeft, i, k, tile.rows, deep);
            tile.addProduct(1, leftTile, loadTile(b, transposeRight, k, j, deep, tile.columns), symmetric && i === j);
          });
        }
        storeTile(tile, result, i, j);
      });
    }
  }
  return symmetric ? mirrorUpper(result) : result;
}

/** A'A: the inner products of the columns. With `of: "rows"`, A A'. */
export function gram(entries: MatrixLike, {of = "columns"}: {readonly of?: "rows" | "columns"} = {}): DenseMatrix {
  const a = matrix(entries);
  return multiply(a, a, {transposeLeft: of === "columns", transposeRight: of === "rows", symmetric: true});
}

/** A x. `out` must not be `x`. */
export function multiplyVector(entries: MatrixLike, x: ArrayLike<number>, out?: Float64Array): Float64Array {
  const {rows, columns, data} = matrix(entries);
  checkLength("The vector", x, columns);
  out ??= new Float64Array(rows);
  let i = 0;
  // Four rows at once share each load of x and keep four sums in flight.
  for (; i + 4 <= rows; i += 4) {
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    for (let j = 0, at = i * columns; j < columns; j++, at++) {
      const value = x[j];
      s0 += data[at] * value;
      s1 += data[at + columns] * value;
      s2 += data[at + 2 * columns] * value;
      s3 += data[at + 3 * columns] * value;
    }
    out[i] = s0;
    out[i + 1] = s1;
    out[i + 2] = s2;
    out[i + 3] = s3;
  }
  for (; i < rows; i++) {
    let total = 0;
    for (let j = 0, at = i * columns; j < columns; j++) total += data[at++] * x[j];
    out[i] = total;
  }
  return out;
}

/** A' y. `out` must not be `y`. */
export function multiplyTransposed(entries: MatrixLike, y: ArrayLike<number>, out?: Float64Array): Float64Array {
  const {rows, columns, data} = matrix(entries);
  checkLength("The vector", y, rows);
  out = out?.fill(0) ?? new Float64Array(columns);
  let i = 0;
  for (; i + 4 <= rows; i += 4) {
    const y0 = y[i];
    const y1 = y[i + 1];
    const y2 = y[i + 2];
    const y3 = y[i + 3];
    for (let j = 0, at = i * columns; j < columns; j++, at++) {
      out[j] += data[at] * y0 + data[at + columns] * y1 + data[at + 2 * columns] * y2 + data[at + 3 * columns] * y3;
    }
  }
  for (; i < rows; i++) for (let j = 0, at = i * columns; j < columns; j++) out[j] += data[at++] * y[i];
  return out;
}
