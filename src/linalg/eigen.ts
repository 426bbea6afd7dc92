import {Block} from "./block.js";
import {checkSquare, submatrix} from "./dense.js";
import {expandReflections, makeReflection} from "./householder.js";
import type {DenseMatrix, MatrixLike} from "./matrix.js";
import {hypotenuse, Rotations, startOfRun, wilkinsonShift} from "./rotations.js";
import {descendingOrder} from "./statistics.js";
import {gather, largestMagnitude, scaled} from "./vector.js";
import {allocateZeros, heap, inWorkspace, kernels} from "./workspace.js";

/** A = V diag(values) V'. */
export interface SymmetricEigen {
  /** From the largest to the smallest. */
  readonly values: Float64Array;
  /** V: orthonormal, with one column for each value. */
  readonly vectors: DenseMatrix;
}

interface Tridiagonal {
  readonly diagonal: Float64Array;
  /** Entry k joins rows k and k + 1. */
  readonly beside: Float64Array;
}

/** Reduces the upper triangle of A, leaving in row k the reflection that acted on the rows after k. */
function tridiagonalise(a: Block): Tridiagonal {
  const size = a.rows;
  const diagonal = new Float64Array(size);
  const beside = new Float64Array(size);
  // The update A -= v w' + w v' is always one step behind.
  let [v, w, p] = [allocateZeros(size), allocateZeros(size), allocateZeros(size)];
  for (let k = 0; k < size; k++) {
    const u = a.place(k);
    kernels.addScaled(u + k, -heap[v + k], w + k, size - k);
    kernels.addScaled(u + k, -heap[w + k], v + k, size - k);
    diagonal[k] = heap[u + k];
    const next = k + 1;
    const rest = size - next;
    heap.fill(0, u, u + next).fill(0, p, p + size);
    if (rest === 0) break;
    beside[k] = makeReflection(u + next, rest);
    kernels.updateAndMultiply(a.place(next, next), a.rowStep, rest, v + next, w + next, u + next, p + next);
    kernels.addScaled(p + next, -kernels.dot(p + next, u + next, rest) / 2, u + next, rest);
    [v, w, p] = [u, p, w];
  }
  return {diagonal, beside};
}

/** One implicitly shifted QR step on rows `first` to `last`: a bulge is made at the top and chased off the bottom. */
function chase({diagonal, beside}: Tridiagonal, first: number, last: number, rotations?: Rotations): void {
  let x = diagonal[first] - wilkinsonShift(diagonal[last - 1], beside[last - 1], diagonal[last]);
  let bulge = beside[first];
  rotations?.begin(first);
  for (let k = first; k < last; k++) {
    const length = hypotenuse(x, bulge);
    const cosine = length ? x / length : 1;
    const sine = length ? bulge / length : 0;
    if (k > first) beside[k - 1] = length;
    const mixed = sine * (diagonal[k + 1] - diagonal[k]) + 2 * cosine * beside[k];
    diagonal[k] += sine * mixed;
    diagonal[k + 1] -= sine * mixed;
    x = beside[k] = cosine * mixed - beside[k];
    if (k + 1 < last) {
      bulge = sine * beside[k + 1];
      beside[k + 1] *= cosine;
    }
    rotations?.add(cosine, sine);
  }
}

function diagonalise(tridiagonal: Tridiagonal, rotations?: Rotations): void {
  const {diagonal, beside} = tridiagonal;
  const negligible = (Number.EPSILON / 4) * Math.max(largestMagnitude(diagonal), largestMagnitude(beside));
  for (let last = diagonal.length - 1, steps = 0; last > 0;) {
    const first = startOfRun(diagonal, beside, last, negligible);
    if (first === last) last--;
    else if (steps++ > 50 * diagonal.length) throw new Error("The eigenvalues did not converge.");
    else chase(tridiagonal, first, last, rotations);
  }
  rotations?.flush();
}

function reduce(entries: MatrixLike): {work: Block; unit: number; tridiagonal: Tridiagonal} {
  const work = Block.of(checkSquare("A symmetric matrix", entries)).transposed.copy();
  const unit = work.normalise();
  return {work, unit, tridiagonal: tridiagonalise(work)};
}

/** The eigenvalues and eigenvectors of a symmetric matrix, of which only the lower triangle is used. */
export function symmetricEigen(entries: MatrixLike): SymmetricEigen {
  return inWorkspace(() => {
    const {work, unit, tridiagonal} = reduce(entries);
    const rows = Block.identity(work.rows);
    expandReflections(work.part(0, 1, work.rows - 1), rows.part(1, 1));
    diagonalise(tridiagonal, new Rotations(rows));
    const order = descendingOrder(tridiagonal.diagonal);
    return {
      values: scaled(gather(tridiagonal.diagonal, order), unit),
      vectors: submatrix(rows.transposed.toMatrix(), {columns: order})
    };
  });
}

/** The eigenvalues alone, from the largest to the smallest: several times quicker than `symmetricEigen`. */
export function symmetricEigenvalues(entries: MatrixLike): Float64Array {
  return inWorkspace(() => {
    const {unit, tridiagonal} = reduce(entries);
    diagonalise(tridiagonal);
    return scaled(tridiagonal.diagonal, unit).sort().reverse();
  });
}
