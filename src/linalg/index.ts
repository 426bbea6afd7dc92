export {cholesky, Cholesky, tryCholesky} from "./cholesky.js";
export {
  diagonalMatrix,
  identityMatrix,
  scaleMatrix,
  stackMatrices,
  submatrix,
  tabulateMatrix,
  transpose
} from "./dense.js";
export {symmetricEigen, symmetricEigenvalues, type SymmetricEigen} from "./eigen.js";
export {generalisedSvd, GeneralisedSvd} from "./generalised-svd.js";
export {DenseMatrix, matrix, type MatrixLike} from "./matrix.js";
export {
  applyToRows,
  defineOperator,
  dotTest,
  operator,
  toDense,
  type Operator,
  type OperatorLike,
  type OperatorParts
} from "./operator.js";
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
export {leastSquares, SingularValueDecomposition, svd, type RankOptions} from "./svd.js";
export {solveTriangular, solveTriangularMatrix, type TriangularOptions} from "./triangular.js";
export {kishSize} from "./weighted.js";
/** @internal */
export {average, extent, rootMeanSquare} from "./statistics.js";
export {dot, norm} from "./vector.js";
export {fft, fourierFilter, inverseFft, inverseRealFft, realFft, type FftOptions, type FilterOptions} from "./fft.js";
export {kroneckerOperator} from "./kronecker.js";
export {fastFftLength} from "./signal.js";
export {sparseMatrix, SparseMatrix, toSparse, type Triplets} from "./sparse.js";
export type {ReindexOptions} from "./labelled/alignment.js";
export {
  gridLabels,
  joinLabels,
  Labels,
  labelsOf,
  uniteLabels,
  type Label,
  type LabelColumns,
  type LabelSelection,
  type MatchOptions
} from "./labelled/labels.js";
export {joinMatrices, labelledMatrix, LabelledMatrix} from "./labelled/matrix.js";
export {joinVectors, labelledVector, LabelledVector, type LabelledGrid} from "./labelled/vector.js";
export {conjugateGradient, type ConjugateGradientOptions} from "./conjugate-gradient.js";
