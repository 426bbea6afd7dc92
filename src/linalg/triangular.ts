import {checkLength} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {Block} from "./block.js";
import {checkSquare} from "./dense.js";
import {matrix, type DenseMatrix, type MatrixLike} from "./matrix.js";
import {inWorkspace, kernels} from "./workspace.js";

/** Below this size the recursions hand over to plain loops. */
export const SMALL = 24;

/** About half, and a whole number of the product's tiles. */
export const half = (size: number): number => 4 * Math.ceil(size / 8);

/** B = L^-1 B. Halving L leaves nearly all the work to the product. */
export function solveLowerBlock(lower: Block, b: Block): void {
  const size = lower.rows;
  if (size <= SMALL) {
    kernels.substitute(lower.start, lower.rowStep, lower.columnStep, size, b.start, b.rowStep, b.columns);
    return;
  }
  const split = half(size);
  const [first, rest] = [b.part(0, 0, split), b.part(split, 0)];
  solveLowerBlock(lower.part(0, 0, split, split), first);
  rest.addProduct(-1, lower.part(split, 0, size - split, split), first);
  solveLowerBlock(lower.part(split, split), rest);
}

/** B = U^-1 B. Read backwards, an upper triangle is a lower one. */
export function solveUpperBlock(upper: Block, b: Block): void {
  solveLowerBlock(upper.upsideDown.transposed.upsideDown.transposed, b.upsideDown);
}

/** Which triangle of the matrix to read, and whether to solve with its transpose. */
export interface TriangularOptions {
  readonly upper?: boolean;
  readonly transpose?: boolean;
}

function checkTriangle(entries: MatrixLike): DenseMatrix {
  const triangle = checkSquare("A triangular matrix", entries);
  for (let i = 0; i < triangle.rows; i++) {
    if (!triangle.get(i, i)) {
      throw new InputError(
        `The triangular matrix has ${triangle.get(i, i)} on its diagonal in row ${i}. Use leastSquares.`
      );
    }
  }
  return triangle;
}

/** T^-1 b for a triangular T, by default lower. `out` may be `b`. */
export function solveTriangular(
  triangle: MatrixLike,
  b: ArrayLike<number>,
  {upper = false, transpose = false, out}: TriangularOptions & {readonly out?: Float64Array} = {}
): Float64Array {
  const {rows: size, data} = checkTriangle(triangle);
  checkLength("The right-hand side", b, size);
  const x = out ?? new Float64Array(size);
  if (x !== b) x.set(b);
  for (let step = 0; step < size; step++) {
    const i = upper === transpose ? step : size - 1 - step;
    const row = i * size;
    const from = upper ? i + 1 : 0;
    const to = upper ? size : i;
    let value = x[i];
    if (!transpose) for (let j = from; j < to; j++) value -= data[row + j] * x[j];
    x[i] = value /= data[row + i];
    if (transpose) for (let j = from; j < to; j++) x[j] -= data[row + j] * value;
  }
  return x;
}

/** T^-1 B for a triangular T, by default lower. */
export function solveTriangularMatrix(
  triangle: MatrixLike,
  rightHandSides: MatrixLike,
  {upper = false, transpose = false}: TriangularOptions = {}
): DenseMatrix {
  const t = checkTriangle(triangle);
  const b = matrix(rightHandSides);
  if (b.rows !== t.rows) throw new InputError(`The right-hand sides must have ${t.rows} rows, not ${b.rows}.`);
  return inWorkspace(() => {
    const stored = Block.of(t);
    const x = Block.of(b);
    (upper === transpose ? solveLowerBlock : solveUpperBlock)(transpose ? stored.transposed : stored, x);
    return x.toMatrix();
  });
}
