// Covariances made from other covariances.
import {InputError} from "../../core/errors.js";
import {defineKind} from "../../core/spec.js";
import {addScaledMatrix, submatrix} from "../../linalg/dense.js";
import {kroneckerOperator} from "../../linalg/kronecker.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {adjointOperator, composeOperators, stackOperators} from "../../linalg/operator-algebra.js";
import {applyToRows, type Operator} from "../../linalg/operator.js";
import {selectionMatrix} from "../../linalg/sparse.js";
import {addScaled, gather, tabulate} from "../../linalg/vector.js";
import {
  defineCovariance,
  diagonalCovariance,
  toCovariance,
  type Covariance,
  type CovarianceLike
} from "./covariance.js";

type Parts = {parts: Covariance[]};
const sumSpec = defineKind("summedCovariance", ({parts}: Parts) => addCovariances(...parts));
const kroneckerSpec = defineKind("kroneckerCovariance", ({parts}: Parts) => kroneckerCovariance(parts[0], parts[1]));
const gatheredSpec = defineKind(
  "gatheredCovariance",
  ({inner, nodes, scales}: {inner: Covariance; nodes: Int32Array; scales?: Float64Array}) =>
    gatheredCovariance(inner, nodes, scales)
);

const largestBatch = (parts: readonly Covariance[]) => parts.reduce((most, {batch = 1}) => Math.max(most, batch), 1);

/** [A B ...]: the root of a sum, since independent parts each take their own random numbers. */
export function sideBySide(roots: readonly Operator[]): Operator {
  return adjointOperator(stackOperators(...roots.map(adjointOperator)));
}

/** The covariance of a sum of independent parts. */
export function addCovariances(...given: CovarianceLike[]): Covariance {
  if (given.length === 0) throw new InputError("A covariance needs at least one part.");
  const first = toCovariance(given[0]);
  const parts = [first, ...given.slice(1).map((part) => toCovariance(part, {size: first.shape[0]}))];
  if (parts.length === 1) return first;
  const variances = new Float64Array(first.shape[0]);
  for (const part of parts) addScaled(variances, 1, part.variances);
  if (parts.every(({independent}) => independent)) return diagonalCovariance(variances);
  return defineCovariance({
    variances,
    batch: largestBatch(parts),
    applyToRows: (rows) =>
      parts
        .slice(1)
        .reduce((total, part) => addScaledMatrix(total, 1, part.applyToRows(rows)), first.applyToRows(rows)),
    root: () => sideBySide(parts.map((part) => part.root())),
    spec: sumSpec({parts})
  });
}

/** The separable covariance of a flat 2-D array: `slow` between its rows times `fast` between its columns. */
export function kroneckerCovariance(slow: CovarianceLike, fast: CovarianceLike): Covariance {
  const parts = [toCovariance(slow), toCovariance(fast)];
  const [a, b] = parts;
  const width = b.shape[0];
  const product = kroneckerOperator(a.toDense && a.shape[0] <= 256 ? a.toDense() : a, b);
  return defineCovariance({
    variances: tabulate(a.shape[0] * width, (i) => a.variances[Math.floor(i / width)] * b.variances[i % width]),
    batch: largestBatch(parts),
    applyToRows: (rows) => applyToRows(product, rows),
    root: () => kroneckerOperator(a.root(), b.root()),
    spec: kroneckerSpec({parts})
  });
}

/** The covariance of x[i] = scales[i] y[nodes[i]], where y has the inner one. Nodes may repeat, or go unused. */
export function gatheredCovariance(inner: Covariance, nodes: Int32Array, scales?: Float64Array): Covariance {
  const [size, innerSize] = [nodes.length, inner.shape[0]];
  const factors = scales ?? new Float64Array(size).fill(1);
  return defineCovariance({
    variances: gather(inner.variances, nodes).map((variance, i) => variance * factors[i] ** 2),
    batch: inner.batch,
    applyToRows({rows, data}) {
      const scattered = new Float64Array(rows * innerSize);
      for (let row = 0, at = 0; row < rows; row++) {
        for (let i = 0, start = row * innerSize; i < size; i++) scattered[start + nodes[i]] += factors[i] * data[at++];
      }
      const image = inner.applyToRows(new DenseMatrix(rows, innerSize, scattered)).data;
      const result = size === innerSize ? scattered : new Float64Array(data.length);
      for (let row = 0, at = 0; row < rows; row++) {
        for (let i = 0, start = row * innerSize; i < size; i++) result[at++] = factors[i] * image[start + nodes[i]];
      }
      return new DenseMatrix(rows, size, result);
    },
    root: () => composeOperators(selectionMatrix(nodes, innerSize, factors), inner.root()),
    spec: gatheredSpec({inner, nodes, scales})
  });
}

/** A covariance among some of the entries. */
export interface CovarianceGroup {
  readonly indices: Int32Array;
  readonly covariance: Covariance;
}

/** Independent groups that share no entry. An entry in none of them has no variance. */
export function groupedCovariance(size: number, groups: readonly CovarianceGroup[]): Covariance {
  if (groups.length === 1 && groups[0].indices.length === size) return groups[0].covariance;
  const variances = new Float64Array(size);
  for (const {indices, covariance} of groups)
    indices.forEach((index, i) => (variances[index] = covariance.variances[i]));
  if (groups.every(({covariance}) => covariance.independent)) return diagonalCovariance(variances);
  const placed = ({indices, covariance}: CovarianceGroup) =>
    composeOperators(adjointOperator(selectionMatrix(indices, size)), covariance.root());
  return defineCovariance({
    variances,
    batch: largestBatch(groups.map(({covariance}) => covariance)),
    applyToRows(rows) {
      const result = new DenseMatrix(rows.rows, size);
      for (const {indices, covariance} of groups) {
        const {data} = covariance.applyToRows(submatrix(rows, {columns: indices}));
        for (let row = 0, at = 0; row < rows.rows; row++)
          for (const index of indices) result.data[row * size + index] = data[at++];
      }
      return result;
    },
    root: () => sideBySide(groups.map(placed))
  });
}
