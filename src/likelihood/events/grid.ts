// The grids that templates lie on.
import type {Binning} from "../../binning/binning.js";
import {rectilinearBinning} from "../../binning/kinds.js";
import {InputError} from "../../core/errors.js";
import {checkAscending} from "../../core/lookup.js";

/** A grid whose bins all have a finite size, as a density needs. */
export function finiteGrid(edges: Readonly<Record<string, ArrayLike<number>>>): Binning {
  const axes = Object.entries(edges ?? {});
  if (axes.length === 0) throw new InputError("Give the edges of at least one axis, as {s1: [0, 10, 20]}.");
  return rectilinearBinning(axes.map(([name, own]) => [name, checkAscending(`The edges of ${name}`, own)] as const));
}

/** Turns the uniform numbers in one row of some columns into a point spread evenly over a bin. */
export function scatterIn({axes}: Binning, bin: number, columns: readonly Float64Array[], row: number): void {
  for (let axis = columns.length - 1; axis >= 0; axis--) {
    const {edges} = axes[axis];
    const outer = bin === 0 ? 0 : (bin / (edges.length - 1)) | 0;
    const i = bin - outer * (edges.length - 1);
    bin = outer;
    columns[axis][row] = edges[i] + columns[axis][row] * (edges[i + 1] - edges[i]);
  }
}
