import {inverseRealFft, realFft} from "../linalg/fft.js";
import {average, centred, sampleVariance} from "../linalg/statistics.js";
import {dot} from "../linalg/vector.js";

export type Chains = readonly Float64Array[];

/** Beyond this lag one Fourier transform costs less than going on lag by lag. */
const DIRECT_LAGS = 25;

/** The sums of products at every lag, from the power spectrum of a copy padded so that its ends do not meet. */
function laggedProducts(offsets: Float64Array): Float64Array {
  const padded = new Float64Array(2 ** Math.ceil(Math.log2(2 * offsets.length)));
  padded.set(offsets);
  return inverseRealFft(realFft(padded).map((part, i, all) => (i % 2 ? 0 : part ** 2 + all[i + 1] ** 2)));
}

/** A chain's autocovariance (divisor n) as a function of the lag. Well-mixed chains are asked for only a few. */
export function autocovariance(chain: Float64Array): (lag: number) => number {
  const offsets = centred(chain);
  let all: Float64Array | undefined;
  return (lag) => {
    if (lag <= DIRECT_LAGS) return dot(offsets.subarray(lag), offsets) / chain.length;
    return (all ??= laggedProducts(offsets))[lag] / chain.length;
  };
}

/**
 * How many steps a chain takes to forget where it was: the autocorrelation, averaged over chains and summed out to five
 * times the answer (Sokal's window). Trust it only for chains fifty times as long.
 */
export function autocorrelationTime(chains: readonly ArrayLike<number>[]): number {
  const covariances = chains.map((chain) => autocovariance(Float64Array.from(chain)));
  const variances = covariances.map((at) => at(0));
  const length = Math.min(...chains.map((chain) => chain.length));
  let time = -1;
  for (let lag = 0; lag < length; lag++) {
    time += 2 * average(covariances.map((at, k) => at(lag) / variances[k]));
    if (!(lag < 5 * time)) break;
  }
  return time;
}

/** The effective size of chains of one length, by Geyer's initial monotone sequence. NaN if they cannot show it. */
export function effectiveSizeOf(chains: Chains): number {
  const n = chains[0].length;
  if (n < 3 || chains.every((chain) => chain.every((x) => x === chains[0][0]))) return NaN;
  const covariances = chains.map(autocovariance);
  const pooled = (lag: number): number => average(covariances.map((at) => at(lag)));
  const within = pooled(0);
  const total = within + (chains.length > 1 ? sampleVariance(Float64Array.from(chains, average)) : 0);
  const correlation = (lag: number): number => 1 - ((within * n) / (n - 1) - pooled(lag)) / total;
  let [even, odd, ceiling, time] = [1, correlation(1), Infinity, -1];
  for (let lag = 0; lag < n - 5 && even + odd > 0; lag += 2) {
    time += 2 * (ceiling = Math.min(ceiling, even + odd));
    [even, odd] = [correlation(lag + 2), correlation(lag + 3)];
  }
  if (even > 0 || even + odd >= 0) time += even;
  const count = n * chains.length;
  return Number.isFinite(total) ? count / Math.max(time, 1 / Math.log10(count)) : NaN;
}
