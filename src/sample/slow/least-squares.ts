import {InputError} from "../../core/errors.js";
import {tryCholesky} from "../../linalg/cholesky.js";
import {columnNorms, diagonalOf, scaleMatrix} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {gram, multiply} from "../../linalg/product.js";
import {qr} from "../../linalg/qr.js";
import {solveTriangularMatrix} from "../../linalg/triangular.js";
import {addScaled, subtract} from "../../linalg/vector.js";

/** Factorises a design once, and returns the least-squares solver for any outputs. */
export function leastSquaresSolver(design: DenseMatrix): (outputs: DenseMatrix) => DenseMatrix {
  const units = columnNorms(design).map((length) => 1 / (length || 1));
  const scaled = scaleMatrix(design, {columns: units});
  const factor = tryCholesky(gram(scaled));
  if (factor && Math.min(...diagonalOf(factor.lower)) > 1e-3) {
    // On a design this well conditioned, the normal equations and one correction are as exact as QR, and far quicker.
    const solve = (outputs: DenseMatrix): DenseMatrix =>
      factor.solveMatrix(multiply(scaled, outputs, {transposeLeft: true}));
    return (outputs) => {
      const first = solve(outputs);
      const residuals = new DenseMatrix(
        outputs.rows,
        outputs.columns,
        subtract(outputs.data, multiply(scaled, first).data)
      );
      addScaled(first.data, 1, solve(residuals).data);
      return scaleMatrix(first, {rows: units});
    };
  }
  const {q, r} = qr(scaled);
  if (diagonalOf(r).some((pivot) => Math.abs(pivot) < 1e-13)) {
    throw new InputError(
      "The points do not determine every term of the polynomial. Spread them along every input, or drop terms."
    );
  }
  return (outputs) =>
    scaleMatrix(solveTriangularMatrix(r, multiply(q, outputs, {transposeLeft: true}), {upper: true}), {rows: units});
}
