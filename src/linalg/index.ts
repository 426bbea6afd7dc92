export {cholesky, type Cholesky} from "./cholesky.js";
export {diagonalMatrix, identityMatrix, submatrix, tabulateMatrix, transpose} from "./dense.js";
export {symmetricEigen, symmetricEigenvalues, type SymmetricEigen} from "./eigen.js";
export {fft, fourierFilter, inverseFft, inverseRealFft, realFft, type FftOptions, type FilterOptions} from "./fft.js";
export {generalisedSvd, type GeneralisedSvd} from "./generalised-svd.js";
export {kroneckerOperator} from "./kronecker.js";
export type {ReindexOptions} from "./labelled/alignment.js";
export {gridLabels, joinLabels, labelsOf} from "./labelled/labels.js";
export type {Label, LabelColumns, Labels, LabelSelection, MatchOptions} from "./labelled/labels.js";
export {joinMatrices, labelledMatrix, type LabelledMatrix} from "./labelled/matrix.js";
export {joinVectors, labelledVector, type LabelledGrid, type LabelledVector} from "./labelled/vector.js";
export {DenseMatrix, matrix, type MatrixLike} from "./matrix.js";
export {applyToRows, defineOperator, dotTest, operator, toDense} from "./operator.js";
export type {Operator, OperatorLike, OperatorParts} from "./operator.js";
export {
  addOperators,
  adjointOperator,
  composeOperators,
  diagonalOperator,
  identityOperator,
  scaleOperator,
  stackOperators
} from "./operator-algebra.js";
export {gram, multiply, multiplyTransposed, multiplyVector, type ProductOptions} from "./product.js";
export {qr, type QR} from "./qr.js";
export {fastFftLength} from "./signal.js";
export {sparseMatrix, toSparse, type SparseMatrix, type Triplets} from "./sparse.js";
export {leastSquares, svd, type RankOptions, type SingularValueDecomposition} from "./svd.js";
export {solveTriangular, solveTriangularMatrix, type TriangularOptions} from "./triangular.js";
export {dot, norm} from "./vector.js";
export {kishSize} from "./weighted.js";

/** @internal */
export {scaleMatrix} from "./dense.js";
/** @internal */
export {average, extent, rootMeanSquare} from "./statistics.js";
