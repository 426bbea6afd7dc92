import {
  cholesky,
  DenseMatrix,
  dot,
  functionTarget,
  mcmc,
  model,
  multiplyVector,
  nestedSampling,
  polynomialSurrogate,
  sobolPoints,
  tabulateMatrix,
  uniform
} from "backsolve";
import type {NestedResult} from "backsolve";
import {modelComparison} from "backsolve/cells";
import {checkClose, workload} from "../workload.js";

/** The normalised Gaussian with covariance rho ** |i - j|, by a dense product as the peers compute it. */
function correlatedGaussian(size: number, rho: number): (point: Float64Array, gradient?: Float64Array) => number {
  const factor = cholesky(tabulateMatrix(size, size, (i, j) => rho ** Math.abs(i - j)));
  const curvature = factor.inverse().mul(-1);
  const constant = -(factor.logDeterminant + size * Math.log(2 * Math.PI)) / 2;
  const scratch = new Float64Array(size);
  return (point, gradient = scratch) => constant + dot(point, multiplyVector(curvature, point, gradient)) / 2;
}

function checkEvidence(
  {logEvidence, logEvidenceError: error, draws}: NestedResult,
  truth: number,
  effectiveSize: number
): void {
  if (!(Math.abs(logEvidence - truth) < 4 * error)) throw new Error(`ln Z is ${logEvidence} ± ${error}, not ${truth}.`);
  if (draws.effectiveSize < effectiveSize) throw new Error(`There are only ${draws.effectiveSize} effective draws.`);
}

const BOX = `x[4] ~ uniform(-priorWidth, priorWidth)
origin ~ multivariateNormal(x, {covariance: spread})`;

export default {
  "sampling/evidence_10": workload(() => {
    const logLikelihood = correlatedGaussian(10, 0.5);
    const problem = model({
      parameters: {x: uniform(-5, 5, {size: 10})},
      likelihood: ({x}: {x: Float64Array}) => logLikelihood(x)
    });
    return {
      rounds: 4,
      run: (seed) => nestedSampling(problem, {livePoints: 500, networks: 4, effectiveSize: 2500, seed}),
      check(result) {
        checkEvidence(result, -10 * Math.LN10, 2500);
        if (result.calls > 18_900) throw new Error(`It took ${result.calls} calls, and the peer 18,900.`);
      }
    };
  }),

  "sampling/slider_prior_width": workload(async () => {
    const constants = {origin: new Float64Array(4), spread: tabulateMatrix(4, 4, (i, j) => 0.5 ** Math.abs(i - j))};
    const run = modelComparison({
      rivalFormulas: BOX,
      constants,
      priorWidth: 5,
      livePoints: 300,
      networks: 1,
      effectiveSize: 1100
    });
    const widthAt = (round: number): number => 4.5 + round / 1000;
    await run.get("rivalEvidence");
    return {
      run: (round) => run.set({priorWidth: widthAt(round)}).get("rivalEvidence"),
      check({result, reweighted}, round) {
        checkEvidence(result, -4 * Math.log(2 * widthAt(round)), 1000);
        if (!reweighted) throw new Error("The likelihood was called again.");
      },
      dispose: () => run.dispose()
    };
  }),

  "sampling/quadratic_surrogate": workload(() => {
    const points = new DenseMatrix(
      462,
      20,
      sobolPoints(462, 20).data.map((u) => 2 * u - 1)
    );
    const slow = (x: Float64Array, k: number): number =>
      Math.sin(x.reduce((sum, value, j) => sum + value * Math.cos((j + 1) * (k + 1)), 0) / 4);
    const outputs = tabulateMatrix(462, 50, (i, k) => slow(points.row(i), k));
    const logDensities = Array.from({length: 462}, (_, i) => -dot(points.row(i), points.row(i)));
    return {
      run: () => polynomialSurrogate(points, outputs, {logDensities}),
      // Least-squares residuals are orthogonal to every term; this tries one.
      check(surrogate) {
        const moment = (value: (i: number) => number): number =>
          logDensities.reduce((sum, _, i) => sum + value(i) * points.get(i, 2) * points.get(i, 7), 0);
        checkClose(
          "A moment of the fit",
          moment((i) => surrogate.evaluate(points.row(i)).value[49]),
          moment((i) => outputs.get(i, 49))
        );
      }
    };
  }),

  "sampling/nuts_gaussian_20": workload(() => {
    const target = functionTarget(correlatedGaussian(20, 0.9), {names: 20, gradient: true});
    const options = {chains: 1, warmup: 300, draws: 300, metric: "diagonal", start: new Float64Array(20)} as const;
    return {
      run: (seed) => mcmc(target, {...options, seed}),
      // Twice the drop in log density from the peak is chi-square with 20 degrees of freedom.
      check: ({draws}) =>
        checkClose("The mean chi-square", 2 * (target.logDensity(options.start) - draws.mean("logDensity")), 20, 0.2),
      units: ({calls}) => calls / 1e6
    };
  })
};
