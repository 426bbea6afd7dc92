import {checkNumber, checkVector} from "../../core/check.js";
import {EARTH_RADIUS, RADIANS} from "../../core/earth.js";
import {InputError} from "../../core/errors.js";
import {regularAxis} from "../../core/lookup.js";
import {tabulate} from "../../linalg/vector.js";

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

export const sines = ([low, high]: Interval): Interval => [Math.sin(RADIANS * low), Math.sin(RADIANS * high)];
export const lengthOf = ([low, high]: Interval): number => high - low;

/** The area of each cell, in square metres. */
export function cellAreas(grid: LatLonGrid): Float64Array {
  const {lat, lon} = cellBounds(grid);
  const [heights, widths] = [lat.map(sines).map(lengthOf), lon.map(lengthOf)];
  return tabulate(
    lat.length * lon.length,
    (cell) => (1000 * EARTH_RADIUS) ** 2 * RADIANS * heights[Math.floor(cell / lon.length)] * widths[cell % lon.length]
  );
}

/** A grid of cells `factor` times as wide each way that covers this one. */
export function coarsenGrid(grid: LatLonGrid, factor: number): LatLonGrid {
  if (checkNumber("The factor", factor, {min: 1}) === 1) return grid;
  const bounds = cellBounds(grid);
  const [lat, lon] = [bounds.lat, bounds.lon].map((cells) => {
    const sorted = cells.toSorted(([a], [b]) => a - b);
    const step = (factor * (sorted.at(-1)![1] - sorted[0][0])) / cells.length;
    return tabulate(Math.ceil(cells.length / factor), (k) => sorted[0][0] + (k + 0.5) * step);
  });
  return {lat, lon};
}
