import {addScaledMatrix, mirrorUpper, scaleMatrix} from "../linalg/dense.js";
import {DenseMatrix} from "../linalg/matrix.js";
import {gram} from "../linalg/product.js";
import type {PointLike} from "../model/target.js";
import type {Predictor} from "../response/predictors/predictor.js";
import {fisherMatrix, type FisherMatrix} from "./fisher.js";

/** With up to this many parameters, plain loops beat a call to the matrix kernels. */
export const FEW_PARAMETERS = 8;

/** Adds the sum over rows of weight * row row' to the upper triangle of `into`. */
export function addOuterProducts(into: DenseMatrix, slopes: DenseMatrix, weights: Float64Array): DenseMatrix {
  const {rows, columns, data} = slopes;
  if (columns > FEW_PARAMETERS && weights.every((weight) => weight >= 0)) {
    return addScaledMatrix(into, 1, gram(scaleMatrix(slopes, {rows: weights.map(Math.sqrt)})));
  }
  for (let a = 0; a < columns; a++) {
    for (let b = a; b < columns; b++) {
      let total = 0;
      for (let i = 0, at = 0; i < rows; i++, at += columns) total += weights[i] * data[at + a] * data[at + b];
      into.data[a * columns + b] += total;
    }
  }
  return into;
}

/** The information that Poisson counts are expected to hold at a point, under one variant of a predictor. */
export function poissonFisher(
  predictor: Predictor,
  point: PointLike,
  {variant = 0}: {readonly variant?: number} = {}
): FisherMatrix {
  const [one, fiducial] = [predictor.variant(variant), predictor.point(point)];
  const weights = one.evaluate(fiducial).map((rate) => (rate === 0 ? 0 : 1 / rate));
  const information = addOuterProducts(
    new DenseMatrix(fiducial.length, fiducial.length),
    one.jacobian(fiducial),
    weights
  );
  return fisherMatrix(mirrorUpper(information), {names: predictor.names, fiducial});
}
