import {checkLength, checkNumber, checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {defineKind, type Spec} from "../core/spec.js";
import {DenseMatrix, matrix, type MatrixLike} from "./matrix.js";
import type {Operator} from "./operator.js";
import {indexRange} from "./vector.js";

type Shape = readonly [rows: number, columns: number];

/** Entries by position. Those that share a position are added. */
export interface Triplets {
  readonly shape: Shape;
  readonly rows: ArrayLike<number>;
  readonly columns: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

const sparseSpec = defineKind(
  "sparse",
  ({shape, starts, indices, values}: Pick<SparseMatrix, "shape" | "starts" | "indices" | "values">) =>
    new SparseMatrix(shape, starts, indices, values)
);

/** A matrix stored by compressed rows, and an operator. Make one with `sparseMatrix` or `toSparse`. */
export class SparseMatrix implements Operator {
  /** Row i holds `values` at the ascending columns `indices`, from position `starts[i]` up to `starts[i + 1]`. */
  constructor(
    readonly shape: Shape,
    readonly starts: Int32Array,
    readonly indices: Int32Array,
    readonly values: Float64Array
  ) {}

  get spec(): Spec | undefined {
    return sparseSpec({shape: this.shape, starts: this.starts, indices: this.indices, values: this.values});
  }

  get(row: number, column: number): number {
    for (let at = this.starts[row]; at < this.starts[row + 1]; at++)
      if (this.indices[at] === column) return this.values[at];
    return 0;
  }

  /** Visits the stored entries, row by row. */
  forEach(visit: (value: number, row: number, column: number) => void): void {
    const {starts, indices, values} = this;
    for (let i = 0, at = 0; i < this.shape[0]; i++) for (; at < starts[i + 1]; at++) visit(values[at], i, indices[at]);
  }

  apply(x: Float64Array, out: Float64Array = new Float64Array(this.shape[0])): Float64Array {
    const {starts, indices, values} = this;
    checkLength("The operator's input", x, this.shape[1]);
    for (let i = 0, at = 0; i < out.length; i++) {
      let total = 0;
      for (const end = starts[i + 1]; at < end; at++) total += values[at] * x[indices[at]];
      out[i] = total;
    }
    return out;
  }

  adjoint(y: Float64Array, out: Float64Array = new Float64Array(this.shape[1])): Float64Array {
    const {starts, indices, values} = this;
    checkLength("The adjoint's input", y, this.shape[0]);
    out.fill(0);
    for (let i = 0, at = 0; i < y.length; i++) {
      for (const end = starts[i + 1], factor = y[i]; at < end; at++) out[indices[at]] += values[at] * factor;
    }
    return out;
  }

  transpose(): SparseMatrix {
    const [rows, columns] = this.shape;
    const rowOfEntry = new Int32Array(this.values.length);
    for (let i = 0; i < rows; i++) rowOfEntry.fill(i, this.starts[i], this.starts[i + 1]);
    return bucketed({shape: [columns, rows], rows: this.indices, columns: rowOfEntry, values: this.values});
  }

  /** The product with another sparse matrix. */
  multiply(other: SparseMatrix): SparseMatrix {
    if (this.shape[1] !== other.shape[0]) {
      throw new InputError(`A ${this.shape.join(" x ")} matrix cannot multiply a ${other.shape.join(" x ")} matrix.`);
    }
    return buildSparse([this.shape[0], other.shape[1]], (add) =>
      this.forEach((value, i, k) => {
        for (let at = other.starts[k]; at < other.starts[k + 1]; at++)
          add(i, other.indices[at], value * other.values[at]);
      })
    );
  }

  toDense(): DenseMatrix {
    const dense = new DenseMatrix(...this.shape);
    this.forEach((value, i, j) => dense.set(i, j, value));
    return dense;
  }
}

/** A counting sort by row, which keeps the order within each. */
function bucketed({shape, rows, columns, values}: Triplets): SparseMatrix {
  const starts = new Int32Array(shape[0] + 1);
  for (let k = 0; k < rows.length; k++) starts[rows[k] + 1]++;
  for (let i = 0; i < shape[0]; i++) starts[i + 1] += starts[i];
  const next = starts.slice();
  const result = new SparseMatrix(shape, starts, new Int32Array(rows.length), new Float64Array(rows.length));
  for (let k = 0; k < rows.length; k++) {
    const at = next[rows[k]]++;
    result.indices[at] = columns[k];
    result.values[at] = values[k];
  }
  return result;
}

/** A sparse matrix from the positions and values of its entries, in any order. */
export function sparseMatrix({shape, rows, columns, values}: Triplets): SparseMatrix {
  for (const length of shape) checkNumber("The side of a matrix", length, {min: 0, integer: true});
  const {length} = checkVector("The values", values);
  checkVector("The row indices", rows, {min: 0, max: shape[0] - 1, integer: true, length});
  checkVector("The column indices", columns, {min: 0, max: shape[1] - 1, integer: true, length});
  // Sorting by column and then by row brings repeats together, to be merged in place.
  const sorted = bucketed({shape: [shape[1], shape[0]], rows: columns, columns: rows, values}).transpose();
  const starts = new Int32Array(shape[0] + 1);
  let count = 0;
  for (let i = 0; i < shape[0]; starts[++i] = count) {
    for (let at = sorted.starts[i]; at < sorted.starts[i + 1]; at++) {
      const repeat = count > starts[i] && sorted.indices[count - 1] === sorted.indices[at];
      if (repeat) sorted.values[count - 1] += sorted.values[at];
      else [sorted.indices[count], sorted.values[count++]] = [sorted.indices[at], sorted.values[at]];
    }
  }
  return new SparseMatrix(shape, starts, sorted.indices.slice(0, count), sorted.values.slice(0, count));
}

/** A sparse matrix from a function that adds its entries one by one. Zeros are left out. */
export function buildSparse(
  shape: Shape,
  fill: (add: (row: number, column: number, value: number) => void) => void
): SparseMatrix {
  const [rows, columns, values]: number[][] = [[], [], []];
  fill((row, column, value) => {
    if (value === 0) return;
    rows.push(row);
    columns.push(column);
    values.push(value);
  });
  return sparseMatrix({shape, rows, columns, values});
}

/** The matrix in sparse form, without the entries whose magnitude is below `threshold`. */
export function toSparse(
  entries: MatrixLike | SparseMatrix,
  {threshold = 0}: {readonly threshold?: number} = {}
): SparseMatrix {
  const a = entries instanceof SparseMatrix ? entries : matrix(entries);
  return buildSparse(a instanceof SparseMatrix ? a.shape : [a.rows, a.columns], (add) => {
    const keep = (value: number, i: number, j: number) => Math.abs(value) < threshold || add(i, j, value);
    if (a instanceof SparseMatrix) a.forEach(keep);
    else a.data.forEach((value, at) => keep(value, Math.floor(at / a.columns), at % a.columns));
  });
}

/** The matrix that picks these of `size` entries, each times its factor. */
export function selectionMatrix(indices: Int32Array, size: number, factors?: Float64Array): SparseMatrix {
  const {length} = indices;
  return new SparseMatrix(
    [length, size],
    indexRange(0, length + 1),
    indices,
    factors ?? new Float64Array(length).fill(1)
  );
}
