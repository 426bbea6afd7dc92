import {checkNumber, checkVector} from "./check.js";
import {InputError} from "./errors.js";
import {inverseLogit, logSumExp} from "./special/logarithms.js";
import {binomialVariate, gammaVariate, logGammaVariate, poissonVariate} from "./variates.js";

/** Everything that a stream needs to carry on: plain data, for checkpoints and workers. */
export interface RandomState {
  readonly key: readonly number[];
  readonly words: readonly number[];
}

/** A seed, or a stream to draw from. */
export type Seed = number | Random;

/** A bijective scramble of 32 bits (the finaliser of MurmurHash3). */
function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/** A new 128-bit key in which every bit depends on the old key and on the label. */
function deriveKey(parent: readonly number[], label: number | string): number[] {
  const key = [...parent];
  const text = `${typeof label} ${label}`;
  for (let i = 0; i < text.length + 8; i++) {
    const absorbed = i < text.length ? text.charCodeAt(i) : -text.length;
    key[i & 3] = (key[i & 3] + scramble(key[(i + 3) & 3] ^ (absorbed + Math.imul(i + 1, 0x9e3779b9)))) | 0;
  }
  return key;
}

/** A seeded stream of random numbers (xoshiro128**), the same on every machine. */
export class Random {
  readonly #key: readonly number[];
  readonly #words: Int32Array;

  constructor(seed: number | RandomState) {
    const key = typeof seed === "object" ? seed.key : deriveKey([1, 2, 3, 4], checkNumber("The seed", seed));
    this.#key = key;
    this.#words = Int32Array.from(typeof seed === "object" ? seed.words : key);
  }

  get state(): RandomState {
    return {key: this.#key, words: Array.from(this.#words)};
  }

  /** An independent stream for one task. It depends on the seed and the label, not on what has been drawn so far. */
  split(label: number | string): Random {
    const key = deriveKey(this.#key, label);
    return new Random({key, words: key});
  }

  /** 32 random bits, as a signed integer. */
  bits(): number {
    const s = this.#words;
    const a = s[0];
    const b = s[1];
    const c = s[2] ^ a;
    const d = s[3] ^ b;
    s[0] = a ^ d;
    s[1] = b ^ c;
    s[2] = c ^ (b << 9);
    s[3] = (d << 11) | (d >>> 21);
    const scaled = Math.imul(b, 5);
    return Math.imul((scaled << 7) | (scaled >>> 25), 9);
  }

  /** Uniform between 0 and 1, and never either, so that its logarithm and any quantile are finite. */
  uniform(): number {
    return ((this.bits() >>> 6) * 2 ** 26 + (this.bits() >>> 6) + 0.5) * 2 ** -52;
  }

  /** Uniform numbers, in a new vector of that length or in the one given. */
  uniforms(into: number | Float64Array): Float64Array {
    const values = typeof into === "number" ? new Float64Array(into) : into;
    for (let i = 0; i < values.length; i++) values[i] = this.uniform();
    return values;
  }

  /** A whole number from 0 up to, but not including, `count`. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Standard normal, by Leva's ratio of uniforms, which keeps no spare value between calls. */
  normal(): number {
    for (;;) {
      const u = this.uniform();
      const v = 1.7156 * (this.uniform() - 0.5);
      const x = u - 0.449871;
      const y = Math.abs(v) + 0.386595;
      const q = x * x + y * (0.196 * y - 0.25472 * x);
      if (q < 0.27597 || (q <= 0.27846 && v * v <= -4 * u * u * Math.log(u))) return v / u;
    }
  }

  /** Standard normals, in a new vector of that length or in the one given. */
  normals(into: number | Float64Array): Float64Array {
    const values = typeof into === "number" ? new Float64Array(into) : into;
    for (let i = 0; i < values.length; i++) values[i] = this.normal();
    return values;
  }

  /** Exponential with mean 1. */
  exponential(): number {
    return -Math.log(this.uniform());
  }

  /** Gamma with scale 1. A shape of 0 gives 0. */
  gamma(shape: number): number {
    if (shape >= 1 && shape < Infinity) return gammaVariate(this, shape);
    return Math.exp(logGammaVariate(this, checkNumber("The shape of a gamma draw", shape, {min: 0})));
  }

  beta(a: number, b: number): number {
    if (!(a > 0 && b > 0 && a + b < Infinity)) checkVector("The shapes of a beta draw", [a, b], {above: 0});
    if (a < 1 || b < 1) return inverseLogit(logGammaVariate(this, a) - logGammaVariate(this, b));
    const first = gammaVariate(this, a);
    return first / (first + gammaVariate(this, b));
  }

  poisson(rate: number): number {
    if (!(rate >= 0 && rate < Infinity)) checkNumber("The rate of a Poisson draw", rate, {min: 0});
    return poissonVariate(this, rate);
  }

  binomial(trials: number, probability: number): number {
    if (!(Number.isInteger(trials) && trials >= 0 && probability >= 0 && probability <= 1)) {
      checkNumber("The number of trials", trials, {min: 0, integer: true});
      checkNumber("The probability of success", probability, {min: 0, max: 1});
    }
    if (probability > 0.5) return trials - binomialVariate(this, trials, 1 - probability);
    return binomialVariate(this, trials, probability);
  }

  /** Shares that sum to 1. A concentration of 0 gets no share. */
  dirichlet(
    concentrations: ArrayLike<number>,
    out: Float64Array = new Float64Array(concentrations.length)
  ): Float64Array {
    // Logarithms are needed only where every variate might underflow.
    if (totalWeight("The concentrations", concentrations) >= 1) {
      let total = 0;
      for (let i = 0; i < out.length; i++) {
        const shape = concentrations[i];
        total += out[i] = shape >= 1 ? gammaVariate(this, shape) : Math.exp(logGammaVariate(this, shape));
      }
      for (let i = 0; i < out.length; i++) out[i] /= total;
      return out;
    }
    for (let i = 0; i < out.length; i++) out[i] = logGammaVariate(this, concentrations[i]);
    const logTotal = logSumExp(out);
    for (let i = 0; i < out.length; i++) out[i] = Math.exp(out[i] - logTotal);
    return out;
  }

  /** An index, chosen in proportion to the weights. */
  categorical(weights: ArrayLike<number>): number {
    let remaining = this.uniform() * totalWeight("The weights", weights);
    let chosen = 0;
    for (let i = 0; i < weights.length && remaining > 0; i++) {
      if (weights[i] > 0) chosen = i;
      remaining -= weights[i];
    }
    return chosen;
  }

  /** How many of the trials fall to each weight. */
  multinomial(
    trials: number,
    weights: ArrayLike<number>,
    out: Float64Array = new Float64Array(weights.length)
  ): Float64Array {
    totalWeight("The weights", weights);
    // Each entry holds the weight from there to the end, until its count takes its place.
    for (let i = out.length - 1, rest = 0; i >= 0; i--) out[i] = rest += weights[i];
    for (let i = 0; i < out.length; i++)
      trials -= out[i] = weights[i] > 0 ? this.binomial(trials, weights[i] / out[i]) : 0;
    return out;
  }

  /** Puts the items in random order, in place. */
  shuffle<Items extends {length: number; [index: number]: unknown}>(items: Items): Items {
    for (let i = items.length - 1; i > 0; i--) {
      const j = this.integer(i + 1);
      [items[i], items[j]] = [items[j], items[i]];
    }
    return items;
  }
}

function totalWeight(what: string, weights: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < weights.length; i++) total += weights[i] >= 0 ? weights[i] : NaN;
  if (total > 0 && total < Infinity) return total;
  checkVector(what, weights, {min: 0});
  throw new InputError(`${what} must have a positive, finite sum, but it is ${total}.`);
}

/** The stream for a seed; a stream is handed back as it is. */
export function random(seed: Seed = 0): Random {
  return seed instanceof Random ? seed : new Random(seed);
}
