import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {regularAxis} from "../../core/lookup.js";
import {kroneckerOperator} from "../../linalg/kronecker.js";
import type {Operator} from "../../linalg/operator.js";
import {buildSparse, type SparseMatrix} from "../../linalg/sparse.js";
import {tabulate} from "../../linalg/vector.js";
import {EARTH_RADIUS, RADIANS} from "../../prior/covariance/kernels.js";

/** The centres of cells, in degrees. Cells are numbered with longitude fastest. */
export interface LatLonGrid {
  readonly lat: ArrayLike<number>;
  readonly lon: ArrayLike<number>;
}

export type Interval = readonly [low: number, high: number];

/** Even cells all get the mean width, which evens out rounding in the centres. Uneven ones meet halfway. */
function boundsOf(what: string, given: ArrayLike<number>): Interval[] {
  const centres = checkVector(what, given);
  const last = centres.length - 1;
  if (last < 1) throw new InputError(`${what} must number at least two, or the width of a cell is unknown.`);
  const even = regularAxis(centres);
  return Array.from(centres, (centre, i) => {
    if (even?.count === centres.length) return [centre - even.step / 2, centre + even.step / 2];
    const [before, after] = [
      centres[i - 1] ?? 2 * centre - centres[1],
      centres[i + 1] ?? 2 * centre - centres[last - 1]
    ];
    return [(centre + Math.min(before, after)) / 2, (centre + Math.max(before, after)) / 2];
  });
}

/** The lower and upper edge of each row and column of cells, in degrees. */
export function cellBounds({lat, lon}: LatLonGrid): {lat: Interval[]; lon: Interval[]} {
  const rows = boundsOf("The latitudes", lat).map(([low, high]): Interval => [Math.max(low, -90), Math.min(high, 90)]);
  return {lat: rows, lon: boundsOf("The longitudes", lon)};
}

const sines = ([low, high]: Interval): Interval => [Math.sin(RADIANS * low), Math.sin(RADIANS * high)];
const lengthOf = ([low, high]: Interval) => high - low;

/** The area of each cell, in square metres. */
export function cellAreas(grid: LatLonGrid): Float64Array {
  const {lat, lon} = cellBounds(grid);
  const [heights, widths] = [lat.map(sines).map(lengthOf), lon.map(lengthOf)];
  return tabulate(
    lat.length * lon.length,
    (cell) => (1000 * EARTH_RADIUS) ** 2 * RADIANS * heights[Math.floor(cell / lon.length)] * widths[cell % lon.length]
  );
}

/** The multiple of 360 that brings a longitude nearest to another. */
export const turnsTowards = (longitude: number, goal: number): number => 360 * Math.round((goal - longitude) / 360);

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
export function nearestCells(from: LatLonGrid, to: LatLonGrid): Int32Array {
  const bounds = cellBounds(from);
  const [rows, columns] = (["lat", "lon"] as const).map((axis) =>
    Array.from(to[axis], (at) => {
      const gaps = Array.from(from[axis], (centre) =>
        Math.abs(centre + (axis === "lon" ? turnsTowards(centre, at) : 0) - at)
      );
      const nearest = gaps.reduce((best, gap, k) => (gap < gaps[best] ? k : best), 0);
      return gaps[nearest] <= lengthOf(bounds[axis][nearest]) ? nearest : NaN;
    })
  );
  return Int32Array.from(rows.flatMap((i) => columns.map((j) => (i + j >= 0 ? i * from.lon.length + j : -1))));
}

/** A grid of cells `factor` times as wide each way that covers this one. */
export function coarsenGrid(grid: LatLonGrid, factor: number): LatLonGrid {
  if (factor === 1) return grid;
  const bounds = cellBounds(grid);
  const [lat, lon] = [bounds.lat, bounds.lon].map((cells) => {
    const sorted = cells.toSorted(([a], [b]) => a - b);
    const step = (factor * (sorted.at(-1)![1] - sorted[0][0])) / cells.length;
    return tabulate(Math.ceil(cells.length / factor), (k) => sorted[0][0] + (k + 0.5) * step);
  });
  return {lat, lon};
}
