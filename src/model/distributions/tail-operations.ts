// The special functions that the families' formulas call. Quantiles take the logarithms of both tails, and use the smaller.
import {clamp} from "../../core/numbers.js";
import {betaLogOdds, logIncompleteBeta} from "../../core/special/incomplete-beta.js";
import {inverseLogIncompleteGamma, logIncompleteGamma} from "../../core/special/incomplete-gamma.js";
import {poissonLogProbability} from "../../core/special/counts.js";
import {logOneMinusExp} from "../../core/special/logarithms.js";
import {normalQuantileOfLog} from "../../core/special/normal.js";
import {listOperations} from "../../formula/graph/operations.js";

const GAMMA_DENSITY = "exp((x - 1) * log(y) - y - logGamma(x) - value)";
const BETA_DENSITY = "exp((x - 1) * log(z) + (y - 1) * log1p(-z) - logBeta(x, y) - value)";

/** The lower tail of Student's t. */
function studentLogCdf(degrees: number, t: number): number {
  const ratio = (t * t) / degrees;
  const far = logIncompleteBeta(degrees / 2, 0.5, 1 / (1 + ratio), "lower", 1 / (1 + 1 / ratio)) - Math.LN2;
  return t < 0 ? far : logOneMinusExp(far);
}

/** The least count whose log CDF reaches `logP`, by strides that double away from a guess and then by halving. */
function leastCount(
  logCdf: (count: number) => number,
  logP: number,
  mean: number,
  sd: number,
  most = Infinity
): number {
  if (!(mean >= 0 && mean < Infinity && sd >= 0 && logP <= 0)) return NaN;
  if (sd === 0) return mean;
  if (logP === 0) return most;
  // The allowance lets a probability that was itself a value of the CDF find its count again.
  const reaches = (count: number): boolean => count >= most || (count >= 0 && logCdf(count) >= logP * (1 + 1e-12));
  let high = clamp(Math.round(mean + sd * normalQuantileOfLog(logP)), 0, most);
  let low = high - 1;
  for (let stride = 1; !reaches(high); stride *= 2) [low, high] = [high, high + stride];
  for (let stride = 1; reaches(low); stride *= 2) [low, high] = [low - stride, low];
  for (let middle; (middle = Math.floor((low + high) / 2)) > low && middle < high;) {
    if (reaches(middle)) high = middle;
    else low = middle;
  }
  return high;
}

export const tailOperations = listOperations({
  poissonLog: {evaluate: poissonLogProbability, slopes: ["log(y) - digamma(x + 1)", "(x == 0 ? 0 : x / y) - 1"]},
  gammaBelow: {evaluate: (shape, x) => logIncompleteGamma(shape, x), slopes: ["numerical", GAMMA_DENSITY]},
  gammaAbove: {
    evaluate: (shape, x) => logIncompleteGamma(shape, x, "upper"),
    slopes: ["numerical", `-${GAMMA_DENSITY}`]
  },
  betaBelow: {evaluate: (a, b, x) => logIncompleteBeta(a, b, x), slopes: ["numerical", "numerical", BETA_DENSITY]},
  betaAbove: {
    evaluate: (a, b, x) => logIncompleteBeta(a, b, x, "upper"),
    slopes: ["numerical", "numerical", `-${BETA_DENSITY}`]
  },
  studentBelow: {
    evaluate: studentLogCdf,
    slopes: ["numerical", "exp(-(x + 1) / 2 * log1p(y * y / x) - logBeta(x / 2, 0.5) - value) / sqrt(x)"]
  },
  normalScore: {evaluate: (logP, logQ) => (logP < logQ ? normalQuantileOfLog(logP) : -normalQuantileOfLog(logQ))},
  gammaQuantile: {
    evaluate: (shape, logP, logQ) =>
      inverseLogIncompleteGamma(shape, Math.min(logP, logQ), logP < logQ ? "lower" : "upper")
  },
  betaLogOdds: {evaluate: (a, b, logP) => betaLogOdds(a, b, logP, "lower")},
  poissonQuantile: {
    evaluate: (rate, logP) => leastCount((k) => logIncompleteGamma(k + 1, rate, "upper"), logP, rate, Math.sqrt(rate))
  },
  binomialQuantile: {
    evaluate: (n, p, logP) =>
      leastCount((k) => logIncompleteBeta(k + 1, n - k, p, "upper"), logP, n * p, Math.sqrt(n * p * (1 - p)), n)
  },
  negativeBinomialQuantile: {
    evaluate(mean, dispersion, logP) {
      const logCdf = (k: number): number => logIncompleteBeta(k + 1, dispersion, mean / (mean + dispersion), "upper");
      return leastCount(logCdf, logP, mean, Math.sqrt(mean + mean ** 2 / dispersion));
    }
  }
});
