import {checkNumber, checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {defineKind, type Spec} from "../core/spec.js";
import type {Table} from "../io/table.js";
import {sum} from "../linalg/vector.js";
import {checkSameBinning, type Binning} from "./binning.js";
import type {BinRange, Rebinning, Reduction} from "./rebinning.js";

/** What a histogram holds in each slot. */
export interface HistogramContents {
  /** The sum of the weights. */
  readonly values: ArrayLike<number>;
  /** The number of events, whatever their weight. */
  readonly entries: ArrayLike<number>;
  /** The sum of the squared weights: the variance of the value. */
  readonly sumw2: ArrayLike<number>;
}

type Part = keyof HistogramContents;

const histogramSpec = defineKind(
  "histogram",
  ({binning, ...contents}: {binning: Binning} & HistogramContents) => new Histogram(binning, contents)
);

/** Weighted counts in the slots of a binning. Every method leaves it as it is and returns another. */
export class Histogram implements HistogramContents {
  readonly binning: Binning;
  readonly values: Float64Array;
  readonly entries: Float64Array;
  readonly sumw2: Float64Array;

  /** With no contents it is empty. Values alone are taken for plain counts, whose variance is their size. */
  constructor(
    binning: Binning,
    {values = new Float64Array(binning.size), entries, sumw2}: Partial<HistogramContents> = {}
  ) {
    const length = binning.size;
    this.binning = binning;
    this.values = checkVector("The histogram's values", values, {length});
    this.entries = checkVector("The histogram's entries", entries ?? this.values.map(Math.abs), {length, min: 0});
    this.sumw2 = checkVector("The histogram's sumw2", sumw2 ?? this.values.map(Math.abs), {length, min: 0});
  }

  get errors(): Float64Array {
    return this.sumw2.map(Math.sqrt);
  }

  get total(): number {
    return sum(this.values);
  }

  get spec(): Spec | undefined {
    return histogramSpec({binning: this.binning, values: this.values, entries: this.entries, sumw2: this.sumw2});
  }

  /** With some of the contents replaced. */
  with(contents: Partial<HistogramContents>): Histogram {
    return new Histogram(this.binning, {values: this.values, entries: this.entries, sumw2: this.sumw2, ...contents});
  }

  /** With one event more in a slot for each weight given. */
  fillSlot(slot: number, weights: number | readonly number[] = 1): Histogram {
    this.binning.binOfSlot(slot);
    const all = [weights].flat();
    return this.add(tally(this.binning, new Int32Array(all.length).fill(slot), {weights: Float64Array.from(all)}));
  }

  /** The sum of two independent histograms. */
  add(other: Histogram): Histogram {
    checkSameBinning("The two histograms", this.binning, other.binning);
    return this.#map(this.binning, (own, part) => own.map((value, slot) => value + other[part][slot]));
  }

  /** The difference of two independent histograms; their variances add. */
  subtract(other: Histogram): Histogram {
    return this.add(other.scale(-1));
  }

  /** As if every weight had been multiplied by a factor. */
  scale(factor: number): Histogram {
    const factors = {values: checkNumber("The factor", factor), entries: 1, sumw2: factor ** 2};
    return this.#map(this.binning, (own, part) => own.map((value) => value * factors[part]));
  }

  /** On the coarser binning that a step such as `binning.project("x")` leads to. */
  rebin(step: Rebinning, reduce?: Reduction): Histogram {
    checkSameBinning("The histogram and the rebinning", this.binning, step.from);
    return this.#map(step.to, (own) => step.apply(own, reduce));
  }

  project(variables: string | readonly (string | number)[], reduce?: Reduction): Histogram {
    return this.rebin(this.binning.project(variables), reduce);
  }

  marginalise(variables: string | readonly (string | number)[], reduce?: Reduction): Histogram {
    return this.rebin(this.binning.marginalise(variables), reduce);
  }

  slice(ranges: Readonly<Record<string, BinRange>>): Histogram {
    return this.rebin(this.binning.slice(ranges));
  }

  removeEdges(edges: Readonly<Record<string, readonly number[]>>): Histogram {
    return this.rebin(this.binning.removeEdges(edges));
  }

  collapse(bins?: readonly number[]): Histogram {
    return this.rebin(this.binning.collapse(bins));
  }

  /** With one bin, and what it held, replaced by another histogram. */
  insert(bin: number, inner: Histogram): Histogram {
    return this.#map(this.binning.insert(bin, inner.binning), (own, part) =>
      this.binning.insertValues(own, bin, inner[part])
    );
  }

  /** The binning's table, with `value`, `error`, `entries` and `sumw2`. */
  table(): Table {
    return this.binning
      .table()
      .assign({value: this.values, error: this.errors, entries: this.entries, sumw2: this.sumw2});
  }

  #map(binning: Binning, change: (own: Float64Array, part: Part) => Float64Array): Histogram {
    const [values, entries, sumw2] = (["values", "entries", "sumw2"] as const).map((part) => change(this[part], part));
    return new Histogram(binning, {values, entries, sumw2});
  }
}

/** For each event, its weight (1 unless given) and whether it passes the cut. */
export interface EventWeights {
  readonly weights?: Float64Array;
  readonly keep?: ArrayLike<number>;
}

/** Running sums, which several blocks of events can be added to before they become a histogram. */
export class Sums {
  readonly values: Float64Array;
  readonly entries: Float64Array;
  readonly sumw2: Float64Array;

  constructor(size: number) {
    [this.values, this.entries, this.sumw2] = [0, 1, 2].map(() => new Float64Array(size));
  }

  add(slots: Int32Array, {weights, keep}: EventWeights): this {
    const {values, entries, sumw2} = this;
    if ([weights, keep].some((given) => given && given.length !== slots.length)) {
      throw new InputError(`There are ${slots.length} events, so each weight or cut needs as many entries.`);
    }
    for (let i = 0; i < slots.length; i++) {
      const slot = slots[i];
      if (slot < 0 || (keep && !keep[i])) continue;
      const weight = weights ? weights[i] : 1;
      if (!Number.isFinite(weight))
        throw new InputError(`An event's weight is ${weight}. Give every binned event a finite weight.`);
      values[slot] += weight;
      entries[slot]++;
      sumw2[slot] += weight * weight;
    }
    return this;
  }
}

/** A histogram of events whose slots are already known, from `binning.locate`. New weights cost only this one pass. */
export function tally(binning: Binning, slots: Int32Array, weights: EventWeights = {}): Histogram {
  return new Histogram(binning, new Sums(binning.size).add(slots, weights));
}
