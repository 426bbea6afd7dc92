import {chiSquareSurvival, incompleteBeta, normalCdf} from "../core/special/index.js";
import {average, sampleVariance} from "../linalg/statistics.js";
import {sum} from "../linalg/vector.js";
import type {Outcome, Replicate} from "./experiment.js";

/** A figure from a finite number of replicates, with its Monte Carlo standard error. */
export interface MonteCarlo {
  readonly value: number;
  readonly error: number;
}

/** How one quantity fared. A figure that the replicates cannot give is absent. */
export interface QuantityCheck {
  readonly name: string;
  /** The share of all replicates whose interval held the truth. One that failed held nothing. */
  readonly coverage: MonteCarlo;
  /** The mean of estimate less truth. */
  readonly bias?: MonteCarlo;
  /** The mean width of the intervals, or for a one-sided limit its mean distance from the estimate. */
  readonly width?: number;
  /** A pull is estimate less truth, over the stated error. Right errors give a mean of 0 and a spread of 1. */
  readonly pullMean?: MonteCarlo;
  readonly pullSpread?: MonteCarlo;
  /** The truth's ranks in equal bins, and the p-value of their being uniform. */
  readonly ranks?: {readonly counts: readonly number[]; readonly pValue: number};
}

export const RANK_BINS = 10;

export function meanOf(values: readonly number[]): MonteCarlo | undefined {
  if (values.length < 2) return undefined;
  return {value: average(values), error: Math.sqrt(sampleVariance(values) / values.length)};
}

/** The standard deviation. Its error follows from that of the mean square, and so allows for heavy tails. */
function spreadOf(values: readonly number[]): MonteCarlo | undefined {
  const mean = meanOf(values);
  if (!mean) return undefined;
  const square = meanOf(values.map((x) => ((x - mean.value) ** 2 * values.length) / (values.length - 1)))!;
  const value = Math.sqrt(square.value);
  return {value, error: value && square.error / (2 * value)};
}

/** A share, whose error does not vanish when all or none of the tries hit. */
export function shareOf(hits: number, tries: number): MonteCarlo {
  const smoothed = (hits + 1) / (tries + 2);
  return {value: hits / tries, error: Math.sqrt((smoothed * (1 - smoothed)) / tries)};
}

/** The chance of so few hits or fewer. */
export function binomialBelow(hits: number, tries: number, chance: number): number {
  return hits >= tries ? 1 : incompleteBeta(tries - hits, hits + 1, 1 - chance);
}

/** Tests the histogram as a whole, and for the two commonest faults: a shift, and a wrong width. */
function uniformity(ranks: readonly number[]): NonNullable<QuantityCheck["ranks"]> {
  const counts = new Array<number>(RANK_BINS).fill(0);
  for (const rank of ranks) counts[Math.min(RANK_BINS - 1, Math.floor(rank * RANK_BINS))]++;
  const expected = ranks.length / RANK_BINS;
  const flat = (values: readonly number[]): number =>
    2 * normalCdf(-Math.abs(average(values) - 0.5) * Math.sqrt(12 * values.length));
  const pValues = [flat(ranks), flat(ranks.map((rank) => Math.abs(2 * rank - 1)))];
  if (expected >= 5)
    pValues.push(chiSquareSurvival(sum(counts.map((n) => (n - expected) ** 2 / expected)), RANK_BINS - 1));
  return {counts, pValue: Math.min(1, pValues.length * Math.min(...pValues))};
}

export function covers({truth, lower, upper}: Outcome, k: number): boolean {
  return lower[k] <= truth[k] && truth[k] <= upper[k];
}

export function outcomesOf(replicates: readonly Replicate[]): Outcome[] {
  return replicates.filter((replicate) => replicate.status !== "failed");
}

function reach({lower, values, upper}: Outcome, k: number): number {
  const [below, above] = [values[k] - lower[k], upper[k] - values[k]];
  return below === Infinity ? above : above === Infinity ? below : below + above;
}

export function checkQuantity(
  name: string,
  k: number,
  replicates: readonly Replicate[],
  ranked: boolean
): QuantityCheck {
  const outcomes = outcomesOf(replicates);
  const misses = outcomes.map(({values, truth}) => values[k] - truth[k]);
  // An error of zero gives no pull; such a replicate still counts in the coverage and the bias.
  const pulls = outcomes.map(({errors}, i) => misses[i] / (errors?.[k] ?? 0)).filter(Number.isFinite);
  const ranks = ranked ? outcomes.flatMap(({ranks}) => ranks?.[k] ?? []) : [];
  return {
    name,
    coverage: shareOf(outcomes.filter((outcome) => covers(outcome, k)).length, replicates.length),
    bias: meanOf(misses),
    width: outcomes.length ? sum(outcomes.map((outcome) => reach(outcome, k))) / outcomes.length : undefined,
    pullMean: meanOf(pulls),
    pullSpread: spreadOf(pulls),
    ranks: ranks.length ? uniformity(ranks) : undefined
  };
}
