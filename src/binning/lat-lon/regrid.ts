// Moving maps from one grid of latitudes and longitudes to another.
import {turnsTowards} from "../../core/earth.js";
import {InputError} from "../../core/errors.js";
import {kroneckerOperator} from "../../linalg/kronecker.js";
import type {Operator} from "../../linalg/operator.js";
import {buildSparse, type SparseMatrix} from "../../linalg/sparse.js";
import {indexOfLargest} from "../../linalg/statistics.js";
import {hadamard} from "../../linalg/vector.js";
import {cellAreas, cellBounds, lengthOf, sines, type Interval, type LatLonGrid} from "./grid.js";

/** The share of each source interval (a column) that lies in each target. Slivers from rounding go to the main part. */
function shares(sources: Interval[], targets: Interval[], periodic: boolean): SparseMatrix {
  return buildSparse([targets.length, sources.length], (add) =>
    sources.forEach(([low, high], j) =>
      targets.forEach(([from, to], i) => {
        const shift = periodic ? turnsTowards((low + high) / 2, (from + to) / 2) : 0;
        const shared = Math.min(high + shift, to) - Math.max(low + shift, from);
        const sliver = 1e-3 * Math.min(high - low, to - from);
        if (shared > sliver) add(i, j, shared > high - low - sliver ? 1 : shared / (high - low));
      })
    )
  );
}

/** Moves an extensive quantity from one grid to another: each cell hands it on in proportion to the area shared. */
export function regridByArea(from: LatLonGrid, to: LatLonGrid): Operator {
  const [source, target] = [cellBounds(from), cellBounds(to)];
  return kroneckerOperator(
    shares(source.lat.map(sines), target.lat.map(sines), false),
    shares(source.lon, target.lon, true)
  );
}

/** For each cell of `to`, the cell of `from` whose centre is nearest in latitude and in longitude; -1 if outside it. */
function nearestCells(from: LatLonGrid, to: LatLonGrid): Int32Array {
  const bounds = cellBounds(from);
  const [rows, columns] = (["lat", "lon"] as const).map((axis) =>
    Array.from(to[axis], (at) => {
      const gaps = Array.from(from[axis], (centre) =>
        Math.abs(centre + (axis === "lon" ? turnsTowards(centre, at) : 0) - at)
      );
      const nearest = indexOfLargest(gaps.map((gap) => -gap));
      return gaps[nearest] <= lengthOf(bounds[axis][nearest]) ? nearest : NaN;
    })
  );
  return Int32Array.from(rows.flatMap((i) => columns.map((j) => (i + j >= 0 ? i * from.lon.length + j : -1))));
}

export const withoutGaps = (map: Float64Array): Float64Array => map.map((value) => value || 0);

/** An intensive quantity on another grid. Gaps, such as the sea in a map of land fluxes, count as zero. */
export function mapOnGrid(
  map: Float64Array,
  from: LatLonGrid,
  to: LatLonGrid,
  method: "area" | "nearest"
): Float64Array {
  const values = withoutGaps(map);
  let moved: Float64Array;
  if (method === "nearest") moved = Float64Array.from(nearestCells(from, to), (cell) => values[cell] ?? NaN);
  else {
    const [regrid, areas] = [regridByArea(from, to), cellAreas(from)];
    const covered = regrid.apply(areas);
    moved = regrid.apply(hadamard(values, areas)).map((total, cell) => total / covered[cell]);
  }
  const bare = moved.findIndex(Number.isNaN);
  if (bare < 0) return moved;
  const [lat, lon] = [to.lat[Math.floor(bare / to.lon.length)], to.lon[bare % to.lon.length]].map((at) =>
    at.toFixed(3)
  );
  throw new InputError(
    `The map does not reach the cell at latitude ${lat}, longitude ${lon}. Use one that covers the grid.`
  );
}
