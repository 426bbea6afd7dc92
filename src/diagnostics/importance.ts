import {checkNumber, checkVector} from "../core/check.js";
import {logSumExp} from "../core/special/index.js";
import {average} from "../linalg/statistics.js";
import {indexRange, sum, tabulate} from "../linalg/vector.js";
import {kishSize, normaliseLogWeights} from "../linalg/weighted.js";
import type {Draws} from "../model/draws/draws.js";

/** The Pareto k beyond which importance weights are not to be trusted. */
export const PARETO_LIMIT = 0.7;

/** Importance weights whose largest have been tamed. */
export interface SmoothedWeights {
  /** They sum to 1. */
  readonly weights: Float64Array;
  /** How heavy the tail is: below 0.5 is good, above 0.7 is not to be trusted. Infinite if it cannot be fitted. */
  readonly paretoK: number;
}

/** Zhang and Stephens's fit of a generalised Pareto law to ascending excesses, with k drawn a little towards 0.5. */
function fitPareto(excesses: Float64Array): {k: number; scale: number} {
  const count = excesses.length;
  const size = 30 + Math.floor(Math.sqrt(count));
  const quartile = excesses[Math.floor(count / 4 + 0.5) - 1];
  const grid = tabulate(size, (j) => 1 / excesses[count - 1] + (1 - Math.sqrt(size / (j + 0.5))) / (3 * quartile));
  const shape = (theta: number): number => average(excesses.map((x) => Math.log1p(-theta * x)));
  const fits = grid.map((theta) => {
    const k = shape(theta);
    return count * (Math.log(-theta / k) - k - 1);
  });
  const total = logSumExp(fits);
  const theta = sum(grid.map((value, j) => value * Math.exp(fits[j] - total)));
  const k = shape(theta);
  return {k: (count * k + 5) / (count + 10), scale: -k / theta};
}

/** Replaces the largest weights by the quantiles of a Pareto tail fitted to them (Vehtari and others, 2024). */
export function paretoSmooth(logWeights: ArrayLike<number>, {relativeEfficiency = 1} = {}): SmoothedWeights {
  const weights = normaliseLogWeights(checkVector("The log weights", logWeights, {infinite: true}));
  const count = weights.length;
  const length = Math.ceil(Math.min(0.2 * count, 3 * Math.sqrt(count / relativeEfficiency)));
  if (length < 5) return {weights, paretoK: Infinity};
  const cutoff = weights.toSorted()[count - length - 1];
  const candidates = indexRange(0, count).filter((i) => weights[i] >= cutoff);
  const tail = candidates.sort((i, j) => weights[i] - weights[j] || i - j).subarray(-length);
  const largest = weights[tail[length - 1]];
  if (largest - weights[tail[0]] <= 1e-12 * largest) return {weights, paretoK: Infinity};
  const {k, scale} = fitPareto(Float64Array.from(tail, (i) => weights[i] - cutoff));
  if (!Number.isFinite(k)) return {weights, paretoK: Infinity};
  tail.forEach((i, rank) => {
    weights[i] = Math.min(largest, cutoff + (scale * Math.expm1(-k * Math.log1p(-(rank + 0.5) / length))) / k);
  });
  return {weights: normaliseLogWeights(weights.map(Math.log)), paretoK: k};
}

/** Weights that sum to 1, after capping each at the mean times count ** `power`. A negative power caps nothing. */
export function truncateWeights(logWeights: ArrayLike<number>, {power = 0.25} = {}): Float64Array {
  const logs = checkVector("The log weights", logWeights, {infinite: true});
  const cap = checkNumber("The power", power) < 0 ? Infinity : logSumExp(logs) + (power - 1) * Math.log(logs.length);
  return normaliseLogWeights(logs.map((logWeight) => Math.min(logWeight, cap)));
}

export interface Reweighting {
  /** Marked in their `origin` as reweighted. */
  readonly draws: Draws;
  /** -Infinity where the largest weights are all alike, so that there is no tail to fit. */
  readonly paretoK: number;
  /** False if Pareto k passes 0.7 or too few draws carry the weight: sample again. */
  readonly reliable: boolean;
  /** Kish's effective size after, over that before. */
  readonly effectiveFraction: number;
  /** The log of the new density's integral over the old one's. */
  readonly logEvidenceRatio: number;
  readonly warnings: readonly string[];
}

/**
 * Turns draws from one density into draws from another, given the log of new over old at each. It cannot see a region
 * where the old density was zero and the new is not: the caller must check that the support has not grown.
 */
export function reweight(
  draws: Draws,
  logRatios: ArrayLike<number> | ((point: Float64Array, index: number) => number)
): Reweighting {
  const {count: length} = draws;
  const given =
    typeof logRatios === "function" ? tabulate(length, (i) => logRatios(draws.values.row(i), i)) : logRatios;
  const ratios = checkVector("The log ratios", given, {length, infinite: true});
  const logWeights = draws.weights.map((weight, i) => (weight > 0 ? Math.log(weight) + ratios[i] : -Infinity));
  const logEvidenceRatio = logSumExp(logWeights);
  const lost = !Number.isFinite(logEvidenceRatio);
  const smoothed = lost ? {weights: draws.weights, paretoK: Infinity} : paretoSmooth(logWeights);
  const size = lost ? 0 : kishSize(smoothed.weights);
  const enough = size >= Math.min(100, draws.effectiveSize / 2);
  // A narrowed uniform prior gives weights that are equal or zero, and a fit to their "tail" is a fit to rounding.
  const level = enough && !(smoothed.paretoK <= PARETO_LIMIT) && smoothed.weights.every((weight) => weight * size < 2);
  const paretoK = level ? -Infinity : smoothed.paretoK;
  const reliable = enough && paretoK <= PARETO_LIMIT;
  const figures = `Pareto k is ${paretoK.toFixed(2)}, with ${Math.round(size)} effective draws`;
  const warnings = reliable
    ? []
    : [`The new density is too far from the old for reweighting (${figures}). Sample again.`];
  return {
    draws: draws.with({
      logWeights: smoothed.weights.map(Math.log),
      origin: {...draws.origin, reweighted: {paretoK, reliable}},
      warnings: [...draws.warnings, ...warnings]
    }),
    paretoK,
    reliable,
    effectiveFraction: size / draws.effectiveSize,
    logEvidenceRatio,
    warnings
  };
}
