import {checkSameBinning, type Binning} from "../binning/binning.js";
import {Histogram} from "../binning/histogram.js";
import {productBinning} from "../binning/kinds.js";
import type {Rebinning} from "../binning/rebinning.js";
import {checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {lazy} from "../core/lazy.js";
import {listed} from "../core/names.js";
import {defineKind, type Spec} from "../core/spec.js";
import {table, type Table} from "../io/table.js";
import {DenseMatrix} from "../linalg/matrix.js";
import {sum} from "../linalg/vector.js";

/** Bins that the model of a response's statistical uncertainty treats specially. */
export interface SpecialBins {
  /** Truth bins, such as a background's, that have no meaningful generated count. Their efficiency is 1. */
  readonly nuisance?: readonly number[];
  /** Reco bins that no event can reach. */
  readonly impossible?: readonly number[];
}

/** The three histograms that make a response. */
export interface ResponseParts extends SpecialBins {
  /** Every generated event, seen or lost. */
  readonly truth: Histogram;
  /** Every event that was seen, with or without a truth bin. */
  readonly reco: Histogram;
  /** The events that have both bins, with the truth bin varying fastest. */
  readonly joint: Histogram;
  readonly warnings?: readonly string[];
}

const responseSpec = defineKind("responseMatrix", (parts: ResponseParts) => new ResponseMatrix(parts));

export function columnTotals(values: Float64Array, columns: number): Float64Array {
  const totals = new Float64Array(columns);
  for (let k = 0; k < values.length; k++) totals[k % columns] += values[k];
  return totals;
}

/** The truth histogram, raised to what was seen wherever rounding left it just short. */
function coveringTruth(truth: Histogram, seen: Float64Array): Histogram {
  truth.values.forEach((generated, j) => {
    if (generated >= 0 && seen[j] >= 0 && seen[j] - generated <= 1e-9 * Math.max(1, generated)) return;
    const problem = Math.min(generated, seen[j]) < 0 ? "a negative total weight" : "more weight seen than generated";
    throw new InputError(
      `Truth bin ${j} (${truth.binning.describe(j)}) has ${problem}: ${seen[j]} seen, ${generated} generated. ` +
        "Check the weights, or widen the bin until negative ones cancel."
    );
  });
  return truth.with({values: truth.values.map((generated, j) => Math.max(generated, seen[j]))});
}

function checkBins(what: string, bins: readonly number[], {size}: Binning): number[] {
  return [...new Set(checkVector(what, bins, {integer: true, min: 0, max: size - 1}))].sort((a, b) => a - b);
}

/** What a detector does to events, as simulation shows it. Rows are reco (measured) bins and columns truth bins. */
export class ResponseMatrix implements ResponseParts {
  readonly truth: Histogram;
  readonly reco: Histogram;
  readonly joint: Histogram;
  readonly nuisance: readonly number[];
  readonly impossible: readonly number[];
  readonly warnings: readonly string[];
  /** The weight of the events generated in each truth bin and seen in each reco bin. */
  readonly migrations: DenseMatrix;

  readonly #matrix = lazy(() => {
    const {rows, columns, data} = this.migrations;
    const generated = this.truth.values;
    return new DenseMatrix(
      rows,
      columns,
      data.map((weight, k) => (generated[k % columns] > 0 ? weight / generated[k % columns] : 0))
    );
  });

  constructor({truth, reco, joint, nuisance = [], impossible = [], warnings = []}: ResponseParts) {
    this.migrations = new DenseMatrix(reco.binning.size, truth.binning.size, joint.values);
    this.truth = coveringTruth(truth, columnTotals(joint.values, truth.binning.size));
    this.reco = reco;
    this.joint = joint;
    this.nuisance = checkBins("The nuisance bins", nuisance, truth.binning);
    this.impossible = checkBins("The impossible bins", impossible, reco.binning);
    if (this.impossible.length === reco.binning.size) throw new InputError("At least one reco bin must be possible.");
    this.warnings = warnings;
  }

  /** The probability that an event of each truth bin is seen in each reco bin; 0 for an empty truth bin. */
  get matrix(): DenseMatrix {
    return this.#matrix();
  }

  /** For each truth bin, the probability that its events are seen at all. */
  get efficiency(): Float64Array {
    return columnTotals(this.matrix.data, this.matrix.columns);
  }

  /** For each reco bin, the weight of the events seen there that come from no truth bin. */
  get fakes(): Float64Array {
    const {columns} = this.migrations;
    const rowTotal = (values: Float64Array, i: number): number => sum(values.subarray(i * columns, (i + 1) * columns));
    // Counting events tells no fakes from a rounding error.
    const some = (i: number): boolean => this.reco.entries[i] > rowTotal(this.joint.entries, i) * (1 + 1e-12);
    return this.reco.values.map((seen, i) => (some(i) ? seen - rowTotal(this.joint.values, i) : 0));
  }

  /**
   * For each reco bin, the share of its events that come from the truth bin of the same index, or, if the binnings
   * differ in shape, from the truth bin that gives it most. It is 0 for an empty bin.
   */
  get purity(): Float64Array {
    const paired = String(this.reco.binning.shape) === String(this.truth.binning.shape) && this.migrations.isSquare();
    const own = (i: number): number => (paired ? this.migrations.get(i, i) : this.migrations.maxRow(i));
    return this.reco.values.map((seen, i) => (seen > 0 ? own(i) / seen : 0));
  }

  /** The truth bins in which nothing was generated. */
  get emptyTruthBins(): number[] {
    return [...this.truth.entries.keys()].filter((j) => this.truth.entries[j] === 0);
  }

  get spec(): Spec | undefined {
    return responseSpec(this.#parts());
  }

  /** With some parts replaced: `response.with({nuisance: [0]})`. */
  with(parts: Partial<ResponseParts>): ResponseMatrix {
    return new ResponseMatrix({...this.#parts(), ...parts});
  }

  /** The response of both simulations' events together. */
  add(other: ResponseMatrix): ResponseMatrix {
    const [truth, reco, joint] = (["truth", "reco", "joint"] as const).map((part) => this[part].add(other[part]));
    return this.with({truth, reco, joint, warnings: [...new Set([...this.warnings, ...other.warnings])]});
  }

  /** Counts the lost events too. A histogram of all generated events replaces each truth bin that it covers. */
  topUp(generated: Histogram): ResponseMatrix {
    const {truth} = this;
    checkSameBinning("The generated events and the response's truth", generated.binning, truth.binning);
    // The same weights summed in another order may differ in the last digits.
    const covers = (j: number): boolean =>
      generated.values[j] >= truth.values[j] * (1 - 1e-12) && generated.entries[j] >= truth.entries[j];
    const [values, entries, sumw2] = (["values", "entries", "sumw2"] as const).map((part) =>
      truth[part].map((old, j) => (generated.values[j] > 0 && covers(j) ? generated[part][j] : old))
    );
    const short = [...values.keys()].filter((j) => generated.values[j] > 0 && !covers(j));
    const warning =
      `Fewer events were generated than seen in truth ${short.length > 1 ? "bins" : "bin"} ${listed(short)}, so the ` +
      "generated count was not used there. Check that both samples come from one simulation, with the same weights.";
    const warnings = short.length > 0 ? [...this.warnings, warning] : this.warnings;
    return this.with({truth: truth.with({values, entries, sumw2}), warnings});
  }

  /** On coarser binnings, from steps such as `response.truth.binning.removeEdges({x: [3]})`. No event is read again. */
  rebin(steps: {readonly truth?: Rebinning; readonly reco?: Rebinning}): ResponseMatrix {
    const {truth: columns = this.truth.binning.collapse([]), reco: rows = this.reco.binning.collapse([])} = steps;
    const [truth, reco] = [this.truth.rebin(columns), this.reco.rebin(rows)];
    const [values, entries, sumw2] = (["values", "entries", "sumw2"] as const).map((part) => {
      const sums = new Float64Array(rows.to.size * columns.to.size);
      this.joint[part].forEach((value, k) => {
        const [i, j] = [
          rows.destination[Math.floor(k / columns.from.size)],
          columns.destination[k % columns.from.size]
        ];
        if (i >= 0 && j >= 0) sums[i * columns.to.size + j] += value;
      });
      return sums;
    });
    const moved = (bins: readonly number[], step: Rebinning): number[] =>
      step.sources().flatMap((sources, slot) => (sources.every((old) => bins.includes(old)) ? [slot] : []));
    const joint = new Histogram(productBinning([rows.to, columns.to]), {values, entries, sumw2});
    return this.with({
      truth,
      reco,
      joint,
      nuisance: moved(this.nuisance, columns),
      impossible: moved(this.impossible, rows)
    });
  }

  /** A row for each cell: its `reco` and `truth` bins, `probability`, `weight` and `entries`. */
  table(): Table {
    const {columns, data} = this.matrix;
    return table({
      reco: data.map((_, k) => Math.floor(k / columns)),
      truth: data.map((_, k) => k % columns),
      probability: data,
      weight: this.joint.values,
      entries: this.joint.entries
    });
  }

  #parts(): ResponseParts {
    const {truth, reco, joint, nuisance, impossible, warnings} = this;
    return {truth, reco, joint, nuisance, impossible, warnings};
  }
}
