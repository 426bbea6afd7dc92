import {checkEach, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {checkMemory} from "../../core/memory.js";
import {random, type Seed} from "../../core/random.js";
import {defineKind} from "../../core/spec.js";
import type {Steps} from "../../core/staged.js";
import {tryCholesky} from "../../linalg/cholesky.js";
import {checkSymmetric, diagonalMatrix, diagonalOf, scaleMatrix, submatrix} from "../../linalg/dense.js";
import {symmetricEigen} from "../../linalg/eigen.js";
import {DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {diagonalOperator} from "../../linalg/operator-algebra.js";
import {applyToRows, defineOperator, operator, type Operator} from "../../linalg/operator.js";
import {multiply} from "../../linalg/product.js";
import {SparseMatrix} from "../../linalg/sparse.js";
import {indexRange} from "../../linalg/vector.js";

/** A covariance as an operator, so that one with structure need never be stored whole. */
export interface Covariance extends Operator {
  readonly variances: Float64Array;
  /** Whether it is known to be diagonal. */
  readonly independent?: boolean;
  /** Where it is of low rank, the rows whose outer products sum to it. */
  readonly modes?: DenseMatrix;
  /** @internal The fewest rows worth applying it to at once, where each call has a fixed cost. */
  readonly batch?: number;
  applyToRows(rows: DenseMatrix): DenseMatrix;
  /** @internal `applyToRows` with pauses, where the work is better cut up in some other way than by rows. */
  applyInSteps?(rows: DenseMatrix): Steps<DenseMatrix>;
  /** Some E for which E E' is the covariance. It may have any number of columns. */
  root(): Operator;
}

/** A covariance, its matrix, the variances of independent entries, or one variance for all. */
export type CovarianceLike = Covariance | MatrixLike | SparseMatrix | ArrayLike<number> | number;

/** A covariance from its variances, its action on rows and its root, which is made once and only if it is needed. */
export function defineCovariance(parts: Omit<Covariance, "shape" | "apply" | "adjoint">): Covariance {
  const {length} = parts.variances;
  const apply = (x: Float64Array, out: Float64Array) => out.set(parts.applyToRows(new DenseMatrix(1, length, x)).data);
  return {...parts, ...defineOperator({shape: [length, length], apply, adjoint: apply}), root: lazy(parts.root)};
}

/** The matrix with unit diagonal (but where a variance is zero), so that no test of it depends on units. */
function correlationOf(entries: DenseMatrix, lift = 0): DenseMatrix {
  const factors = diagonalOf(entries).map((variance) => (variance > 0 ? 1 / Math.sqrt(variance) : 0));
  const correlation = scaleMatrix(entries, {rows: factors, columns: factors});
  factors.forEach((_, i) => correlation.set(i, i, correlation.get(i, i) + lift));
  return correlation;
}

/** Above this size eigenvectors take too long, and variances are raised by one part in 1e10 to allow Cholesky. */
const LARGEST_EIGENPROBLEM = 1500;

/** A root of a positive semi-definite matrix. Smooth kernels defeat Cholesky, and get clipped eigenvalues. */
export function denseRoot(entries: DenseMatrix): DenseMatrix {
  const rows = diagonalOf(entries).map(Math.sqrt);
  const factor = tryCholesky(correlationOf(entries, entries.rows > LARGEST_EIGENPROBLEM ? 1e-10 : 0));
  if (factor) return scaleMatrix(factor.lower, {rows});
  const {values, vectors} = symmetricEigen(correlationOf(entries));
  const kept = values.filter((value) => value > Number.EPSILON * values[0]);
  return scaleMatrix(submatrix(vectors, {columns: indexRange(0, kept.length)}), {rows, columns: kept.map(Math.sqrt)});
}

export function checkSemiDefinite(what: string, entries: MatrixLike): DenseMatrix {
  const a = checkSymmetric(what, entries);
  const refuse = (problem: string) => new InputError(`${what} is not positive semi-definite: ${problem}`);
  diagonalOf(a).forEach((variance, i) => {
    if (variance < 0) throw refuse(`variance ${i} is ${variance}.`);
    if (variance === 0 && a.row(i).some(Boolean)) throw refuse(`entry ${i} has covariances but no variance.`);
  });
  // The allowance lets a singular matrix pass after being stored in single precision. It enters no result.
  if (tryCholesky(correlationOf(a, 1e-6 * Math.sqrt(a.rows)))) return a;
  throw refuse("it gives some combination of entries a negative variance. Check its correlations.");
}

/** A matrix already known to be a covariance. */
export function storedCovariance(entries: DenseMatrix): Covariance {
  return defineCovariance({
    variances: diagonalOf(entries),
    applyToRows: (rows) => multiply(rows, entries),
    root: () => operator(denseRoot(entries)),
    toDense: () => entries,
    spec: storedSpec({entries})
  });
}

const storedSpec = defineKind("storedCovariance", ({entries}: {entries: DenseMatrix}) => storedCovariance(entries));
const diagonalSpec = defineKind("diagonalCovariance", ({variances}: {variances: Float64Array}) =>
  diagonalCovariance(variances)
);
const sparseSpec = defineKind("sparseCovariance", ({entries}: {entries: SparseMatrix}) =>
  sparseCovariance(entries, "The covariance")
);

export function diagonalCovariance(variances: Float64Array): Covariance {
  return defineCovariance({
    variances,
    independent: true,
    applyToRows: (rows) => scaleMatrix(rows, {columns: variances}),
    root: () => diagonalOperator(variances.map(Math.sqrt)),
    toDense: () => diagonalMatrix(variances),
    spec: diagonalSpec({variances})
  });
}

/** One too large to expand is checked entry by entry; the solver still refuses it if the data can see a fault. */
function sparseCovariance(entries: SparseMatrix, what: string): Covariance {
  const diagonal = Float64Array.from(indexRange(0, entries.shape[0]), (i) => entries.get(i, i));
  const variances = checkVector(`${what}'s variances`, diagonal, {min: 0});
  if (entries.values.length === variances.filter(Boolean).length) return diagonalCovariance(variances);
  if (variances.length <= LARGEST_EIGENPROBLEM) checkSemiDefinite(what, entries.toDense());
  entries.forEach((value, i, j) => {
    const bound = Math.sqrt(variances[i] * variances[j]);
    if (Math.abs(value - entries.get(j, i)) <= 1e-6 * bound && Math.abs(value) <= (1 + 1e-6) * bound) return;
    throw new InputError(`${what} is not symmetric and positive semi-definite: see its entry (${i}, ${j}).`);
  });
  return defineCovariance({
    variances,
    applyToRows: (rows) => applyToRows(entries, rows),
    root: () => rootByExpanding(variances.length, () => entries.toDense()),
    toDense: () => entries.toDense(),
    spec: sparseSpec({entries})
  });
}

export function rootByExpanding(size: number, expand: () => DenseMatrix): Operator {
  const remedy = "Put the entries on a regular grid, or use fewer.";
  checkMemory(`Drawing from a covariance of ${size} scattered entries`, 8 * size * size, remedy);
  return operator(denseRoot(expand()));
}

/** The covariance as an operator. A matrix must be symmetric and positive semi-definite; a lone variance needs `size`. */
export function toCovariance(
  given: CovarianceLike,
  {size, what = "The covariance"}: {readonly size?: number; readonly what?: string} = {}
): Covariance {
  let covariance: Covariance;
  if (typeof given === "number") {
    const variances = new Float64Array(checkNumber("The size", size, {min: 0, integer: true}));
    covariance = diagonalCovariance(variances.fill(checkNumber(what, given, {min: 0})));
  } else if (typeof given !== "object" || given === null) throw new InputError(`${what} is missing.`);
  else if ("variances" in given) covariance = given;
  else if (given instanceof SparseMatrix) covariance = sparseCovariance(given, what);
  else if ("length" in given && typeof given[0] !== "object") {
    covariance = diagonalCovariance(checkVector(what, given as ArrayLike<number>, {min: 0}));
  } else covariance = storedCovariance(checkSemiDefinite(what, given as MatrixLike));
  if (size === undefined || covariance.shape[0] === size) return covariance;
  throw new InputError(`${what} must be ${size} x ${size}, but it is ${covariance.shape.join(" x ")}.`);
}

/** Some rows of a covariance, without forming the rest. */
export function covarianceRows(covariance: Covariance, indices: ArrayLike<number>): DenseMatrix {
  const units = new DenseMatrix(indices.length, covariance.shape[0]);
  checkVector("The rows", indices, {min: 0, max: units.columns - 1, integer: true}).forEach((j, i) =>
    units.set(i, j, 1)
  );
  return covariance.applyToRows(units);
}

export interface FieldDrawOptions {
  /** One value for each entry, or one for all; 0 unless given. */
  readonly mean?: ArrayLike<number> | number;
  /** How many: 1 unless given. */
  readonly draws?: number;
  readonly seed?: Seed;
}

/** Independent Gaussian draws with this covariance, one to a row. */
export function drawGaussianField(
  given: CovarianceLike,
  {draws = 1, seed = 0, mean = 0}: FieldDrawOptions = {}
): DenseMatrix {
  const root = toCovariance(given).root();
  const [size, sources] = root.shape;
  checkMemory(
    `${draws} draws`,
    checkNumber("The number of draws", draws, {min: 1, integer: true}) * size,
    "Ask for fewer."
  );
  const centre = checkEach("The mean", mean, {length: size});
  const result = new DenseMatrix(draws, size);
  const stream = random(seed);
  const batch = Math.ceil(2 ** 20 / Math.max(size, sources));
  for (let done = 0; done < draws; done += batch) {
    const count = Math.min(batch, draws - done);
    const {data} = applyToRows(root, new DenseMatrix(count, sources, stream.normals(count * sources)));
    result.data.set(
      data.map((value, at) => value + centre[at % size]),
      done * size
    );
  }
  return result;
}
