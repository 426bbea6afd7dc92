// The full likelihood behind a forecast: Poisson counts, priors, and an amplitude for each mode of the background's errors.
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {random} from "../../core/random.js";
import {defineKind} from "../../core/spec.js";
import type {RepeatableLikelihood} from "../../likelihood/likelihood.js";
import {PoissonLikelihood} from "../../likelihood/poisson.js";
import {diagonalMatrix, scaleMatrix, stackMatrices, transpose} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {multiplyTransposed} from "../../linalg/product.js";
import {addScaled, concatenate, hadamard} from "../../linalg/vector.js";
import {linearForm, Predictor, type Mapping} from "../../response/predictors/predictor.js";
import {expanded} from "./flux-covariance.js";
import {componentsAt, fluxAt, type Setup} from "./setup.js";

/** The log likelihood less that of a perfect fit, over the parameters and then `mode[0]`, `mode[1]`, ... */
export interface CountingLikelihood extends RepeatableLikelihood {
  /** The counts expected at a point. */
  expectedCounts(point: Float64Array): Float64Array;
}

/** Rows whose outer products sum to the covariance, with `jitter` times the counting noise added if there is one. */
export function errorModes({covariance, exposure}: Setup, rates: Float64Array, jitter = 0): DenseMatrix {
  checkNumber("The jitter", jitter, {min: 0});
  if (!covariance) return new DenseMatrix(0, rates.length);
  const modes = covariance.modes ?? transpose(expanded(covariance.root(), "The full likelihood"));
  if (jitter === 0) return modes;
  return stackMatrices([
    modes,
    diagonalMatrix(rates.map((rate, k) => exposure[k] && Math.sqrt((jitter * rate) / exposure[k])))
  ]);
}

interface Fields {
  readonly setup: Setup;
  readonly counts: Float64Array;
  readonly modes: DenseMatrix;
  readonly from: Float64Array;
  /** Where the priors of the parameters and modes lie, if not where the set-up has them. */
  readonly centres?: Float64Array;
}

const likelihoodSpec = defineKind("countingLikelihood", (fields: Fields) => countingLikelihood(fields));

const padded = (own: Float64Array, {rows}: DenseMatrix, fill: number): Float64Array =>
  concatenate([own, new Float64Array(rows).fill(fill)]);

/** The counts that the parameters and the modes' amplitudes lead one to expect. */
function countPredictor({setup, modes, from}: Fields): Predictor {
  const {predictor, exposure} = setup;
  const own = (point: Float64Array): Float64Array => point.subarray(0, from.length);
  const mapping: Mapping = {
    evaluate(point) {
      const flux = addScaled(fluxAt(setup, own(point)), 1, multiplyTransposed(modes, point.subarray(from.length)));
      return hadamard(flux, exposure, flux);
    },
    jacobian: (point) =>
      transpose(scaleMatrix(stackMatrices([componentsAt(setup, own(point)), modes]), {columns: exposure}))
  };
  const names = [...predictor.names, ...Array.from({length: modes.rows}, (_, k) => `mode[${k}]`)];
  return new Predictor({
    names,
    lower: padded(predictor.lower, modes, -Infinity),
    upper: padded(predictor.upper, modes, Infinity),
    size: exposure.length,
    weights: [1],
    mapping: predictor.linear ? linearForm(mapping, names.length) : mapping
  });
}

export function countingLikelihood(fields: Fields, predictor = countPredictor(fields)): CountingLikelihood {
  const {setup, counts, modes, from, centres = padded(setup.priorCentres, modes, 0)} = fields;
  const unexposed = counts.findIndex((count, k) => count > 0 && setup.exposure[k] === 0);
  if (unexposed >= 0) throw new InputError(`Bin ${unexposed} has counts but no exposure.`);
  const poisson = new PoissonLikelihood(counts, predictor, {fractional: true});
  const widths = padded(setup.priorWidths, modes, 1);

  function logDensity(point: Float64Array, gradient?: Float64Array): number {
    let total = poisson.logDensity(point, gradient) - poisson.saturated;
    widths.forEach((width, i) => {
      const pull = (point[i] - centres[i]) / width;
      total -= pull ** 2 / 2;
      if (gradient) gradient[i] -= pull / width;
    });
    return total;
  }

  function hessian(point: Float64Array): DenseMatrix {
    const curvature = poisson.hessian!(point);
    widths.forEach((width, i) => curvature.set(i, i, curvature.get(i, i) - width ** -2));
    return curvature;
  }

  return {
    names: poisson.names,
    lower: poisson.lower,
    upper: poisson.upper,
    start: padded(from, modes, 0),
    logDensity,
    ...(poisson.hessian && {hessian}),
    walls: (lower, upper) => poisson.walls(lower, upper),
    expectedCounts: (point) => predictor.evaluate(point),
    repeat(point, seed) {
      const stream = random(seed);
      // Each prior stands for an earlier measurement, which would have come out otherwise too.
      const measured = point.map((x, i) => (widths[i] < Infinity ? x + widths[i] * stream.normal() : x));
      return countingLikelihood(
        {...fields, counts: poisson.simulateCounts(point, stream), centres: measured},
        predictor
      );
    },
    get spec() {
      return likelihoodSpec(fields);
    }
  };
}
