import type {Binning} from "../../binning/binning.js";
import {InputError} from "../../core/errors.js";
import {addScaledMatrix, diagonalMatrix} from "../../linalg/dense.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {toDense} from "../../linalg/operator.js";
import {gram} from "../../linalg/product.js";
import {differenceOperator} from "../../prior/markov/differences.js";

const differencesOf = (binning: Binning, order: number): DenseMatrix =>
  toDense(differenceOperator(binning, {order, boundary: "neumann"}));

/** First or second differences along every axis of a binning. */
export function binDifferences(binning: Binning, order: number): DenseMatrix {
  const differences = differencesOf(binning, order);
  if (differences.rows > 0) return differences;
  throw new InputError(`Differences of order ${order} need ${order + 1} truth bins in a row. Use a lower order, or 0.`);
}

/** For each bin, the sum of its neighbours' differences from it, plus `shift` times its own value. */
export function binCurvature(binning: Binning, shift = 0): DenseMatrix {
  return addScaledMatrix(
    diagonalMatrix(new Float64Array(binning.size).fill(shift)),
    -1,
    gram(differencesOf(binning, 1))
  );
}
