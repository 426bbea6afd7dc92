import {checkVector} from "../core/check.js";
import {bidiagonalise, diagonaliseBidiagonal} from "./bidiagonal.js";
import {Block} from "./block.js";
import {scaleMatrix, submatrix} from "./dense.js";
import {expandReflections, triangularise} from "./householder.js";
import {matrix, type DenseMatrix, type MatrixLike} from "./matrix.js";
import {multiply, multiplyTransposed, multiplyVector} from "./product.js";
import {qr} from "./qr.js";
import {descendingOrder} from "./statistics.js";
import {gather, hadamard, indexRange, scaled} from "./vector.js";
import {inWorkspace} from "./workspace.js";

/** What counts as zero among singular values. */
export interface RankOptions {
  /** As a fraction of the largest; by default the rounding error, 2.2e-16 times the longer side. */
  readonly tolerance?: number;
}

/** An m x n matrix as A = left diag(values) right', with min(m, n) values. */
export class SingularValueDecomposition {
  /** How many values are above the tolerance. The methods treat the others as zero. */
  readonly rank: number;

  /** `values` run from the largest to the smallest; `left` and `right` have an orthonormal column for each. */
  constructor(
    readonly left: DenseMatrix,
    readonly values: Float64Array,
    readonly right: DenseMatrix,
    {tolerance = Number.EPSILON * Math.max(left.rows, right.rows)}: RankOptions = {}
  ) {
    this.rank = values.filter((value) => value > tolerance * values[0]).length;
  }

  /** The largest value over the smallest. */
  get condition(): number {
    return this.values[0] ? this.values[0] / this.values[this.values.length - 1] : Infinity;
  }

  #reciprocals(): Float64Array {
    return this.values.map((value, k) => (k < this.rank ? 1 / value : 0));
  }

  /** The shortest x among those that minimise |A x - b|. */
  solve(b: ArrayLike<number>): Float64Array {
    const rotated = multiplyTransposed(this.left, checkVector("The right-hand side", b, {length: this.left.rows}));
    return multiplyVector(this.right, hadamard(rotated, this.#reciprocals()));
  }

  /** The matrix that `solve` applies; the inverse, where there is one. */
  pseudoInverse(): DenseMatrix {
    return multiply(scaleMatrix(this.right, {columns: this.#reciprocals()}), this.left, {transposeRight: true});
  }

  /** Orthonormal columns that span the x with A x = 0. */
  nullSpace(): DenseMatrix {
    const {right, rank} = this;
    const complete = right.columns === right.rows ? right : qr(right, {full: true}).q;
    return submatrix(complete, {columns: indexRange(rank, right.rows)});
  }
}

/** For a block with no more rows than columns. A much wider one is first squeezed into a triangle. */
function decompose(a: Block): {values: Float64Array; short: Block; long: Block} {
  if (a.columns > 1.3 * a.rows) {
    const q = expandReflections(triangularise(a), Block.identity(a.rows, a.columns));
    const square = decompose(a.part(0, 0, a.rows, a.rows).copy());
    return {...square, long: square.long.times(q)};
  }
  const bidiagonal = bidiagonalise(a);
  diagonaliseBidiagonal(bidiagonal);
  return {...bidiagonal, values: bidiagonal.diagonal};
}

/** The thin singular value decomposition of a matrix of any shape and rank. */
export function svd(entries: MatrixLike, options: RankOptions = {}): SingularValueDecomposition {
  const a = matrix(entries);
  const tall = a.rows > a.columns;
  return inWorkspace(() => {
    const work = tall ? Block.of(a).transposed.copy() : Block.of(a);
    const unit = work.normalise();
    const {values, short, long} = decompose(work);
    const columns = descendingOrder(values);
    const [left, right] = (tall ? [long, short] : [short, long]).map((rows) =>
      submatrix(rows.transposed.toMatrix(), {columns})
    );
    return new SingularValueDecomposition(left, scaled(gather(values, columns), unit), right, options);
  });
}

/** The shortest x among those that minimise |A x - b|, for A of any shape and rank. */
export function leastSquares(entries: MatrixLike, b: ArrayLike<number>, options: RankOptions = {}): Float64Array {
  return svd(entries, options).solve(b);
}
