import {unravel} from "../core/lookup.js";
import {rounded} from "../core/numbers.js";
import {product} from "../linalg/vector.js";
import type {Binning} from "./binning.js";
import type {EventTest} from "./events.js";

/** A variable and the edges of its bins. */
export interface BinAxis {
  readonly variable: string;
  readonly edges: Float64Array;
}

/** A bin that is an interval in each of some variables: [low, high) unless it says otherwise. */
export interface BoxBin {
  readonly box: Readonly<Record<string, readonly [low: number, high: number]>>;
  readonly includeLower?: boolean;
  readonly includeUpper?: boolean;
}

/** A bin of the events that lie in the given slot of each of some binnings. */
export interface ProductBin {
  readonly binnings: readonly Binning[];
  readonly slots: readonly number[];
}

/** One bin of any shape: a box, a meeting of other binnings' slots, or the events that pass a test. */
export type Bin = BoxBin | ProductBin | {readonly where: EventTest};

/** How a binning divides events before any sub-binning. */
export type BinLayout =
  | {readonly type: "grid"; readonly axes: readonly BinAxis[]; readonly includeUpper: boolean}
  | {readonly type: "list"; readonly bins: readonly Bin[]}
  | {readonly type: "product"; readonly factors: readonly Binning[]};

export function shapeOf(layout: BinLayout): number[] {
  if (layout.type === "grid") return layout.axes.map(({edges}) => edges.length - 1);
  return layout.type === "list" ? [layout.bins.length] : layout.factors.map(({size}) => size);
}

export function ravel(tuple: readonly number[], shape: readonly number[]): number {
  return shape.reduce((index, length, axis) => index * length + tuple[axis], 0);
}

export function binAt(layout: BinLayout, bin: number): Bin {
  if (layout.type === "list") return layout.bins[bin];
  const tuple = unravel(bin, shapeOf(layout));
  if (layout.type === "product") return {binnings: layout.factors, slots: tuple};
  const {axes, includeUpper} = layout;
  const sides = axes.map(({variable, edges}, i) => [variable, [edges[tuple[i]], edges[tuple[i] + 1]]]);
  return {box: Object.fromEntries(sides), includeLower: !includeUpper, includeUpper};
}

/** The intervals that hold a bin. */
export function sidesOf(bin: Bin): [variable: string, interval: readonly [number, number]][] {
  if ("box" in bin) return Object.entries(bin.box);
  return "binnings" in bin ? bin.binnings.flatMap((part, i) => part.binsOf(bin.slots[i]).flatMap(sidesOf)) : [];
}

/** For each variable, the ends of every slot. */
export function slotLimits(binning: Binning): {variable: string; low: Float64Array; high: Float64Array}[] {
  const filled = (edge: number): Float64Array => new Float64Array(binning.size).fill(edge);
  const limits = binning.variables.map((variable) => ({variable, low: filled(-Infinity), high: filled(Infinity)}));
  [...binning].forEach((bins, slot) => {
    for (const [variable, [from, to]] of bins.flatMap(sidesOf)) {
      const {low, high} = limits[binning.variables.indexOf(variable)];
      [low[slot], high[slot]] = [Math.max(low[slot], from), Math.min(high[slot], to)];
    }
  });
  return limits;
}

export function describeBin(bin: Bin): string {
  if ("where" in bin) return typeof bin.where === "string" ? bin.where : "a tested region";
  if ("binnings" in bin) return bin.binnings.map((part, i) => part.describe(bin.slots[i])).join(", ");
  const [open, close] = [(bin.includeLower ?? true) ? "[" : "(", bin.includeUpper ? "]" : ")"];
  const short = (edge: number): string => String(rounded(edge, 6)).replace("Infinity", "∞");
  return sidesOf(bin)
    .map(([variable, [low, high]]) => `${variable} in ${open}${short(low)}, ${short(high)}${close}`)
    .join(", ");
}

/** The runs of bins that follow one another along an axis or within a factor. */
export function binLines(layout: BinLayout): number[][] {
  if (layout.type === "list") return [];
  const shape = shapeOf(layout);
  return shape.flatMap((length, axis) => {
    const runs = layout.type === "grid" ? [Array.from({length}, (_, i) => i)] : layout.factors[axis].lines();
    const stride = product(shape.slice(axis + 1));
    const starts = Array.from({length: product(shape) / length}, (_, k) => (k - (k % stride)) * length + (k % stride));
    return starts.flatMap((start) => runs.map((run) => run.map((i) => start + i * stride)));
  });
}

/** For each of `count` places, those next to it in any line, in ascending order. */
export function neighboursAlong(lines: readonly (readonly number[])[], count: number): number[][] {
  const neighbours = Array.from({length: count}, (): number[] => []);
  for (const line of lines) {
    for (let i = 1; i < line.length; i++) {
      neighbours[line[i]].push(line[i - 1]);
      neighbours[line[i - 1]].push(line[i]);
    }
  }
  return neighbours.map((list) => list.sort((a, b) => a - b));
}
