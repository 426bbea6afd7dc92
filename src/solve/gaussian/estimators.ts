// Estimators of the user's own, which get the diagnostics and totals of the built-in one.
import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {unknownName} from "../../core/names.js";
import type {WorkOptions} from "../../core/work.js";
import {toCovariance, type Covariance, type CovarianceLike} from "../../prior/covariance/covariance.js";
import {checkScales} from "./decomposition.js";
import {GaussianEstimate} from "./estimate.js";
import {innovationOf, noiseOf, priorOf, type GaussianProblem, type Innovation} from "./problem.js";
import {checkGaussian, solveGaussian, type GaussianOptions} from "./solve.js";

/** A checked problem, as an estimator gets it. Each covariance is still to be multiplied by its scale. */
export interface EstimatorInput extends Innovation, WorkOptions {
  readonly priorCovariance: Covariance;
  readonly noiseCovariance: Covariance;
  readonly priorScale: number;
  readonly noiseScale: number;
}

type Moments = {readonly mean: ArrayLike<number>; readonly covariance: CovarianceLike};

/** A way to estimate the state. It gives a mean and a covariance, and the kit derives the diagnostics and totals. */
export type GaussianEstimator = (problem: EstimatorInput) => Moments | Promise<Moments>;

const estimators = new Map<string, GaussianEstimator>();
const BUILT_IN = "bayesian";

/** Makes an estimator available by name. */
export function registerGaussianEstimator(name: string, estimator: GaussianEstimator): void {
  if (name === BUILT_IN) throw new InputError(`The estimator "${BUILT_IN}" is built in. Choose another name.`);
  estimators.set(name, estimator);
}

/** The names that `estimateGaussian` accepts. */
export function gaussianEstimators(): string[] {
  return [BUILT_IN, ...estimators.keys()];
}

class GivenEstimate extends GaussianEstimate {
  readonly mean: Float64Array;
  readonly covariance: Covariance;

  constructor(input: EstimatorInput, {mean, covariance}: Moments) {
    super(input, input.priorCovariance, input.priorScale);
    this.mean = checkVector("The estimator's mean", mean, {length: input.priorMean.length});
    this.covariance = toCovariance(covariance, {size: this.mean.length, what: "The estimator's covariance"});
  }
}

/** Solves a problem with an estimator of your own, given as a function or by its registered name. */
export async function estimateGaussian(
  problem: GaussianProblem,
  {estimator = BUILT_IN, ...options}: GaussianOptions & {readonly estimator?: string | GaussianEstimator} = {}
): Promise<GaussianEstimate> {
  if (estimator === BUILT_IN) return solveGaussian(problem, options);
  const estimate = typeof estimator === "string" ? estimators.get(estimator) : estimator;
  checkGaussian(problem);
  if (!estimate) throw unknownName("estimator", String(estimator), gaussianEstimators());
  const innovation = innovationOf(problem.forward, problem);
  const input = {
    ...innovation,
    ...checkScales(options),
    priorCovariance: priorOf(problem.priorCovariance, innovation.priorMean.length),
    noiseCovariance: noiseOf(problem.noiseCovariance, innovation.data.length),
    signal: options.signal,
    onProgress: options.onProgress
  };
  return new GivenEstimate(input, await estimate(input));
}
