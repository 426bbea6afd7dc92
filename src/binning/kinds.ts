import {checkNumber, checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {Binning, type Subbinnings} from "./binning.js";
import type {Bin, BinAxis, BoxBin} from "./layout.js";

/** Bin edges: listed, or as a count of equal bins, which with `log` are equal in the logarithm. */
export type Edges =
  ArrayLike<number> | {readonly bins: number; readonly from: number; readonly to: number; readonly log?: boolean};

export interface BinningOptions {
  /** Make bins (low, high] in place of [low, high). Either way the rule holds for the outermost bins too. */
  readonly includeUpper?: boolean;
  readonly subbinnings?: Subbinnings;
}

function listedEdges(variable: string, edges: Edges): ArrayLike<number> {
  if (typeof edges !== "object" || edges === null || !("bins" in edges)) return edges;
  const bins = checkNumber(`The number of bins in ${variable}`, edges.bins, {integer: true, min: 1, max: 2 ** 27});
  const [from, to] = checkVector(`The range of ${variable}`, [edges.from, edges.to], edges.log ? {above: 0} : {});
  // Dividing last keeps whole and short decimal edges exact.
  const inner = (i: number): number =>
    edges.log ? from * (to / from) ** (i / bins) : (from * (bins - i) + to * i) / bins;
  return Float64Array.from({length: bins + 1}, (_, i) => (i === 0 ? from : i === bins ? to : inner(i)));
}

/** The edges as a vector of their own, if they are at least two and strictly increasing. */
export function checkEdges(variable: string, given: Edges): Float64Array {
  const edges = checkVector(`The edges of ${variable}`, listedEdges(variable, given), {infinite: true}).slice();
  if (edges.length < 2) throw new InputError(`A bin in ${variable} needs two edges, but there are ${edges.length}.`);
  const fault = edges.findIndex((edge, i) => i > 0 && !(edge > edges[i - 1]));
  if (fault < 0) return edges;
  throw new InputError(
    `The edges of ${variable} must increase strictly, but ${edges[fault]} follows ${edges[fault - 1]}. Sort them and drop repeats.`
  );
}

/** Intervals of one variable. The outer edges may be infinite. */
export function linearBinning(variable: string, edges: Edges, options: BinningOptions = {}): Binning {
  return rectilinearBinning([[variable, edges]], options);
}

/** A grid in several variables, the last varying fastest: `{x: [0, 1, 2], y: {bins: 10, from: 0, to: 5}}`. */
export function rectilinearBinning(
  edges: Readonly<Record<string, Edges>> | readonly (readonly [variable: string, edges: Edges])[],
  {includeUpper = false, subbinnings}: BinningOptions = {}
): Binning {
  const pairs: readonly (readonly [string, Edges])[] = Array.isArray(edges) ? edges : Object.entries(edges);
  const axes = pairs.map(([variable, given], i): BinAxis => {
    if (typeof variable !== "string")
      throw new InputError("A binning needs its variable's name first, then the edges.");
    if (pairs.findIndex(([other]) => other === variable) < i) throw new InputError(`The grid has ${variable} twice.`);
    return {variable, edges: checkEdges(variable, given)};
  });
  if (axes.length === 0) throw new InputError("A grid needs at least one variable.");
  return new Binning({type: "grid", axes, includeUpper}, subbinnings);
}

function checkBin(bin: Bin, index: number): Bin {
  if ("where" in bin) return bin;
  if ("binnings" in bin) {
    checkVector(`The slots of bin ${index}`, bin.slots, {length: bin.binnings.length});
    bin.binnings.forEach((part, i) => part.binOfSlot(bin.slots[i]));
    return bin;
  }
  const sides = Object.entries(bin.box).map(([variable, side]) => {
    checkVector(`The side ${variable} of bin ${index}`, side, {length: 2, infinite: true});
    return [variable, [...checkEdges(`${variable} in bin ${index}`, side)]];
  });
  return {
    box: Object.fromEntries(sides),
    includeLower: bin.includeLower ?? true,
    includeUpper: bin.includeUpper ?? false
  };
}

/** Any bins at all. An event goes to the first that holds it. */
export function listBinning(bins: readonly Bin[], {subbinnings}: Pick<BinningOptions, "subbinnings"> = {}): Binning {
  return new Binning({type: "list", bins: bins.map(checkBin)}, subbinnings);
}

/** Boxes that need not form a grid: `[{x: [0, 1], y: [0, 2]}, {x: [1, 3], y: [0, 1]}]`. The first match wins. */
export function boxBinning(
  boxes: readonly BoxBin["box"][],
  {includeUpper = false, subbinnings}: BinningOptions = {}
): Binning {
  return listBinning(
    boxes.map((box) => ({box, includeLower: !includeUpper, includeUpper})),
    {subbinnings}
  );
}

/** Every combination of the slots of some binnings, the last varying fastest. */
export function productBinning(
  factors: readonly Binning[],
  {subbinnings}: Pick<BinningOptions, "subbinnings"> = {}
): Binning {
  if (factors.length === 0) throw new InputError("A product needs at least one binning.");
  return new Binning({type: "product", factors: [...factors]}, subbinnings);
}

/** Bins that have only numbers, for counts that came without edges. */
export function numberedBinning(variable: string, bins: number): Binning {
  return linearBinning(variable, {bins, from: 0, to: bins});
}
