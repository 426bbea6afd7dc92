// On a regular grid, many operators act on each wave by itself, or nearly so. That gives closed forms and preconditioners.
import {fourierFilter} from "../fft.js";
import type {Operator} from "../operator.js";
import {average} from "../statistics.js";
import {cosineDiagonal, cosineFilter} from "./cosine.js";

/** Periodic waves, or the cosines that are level at both ends of each axis. */
export type Basis = "fourier" | "cosine";

/** A few entries of a matrix. */
export interface Entries {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** A'A as a gain for each wave, laid out like the grid, and what that leaves over, where this is known. */
export interface GramSpectrum {
  readonly gains: Float64Array;
  readonly remainder?: Entries;
}

export const NO_ENTRIES: Entries = {rows: new Int32Array(), columns: new Int32Array(), values: new Float64Array()};

/** An operator on a regular grid that knows how it acts on waves. */
export interface GridOperator extends Operator {
  readonly grid: readonly number[];
  /** The basis that suits its boundary best. */
  readonly basis: Basis;
  gramSpectrum(basis: Basis): GramSpectrum;
}

export function isGridOperator(map: Operator | undefined): map is GridOperator {
  return map !== undefined && "gramSpectrum" in map;
}

/** Remembers the answer for each basis. */
export function perBasis(compute: (basis: Basis) => GramSpectrum): (basis: Basis) => GramSpectrum {
  const kept: Partial<Record<Basis, GramSpectrum>> = {};
  return (basis) => (kept[basis] ??= compute(basis));
}

export type Filter = (x: Float64Array, out: Float64Array) => unknown;

/** Multiplies each wave by its gain. */
export function waveFilter(gains: Float64Array, basis: Basis, shape: readonly number[]): Filter {
  if (basis === "cosine") return cosineFilter(gains, shape);
  const length = shape.at(-1)!;
  const half = (length >> 1) + 1;
  const transfer = new Float64Array((2 * half * gains.length) / length);
  for (let from = 0, to = 0; from < gains.length; from += length) {
    for (let k = 0; k < half; k++, to += 2) transfer[to] = gains[from + k];
  }
  return fourierFilter(transfer, {shape}).apply;
}

/** The diagonal of `waveFilter`. */
export function waveDiagonal(gains: Float64Array, basis: Basis, shape: readonly number[]): Float64Array {
  return basis === "cosine" ? cosineDiagonal(gains, shape) : new Float64Array(gains.length).fill(average(gains));
}

/** For each node of a grid, the sum over the axes of a value that depends on its place along that axis. */
export function sumOverAxes(axes: readonly Float64Array[]): Float64Array {
  return axes.reduce((slow, fast) => {
    const sums = new Float64Array(slow.length * fast.length);
    for (let i = 0, at = 0; i < slow.length; i++) for (let j = 0; j < fast.length; j++) sums[at++] = slow[i] + fast[j];
    return sums;
  });
}
