import {checkMemory} from "../../core/memory.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {Staged, type Steps} from "../../core/staged.js";
import type {WorkOptions} from "../../core/work.js";
import {addScaledMatrix, mirrorUpper, overwriteColumns, sliceColumns, sliceRows} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {operator, toDense, type Operator, type OperatorLike} from "../../linalg/operator.js";
import {multiply} from "../../linalg/product.js";
import {SparseMatrix} from "../../linalg/sparse.js";
import type {Covariance, CovarianceLike} from "../../prior/covariance/covariance.js";
import {priorOf} from "./problem.js";

/** How many columns of a matrix with this many rows make about 40 ms of a product with a square one. */
const columnsPerStep = (rows: number) => Math.max(256, Math.ceil(5e8 / rows ** 2));

/** The matrix that `change` makes of each strip of columns. */
export function* mapColumns(a: DenseMatrix, change: (strip: DenseMatrix) => DenseMatrix): Steps<DenseMatrix> {
  const width = columnsPerStep(a.rows);
  if (width >= a.columns) return change(a);
  const result = new DenseMatrix(a.rows, a.columns);
  for (let from = 0; from < a.columns; from += width) {
    overwriteColumns(result, from, change(sliceColumns(a, from, from + width)));
    yield from / a.columns;
  }
  return result;
}

/** Rows of an operator. Unless it is dense, they are expanded only a few at a time. */
function rowsOf(forward: Operator, from: number, to: number): DenseMatrix {
  if (forward.entries) return sliceRows(forward.entries, from, to);
  const rows = new DenseMatrix(Math.min(to, forward.shape[0]) - from, forward.shape[1]);
  const unit = new Float64Array(forward.shape[0]);
  for (let i = from; i < from + rows.rows; i++) {
    if (forward instanceof SparseMatrix) {
      for (let at = forward.starts[i]; at < forward.starts[i + 1]; at++)
        rows.set(i - from, forward.indices[at], forward.values[at]);
    } else forward.adjoint(unit.fill(0).fill(1, i, i + 1), rows.row(i - from));
  }
  return rows;
}

const pushforwardSpec = defineKind(
  "pushforward",
  ({forward, prior, rows}: {forward: Operator; prior: Covariance; rows: DenseMatrix}) =>
    new Pushforward(forward, prior, {rows})
);

/** A prior covariance B as the data see it through H. This is the costly step, and no scale, noise or datum enters it. */
export class Pushforward {
  /** @internal */
  readonly staged: {readonly rows: Staged<DenseMatrix>; readonly signal: Staged<DenseMatrix>};

  /** @internal */
  constructor(
    readonly forward: Operator,
    readonly prior: Covariance,
    {rows, signal}: {readonly rows?: DenseMatrix; readonly signal?: DenseMatrix} = {}
  ) {
    this.staged = {
      rows: rows ? Staged.of(rows) : new Staged("spreading the prior", () => this.#spread()),
      signal: signal ? Staged.of(signal) : new Staged("projecting the prior", () => this.#project())
    };
  }

  /** H B: the covariance of each noiseless datum (a row) with each unknown. */
  get rows(): DenseMatrix {
    return this.staged.rows.value;
  }

  /** H B H': the covariance of the noiseless data. */
  get signal(): DenseMatrix {
    return this.staged.signal.value;
  }

  get spec(): Spec | undefined {
    return pushforwardSpec({forward: this.forward, prior: this.prior, rows: this.rows});
  }

  /** @internal The same without the large `rows`, which the evidence does not need. They are made again if they are read. */
  slim(): Pushforward {
    const [count, size] = this.forward.shape;
    return count < size ? new Pushforward(this.forward, this.prior, {signal: this.signal}) : this;
  }

  *#spread(): Steps<DenseMatrix> {
    const {forward, prior} = this;
    const [count, size] = forward.shape;
    if (prior.applyInSteps) return yield* prior.applyInSteps(toDense(forward));
    const result = new DenseMatrix(count, size);
    const batch = Math.max(prior.batch ?? 1, Math.ceil(2 ** 18 / size));
    for (let from = 0; from < count; from += batch) {
      result.data.set(prior.applyToRows(rowsOf(forward, from, from + batch)).data, from * size);
      yield from / count;
    }
    return result;
  }

  *#project(): Steps<DenseMatrix> {
    const {forward, rows} = this;
    const signal = new DenseMatrix(rows.rows, rows.rows);
    if (!forward.entries) {
      for (let i = 0; i < rows.rows; yield i++ / rows.rows) forward.apply(rows.row(i), signal.row(i));
      return mirrorUpper(signal);
    }
    const width = columnsPerStep(rows.rows);
    for (let from = 0; from < rows.columns; from += width) {
      const [left, right] = [rows, forward.entries].map((a) => sliceColumns(a, from, from + width));
      addScaledMatrix(signal, 1, multiply(left, right, {transposeRight: true, symmetric: true}));
      yield from / rows.columns;
    }
    return signal;
  }
}

/** Refuses a problem whose three matrices of data by unknowns, and few square ones, would not fit. */
export function checkProblemSize(count: number, size: number): void {
  const doubles = 3 * count * size + 8 * Math.min(count, size) ** 2;
  checkMemory(
    `Inverting ${count} data for ${size} unknowns`,
    doubles,
    "Aggregate the data, or use fewer or larger cells."
  );
}

/** Carries a prior covariance through the forward operator. With no more unknowns than data, that is put off until needed. */
export async function pushForward(
  map: OperatorLike,
  priorCovariance: CovarianceLike,
  options: WorkOptions = {}
): Promise<Pushforward> {
  const forward = operator(map);
  const [count, size] = forward.shape;
  checkProblemSize(count, size);
  const pushforward = new Pushforward(forward, priorOf(priorCovariance, size));
  if (count < size) for (const part of Object.values(pushforward.staged)) await part.prepare(options);
  return pushforward;
}
