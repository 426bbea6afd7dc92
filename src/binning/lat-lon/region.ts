import {checkVector} from "../../core/check.js";
import {turnsTowards} from "../../core/earth.js";
import {InputError} from "../../core/errors.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {tabulate} from "../../linalg/vector.js";
import {cellBounds, type Interval, type LatLonGrid} from "./grid.js";
import {mapOnGrid} from "./regrid.js";

type Point = readonly number[];

/** The corners of a polygon as [lon, lat] pairs, a box, a mask from 0 to 1 on any grid, or a test of a cell's centre. */
export type Region =
  | readonly Point[]
  | {readonly lat: Interval; readonly lon: Interval}
  | {readonly grid: LatLonGrid; readonly values: DenseMatrix}
  | ((lat: number, lon: number) => number | boolean);

/** The part of a polygon on one side of a line (Sutherland and Hodgman 1974). */
function clip(polygon: readonly Point[], axis: number, limit: number, side: 1 | -1): Point[] {
  return polygon.flatMap((point, k) => {
    const next = polygon[(k + 1) % polygon.length];
    const [here, there] = [side * (point[axis] - limit), side * (next[axis] - limit)];
    const crossing = here * there < 0 ? [point.map((at, i) => at + ((next[i] - at) * here) / (here - there))] : [];
    return here >= 0 ? [point, ...crossing] : crossing;
  });
}

const between = (polygon: readonly Point[], axis: number, [low, high]: Interval) =>
  clip(clip(polygon, axis, low, 1), axis, high, -1);

function areaOf(polygon: readonly Point[]): number {
  const twice = polygon.reduce((total, [x, y], k) => {
    const [nextX, nextY] = polygon[(k + 1) % polygon.length];
    return total + (x - nextX) * (y + nextY - 2 * polygon[0][1]);
  }, 0);
  return Math.abs(twice) / 2;
}

function polygonShares(polygon: readonly Point[], grid: LatLonGrid): Float64Array {
  if (!Array.isArray(polygon) || polygon.length < 3)
    throw new InputError("A region needs at least three corners, each as [lon, lat].");
  for (const corner of polygon) checkVector("A corner of the region", corner, {length: 2});
  const longitudes = polygon.map(([lon]) => lon);
  const middle = (Math.min(...longitudes) + Math.max(...longitudes)) / 2;
  const {lat, lon} = cellBounds(grid);
  const shares = lat.flatMap((row) => {
    const band = between(polygon, 1, row);
    return lon.map(([west, east]) => {
      const shift = turnsTowards((west + east) / 2, middle);
      return Math.min(1, areaOf(between(band, 0, [west + shift, east + shift])) / (east - west) / (row[1] - row[0]));
    });
  });
  return Float64Array.from(shares);
}

/** The fraction of each cell of a grid that lies in a region. */
export function regionShares(region: Region, grid: LatLonGrid): Float64Array {
  const {lat, lon} = grid;
  if (typeof region === "function")
    return tabulate(lat.length * lon.length, (cell) =>
      Number(region(lat[Math.floor(cell / lon.length)], lon[cell % lon.length]))
    );
  if (typeof region === "object" && "grid" in region) {
    return checkVector("The mask", mapOnGrid(region.values.row(0), region.grid, grid, "area"), {
      min: 0,
      max: 1 + 1e-9
    });
  }
  if (typeof region !== "object" || !("lat" in region)) return polygonShares(region, grid);
  const [[south, north], [west, east]] = [
    checkVector("The region's lat", region.lat, {length: 2}),
    checkVector("The region's lon", region.lon, {length: 2})
  ];
  const end = east < west ? east + 360 : east;
  return polygonShares(
    [
      [west, south],
      [end, south],
      [end, north],
      [west, north]
    ],
    grid
  );
}
