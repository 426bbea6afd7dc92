import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {nearestIndex} from "../../core/lookup.js";
import {toTime} from "../../core/time.js";
import {type Labels} from "../../linalg/labelled/labels.js";
import type {LabelledVector} from "../../linalg/labelled/vector.js";
import {ascendingOrder} from "../../linalg/statistics.js";
import {gather} from "../../linalg/vector.js";
import {FLUX, type FluxSpace} from "./field.js";

/** Where each of an estimate's fluxes lies. Periods that were filtered out are not counted. */
export interface Layout {
  readonly labels: Labels;
  readonly space: FluxSpace;
  readonly entries: Int32Array;
  readonly periods: Float64Array;
  readonly cells: Float64Array;
  readonly starts: Float64Array;
  readonly ends: Float64Array;
}

function findLayout(stateLabels: Labels, space: FluxSpace): Layout {
  const {grid, edges} = space;
  const entries = stateLabels.whereBlock(FLUX);
  const along = (name: string) => Array.from(entries, (i) => stateLabels.column(name)[i]!);
  const times = Float64Array.from(along("time"), toTime);
  const [lats, lons] = ["lat", "lon"].map((name) => Float64Array.from(along(name), Number));
  const starts = Float64Array.from(new Set(times)).sort();
  const [rows, columns] = [grid.lat, grid.lon].map((axis, k) => {
    const order = ascendingOrder(axis);
    const sorted = gather(axis, order);
    return [lats, lons][k].map((at) => order[nearestIndex(sorted, at)]);
  });
  const allEdges = Float64Array.from(edges, toTime);
  return {
    labels: stateLabels,
    space,
    entries,
    starts,
    ends: starts.map((start) => allEdges[nearestIndex(allEdges, start) + 1]),
    periods: times.map((time) => nearestIndex(starts, time)),
    cells: rows.map((row, k) => row * grid.lon.length + columns[k])
  };
}

const layouts = new WeakMap<Labels, Layout>();

/** It is kept with the labels, which outlast many estimates. */
export function layOut(labels: Labels | undefined, space: FluxSpace): Layout {
  if (!labels) throw new InputError("This estimate has no labels. Build the problem with alignProblem.");
  if (layouts.get(labels)?.space !== space) layouts.set(labels, findLayout(labels, space));
  return layouts.get(labels)!;
}

/** The true fluxes, where they are known: by label, or one for each unknown. */
export type TrueFluxes = LabelledVector | ArrayLike<number>;

export function truthAlong({labels}: Layout, truth: TrueFluxes): Float64Array {
  if ("labels" in truth) return truth.reindex(labels, {what: "the truth"}).values;
  return checkVector("The truth", truth, {length: labels.size});
}
