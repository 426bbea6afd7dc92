import type {Histogram} from "../binning/histogram.js";
import {checkNumber} from "../core/check.js";
import {random, type Random, type Seed} from "../core/random.js";
import {tabulateMatrix} from "../linalg/dense.js";
import {DenseMatrix} from "../linalg/matrix.js";
import {product, scaled, sum, tabulate} from "../linalg/vector.js";
import {columnTotals, type ResponseMatrix} from "./response-matrix.js";

export interface UncertaintyOptions {
  /** The weight expected of an event in a bin that has none; 1 unless given. */
  readonly expectedWeight?: number;
}

/** The mean weight in each slot, and the variance of that mean after adding one event of the expected weight. */
interface MeanWeights {
  readonly mean: Float64Array;
  readonly variance: Float64Array;
}

function meanWeights(
  {values, entries, sumw2}: Histogram,
  expected: number,
  fallback: (slot: number) => number
): MeanWeights {
  return {
    mean: values.map((total, k) => (entries[k] > 0 && total > 0 ? total / entries[k] : fallback(k))),
    variance: values.map((total, k) => {
      const count = entries[k] + 1;
      return Math.max(0, (sumw2[k] + expected ** 2) / count - ((total + expected) / count) ** 2) / count;
    })
  };
}

function capAtOne(column: Float64Array): Float64Array {
  const total = sum(column);
  return total > 1 ? scaled(column, 1 / total, column) : column;
}

function drawWeight({mean, variance}: MeanWeights, slot: number, stream: Random): number {
  return variance[slot] > 0 ? Math.abs(mean[slot] + Math.sqrt(variance[slot]) * stream.normal()) : mean[slot];
}

/**
 * What a finite simulation says about a response. Each column is an efficiency (Beta), times migration probabilities
 * (Dirichlet), times ratios of mean weights (normal), independently of the other columns.
 */
export class ResponseUncertainty {
  readonly #rows: number;
  readonly #columns: number;
  readonly #seen: Float64Array;
  readonly #lost: Float64Array;
  readonly #concentrations: Float64Array;
  readonly #concentrationTotals: Float64Array;
  readonly #truthWeights: MeanWeights;
  readonly #cellWeights: MeanWeights;

  constructor(
    {truth, reco, joint, nuisance, impossible}: ResponseMatrix,
    {expectedWeight = 1}: UncertaintyOptions = {}
  ) {
    checkNumber("The expected weight", expectedWeight, {above: 0});
    const [rows, columns] = [(this.#rows = reco.binning.size), (this.#columns = truth.binning.size)];
    const seen = columnTotals(joint.entries, columns);
    this.#seen = seen.map((count) => 1 + count);
    this.#lost = seen.map((count, j) => (nuisance.includes(j) ? 0 : 1 + Math.max(0, truth.entries[j] - count)));
    // The prior expects a truth bin to spread over about three reco bins in each variable.
    const prior = Math.min(1, 3 ** reco.binning.variables.length / (rows - impossible.length));
    this.#concentrations = joint.entries.map((count, k) =>
      impossible.includes(Math.floor(k / columns)) ? 0 : count + prior
    );
    this.#concentrationTotals = columnTotals(this.#concentrations, columns);
    this.#truthWeights = meanWeights(truth, expectedWeight, () => expectedWeight);
    this.#cellWeights = meanWeights(joint, expectedWeight, (k) => this.#truthWeights.mean[k % columns]);
  }

  /** The posterior mean. An empty truth bin has an efficiency of one half, spread evenly. */
  mean(): DenseMatrix {
    return this.#byColumn((j) => this.meanColumn(j));
  }

  /** @internal */
  meanColumn(j: number): Float64Array {
    return capAtOne(tabulate(this.#rows, (i) => product(this.#factors(i, j))));
  }

  /** The variance of each entry, to first order. */
  variance(): DenseMatrix {
    return tabulateMatrix(this.#rows, this.#columns, (i, j) => {
      const [e, p, m] = this.#factors(i, j);
      const weights = this.#cellWeights.variance[i * this.#columns + j] + m * m * this.#truthWeights.variance[j];
      return (
        ((m * p) ** 2 * e * (1 - e)) / (this.#seen[j] + this.#lost[j] + 1) +
        ((m * e) ** 2 * p * (1 - p)) / (this.#concentrationTotals[j] + 1) +
        ((e * p) ** 2 * weights) / this.#truthWeights.mean[j] ** 2
      );
    });
  }

  /** One plausible matrix. Pass a stream, not a number, to get a different one each time. */
  draw(seed?: Seed): DenseMatrix {
    const stream = random(seed);
    return this.#byColumn((j) => this.drawColumns(j, 1, stream).data);
  }

  /** @internal So many plausible versions of one column, each as a row. */
  drawColumns(j: number, count: number, stream: Random): DenseMatrix {
    const [rows, columns] = [this.#rows, this.#columns];
    const concentrations = tabulate(rows, (i) => this.#concentrations[i * columns + j]);
    const [draws, shares] = [new DenseMatrix(count, rows), new Float64Array(rows)];
    for (let n = 0; n < count; n++) {
      const efficiency = this.#lost[j] === 0 ? 1 : stream.beta(this.#seen[j], this.#lost[j]);
      const scale = efficiency / drawWeight(this.#truthWeights, j, stream);
      stream.dirichlet(concentrations, shares);
      for (let i = 0; i < rows; i++) shares[i] *= scale * drawWeight(this.#cellWeights, i * columns + j, stream);
      draws.data.set(capAtOne(shares), n * rows);
    }
    return draws;
  }

  #factors(i: number, j: number): [efficiency: number, migration: number, weightRatio: number] {
    const k = i * this.#columns + j;
    return [
      this.#seen[j] / (this.#seen[j] + this.#lost[j]),
      this.#concentrations[k] / this.#concentrationTotals[j],
      this.#cellWeights.mean[k] / this.#truthWeights.mean[j]
    ];
  }

  #byColumn(column: (j: number) => Float64Array): DenseMatrix {
    const result = new DenseMatrix(this.#rows, this.#columns);
    for (let j = 0; j < this.#columns; j++) column(j).forEach((value, i) => result.set(i, j, value));
    return result;
  }
}

/** The statistical uncertainty of a response: its mean matrix, its variances, and random draws. */
export function responseUncertainty(response: ResponseMatrix, options?: UncertaintyOptions): ResponseUncertainty {
  return new ResponseUncertainty(response, options);
}
