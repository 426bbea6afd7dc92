import {halfDeviance, poissonLogProbability} from "../core/special/counts.js";
import type {DenseMatrix} from "../linalg/matrix.js";
import {allocate, allocateCopy, allocateZeros, heap, inWorkspace, kernels} from "../linalg/workspace.js";
import type {Predictor} from "../response/predictors/predictor.js";

/** Up to this many counts in all, k ln(rate) - rate - ln k! keeps ten digits; beyond it the terms cancel too much. */
const MODEST = 1e5;

/** A product of this many rates, each between the least and its inverse, can neither overflow nor underflow. */
const GROUP = 25;
const LEAST_RATE = 1e-12;

function logConstants(): number {
  const place = allocate(34);
  kernels.prepareLogs(place);
  return place;
}

/** For each power of two, the bins whose count has that bit, in the form that the scanning kernel reads. */
function allocateGroups(counts: Float64Array, rates: number): number {
  const words: number[] = [];
  for (let bit = 1; bit <= MODEST; bit *= 2) {
    const members = [...counts.keys()].filter((i) => counts[i] & bit).map((i) => 8 * (rates + 4 * i));
    while (members.length > 0) words.push(bit, Math.min(GROUP, members.length), ...members.splice(0, GROUP));
  }
  const place = allocateZeros(words.length + 1);
  new Uint32Array(heap.buffer, 8 * place).set(words);
  return place;
}

/** The Poisson log probability of one set of counts, at many sets of rates. */
export class CountTerms {
  readonly #counts: Float64Array;
  /** The log probability if every rate equalled its count. */
  readonly saturated: number;
  /** Minus the sum of ln k!, if the plain form is accurate enough. */
  readonly #constant?: number;

  constructor(counts: Float64Array) {
    this.#counts = counts;
    let [saturated, plain, total] = [0, 0, 0];
    for (const count of counts) {
      saturated += poissonLogProbability(count, count);
      if (count > 0) plain += count * Math.log(count) - count;
      total += count;
    }
    this.saturated = saturated;
    // Expected (Asimov) counts are fitted almost exactly, and what little is left over would be lost in the plain form.
    this.#constant = total <= MODEST && counts.every(Number.isInteger) ? saturated - plain : undefined;
  }

  /** The log probability at the rates that begin at `offset`. */
  at(rates: Float64Array, offset = 0): number {
    const counts = this.#counts;
    const plain = this.#constant !== undefined;
    let total = 0;
    for (let i = 0; i < counts.length; i++) {
      const rate = rates[offset + i];
      if (rate < 0 || rate === Infinity) return -Infinity;
      total += counts[i] === 0 ? -rate : plain ? counts[i] * Math.log(rate) - rate : -halfDeviance(counts[i], rate);
    }
    return total + (this.#constant ?? this.saturated);
  }

  /** `at` for each variant's rates in turn. */
  atEach(rates: Float64Array, out: Float64Array): Float64Array {
    const [size, constant] = [this.#counts.length, this.#constant];
    out.fill(NaN);
    if (constant !== undefined && size % 2 === 0 && rates.length >= 64) {
      inWorkspace(() => {
        const sums = allocate(out.length);
        kernels.countLogsEach(sums, out.length, allocateCopy(this.#counts), allocateCopy(rates), size, logConstants());
        out.set(heap.subarray(sums, sums + out.length));
      });
    }
    for (let s = 0; s < out.length; s++)
      out[s] = Number.isFinite(out[s]) ? out[s] + constant! : this.at(rates, s * size);
    return out;
  }

  /** Hands `use` the log probability of each variant of a predictor, for each row of points in turn. */
  scan(predictor: Predictor, points: DenseMatrix, use: (byVariant: Float64Array, row: number) => void): void {
    const [counts, constant] = [this.#counts, this.#constant];
    const out = new Float64Array(predictor.weights.length);
    const singly = (n: number): Float64Array => this.atEach(predictor.evaluate(points.row(n)), out);
    if (!predictor.linear || constant === undefined) {
      for (let n = 0; n < points.rows; n++) use(singly(n), n);
      return;
    }
    const {matrix, constants} = predictor.linear;
    const {columns} = matrix;
    inWorkspace(() => {
      const [rows, rates] = [allocate(matrix.rows * (columns + 2)), allocate(4 * counts.length)];
      const [four, sums, logs, groups] = [
        allocateZeros(4 * columns),
        allocate(4 * out.length),
        logConstants(),
        allocateGroups(counts, rates)
      ];
      constants.forEach((first, k) =>
        heap.set([first, ...matrix.row(k), counts[k % counts.length] && LEAST_RATE], rows + k * (columns + 2))
      );
      for (let first = 0; first < points.rows; first += 4) {
        const lanes = Math.min(4, points.rows - first);
        for (let lane = 0; lane < lanes; lane++)
          points.row(first + lane).forEach((x, p) => (heap[four + 4 * p + lane] = x));
        kernels.scanCountLogs(sums, out.length, rows, counts.length, four, columns, groups, rates, logs);
        for (let lane = 0; lane < lanes; lane++) {
          const found = heap;
          let total = 0;
          for (let s = 0; s < out.length; s++) total += out[s] = constant + found[sums + 4 * s + lane];
          use(Number.isFinite(total) ? out : singly(first + lane), first + lane);
        }
      }
    });
  }
}
