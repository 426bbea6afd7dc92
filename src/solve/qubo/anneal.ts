import {clamp} from "../../core/numbers.js";
import type {Random} from "../../core/random.js";
import {multiplyVector} from "../../linalg/product.js";
import {subtract} from "../../linalg/vector.js";
import type {QuboModel} from "./model.js";
import {annealingMoves, type Move} from "./moves.js";

/** Quantiles of the exponential distribution. A move is accepted if it costs less than one of these times the temperature. */
const ALLOWANCES = Float64Array.from({length: 1024}, (_, i) => -Math.log((i + 0.5) / 1024));

/** Simulated annealing on the whole numbers themselves, which, unlike flips of single bits, does not stall at 0111. */
export class Annealer {
  readonly #moves: readonly Move[];
  readonly #hot: number;
  readonly #cold: number;

  constructor(
    readonly model: QuboModel,
    moves = annealingMoves(model.curvature)
  ) {
    this.#moves = moves;
    const costs = moves.map(({cost}) => cost).sort((a, b) => a - b);
    const cheap = costs.slice(0, model.bits.length);
    this.#hot = 0.5 * (cheap.at(-1) ?? 1);
    this.#cold = Math.max(0.04 * (cheap[cheap.length >> 2] ?? 1), 1e-4 * this.#hot);
  }

  /** One read: the lowest spectrum met while cooling from `start`, after a last descent. */
  read(stream: Random, sweeps: number, start: ArrayLike<number> = this.model.relaxed()): Float64Array {
    const {maxima} = this.model;
    const spectrum = maxima.map((most, j) => clamp(Math.round(start[j]), 0, most));
    const best = spectrum.slice();
    const cooling = (this.#cold / this.#hot) ** (1 / Math.max(1, sweeps - 1));
    let slopes = this.#slopes(spectrum);
    for (let sweep = 0, temperature = this.#hot, height = 0; sweep < sweeps; sweep++, temperature *= cooling) {
      height += this.#sweep(spectrum, slopes, temperature, stream.bits() | 1);
      if (height >= 0) continue;
      best.set(spectrum);
      height = 0;
    }
    slopes = this.#slopes(best);
    while (this.#sweep(best, slopes, 0, 1) < 0);
    return best;
  }

  /** Half the gradient of the objective. */
  #slopes(spectrum: Float64Array): Float64Array {
    return subtract(multiplyVector(this.model.curvature, spectrum), this.model.pull);
  }

  /** Tries each move once, in a random sense or when frozen the downhill one, and returns the change in the objective. */
  #sweep(spectrum: Float64Array, slopes: Float64Array, temperature: number, noise: number): number {
    const {maxima} = this.model;
    const moves = this.#moves;
    let total = 0;
    for (let m = 0; m < moves.length; m++) {
      const {bins, steps, push, cost} = moves[m];
      let slope = 0;
      for (let k = 0; k < bins.length; k++) slope += steps[k] * slopes[bins[k]];
      // One seeded draw a sweep, stretched by a congruential step, is random enough to search with.
      noise = (Math.imul(noise, 747796405) + 2891336453) | 0;
      const sense = temperature > 0 ? ((noise >> 20) & 2) - 1 : -Math.sign(slope);
      const change = 2 * sense * slope + cost;
      if (change >= temperature * ALLOWANCES[noise >>> 22] - 1e-9 * cost) continue;
      let allowed = true;
      for (let k = 0; k < bins.length; k++) {
        const count = spectrum[bins[k]] + sense * steps[k];
        if (count < 0 || count > maxima[bins[k]]) allowed = false;
      }
      if (!allowed) continue;
      for (let k = 0; k < bins.length; k++) spectrum[bins[k]] += sense * steps[k];
      for (let j = 0; j < slopes.length; j++) slopes[j] += sense * push[j];
      total += change;
    }
    return total;
  }
}
