import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {table, type Table} from "../../io/table.js";
import {binCurvature} from "./differences.js";
import {PenalisedFit} from "./penalised.js";
import {
  simulationOf,
  unfoldingProblem,
  type CountsLike,
  type ResponseLike,
  type UnfoldingProblem,
  type UnfoldOptions
} from "./problem.js";
import type {UnfoldedSpectrum} from "./spectrum.js";

/** Hoecker and Kartvelishvili add this to the diagonal, to make the curvature matrix invertible. */
const SHIFT = 1e-5;

/** SVD unfolding, which penalises the curvature of the ratio to the simulated truth, for every rank at once. */
export class SvdPath {
  /** Of the weighted migrations times the inverse of the curvature, largest first. */
  readonly singularValues: Float64Array;
  /** The size of the data in each singular direction, in units of its error. Choose the rank where these fall to about 1. */
  readonly coefficients: Float64Array;
  readonly #fit: PenalisedFit;

  /** @internal */
  constructor(problem: UnfoldingProblem) {
    this.#fit = new PenalisedFit(problem, {
      whitening: problem.variance.map((variance) => variance && variance ** -0.5),
      penalty: binCurvature(problem.truthBinning, SHIFT),
      units: simulationOf(problem, "SVD unfolding").truth.values
    });
    const {dataValues, penaltyValues} = this.#fit.decomposition;
    this.singularValues = dataValues.map((c, k) => c / penaltyValues[k]);
    this.coefficients = this.#fit.coefficients.map(Math.abs);
  }

  /** The first direction, from the second on, in which the data and their next direction are no more than noise. */
  get suggested(): number {
    const isNoise = (k: number): boolean => !(this.coefficients[k] > 2);
    const first = [...this.coefficients.keys()].find((k) => k > 0 && isNoise(k) && isNoise(k + 1)) ?? Infinity;
    return Math.max(1, Math.min(first + 1, this.#fullRank));
  }

  get #fullRank(): number {
    return this.singularValues.filter(Boolean).length;
  }

  /** The spectrum whose strength is the singular value of this rank, often written k. A higher one follows the data more. */
  at(rank: number = this.suggested): UnfoldedSpectrum {
    if (checkNumber("The rank", rank, {integer: true, min: 1}) > this.#fullRank) {
      throw new InputError(
        `These data and this response have only ${this.#fullRank} singular values, so the rank cannot be ${rank}.`
      );
    }
    return this.#fit.at(this.singularValues[rank - 1], {method: `SVD, rank ${rank}`});
  }

  table(): Table {
    const {singularValues, coefficients} = this;
    return table({rank: singularValues.map((_, i) => i + 1), singularValue: singularValues, coefficient: coefficients});
  }
}

/** SVD unfolding for any rank: `svdPath(response, measured).at(5)`. */
export function svdPath(response: ResponseLike, measured: CountsLike, options?: UnfoldOptions): SvdPath {
  return new SvdPath(unfoldingProblem(response, measured, options));
}

/** The SVD unfolding of Hoecker and Kartvelishvili. Without a `rank`, the data's coefficients choose one. */
export function unfoldSvd(
  response: ResponseLike,
  measured: CountsLike,
  options: UnfoldOptions & {readonly rank?: number} = {}
): UnfoldedSpectrum {
  return svdPath(response, measured, options).at(options.rank);
}
