import {lazy} from "../../core/lazy.js";
import {scaleMatrix} from "../../linalg/dense.js";
import {generalisedSvd, type GeneralisedSvd} from "../../linalg/generalised-svd.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {gram, multiply, multiplyVector} from "../../linalg/product.js";
import {addScaled, dot, hadamard, subtract, sum} from "../../linalg/vector.js";
import type {UnfoldingProblem} from "./problem.js";
import {leastSquaresDerivatives, propagate, spreadOfRoot} from "./propagate.js";
import {UnfoldedSpectrum, type Estimate} from "./spectrum.js";

/** Minimise |whitening (R x - d)|^2 + strength^2 |penalty u|^2, where x = bias + units u. */
export interface Penalised {
  readonly whitening: Float64Array;
  readonly penalty: DenseMatrix | undefined;
  readonly bias?: Float64Array;
  readonly units?: Float64Array;
}

/** Penalised least squares, decomposed once. Any strength then gives its values and data errors in bins^2 steps. */
export class PenalisedFit {
  readonly decomposition: GeneralisedSvd;
  /** The whitened data in the decomposition's directions. Noise alone gives values of about 1. */
  readonly coefficients: Float64Array;
  /** The chi-square that no spectrum can remove. */
  readonly leftOver: number;
  readonly #problem: UnfoldingProblem;
  readonly #whitening: Float64Array;
  readonly #bias: Float64Array;
  readonly #basis: DenseMatrix;

  constructor(problem: UnfoldingProblem, {whitening, penalty, bias, units}: Penalised) {
    const {matrix, signal} = problem;
    this.#problem = problem;
    this.#whitening = whitening;
    this.#bias = bias ?? new Float64Array(matrix.columns);
    this.decomposition = generalisedSvd(scaleMatrix(matrix, {rows: whitening, columns: units}), penalty);
    this.#basis = scaleMatrix(this.decomposition.basis, {rows: units});
    const whitened = hadamard(subtract(signal, multiplyVector(matrix, this.#bias)), whitening);
    this.coefficients = this.decomposition.project(whitened);
    const outside = subtract(whitened, multiplyVector(this.decomposition.left, this.coefficients));
    this.leftOver = dot(outside, outside);
  }

  at(strength: number, description: Pick<Estimate, "method" | "warnings">): UnfoldedSpectrum {
    const [problem, basis, whitening] = [this.#problem, this.#basis, this.#whitening];
    const {left, dataValues, penaltyValues} = this.decomposition;
    const weights = this.decomposition.weights(strength);
    const values = addScaled(multiplyVector(basis, hadamard(this.coefficients, weights)), 1, this.#bias);
    const derivatives = leastSquaresDerivatives(problem, {
      values,
      gain: lazy(() => {
        const whitenedGain = multiply(scaleMatrix(basis, {columns: weights}), left, {transposeRight: true});
        return scaleMatrix(whitenedGain, {columns: whitening});
      }),
      pulls: lazy(() =>
        subtract(problem.signal, multiplyVector(problem.matrix, values)).map((r, a) => r * whitening[a] ** 2)
      ),
      inverseNormal: lazy(() => {
        const sizes = dataValues.map((c, k) => Math.hypot(c, strength * penaltyValues[k]));
        return gram(scaleMatrix(basis, {columns: sizes.map((size) => size && 1 / size)}), {of: "rows"});
      })
    });
    const uncertainty = {
      ...propagate(problem, derivatives),
      // The coefficients are independent with unit variance, which spares forming the gain.
      data: spreadOfRoot(basis.rows, (j) => hadamard(basis.row(j), weights)),
      fitted: () => sum(hadamard(dataValues, weights))
    };
    return new UnfoldedSpectrum(problem, {...description, values, uncertainty});
  }
}
