import {checkVector} from "../../core/check.js";
import {lazy} from "../../core/lazy.js";
import type {Seed} from "../../core/random.js";
import {table, type Table} from "../../io/table.js";
import {diagonalOf, tabulateMatrix} from "../../linalg/dense.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {multiply, multiplyVector} from "../../linalg/product.js";
import {rootMeanSquare, squaredCorrelation} from "../../linalg/statistics.js";
import {addScaled, indexRange, norm, subtract} from "../../linalg/vector.js";
import {drawGaussianField, type Covariance} from "../../prior/covariance/covariance.js";
import {applyKnowing} from "./posterior-covariance.js";
import type {Innovation} from "./problem.js";

/** Weighted sums of the unknowns, before and after the data. Their errors include every correlation. */
export interface GaussianTotals {
  readonly priorValues: Float64Array;
  readonly priorErrors: Float64Array;
  readonly values: Float64Array;
  readonly errors: Float64Array;
  readonly covariance: DenseMatrix;
}

const errorsOf = (covariance: DenseMatrix) =>
  diagonalOf(covariance).map((variance) => Math.sqrt(Math.max(variance, 0)));

/** What any estimator gives: a mean and a covariance, and all that follows from those two. */
export abstract class GaussianEstimate {
  abstract readonly mean: Float64Array;
  /** An operator; `toDense` expands it. It can serve as the prior covariance for further data. */
  abstract readonly covariance: Covariance;

  constructor(
    /** The checked data, set against what the prior predicts. */
    readonly innovation: Innovation,
    /** @internal The prior covariance before it is multiplied by `priorScale`. */
    readonly unscaledPrior: Covariance,
    readonly priorScale: number
  ) {}

  get warnings(): readonly string[] {
    return this.innovation.warnings;
  }

  get variances(): Float64Array {
    return this.covariance.variances;
  }

  /** The posterior standard deviations. */
  get errors(): Float64Array {
    return this.variances.map(Math.sqrt);
  }

  get priorMean(): Float64Array {
    return this.innovation.priorMean;
  }

  get priorErrors(): Float64Array {
    return this.unscaledPrior.variances.map((variance) => Math.sqrt(this.priorScale * variance));
  }

  /** The noiseless data that a state would give. */
  predict(state: ArrayLike<number>): Float64Array {
    const {forward, constant} = this.innovation;
    return addScaled(forward.apply(checkVector("The state", state, {length: forward.shape[1]})), 1, constant);
  }

  get priorPrediction(): Float64Array {
    return this.innovation.priorPrediction;
  }

  readonly #prediction = lazy(() => this.predict(this.mean));

  get prediction(): Float64Array {
    return this.#prediction();
  }

  /** The data less the prediction. */
  get residuals(): Float64Array {
    return subtract(this.innovation.data, this.prediction);
  }

  get rootMeanSquareError(): number {
    return rootMeanSquare(this.residuals);
  }

  /** The squared correlation of the data with the prediction; 0 if either is constant. */
  get rSquared(): number {
    return squaredCorrelation(this.innovation.data, this.prediction);
  }

  /** 1 less the ratio of posterior to prior error, over all unknowns together. */
  get uncertaintyReduction(): number {
    const before = norm(this.priorErrors);
    return before && 1 - norm(this.errors) / before;
  }

  /** The same for each unknown. */
  get uncertaintyReductions(): Float64Array {
    const {errors} = this;
    return this.priorErrors.map((before, i) => before && 1 - errors[i] / before);
  }

  /** One total for each row of weights. */
  totals(weights: MatrixLike): GaussianTotals {
    const rows = matrix(weights);
    checkVector("The weights", rows.data, {length: rows.rows * this.mean.length});
    const between = (image: DenseMatrix) => multiply(image, rows, {transposeRight: true, symmetric: true});
    const priorImage = this.unscaledPrior.applyToRows(rows);
    const covariance = between(applyKnowing(this.covariance, rows, this.unscaledPrior, priorImage));
    return {
      priorValues: multiplyVector(rows, this.priorMean),
      priorErrors: errorsOf(between(priorImage)).map((error) => error * Math.sqrt(this.priorScale)),
      values: multiplyVector(rows, this.mean),
      errors: errorsOf(covariance),
      covariance
    };
  }

  /** Independent states from the posterior, one to a row. With one seed they move smoothly as the scales do. */
  draws(count: number, seed?: Seed): DenseMatrix {
    return drawGaussianField(this.covariance, {draws: count, seed, mean: this.mean});
  }

  /** The same from the prior. */
  priorDraws(count: number, seed?: Seed): DenseMatrix {
    const draws = drawGaussianField(this.unscaledPrior, {draws: count, seed});
    const [{priorMean}, factor] = [this, Math.sqrt(this.priorScale)];
    return tabulateMatrix(draws.rows, draws.columns, (k, i) => priorMean[i] + factor * draws.get(k, i));
  }

  /** A row for each unknown. */
  table(): Table {
    return table({
      ...(this.innovation.stateLabels?.columns ?? {index: indexRange(0, this.mean.length)}),
      prior: this.priorMean,
      prior_error: this.priorErrors,
      posterior: this.mean,
      error: this.errors,
      uncertainty_reduction: this.uncertaintyReductions
    });
  }

  /** A row for each datum. */
  dataTable(): Table {
    const {dataLabels, data, constant} = this.innovation;
    return table({
      ...(dataLabels?.columns ?? {index: indexRange(0, data.length)}),
      observed: data,
      constant,
      prior: this.priorPrediction,
      posterior: this.prediction,
      residual: this.residuals
    });
  }
}
