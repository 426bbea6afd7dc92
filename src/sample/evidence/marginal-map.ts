import {firstAbove} from "../../core/lookup.js";
import {normalCdf, normalLogDensity, normalQuantile} from "../../core/special/index.js";
import {average, sortedQuantile} from "../../linalg/statistics.js";
import {tabulate} from "../../linalg/vector.js";

/** Knots at the 1st to 99th percentiles, closer in rank towards the tails, where the values lie far apart. */
const LEVELS = tabulate(25, (k) => normalCdf(2.326 * (k / 12 - 1)));
const KERNELS = 400;

/**
 * A rising map that makes the values of one coordinate standard normal: a rational quadratic spline (Gregory and
 * Delbourgo), straight beyond its ends. Its slope and inverse are exact for the spline itself, so a density carried
 * through it stays normalised however well or badly it was fitted.
 */
export class MarginalMap {
  readonly #x: Float64Array;
  readonly #y: Float64Array;
  readonly #slopes: Float64Array;

  /** The values must have unit variance. */
  constructor(values: Float64Array) {
    const sorted = values.toSorted();
    const count = Math.min(KERNELS, sorted.length);
    const edge = (k: number): number => Math.round((k * sorted.length) / count);
    const centres = tabulate(count, (k) => average(sorted.subarray(edge(k), edge(k + 1))));
    const width = sorted.length ** -0.2;
    // Smoothing adds the kernel's variance; drawing the centres in takes it out again.
    const smoothed = (f: (z: number) => number, x: number): number =>
      average(centres.map((centre) => f((x - centre * Math.sqrt(1 - width ** 2)) / width)));
    const knots = LEVELS.map((level) => sortedQuantile(sorted, level));
    this.#x = knots.filter((x, k) => k === 0 || x > knots[k - 1] + 1e-6);
    this.#y = this.#x.map((x) => normalQuantile(smoothed(normalCdf, x)));
    const density = (z: number): number => Math.exp(normalLogDensity(z));
    this.#slopes = this.#x.map((x, k) => Math.max(1e-3, smoothed(density, x) / width / density(this.#y[k])));
    // The slope at a last knot rests on a few values, and decides a whole tail; a longer baseline is steadier.
    const last = this.#x.length - 1;
    const secant = (from: number, to: number): number => (this.#y[to] - this.#y[from]) / (this.#x[to] - this.#x[from]);
    if (last >= 3) [this.#slopes[0], this.#slopes[last]] = [secant(0, 3), secant(last - 3, last)];
  }

  /** Maps `values[at]` in place, and returns the slope there. */
  forwards(values: Float64Array, at: number): number {
    const [xs, ys, slopes] = [this.#x, this.#y, this.#slopes];
    const k = firstAbove(xs, values[at]) - 1;
    if (k < 0 || k === xs.length - 1) {
      const end = Math.max(0, k);
      values[at] = ys[end] + slopes[end] * (values[at] - xs[end]);
      return slopes[end];
    }
    const t = (values[at] - xs[k]) / (xs[k + 1] - xs[k]);
    const rise = ys[k + 1] - ys[k];
    const secant = rise / (xs[k + 1] - xs[k]);
    const below = secant + (slopes[k] + slopes[k + 1] - 2 * secant) * t * (1 - t);
    values[at] = ys[k] + (rise * t * (secant * t + slopes[k] * (1 - t))) / below;
    return (secant / below) ** 2 * (slopes[k + 1] * t * t + 2 * secant * t * (1 - t) + slopes[k] * (1 - t) ** 2);
  }

  backwards(y: number): number {
    const [xs, ys, slopes] = [this.#x, this.#y, this.#slopes];
    const k = firstAbove(ys, y) - 1;
    if (k < 0 || k === xs.length - 1) return xs[Math.max(0, k)] + (y - ys[Math.max(0, k)]) / slopes[Math.max(0, k)];
    const [run, rise, climbed] = [xs[k + 1] - xs[k], ys[k + 1] - ys[k], y - ys[k]];
    const secant = rise / run;
    const b = rise * slopes[k] - climbed * (slopes[k] + slopes[k + 1] - 2 * secant);
    const a = rise * secant - b;
    return xs[k] + (run * 2 * secant * climbed) / (b + Math.sqrt(b * b + 4 * a * secant * climbed));
  }
}
