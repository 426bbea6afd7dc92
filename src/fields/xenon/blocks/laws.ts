// The conditional distributions that blocks are made of.
import {checkVector} from "../../../core/check.js";
import {clamp} from "../../../core/numbers.js";
import type {Random} from "../../../core/random.js";
import {
  binomialLogProbability,
  logBeta,
  logChoose,
  normalCdf,
  poissonLogProbability
} from "../../../core/special/index.js";

/** Where a hidden variable probably lies. */
export interface HiddenRange {
  readonly min: number;
  readonly max: number;
  readonly mle: number;
}

/** How a block's output is distributed, given its input and up to three arguments, `a`, `b` and `c`. */
export interface BlockLaw {
  /** The probability of a count, or the density of a signal. */
  density(output: number, input: number, a: number, b: number, c: number): number;
  draw(stream: Random, input: number, a: number, b: number, c: number): number;
  /** The outputs beyond which a probability of about exp(-depth) is left. Neither end may fall as the input rises. */
  range(depth: number, input: number, a: number, b: number, c: number): readonly [lower: number, upper: number];
  /** The probability that a signal is below a value. Without it, expected counts are simulated. */
  cumulative?(output: number, input: number, a: number, b: number, c: number): number;
  /** For a count with one peak, density(output + 1) / density(output), which fills tables faster. */
  ratio?(output: number, input: number, a: number, b: number, c: number): number;
  /** A quick range of the input, to so many standard deviations, from that of the output. By default `range` is inverted. */
  estimate?(output: HiddenRange, sigmas: number, a: number, b: number, c: number): HiddenRange;
  /** What is wrong with the arguments, if anything. */
  fault?(a: number, b: number, c: number): string | undefined;
}

/** Bernstein's bound on both tails of a sum of independent counts. */
function tails(depth: number, mean: number, variance: number, most = Infinity): [number, number] {
  const half = depth / 3 + Math.sqrt((depth * depth) / 9 + 2 * depth * variance);
  return [Math.max(0, mean - half), Math.min(most, mean + half)];
}

function around(mle: number, half: number): HiddenRange {
  return {min: Math.max(0, Math.floor(mle - half)), max: Math.ceil(mle + half), mle};
}

const probabilityFault = (p: number): string | undefined =>
  p >= 0 && p <= 1 ? undefined : `its probability is ${p}, not between 0 and 1`;
const meanFault = (mean: number): string | undefined =>
  mean >= 0 && mean < Infinity ? undefined : `its mean is ${mean}, not 0 or more`;

const betaMean = (mean: number): number => clamp(mean, 0.011, 0.95);

/** alpha + beta. The clipping keeps the distribution to one peak, and is part of the model. */
function concentration(m: number, spread: number): number {
  const widest = Math.max(((1 - m) * (1 - m) * m) / (2 - m), (m * m * (1 - m)) / (1 + m));
  return (m * (1 - m)) / clamp(spread * spread, 0.005 ** 2, widest) - 1;
}

/** The shapes of the beta distribution with this mean and spread, both first clipped as the xenon model clips them. */
export function betaBinomialShapes(mean: number, spread: number): {readonly alpha: number; readonly beta: number} {
  checkVector("The mean and spread", [mean, spread]);
  const m = betaMean(mean);
  return {alpha: m * concentration(m, spread), beta: (1 - m) * concentration(m, spread)};
}

/** The probability of so many successes when their chance itself varies, with this mean and spread. */
export function betaBinomialProbability(successes: number, trials: number, mean: number, spread: number): number {
  if (successes < 0 || successes > trials) return 0;
  const {alpha, beta} = betaBinomialShapes(mean, spread);
  return Math.exp(
    logChoose(trials, successes) + logBeta(successes + alpha, trials - successes + beta) - logBeta(alpha, beta)
  );
}

const floor: BlockLaw = {
  density: (k, _, value) => Number(k === Math.floor(value)),
  draw: (_, __, value) => Math.floor(value),
  range: (_, __, value) => [Math.floor(value), Math.floor(value)],
  fault: meanFault
};

const poisson: BlockLaw = {
  density: (k, _, mean) => Math.exp(poissonLogProbability(k, mean)),
  ratio: (k, _, mean) => mean / (k + 1),
  draw: (stream, _, mean) => stream.poisson(mean),
  range: (depth, _, mean) => tails(depth, mean, mean),
  fault: meanFault
};

const binomial: BlockLaw = {
  density: (k, n, p) => Math.exp(binomialLogProbability(k, n, p)),
  ratio: (k, n, p) => ((n - k) * p) / ((k + 1) * (1 - p)),
  draw: (stream, n, p) => stream.binomial(n, p),
  range: (depth, n, p) => (p === 0 || p === 1 ? [n * p, n * p] : tails(depth, n * p, n * p * (1 - p), n)),
  estimate({mle}, sigmas, p) {
    const odds = (1 - p) / p;
    return around(mle / p, (sigmas * (odds + Math.sqrt(odds * odds + (4 * odds * mle) / p))) / 2);
  },
  fault: probabilityFault
};

const betaBinomial: BlockLaw = {
  density: betaBinomialProbability,
  ratio(k, n, mean, spread) {
    const m = betaMean(mean);
    const total = concentration(m, spread);
    return ((n - k) * (k + m * total)) / ((k + 1) * (n - k - 1 + (1 - m) * total));
  },
  draw(stream, n, mean, spread) {
    const m = betaMean(mean);
    const total = concentration(m, spread);
    return stream.binomial(n, stream.beta(m * total, (1 - m) * total));
  },
  range: (_, n) => [0, n],
  fault: (mean, spread) => (Number.isNaN(mean + spread) ? "its mean or spread is NaN" : undefined)
};

const doubling: BlockLaw = {
  density: (k, n, p) => binomial.density(k - n, n, p, 0, 0),
  ratio: (k, n, p) => binomial.ratio!(k - n, n, p, 0, 0),
  draw: (stream, n, p) => n + stream.binomial(n, p),
  range(depth, n, p) {
    const [lower, upper] = binomial.range(depth, n, p, 0, 0);
    return [n + lower, n + upper];
  },
  estimate: ({min, max, mle}, _, p) => ({
    min: Math.floor(min / (1 + p)),
    max: Math.ceil(max / (1 + p)),
    mle: mle / (1 + p)
  }),
  fault: probabilityFault
};

const gain: BlockLaw = {
  density(signal, n, mean, sd) {
    const variance = n * sd * sd;
    return n > 0 ? Math.exp(-((signal - n * mean) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance) : 0;
  },
  cumulative: (signal, n, mean, sd) => normalCdf((signal - n * mean) / (sd * Math.sqrt(n))),
  draw: (stream, n, mean, sd) => n * mean + sd * Math.sqrt(n) * stream.normal(),
  range(depth, n, mean, sd) {
    const half = sd * Math.sqrt(2 * depth * n);
    // The lower end dips below 0 before it rises, so that far it is left open.
    return [n * mean > half ? n * mean - half : -Infinity, n * mean + half];
  },
  estimate: ({mle}, sigmas, mean, sd) =>
    around(Math.max(0, mle) / mean, sigmas * ((Math.sqrt(Math.max(0, mle) / mean) * sd) / mean)),
  fault: (mean, sd) =>
    mean > 0 && sd > 0 && mean + sd < Infinity
      ? undefined
      : `its gain is ${mean} and its spread ${sd}, but both must be above 0`
};

export const laws = {floor, poisson, binomial, betaBinomial, doubling, gain};

/** How many arguments each of them takes. */
export const argumentCounts = {floor: 1, poisson: 1, binomial: 1, betaBinomial: 2, doubling: 1, gain: 2};
