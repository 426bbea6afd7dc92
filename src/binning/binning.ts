import {checkNumber, checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {unravel} from "../core/lookup.js";
import {defineKind, isPlainObject, type Spec} from "../core/spec.js";
import {orderedTable, type Table, type TableLike} from "../io/table.js";
import {hadamard, product, subtract} from "../linalg/vector.js";
import {eventColumns, variablesOf, type EventColumns} from "./events.js";
import {binAt, binLines, describeBin, neighboursAlong, ravel, shapeOf, slotLimits} from "./layout.js";
import type {Bin, BinAxis, BinLayout} from "./layout.js";
import {locateBins, locateSlots} from "./locate.js";
import {
  notAmong,
  Rebinning,
  selectAxes,
  selectEdges,
  withinRange,
  type BinRange,
  type Coarsening
} from "./rebinning.js";

/** Binnings that divide some bins further, by the index of the bin that each replaces. */
export type Subbinnings = Readonly<Record<number, Binning>>;

const binningSpec = defineKind(
  "binning",
  ({layout, subbinnings}: {layout: BinLayout; subbinnings: Subbinnings}) => new Binning(layout, subbinnings)
);

function layoutVariables(layout: BinLayout): string[] {
  if (layout.type === "grid") return layout.axes.map(({variable}) => variable);
  if (layout.type === "product") return layout.factors.flatMap(({variables}) => variables);
  return layout.bins.flatMap((bin) => {
    if ("where" in bin) return variablesOf(bin.where) ?? [];
    return "box" in bin ? Object.keys(bin.box) : bin.binnings.flatMap(({variables}) => variables);
  });
}

function same(a: unknown, b: unknown): boolean {
  if (a instanceof Binning) return b instanceof Binning && a.equals(b);
  if (!(isPlainObject(a) || Array.isArray(a) || a instanceof Float64Array) || !(b instanceof Object)) return a === b;
  const [left, right] = [Object.entries(a), new Map(Object.entries(b))];
  return left.length === right.size && left.every(([key, value]) => same(value, right.get(key)));
}

/**
 * A way to sort events into bins. It holds no contents, and never changes. A bin may be divided by a sub-binning, whose
 * bins then take its place; the resulting places, in order, are the *slots* of every array of contents.
 */
export class Binning {
  readonly layout: BinLayout;
  readonly subbinnings: ReadonlyMap<number, Binning>;
  /** The number of bins along each axis, or of slots in each factor. The last varies fastest. */
  readonly shape: readonly number[];
  /** Every variable that an event may be asked for: the phase space. */
  readonly variables: readonly string[];
  readonly binCount: number;
  /** The number of slots. */
  readonly size: number;
  readonly #firstSlots: Int32Array;

  constructor(layout: BinLayout, subbinnings: Subbinnings = {}) {
    this.layout = layout;
    this.shape = shapeOf(layout);
    this.binCount = checkNumber("The number of bins", product(this.shape), {min: 1, max: 2 ** 27});
    this.subbinnings = new Map(Object.entries(subbinnings).map(([bin, inner]) => [this.#checkBin(Number(bin)), inner]));
    const inner = [...this.subbinnings.values()].flatMap(({variables}) => variables);
    this.variables = [...new Set([...layoutVariables(layout), ...inner])];
    const firsts = (this.#firstSlots = new Int32Array(this.binCount + 1));
    for (let bin = 0; bin < this.binCount; bin++)
      firsts[bin + 1] = firsts[bin] + (this.subbinnings.get(bin)?.size ?? 1);
    this.size = firsts[this.binCount];
  }

  /** The axes of a linear or rectilinear binning; other kinds have none. */
  get axes(): readonly BinAxis[] {
    return this.layout.type === "grid" ? this.layout.axes : [];
  }

  /** The edges, if the slots are simply the intervals of one variable. */
  get edges(): Float64Array | undefined {
    return this.axes.length === 1 && this.subbinnings.size === 0 ? this.axes[0].edges : undefined;
  }

  get spec(): Spec | undefined {
    return binningSpec({layout: this.layout, subbinnings: Object.fromEntries(this.subbinnings)});
  }

  equals(other: Binning): boolean {
    const parts = ({layout, subbinnings}: Binning): unknown => [layout, Object.fromEntries(subbinnings)];
    return this === other || same(parts(this), parts(other));
  }

  /** The slot of each event, or -1 where it has none. NaN is in no bin. */
  locate(events: TableLike | EventColumns): Int32Array {
    return locateSlots(this, eventColumns(events));
  }

  /** The slot of one event, or -1. */
  slotOf(event: Readonly<Record<string, number>>): number {
    return this.locate([event])[0];
  }

  /** The bin of one event, sub-binnings aside, or -1. */
  binOf(event: Readonly<Record<string, number>>): number {
    return locateBins(this.layout, eventColumns([event]))[0];
  }

  contains(event: Readonly<Record<string, number>>): boolean {
    return this.slotOf(event) >= 0;
  }

  /** The first slot of a bin. */
  slotOfBin(bin: number): number {
    return this.#firstSlots[bin] ?? this.#checkBin(bin);
  }

  binOfSlot(slot: number): number {
    checkNumber("The slot", slot, {integer: true, min: 0, max: this.size - 1});
    return this.subbinnings.size === 0 ? slot : this.#firstSlots.findIndex((first) => first > slot) - 1;
  }

  /** A bin's index along each axis, or its slot in each factor. */
  tupleOfBin(bin: number): number[] {
    return unravel(this.#checkBin(bin), this.shape);
  }

  binOfTuple(tuple: readonly number[]): number {
    checkVector("The tuple", tuple, {length: this.shape.length});
    this.shape.forEach((length, i) => checkNumber(`Index ${i}`, tuple[i], {integer: true, min: 0, max: length - 1}));
    return ravel(tuple, this.shape);
  }

  /** The bin that holds a slot, then the sub-bin within that, and so on. */
  binsOf(slot: number): Bin[] {
    const bin = this.binOfSlot(slot);
    return [binAt(this.layout, bin), ...(this.subbinnings.get(bin)?.binsOf(slot - this.#firstSlots[bin]) ?? [])];
  }

  /** `binsOf` each slot in turn. */
  *[Symbol.iterator](): Iterator<Bin[]> {
    for (let slot = 0; slot < this.size; slot++) yield this.binsOf(slot);
  }

  /** A slot in words: "x in [0, 1), y in [2, ∞)". */
  describe(slot: number): string {
    return this.binsOf(slot).map(describeBin).join(", ");
  }

  /** The runs of two or more slots that follow one another along some axis. A sub-binning breaks its parent's runs. */
  lines(): number[][] {
    const runs: number[][] = [];
    for (const line of binLines(this.layout)) {
      runs.push([]);
      for (const bin of line) {
        if (this.subbinnings.has(bin)) runs.push([]);
        else runs.at(-1)!.push(this.#firstSlots[bin]);
      }
    }
    const inner = [...this.subbinnings].flatMap(([bin, part]) =>
      part.lines().map((line) => line.map((slot) => slot + this.#firstSlots[bin]))
    );
    return [...runs.filter((run) => run.length > 1), ...inner];
  }

  /** For each slot, those that share a face with it. */
  adjacentSlots(): number[][] {
    return neighboursAlong(this.lines(), this.size);
  }

  /** For each bin, those that share a face with it, sub-binnings aside. */
  adjacentBins(): number[][] {
    return neighboursAlong(binLines(this.layout), this.binCount);
  }

  /** The length, area or volume of each slot. It is infinite where a slot is open in some variable. */
  sizes(): Float64Array {
    const widths = slotLimits(this).map(({low, high}) => subtract(high, low));
    return widths.reduce((sizes, width) => hadamard(sizes, width), new Float64Array(this.size).fill(1));
  }

  /** The middle of each slot, by variable. It is not finite where the slot is open. */
  centres(): Record<string, Float64Array> {
    return Object.fromEntries(
      slotLimits(this).map(({variable, low, high}) => [variable, low.map((edge, slot) => (edge + high[slot]) / 2)])
    );
  }

  /** A row for each slot: its index `bin`, and its limits in each variable x as `x_low` and `x_high`. */
  table(): Table {
    return orderedTable([
      ["bin", Array.from({length: this.size}, (_, slot) => slot)],
      ...slotLimits(this).flatMap(({variable, low, high}) => [
        [`${variable}_low`, low] as const,
        [`${variable}_high`, high] as const
      ])
    ]);
  }

  /** This binning with one bin divided by another binning. */
  insert(bin: number, subbinning: Binning): Binning {
    if (this.subbinnings.has(bin)) throw new InputError(`Bin ${bin} already has a sub-binning. Collapse it first.`);
    return new Binning(this.layout, {...Object.fromEntries(this.subbinnings), [bin]: subbinning});
  }

  /** Values for the binning that `insert` makes: this binning's, with those of one bin replaced by several. */
  insertValues(values: ArrayLike<number>, bin: number, inserted: ArrayLike<number>): Float64Array {
    const old = checkVector("The values", values, {length: this.size, infinite: true});
    const [start, end] = [this.#firstSlots[this.#checkBin(bin)], this.#firstSlots[bin + 1]];
    return Float64Array.from([...old.subarray(0, start), ...Array.from(inserted), ...old.subarray(end)]);
  }

  /** The step that sums the sub-binnings of some bins, or of all, back into those bins. */
  collapse(bins: readonly number[] = [...this.subbinnings.keys()]): Rebinning {
    const plain = bins.find((bin) => !this.subbinnings.has(bin));
    if (plain !== undefined) throw new InputError(`Bin ${plain} has no sub-binning to collapse.`);
    const to = new Binning(
      this.layout,
      Object.fromEntries([...this.subbinnings].filter(([bin]) => !bins.includes(bin)))
    );
    return this.#rebin(to, (bin, within) => to.slotOfBin(bin) + (to.subbinnings.has(bin) ? within : 0));
  }

  /** The step that keeps only these variables (or factors, by index), in this binning's order. */
  project(variables: string | readonly (string | number)[]): Rebinning {
    return this.#coarsen(selectAxes(this.layout, [variables].flat(), true));
  }

  /** The step that sums over these variables (or factors, by index). */
  marginalise(variables: string | readonly (string | number)[]): Rebinning {
    return this.#coarsen(selectAxes(this.layout, [variables].flat(), false));
  }

  /** The step that keeps a range of bins in some variables: `{x: [1, -1]}`. */
  slice(ranges: Readonly<Record<string, BinRange>>): Rebinning {
    return this.#coarsen(selectEdges(this.layout, ranges, withinRange));
  }

  /** The step that removes edges, by index. An inner edge's two bins merge; an outer edge takes its bin with it. */
  removeEdges(edges: Readonly<Record<string, readonly number[]>>): Rebinning {
    return this.#coarsen(selectEdges(this.layout, edges, notAmong));
  }

  #coarsen({layout, destination}: Coarsening): Rebinning {
    const lone = layout.type === "product" && layout.factors.length === 1;
    return this.#rebin(lone ? layout.factors[0] : new Binning(layout), destination);
  }

  #rebin(to: Binning, move: (bin: number, within: number) => number): Rebinning {
    const destination = new Int32Array(this.size);
    for (let slot = 0, bin = 0; slot < this.size; slot++) {
      if (slot === this.#firstSlots[bin + 1]) bin++;
      destination[slot] = move(bin, slot - this.#firstSlots[bin]);
    }
    return new Rebinning(this, to, destination);
  }

  #checkBin(bin: number): number {
    return checkNumber("The bin", bin, {integer: true, min: 0, max: this.binCount - 1});
  }
}

/** Refuses two binnings that differ. `what` names the things that they belong to: "The two histograms". */
export function checkSameBinning(what: string, a: Binning, b: Binning): void {
  if (a.equals(b)) return;
  const summary = ({size, variables}: Binning): string => `${size} bins in ${variables.join(", ")}`;
  const differing =
    [...Array(Math.min(a.size, b.size)).keys()].find((slot) => a.describe(slot) !== b.describe(slot)) ?? 0;
  const detail =
    summary(a) === summary(b)
      ? `${a.describe(differing)} against ${b.describe(differing)}`
      : `${summary(a)} against ${summary(b)}`;
  throw new InputError(`${what} have different binnings: ${detail}. Fill both with the same binning.`);
}
