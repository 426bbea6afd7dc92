import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {invertInformation} from "../../likelihood/fisher-inverse.js";
import {addPriors, FisherMatrix} from "../../likelihood/fisher.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {multiplyTransposed, multiplyVector} from "../../linalg/product.js";
import {scaled} from "../../linalg/vector.js";
import {filterComponents} from "./noise.js";
import type {Setup} from "./setup.js";

/** The linear problem at one flux, solved. */
export interface Information {
  /** With the priors. */
  readonly matrix: DenseMatrix;
  /** The same with its names, made only on demand: a search for a limit solves many times, and needs none. */
  readonly fisher: () => FisherMatrix;
  /** For each component, the weights that best pick it out of the measured flux. */
  readonly filters: DenseMatrix;
}

/** In a bin that expects nothing but is uncertain, this share of the variance stands in for the counting noise. */
const LEAST_NOISE = 1e-12;

/** Whether a bin is observed, yet certain to be empty, so that a single event there would be decisive. */
export function isSilent({exposure, covariance}: Setup, rates: Float64Array, k: number): boolean {
  return rates[k] === 0 && exposure[k] > 0 && !covariance?.variances[k];
}

export function informationAt(
  setup: Setup,
  point: Float64Array,
  rates: Float64Array,
  components: DenseMatrix
): Information {
  const {exposure, covariance, solver, priorWidths, predictor} = setup;
  const {names} = predictor;
  const weights = new Float64Array(rates.length);
  for (let k = 0; k < rates.length; k++) {
    if (rates[k] > 0) weights[k] = exposure[k] / rates[k];
    else if (isSilent(setup, rates, k)) {
      const name = names.find((_, i) => components.get(i, k) !== 0);
      if (name === undefined) continue;
      throw new InputError(
        `Bin ${k} expects no events, yet ${name} changes it, so the information is infinite. ` +
          "Add a background, or give the signal a fiducial value above 0."
      );
    } else if (exposure[k] > 0) weights[k] = 1 / (LEAST_NOISE * covariance!.variances[k]);
  }
  const {filters, information} = filterComponents(components, weights, covariance, solver);
  addPriors(information, priorWidths);
  return {matrix: information, fisher: lazy(() => new FisherMatrix(information, {names, fiducial: point})), filters};
}

/** One parameter's variance, and the mixture of rows that belongs to it, once the others have absorbed all that they can. */
export function marginalRow(
  information: Information,
  name: string,
  rows: DenseMatrix
): {row: Float64Array; variance: number} {
  const {data} = information.matrix;
  if (data.length === 1 && data[0] > 0) return {row: rows.row(0), variance: 1 / data[0]};
  const fisher = information.fisher();
  const i = fisher.indexOf(name);
  if (fisher.error(name) === Infinity) {
    throw new InputError(
      fisher.warnings[fisher.unconstrained.findIndex((direction) => Object.hasOwn(direction, name))]
    );
  }
  const {root} = invertInformation(fisher.matrix, fisher.names);
  const shares = multiplyVector(root, root.row(i));
  return {row: multiplyTransposed(rows, scaled(shares, 1 / shares[i])), variance: shares[i]};
}
