import type {RepeatableLikelihood} from "../../likelihood/likelihood.js";
import {bestFit} from "./fit.js";
import {defineToys, type Ensemble} from "./toys.js";

type Hypothesis = Readonly<Record<string, number>>;

/** Toy experiments simulated at one point, each of which is fitted under the same hypotheses. */
export interface FitEnsemble extends Ensemble {
  readonly point: Float64Array;
  readonly hypotheses: readonly Hypothesis[];
}

/** A toy's maximum log likelihood under each hypothesis, and whether all those fits converged. */
export interface ToyFit {
  readonly maxima: readonly number[];
  readonly converged: boolean;
}

/** Counts are discrete, so ties are real, and must not be broken by the fits' last digits. */
export const TIE = 1e-6;

function maximum(toy: RepeatableLikelihood, fixed: Hypothesis, start: Float64Array) {
  if (Object.keys(fixed).length === start.length) {
    return {logDensity: toy.logDensity(Float64Array.from(toy.names, (name) => fixed[name])), converged: true};
  }
  return bestFit(toy, {fixed, start}) ?? {logDensity: -Infinity, converged: true};
}

export const toyFits = defineToys(
  "toy fits",
  (target: RepeatableLikelihood, {point, hypotheses}: FitEnsemble) =>
    (stream): ToyFit => {
      const toy = target.repeat(point, stream);
      const fits = hypotheses.map((fixed) => maximum(toy, fixed, point));
      return {maxima: fits.map((fit) => fit.logDensity), converged: fits.every((fit) => fit.converged)};
    }
);
