import {checkEach, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {transpose} from "../../linalg/dense.js";
import type {Labels} from "../../linalg/labelled/labels.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {applyToRows, operator, type Operator, type OperatorLike} from "../../linalg/operator.js";
import {addScaled, subtract} from "../../linalg/vector.js";
import {toCovariance, type Covariance, type CovarianceLike} from "../../prior/covariance/covariance.js";

/** What a linear instrument measured: data = forward x + constant + Gaussian noise. */
export interface LinearData {
  readonly forward: OperatorLike;
  readonly data: ArrayLike<number>;
  readonly noiseCovariance: CovarianceLike;
  /** What is added to every prediction, such as a background; 0 unless given. */
  readonly constant?: ArrayLike<number> | number;
  readonly dataLabels?: Labels;
}

/** The parts of a problem that can change without a new decomposition. */
export interface GaussianData extends Omit<LinearData, "forward" | "noiseCovariance"> {
  /** One value for each unknown, or one for all; 0 unless given. */
  readonly priorMean?: ArrayLike<number> | number;
  /** Patterns to add to the prior mean in amounts fitted to the data: "constant", or a matrix with a column for each. */
  readonly trend?: "constant" | MatrixLike;
  readonly stateLabels?: Labels;
  readonly warnings?: readonly string[];
}

/** Linear data with a Gaussian prior. */
export interface GaussianProblem extends LinearData, GaussianData {
  /** It may be singular, and is never inverted. */
  readonly priorCovariance: CovarianceLike;
}

/** Checked data, set against what the prior predicts. */
export interface Innovation extends Pick<GaussianData, "stateLabels" | "dataLabels"> {
  readonly forward: Operator;
  readonly data: Float64Array;
  readonly priorMean: Float64Array;
  readonly constant: Float64Array;
  readonly priorPrediction: Float64Array;
  /** The data less the prior's prediction. */
  readonly surprise: Float64Array;
  /** A row for each pattern: over the unknowns, and as the data would see it. */
  readonly trend?: {readonly patterns: DenseMatrix; readonly images: DenseMatrix};
  readonly warnings: readonly string[];
}

/** The forward operator, unless it is empty. */
export function checkForward(map: OperatorLike): Operator {
  const forward = operator(map);
  const [count, size] = forward.shape;
  if (count > 0 && size > 0) return forward;
  throw new InputError(`There is nothing to invert: ${count} data and ${size} unknowns.`);
}

export const noiseOf = (given: CovarianceLike, size: number): Covariance =>
  toCovariance(given, {size, what: "The noise covariance"});

export const priorOf = (given: CovarianceLike, size: number): Covariance =>
  toCovariance(given, {size, what: "The prior covariance"});

/** Checks the data and the prior mean against the forward operator, and takes their difference. */
export function innovationOf(map: OperatorLike, given: GaussianData): Innovation {
  const forward = checkForward(map);
  const [count, size] = forward.shape;
  const data = checkVector("The data", given.data, {length: count});
  const priorMean = checkEach("The prior mean", given.priorMean ?? 0, {length: size});
  const constant = checkEach("The constant", given.constant ?? 0, {length: count});
  const priorPrediction = addScaled(forward.apply(priorMean), 1, constant);
  const faulty = priorPrediction.findIndex((value) => !Number.isFinite(value));
  if (faulty >= 0)
    throw new InputError(
      `Row ${faulty} of the forward operator holds NaN or an infinity. Drop that datum or mend the row.`
    );
  const patterns =
    given.trend === "constant" ? matrix([new Float64Array(size).fill(1)]) : given.trend && transpose(given.trend);
  if (patterns) checkVector("The trend", patterns.data, {length: patterns.rows * size});
  const trend = patterns && {patterns, images: applyToRows(forward, patterns)};
  const {stateLabels, dataLabels, warnings = []} = given;
  const surprise = subtract(data, priorPrediction);
  return {forward, data, priorMean, constant, priorPrediction, surprise, trend, stateLabels, dataLabels, warnings};
}
