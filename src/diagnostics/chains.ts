// The convergence measures of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), for one quantity.
import {InputError} from "../core/errors.js";
import {firstAbove} from "../core/lookup.js";
import {inverseIncompleteBeta, normalQuantile} from "../core/special/index.js";
import {average, sampleVariance, sortedQuantile} from "../linalg/statistics.js";
import {concatenate} from "../linalg/vector.js";
import {effectiveSizeOf, type Chains} from "./autocorrelation.js";

/** Each chain's first and last draws as two, of the length that the shortest allows, so that a drift shows. */
function halves(chains: Chains): Chains {
  const half = Math.floor(Math.min(...chains.map((chain) => chain.length)) / 2);
  return chains.flatMap((chain) => [chain.subarray(0, half), chain.subarray(chain.length - half)]);
}

const transformed = (chains: Chains, f: (x: number) => number): Chains => chains.map((chain) => chain.map(f));

/** Each value's rank among all the chains, from 1, with ties averaged. */
export function pooledRanks(chains: Chains): Chains {
  const sorted = concatenate(chains).sort();
  const ranks = new Float64Array(sorted.length);
  for (let first = 0, i = 0; i < sorted.length; i++) {
    if (sorted[i] !== sorted[first]) first = i;
    ranks[i] = (first + i) / 2 + 1;
  }
  return transformed(chains, (x) => ranks[firstAbove(sorted, x) - 1]);
}

function normalScores(chains: Chains): Chains {
  const count = chains.length * chains[0].length;
  return transformed(pooledRanks(chains), (rank) => normalQuantile((rank - 3 / 8) / (count + 1 / 4)));
}

function scaleReduction(chains: Chains): number {
  const n = chains[0].length;
  const between = sampleVariance(Float64Array.from(chains, average));
  return Math.sqrt(between / average(chains.map(sampleVariance)) + (n - 1) / n);
}

/** What the chains of one quantity say of their own reliability. Each measure is NaN if the draws cannot show it. */
export class ChainDiagnostics {
  readonly #all: Float64Array;
  readonly #halves: Chains;
  readonly #sorted: Float64Array;
  #scores?: Chains;

  constructor(chains: readonly ArrayLike<number>[]) {
    if (chains.length === 0) throw new InputError("Diagnostics need at least one chain.");
    this.#all = concatenate(chains);
    const finite = this.#all.every(Number.isFinite);
    this.#halves = halves(chains.map((chain) => (finite ? Float64Array.from(chain) : new Float64Array())));
    this.#sorted = this.#all.toSorted();
  }

  /** The larger of the split R-hats of the ranks and of the ranked distances from the median. Want below 1.01. */
  get rhat(): number {
    const median = sortedQuantile(this.#sorted, 0.5);
    const folded = scaleReduction(normalScores(transformed(this.#halves, (x) => Math.abs(x - median))));
    // Two values either side of the median fold into one.
    return Math.max(scaleReduction((this.#scores ??= normalScores(this.#halves))), folded || 0);
  }

  /** The split R-hat of the values themselves. */
  get basicRhat(): number {
    return scaleReduction(this.#halves);
  }

  get bulkEss(): number {
    return effectiveSizeOf((this.#scores ??= normalScores(this.#halves)));
  }

  /** The smaller effective size of the 5% and 95% quantiles. */
  get tailEss(): number {
    return Math.min(this.quantileEss(0.05), this.quantileEss(0.95));
  }

  get meanEss(): number {
    return effectiveSizeOf(this.#halves);
  }

  quantileEss(probability: number): number {
    const quantile = sortedQuantile(this.#sorted, probability);
    return effectiveSizeOf(transformed(this.#halves, (x) => Number(x <= quantile)));
  }

  /** The Monte Carlo standard error of the mean. */
  get meanError(): number {
    return Math.sqrt(sampleVariance(this.#all) / this.meanEss);
  }

  /** The Monte Carlo standard error of the standard deviation. */
  get sdError(): number {
    const mean = average(this.#all);
    const squares = this.#all.map((x) => (x - mean) ** 2);
    const [second, fourth] = [average(squares), average(squares.map((square) => square * square))];
    const size = effectiveSizeOf(transformed(this.#halves, (x) => (x - mean) ** 2));
    return Math.sqrt((fourth - second ** 2) / (4 * second * size));
  }

  /** The Monte Carlo standard error of a quantile. */
  quantileError(probability: number): number {
    const size = this.quantileEss(probability);
    if (Number.isNaN(size)) return NaN;
    const count = this.#sorted.length;
    const place = (tail: number): number =>
      count * inverseIncompleteBeta(size * probability + 1, size * (1 - probability) + 1, tail);
    const [low, high] = [Math.max(Math.floor(place(0.1586553)), 1), Math.min(Math.ceil(place(0.8413447)), count)];
    return (this.#sorted[high - 1] - this.#sorted[low - 1]) / 2;
  }
}

/** R-hat, effective sizes and Monte Carlo errors of one quantity, given chain by chain. */
export function chainDiagnostics(chains: readonly ArrayLike<number>[]): ChainDiagnostics {
  return new ChainDiagnostics(chains);
}

/** E-BFMI: how much of a Hamiltonian chain's spread in energy one step crosses. Want above 0.3. */
export function energyFraction(energy: Float64Array): number {
  let jumps = 0;
  for (let i = 1; i < energy.length; i++) jumps += (energy[i] - energy[i - 1]) ** 2;
  return jumps / (sampleVariance(energy) * (energy.length - 1));
}
