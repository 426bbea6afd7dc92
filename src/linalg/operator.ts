import {checkLength} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {random, type Seed} from "../core/random.js";
import {defineKind, type Portable} from "../core/spec.js";
import {identityMatrix, transpose} from "./dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "./matrix.js";
import {multiply, multiplyTransposed, multiplyVector} from "./product.js";
import {dot, norm} from "./vector.js";

/** A linear map that need not be stored as a matrix. `out` is overwritten and returned, and must not be the input. */
export interface Operator extends Portable {
  readonly shape: readonly [rows: number, columns: number];
  /** A x. */
  apply(x: Float64Array, out?: Float64Array): Float64Array;
  /** A' y. */
  adjoint(y: Float64Array, out?: Float64Array): Float64Array;
  /** Applies the map to each row of X, giving X A'. Present where that beats one row at a time. */
  applyToRows?(rows: DenseMatrix): DenseMatrix;
  /** The entries, where they are at hand. They may be shared, so leave them unchanged. */
  toDense?(): DenseMatrix;
  /** The dense matrix, if the operator is nothing more than that. */
  readonly entries?: DenseMatrix;
}

/** An operator, or a matrix to be used as one. */
export type OperatorLike = Operator | MatrixLike;

export function isOperator(value: OperatorLike): value is Operator {
  return "adjoint" in value;
}

const matrixSpec = defineKind("matrixOperator", ({entries}: {entries: DenseMatrix}) => operator(entries));

/** A matrix as an operator; an operator is handed back as it is. */
export function operator(map: OperatorLike): Operator {
  if (isOperator(map)) return map;
  const entries = matrix(map);
  return {
    shape: [entries.rows, entries.columns],
    apply: (x, out) => multiplyVector(entries, x, out),
    adjoint: (y, out) => multiplyTransposed(entries, y, out),
    applyToRows: (rows) => multiply(rows, entries, {transposeRight: true}),
    toDense: () => entries,
    entries,
    spec: matrixSpec({entries})
  };
}

/** What `defineOperator` needs: both functions overwrite `out`. */
export interface OperatorParts extends Omit<Operator, "apply" | "adjoint"> {
  apply(x: Float64Array, out: Float64Array): unknown;
  adjoint(y: Float64Array, out: Float64Array): unknown;
}

/** An operator from its two actions, with lengths checked and `out` supplied. Check the pair with `dotTest`. */
export function defineOperator(parts: OperatorParts): Operator {
  const [rows, columns] = parts.shape;
  return {
    ...parts,
    apply(x, out = new Float64Array(rows)) {
      checkLength("The operator's input", x, columns);
      parts.apply(x, out);
      return out;
    },
    adjoint(y, out = new Float64Array(columns)) {
      checkLength("The adjoint's input", y, rows);
      parts.adjoint(y, out);
      return out;
    }
  };
}

/** X A': the operator applied to each row of X. */
export function applyToRows(map: OperatorLike, vectors: MatrixLike): DenseMatrix {
  const a = operator(map);
  const x = matrix(vectors);
  if (x.columns !== a.shape[1]) throw new InputError(`Each row must have ${a.shape[1]} entries, not ${x.columns}.`);
  if (a.applyToRows && !(a.entries && x.rows === 1)) return a.applyToRows(x);
  const result = new DenseMatrix(x.rows, a.shape[0]);
  for (let i = 0; i < x.rows; i++) a.apply(x.row(i), result.row(i));
  return result;
}

/** The entries of an operator. They may be shared with it, so leave them unchanged. */
export function toDense(map: OperatorLike): DenseMatrix {
  if (!isOperator(map)) return matrix(map);
  if (map.toDense) return map.toDense();
  const [rows, columns] = map.shape;
  if (columns <= rows) return transpose(applyToRows(map, identityMatrix(columns)));
  const result = new DenseMatrix(rows, columns);
  const units = identityMatrix(rows);
  for (let i = 0; i < rows; i++) map.adjoint(units.row(i), result.row(i));
  return result;
}

/** The relative gap between (A x)'y and x'(A' y) for random x and y: about 1e-16 if the adjoint is right. */
export function dotTest(map: OperatorLike, {seed = 0}: {readonly seed?: Seed} = {}): number {
  const a = operator(map);
  const stream = random(seed);
  const [y, x] = a.shape.map((length) => stream.normals(length));
  // Outputs start dirty, to catch an operator that adds to `out` instead of overwriting it.
  const forward = a.apply(x, stream.normals(y.length));
  const backward = a.adjoint(y, stream.normals(x.length));
  const gap = Math.abs(dot(forward, y) - dot(x, backward));
  return gap === 0 ? 0 : gap / (norm(forward) + norm(backward));
}
