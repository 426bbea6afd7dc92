import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {checkMemory} from "../../core/memory.js";
import {gaussianLogDensity} from "../../core/special/normal.js";
import {addScaledMatrix, columnNorms, scaleMatrix, sliceColumns, sliceRows, transpose} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {applyToRows, toDense} from "../../linalg/operator.js";
import {multiply, multiplyTransposed, multiplyVector} from "../../linalg/product.js";
import {svd} from "../../linalg/svd.js";
import {addScaled, dot, hadamard, scaled} from "../../linalg/vector.js";
import type {Modes, ModeWeights} from "./factorisation.js";
import type {Innovation} from "./problem.js";

/** mean += loadings' amounts and variances += (loadings^2)' changes, in one pass, since memory limits the speed. */
function accumulate(
  {rows, columns, data}: DenseMatrix,
  amounts: Float64Array,
  changes: Float64Array,
  mean: Float64Array,
  variances: Float64Array
): void {
  let k = 0;
  for (; k + 4 <= rows; k += 4) {
    const [a0, a1, a2, a3] = [amounts[k], amounts[k + 1], amounts[k + 2], amounts[k + 3]];
    const [c0, c1, c2, c3] = [changes[k], changes[k + 1], changes[k + 2], changes[k + 3]];
    for (let i = 0, at = k * columns; i < columns; i++, at++) {
      const p0 = data[at];
      const p1 = data[at + columns];
      const p2 = data[at + 2 * columns];
      const p3 = data[at + 3 * columns];
      mean[i] += a0 * p0 + a1 * p1 + (a2 * p2 + a3 * p3);
      variances[i] += c0 * p0 * p0 + c1 * p1 * p1 + (c2 * p2 * p2 + c3 * p3 * p3);
    }
  }
  for (; k < rows; k++) {
    for (let i = 0, at = k * columns; i < columns; i++, at++) {
      mean[i] += amounts[k] * data[at];
      variances[i] += changes[k] * data[at] * data[at];
    }
  }
}

/** A trend fitted by generalised least squares, in whitened modes. */
interface TrendFit {
  readonly coefficients: Float64Array;
  /** A root of the coefficients' covariance. */
  readonly root: DenseMatrix;
  /** Orthonormal columns that span what the trend can explain. */
  readonly span: DenseMatrix;
}

function fitTrend(design: DenseMatrix, white: Float64Array): TrendFit {
  const units = columnNorms(design).map((length) => 1 / (length || 1));
  const {left, values, right, rank} = svd(scaleMatrix(design, {columns: units}), {tolerance: 1e-10});
  if (rank < design.columns) {
    throw new InputError(
      `The data tell apart only ${rank} of the trend's ${design.columns} patterns. Use a simpler trend.`
    );
  }
  const root = scaleMatrix(right, {rows: units, columns: values.map((value) => 1 / value)});
  return {coefficients: multiplyVector(root, multiplyTransposed(left, white)), root, span: left};
}

/** What one set of data does to the prior, at one pair of scales. Making it costs nothing that grows with the unknowns. */
export class Update {
  /** The whitened modes of the surprise, less any trend. */
  readonly white: Float64Array;
  readonly trend?: TrendFit;
  readonly #whitening: Float64Array;
  /** How far one unit of a whitened mode moves the mean along its loading. */
  readonly #gains: Float64Array;

  constructor(
    readonly modes: Modes,
    readonly weights: ModeWeights,
    readonly innovation: Innovation
  ) {
    this.#whitening = weights.spreads.map((spread) => 1 / Math.sqrt(spread));
    this.#gains = weights.gains.map((gain, k) => gain / this.#whitening[k]);
    this.white = this.whiten(innovation.surprise);
    if (!innovation.trend) return;
    const design = transpose(this.#whitenRows(innovation.trend.images));
    this.trend = fitTrend(design, this.white);
    addScaled(this.white, -1, multiplyVector(design, this.trend.coefficients));
  }

  whiten(y: Float64Array): Float64Array {
    return hadamard(this.modes.rotation.apply(y), this.#whitening);
  }

  #whitenRows(rows: DenseMatrix): DenseMatrix {
    const white = new DenseMatrix(rows.rows, this.white.length);
    for (let i = 0; i < rows.rows; i++) white.row(i).set(this.whiten(rows.row(i)));
    return white;
  }

  /** The adjoint of `whiten`, so that the two in turn apply the inverse of C. */
  unwhiten(white: Float64Array): Float64Array {
    return this.modes.rotation.adjoint(hadamard(white, this.#whitening));
  }

  /** `whiten` as a matrix. */
  readonly whitener = lazy(() => {
    const [modes, count] = this.modes.rotation.shape;
    checkMemory(`This diagnostic of ${count} data`, 5 * modes * count, "Aggregate the data first.");
    return scaleMatrix(toDense(this.modes.rotation), {rows: this.#whitening});
  });

  get chiSquare(): number {
    return dot(this.white, this.white);
  }

  get logEvidence(): number {
    return gaussianLogDensity(this.chiSquare, this.weights.logDeterminant, this.innovation.data.length);
  }

  /** The prior mean with the fitted trend. */
  readonly priorMean = lazy(() => {
    const {priorMean, trend} = this.innovation;
    return trend ? addScaled(multiplyTransposed(trend.patterns, this.trend!.coefficients), 1, priorMean) : priorMean;
  });

  /** The posterior mean and variances, with the trend taken as known. */
  moments(priorVariances: Float64Array): {mean: Float64Array; variances: Float64Array} {
    const {priorShare, changes} = this.weights;
    const [mean, variances] = [this.priorMean().slice(), scaled(priorVariances, priorShare)];
    accumulate(this.modes.loadings.value, hadamard(this.#gains, this.white), changes, mean, variances);
    return {mean, variances};
  }

  /** Where rows of whitened modes move the mean, given the loadings or their images. */
  #move(white: DenseMatrix, loadings: DenseMatrix): DenseMatrix {
    const amounts = scaleMatrix(sliceColumns(white, 0, loadings.rows), {columns: this.#gains});
    if (amounts.rows > 4) return multiply(amounts, loadings);
    const moves = new DenseMatrix(amounts.rows, loadings.columns);
    for (let i = 0; i < moves.rows; i++) multiplyTransposed(loadings, amounts.row(i), moves.row(i));
    return moves;
  }

  /** Independent patterns of error that come from not knowing the trend: what the data leave of its own patterns. */
  #doubts(patterns: DenseMatrix, loadings: DenseMatrix): DenseMatrix {
    const {root, span} = this.trend!;
    return addScaledMatrix(multiply(root, patterns, {transposeLeft: true}), -1, this.#move(transpose(span), loadings));
  }

  readonly trendDoubts = lazy(() => this.#doubts(this.innovation.trend!.patterns, this.modes.loadings.value));

  /** How the mean moves for each row of changes to the data; with `refit`, the trend follows them. */
  respond(changes: DenseMatrix, refit: boolean): DenseMatrix {
    const white = scaleMatrix(applyToRows(this.modes.rotation, changes), {columns: this.#whitening});
    const moves = this.#move(white, this.modes.loadings.value);
    return refit ? addScaledMatrix(moves, 1, multiply(multiply(white, this.trend!.span), this.trendDoubts())) : moves;
  }

  /** The adjoint of `respond`, for one vector. */
  attribute(x: Float64Array, refit: boolean): Float64Array {
    const white = new Float64Array(this.white.length);
    white.set(hadamard(this.#gains, multiplyVector(this.modes.loadings.value, x)));
    if (refit) addScaled(white, 1, multiplyVector(this.trend!.span, multiplyVector(this.trendDoubts(), x)));
    return this.unwhiten(white);
  }

  /** How much each prediction follows its own datum. */
  influence(refit: boolean): Float64Array {
    const [images, whitener] = [this.modes.images(), this.whitener()];
    const influence = new Float64Array(images.columns);
    const add = (a: DenseMatrix, b: DenseMatrix, factors?: Float64Array) => {
      for (let k = 0; k < a.rows; k++) addScaled(influence, factors?.[k] ?? 1, hadamard(a.row(k), b.row(k)));
    };
    add(images, sliceRows(whitener, 0, images.rows), this.#gains);
    if (refit)
      add(
        this.#doubts(this.innovation.trend!.images, images),
        multiply(this.trend!.span, whitener, {transposeLeft: true})
      );
    return influence;
  }
}
