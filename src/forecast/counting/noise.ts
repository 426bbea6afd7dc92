// Solves with the covariance of a measured flux: diag(rate / exposure) from counting, plus the background's K.
import {InputError} from "../../core/errors.js";
import {Block} from "../../linalg/block.js";
import {factorise} from "../../linalg/cholesky.js";
import {conjugateGradient} from "../../linalg/conjugate-gradient.js";
import {mirrorUpper, scaleMatrix} from "../../linalg/dense.js";
import {matrix, type DenseMatrix} from "../../linalg/matrix.js";
import {defineOperator} from "../../linalg/operator.js";
import {multiply} from "../../linalg/product.js";
import {solveLowerBlock, solveUpperBlock} from "../../linalg/triangular.js";
import {addScaled, hadamard} from "../../linalg/vector.js";
import {allocate, allocateZeros, heap, inWorkspace} from "../../linalg/workspace.js";
import type {Covariance} from "../../prior/covariance/covariance.js";
import {expanded, MOST_DENSE} from "./flux-covariance.js";

export const SOLVERS = ["auto", "direct", "iterative"] as const;
export type NoiseSolver = (typeof SOLVERS)[number];

/** With P the inverse of that covariance and a row of S for each component: the rows of S P, and S P S'. */
export interface Filtered {
  readonly filters: DenseMatrix;
  readonly information: DenseMatrix;
}

const WHAT = "The background's covariance, with the counting noise,";

function withScaledColumns({rows, columns, data}: DenseMatrix, factors: Float64Array): Block {
  const block = new Block(allocate(data.length), rows, columns);
  const entries = heap.subarray(block.start, block.start + data.length);
  for (let i = 0, at = 0; i < rows; i++) for (let j = 0; j < columns; j++, at++) entries[at] = data[at] * factors[j];
  return block;
}

/**
 * By Woodbury's identity, in the kernels' own memory, since a scan or a field does this thousands of times. The
 * information is a sum of squares, so it keeps its digits when systematics dominate.
 */
function byModes(white: DenseMatrix, modes: DenseMatrix, roots: Float64Array): Filtered {
  const rank = modes.rows;
  return inWorkspace(() => {
    const [left, basis] = [Block.of(white), withScaledColumns(modes, roots)];
    const [inner, amplitudes] = [Block.identity(rank), Block.zeros(rank, white.rows)];
    inner.addProduct(1, basis, basis.transposed, true);
    if (factorise(inner, allocateZeros(rank)) < rank)
      throw new InputError(`${WHAT} is too large to solve with. Check its units.`);
    amplitudes.addProduct(1, basis, left.transposed);
    solveLowerBlock(inner.transposed, amplitudes);
    solveUpperBlock(inner, amplitudes);
    left.addProduct(-1, amplitudes.transposed, basis);
    const information = Block.zeros(white.rows, white.rows);
    information.addProduct(1, left, left.transposed, true);
    information.addProduct(1, amplitudes.transposed, amplitudes, true);
    return {filters: left.toMatrix(), information: mirrorUpper(information.toMatrix())};
  });
}

/** By Cholesky's factorisation, likewise in the kernels' memory. */
function byFactor(white: DenseMatrix, {rows: size, data}: DenseMatrix, roots: Float64Array): Filtered {
  const filters = inWorkspace(() => {
    const [system, solution] = [Block.identity(size), Block.of(white).transposed.copy()];
    const upper = heap.subarray(system.start, system.start + data.length);
    for (let i = 0; i < size; i++) {
      for (let j = i, at = i * size + i; j < size; j++, at++) upper[at] += roots[i] * data[at] * roots[j];
    }
    const done = factorise(system, allocateZeros(size));
    if (done < size)
      throw new InputError(`${WHAT} is not positive definite: bin ${done} has no variance left. Check it.`);
    solveLowerBlock(system.transposed, solution);
    solveUpperBlock(system, solution);
    return solution.transposed.toMatrix();
  });
  return fromFilters(white, filters);
}

function byIteration(white: DenseMatrix, covariance: Covariance, roots: Float64Array): Filtered {
  const scratch = new Float64Array(roots.length);
  const apply = (x: Float64Array, out: Float64Array) =>
    addScaled(hadamard(roots, covariance.apply(hadamard(roots, x, scratch), out), out), 1, x);
  const system = defineOperator({shape: covariance.shape, apply, adjoint: apply});
  const rows = Array.from({length: white.rows}, (_, i) => {
    const {solution, converged, iterations} = conjugateGradient(system, white.row(i), {tolerance: 1e-12, what: WHAT});
    if (converged) return solution;
    throw new InputError(
      `Conjugate gradients did not converge in ${iterations} steps: the systematics dwarf the counting noise. ` +
        'Use the method "direct", or give the covariance as a few modes with lowRankCovariance.'
    );
  });
  return fromFilters(white, matrix(rows));
}

function fromFilters(white: DenseMatrix, filters: DenseMatrix): Filtered {
  return {filters, information: multiply(white, filters, {transposeRight: true, symmetric: true})};
}

/** `weights` are exposure over rate. The work is done in units of the counting noise, so a weight of 0 is harmless. */
export function filterComponents(
  components: DenseMatrix,
  weights: Float64Array,
  covariance: Covariance | undefined,
  solver: NoiseSolver
): Filtered {
  const alone = covariance?.independent ? covariance.variances : undefined;
  const roots = new Float64Array(weights.length);
  for (let k = 0; k < roots.length; k++)
    roots[k] = Math.sqrt(alone ? weights[k] / (1 + weights[k] * alone[k]) : weights[k]);
  const white = scaleMatrix(components, {columns: roots});
  const direct = solver === "auto" ? roots.length <= (covariance?.toDense ? MOST_DENSE : 200) : solver === "direct";
  let found: Filtered;
  if (!covariance || alone || covariance.modes?.rows === 0) found = fromFilters(white, white);
  else if (covariance.modes && solver !== "iterative") found = byModes(white, covariance.modes, roots);
  else if (!direct) found = byIteration(white, covariance, roots);
  else found = byFactor(white, expanded(covariance, "A direct solve"), roots);
  return {...found, filters: scaleMatrix(found.filters, {columns: roots})};
}
