// Covariances of flux between bins, kept in whichever form is quickest to solve with.
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkMemory} from "../../core/memory.js";
import {random} from "../../core/random.js";
import {addScaledMatrix, scaleMatrix, stackMatrices, submatrix, tabulateMatrix} from "../../linalg/dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";
import {applyToRows, isOperator, operator, toDense, type Operator, type OperatorLike} from "../../linalg/operator.js";
import {SparseMatrix} from "../../linalg/sparse.js";
import {dot, hadamard, norm, tabulate} from "../../linalg/vector.js";
import {addCovariances, kroneckerCovariance} from "../../prior/covariance/combine.js";
import {defineCovariance, denseRoot, storedCovariance, toCovariance} from "../../prior/covariance/covariance.js";
import type {Covariance, CovarianceLike} from "../../prior/covariance/covariance.js";
import {squaredGap} from "../../prior/covariance/kernels.js";
import {compressCovariance, lowRankCovariance, pivotedModes} from "../../prior/covariance/low-rank.js";
import {entrywiseCovariance} from "../../prior/covariance/pointwise.js";
import {checkBinned, type Binned} from "../../binning/binned.js";

/** A covariance of flux: dense, sparse, low-rank, a list of variances, or any symmetric operator. */
export type FluxCovariance = CovarianceLike | Operator;

export function expanded(covariance: OperatorLike, purpose: string): DenseMatrix {
  const [size] = operator(covariance).shape;
  checkMemory(`${purpose} with ${size} bins`, 4 * size * size, "Use fewer bins.");
  return toDense(covariance);
}

/** An operator's variances would cost a product each, so they are taken as unknown; only its action is used. */
function fromOperator(map: Operator, what: string): Covariance {
  const [x, y] = [0, 1].map((seed) => random(seed).normals(map.shape[1]));
  const [forward, backward] = [map.apply(x), map.apply(y)];
  if (map.shape[0] !== map.shape[1] || !(Math.abs(dot(forward, y) - dot(x, backward)) <= 1e-6 * norm(forward))) {
    throw new InputError(`${what} must be square, finite and symmetric, and this operator is not.`);
  }
  return defineCovariance({
    variances: new Float64Array(x.length),
    applyToRows: (rows) => applyToRows(map, rows),
    root: () => operator(denseRoot(expanded(map, "A root of an operator")))
  });
}

export function fluxCovariance(given: FluxCovariance, size: number): Covariance {
  const what = "The background's covariance";
  if (typeof given === "number" || given instanceof SparseMatrix || "variances" in given)
    return toCovariance(given, {size, what});
  if ("length" in given && typeof given[0] !== "object") return toCovariance(given, {size, what});
  const map = given as OperatorLike;
  return toCovariance(isOperator(map) ? fromOperator(map, what) : compressCovariance(map, {what}), {size, what});
}

/** Up to this many bins, a covariance whose entries are at hand is factorised whole. */
export const MOST_DENSE = 2500;

/** A sum that keeps whatever makes its parts quick to solve with. */
export function sumOfCovariances(given: readonly (Covariance | undefined)[]): Covariance | undefined {
  const parts = given.filter((part) => part !== undefined);
  if (parts.length < 2) return parts[0];
  if (parts.every(({modes}) => modes)) return lowRankCovariance(stackMatrices(parts.map(({modes}) => modes!)));
  if (parts[0].shape[0] > MOST_DENSE || !parts.every((part) => part.toDense)) return addCovariances(...parts);
  const [first, ...rest] = parts.map(toDense);
  return storedCovariance(rest.reduce((total, part) => addScaledMatrix(total, 1, part), submatrix(first, {})));
}

/** The covariance of a flux once it is multiplied, bin by bin, by known factors. */
export function weighted(covariance: Covariance | undefined, factors: Float64Array): Covariance | undefined {
  if (!covariance) return undefined;
  if (covariance.modes) return lowRankCovariance(scaleMatrix(covariance.modes, {columns: factors}));
  const entries = expanded(covariance, "A product of backgrounds");
  return storedCovariance(scaleMatrix(entries, {rows: factors, columns: factors}));
}

export function entrywiseProduct(a: Covariance | undefined, b: Covariance | undefined): Covariance | undefined {
  if (!a || !b) return undefined;
  if (!a.modes && b.modes) return entrywiseProduct(b, a);
  const {modes} = a;
  if (modes) return sumOfCovariances(Array.from({length: modes.rows}, (_, k) => weighted(b, modes.row(k))));
  const [left, right] = [a, b].map((part) => expanded(part, "A product of backgrounds"));
  return storedCovariance(new DenseMatrix(left.rows, left.columns, hadamard(left.data, right.data)));
}

export function outerCovariance(a: Covariance | undefined, b: Covariance | undefined): Covariance | undefined {
  if (!a || !b) return undefined;
  const [slow, fast] = [a.modes, b.modes];
  if (!slow || !fast || slow.rows * fast.rows > 200) return kroneckerCovariance(a, b);
  const entry = (k: number, i: number): number =>
    slow.get(Math.floor(k / fast.rows), Math.floor(i / fast.columns)) * fast.get(k % fast.rows, i % fast.columns);
  return lowRankCovariance(tabulateMatrix(slow.rows * fast.rows, slow.columns * fast.columns, entry));
}

/**
 * The covariance of a smooth error of 100% in a flux, with a Gaussian correlation of that length between the bins'
 * positions (numbers, or rows of coordinates). Scale it by the square of the fractional error.
 */
export function smoothSystematic(
  flux: Binned,
  positions: ArrayLike<number> | MatrixLike,
  {length}: {readonly length: number}
): Covariance {
  const {data} = checkBinned("The flux", flux);
  const {shape, data: coordinates} = checkBinned(
    "The positions",
    "rows" in positions ? matrix(positions) : (positions as Binned)
  );
  if (shape[0] !== data.length) throw new InputError(`There are ${data.length} bins, but ${shape[0]} positions.`);
  const points = new DenseMatrix(data.length, coordinates.length / data.length, coordinates);
  const decay = -0.5 / checkNumber("The correlation length", length, {above: 0, infinite: true}) ** 2;
  const entry = (i: number, j: number): number => data[i] * data[j] * Math.exp(decay * squaredGap(points, i, j));
  const modes = pivotedModes(hadamard(data, data), (i) => tabulate(data.length, (j) => entry(i, j)));
  return modes ? lowRankCovariance(modes) : entrywiseCovariance(data.length, entry);
}
