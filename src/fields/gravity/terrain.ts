import {checkEach, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {nearestIndex} from "../../core/lookup.js";
import {clamp, rounded} from "../../core/numbers.js";
import {matrix, type MatrixLike} from "../../linalg/matrix.js";
import {CellGrid, checkBoxSize} from "./cells.js";
import {checkRows} from "./prism.js";

/** Heights on a grid, with a row for each x and a column for each y. Both axes ascend; NaN marks ground to leave out. */
export interface Terrain {
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  readonly heights: MatrixLike;
}

export interface TerrainOptions {
  /** Of a cell: one length for a cube, or x, y and z. */
  readonly size: number | readonly number[];
  /** The height from which the cells are stacked. */
  readonly floor: number;
}

type Extent = readonly [low: number, high: number];

const sidesOf = (size: TerrainOptions["size"]) => [...checkEach("The size of a cell", size, {length: 3, above: 0})];

/** Stacks cells from the floor in every column, and cuts the top one at the ground. */
function stack(
  extents: readonly Extent[],
  ground: (x: number, y: number) => number,
  {size: given, floor}: TerrainOptions
): CellGrid {
  const size = sidesOf(given);
  const [nx, ny] = extents.map(([low, high], axis) => Math.max(1, Math.ceil((high - low) / size[axis] - 1e-9)));
  const origin = [
    ...extents.map(([low, high], axis) => (low + high - [nx, ny][axis] * size[axis]) / 2),
    checkNumber("The floor", floor)
  ];
  const levels = Float64Array.from({length: checkBoxSize([nx, ny])}, (_, column) => {
    const height = ground(
      origin[0] + (Math.floor(column / ny) + 0.5) * size[0],
      origin[1] + ((column % ny) + 0.5) * size[1]
    );
    return (height - floor) / size[2] || 0;
  });
  const nz = Math.ceil(levels.reduce((a, b) => Math.max(a, b), 0) - 1e-9);
  if (nz < 1) throw new InputError(`The ground is nowhere above the floor at ${floor}. Lower the floor.`);
  checkBoxSize([nx, ny, nz]);
  const [keep, filled]: number[][] = [[], []];
  levels.forEach((level, column) => {
    for (let k = 0; k < level - 1e-9; k++) {
      keep.push(column * nz + k);
      filled.push(Math.min(1, level - k));
    }
  });
  return new CellGrid({origin, shape: [nx, ny, nz], size, keep, filled});
}

/** The lower end of the interval of an axis that holds a value, and how far along it the value lies. */
function bracket(axis: Float64Array, value: number): [number, number] {
  const nearest = nearestIndex(axis, value);
  const low = Math.max(0, Math.min(axis[nearest] > value ? nearest - 1 : nearest, axis.length - 2));
  return [low, clamp((value - axis[low]) / (axis[low + 1] - axis[low]), 0, 1)];
}

/** The cells between a floor and a terrain model. The top cell of each column is cut at the height of its middle. */
export function cellsUnderTerrain(terrain: Terrain, options: TerrainOptions): CellGrid {
  const heights = matrix(terrain.heights);
  const axes = [
    checkVector("The terrain's x", terrain.x, {length: heights.rows}),
    checkVector("The terrain's y", terrain.y, {length: heights.columns})
  ];
  if (axes.some((axis) => axis.length < 2 || axis.some((value, k) => k > 0 && value <= axis[k - 1]))) {
    throw new InputError("A terrain needs at least two values of x and of y, in ascending order.");
  }
  function ground(x: number, y: number): number {
    const [[i, s], [j, t]] = [bracket(axes[0], x), bracket(axes[1], y)];
    const along = (row: number) => (1 - t) * heights.get(row, j) + t * heights.get(row, j + 1);
    return (1 - s) * along(i) + s * along(i + 1);
  }
  return stack(
    axes.map((axis) => [axis[0], axis[axis.length - 1]]),
    ground,
    options
  );
}

export interface SurveyGridOptions {
  /** Of a cell: by default, a cube of which 32 span the survey. */
  readonly size?: number | readonly number[];
  /** How far the cells reach below the lowest station: by default, a quarter of the survey's width. */
  readonly depth?: number;
  /** How far they reach beyond the outermost stations: by default, a tenth of that width. */
  readonly margin?: number;
}

/** Cells under a survey that has no terrain model. The ground is interpolated from the stations, and buries none. */
export function cellsUnderStations(stations: MatrixLike, options: SurveyGridOptions = {}): CellGrid {
  const places = checkRows("The stations", stations, 3).to2DArray();
  const extents = [0, 1, 2].map((axis): Extent => {
    const sorted = Float64Array.from(places, (place) => place[axis]).sort();
    return [sorted[0], sorted[sorted.length - 1]];
  });
  const width = Math.max(...extents.slice(0, 2).map(([low, high]) => high - low));
  if (!(width > 0)) throw new InputError("The stations must stand in at least two places. Or give a grid of your own.");
  const {depth = width / 4, margin = width / 10} = options;
  const size = sidesOf(options.size ?? rounded(width / 32, 2));
  checkNumber("The margin", margin, {min: 0});
  function ground(x: number, y: number): number {
    let [total, weights, ceiling] = [0, 0, Infinity];
    for (const [east, north, height] of places) {
      const weight = 1 / (1e-6 * size[0] ** 2 + (east - x) ** 2 + (north - y) ** 2) ** 2;
      total += weight * height;
      weights += weight;
      if (Math.abs(east - x) <= size[0] / 2 && Math.abs(north - y) <= size[1] / 2) ceiling = Math.min(ceiling, height);
    }
    return Math.min(total / weights, ceiling);
  }
  const floor = extents[2][0] - checkNumber("The depth", depth, {above: 0});
  return stack(
    extents.slice(0, 2).map(([low, high]) => [low - margin, high + margin]),
    ground,
    {size, floor}
  );
}
