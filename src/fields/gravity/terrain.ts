import {checkEach, checkLength, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkAscending, clampedTo, multilinear} from "../../core/lookup.js";
import {rounded} from "../../core/numbers.js";
import {matrix, type MatrixLike} from "../../linalg/matrix.js";
import {extent} from "../../linalg/statistics.js";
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
  readonly spacing: number | readonly number[];
  /** The height from which the cells are stacked. */
  readonly floor: number;
}

type Extent = readonly [low: number, high: number];

const sidesOf = (spacing: TerrainOptions["spacing"]) => [...checkEach("The spacing", spacing, {length: 3, above: 0})];

/** Stacks cells from the floor in every column, and cuts the top one at the ground. */
function stack(
  extents: readonly Extent[],
  ground: (x: number, y: number) => number,
  {spacing: given, floor}: TerrainOptions
): CellGrid {
  const spacing = sidesOf(given);
  const [nx, ny] = extents.map(([low, high], axis) => Math.max(1, Math.ceil((high - low) / spacing[axis] - 1e-9)));
  const origin = [
    ...extents.map(([low, high], axis) => (low + high - [nx, ny][axis] * spacing[axis]) / 2),
    checkNumber("The floor", floor)
  ];
  const levels = Float64Array.from({length: checkBoxSize([nx, ny])}, (_, column) => {
    const height = ground(
      origin[0] + (Math.floor(column / ny) + 0.5) * spacing[0],
      origin[1] + ((column % ny) + 0.5) * spacing[1]
    );
    return (height - floor) / spacing[2] || 0;
  });
  const nz = Math.ceil(extent(levels)[1] - 1e-9);
  if (nz < 1) throw new InputError(`The ground is nowhere above the floor at ${floor}. Lower the floor.`);
  checkBoxSize([nx, ny, nz]);
  const [keep, filled]: number[][] = [[], []];
  levels.forEach((level, column) => {
    for (let k = 0; k < level - 1e-9; k++) {
      keep.push(column * nz + k);
      filled.push(Math.min(1, level - k));
    }
  });
  return new CellGrid({origin, shape: [nx, ny, nz], spacing, keep, filled});
}

/** The cells between a floor and a terrain model. The top cell of each column is cut at the height of its middle. */
export function cellsUnderTerrain(terrain: Terrain, options: TerrainOptions): CellGrid {
  const {rows, columns, data} = matrix(terrain.heights);
  const axes = [checkAscending("The terrain's x", terrain.x), checkAscending("The terrain's y", terrain.y)];
  checkLength("The terrain's x", terrain.x, rows);
  checkLength("The terrain's y", terrain.y, columns);
  return stack(axes.map(extent), (x, y) => multilinear(axes, data, clampedTo(axes, [x, y])), options);
}

export interface SurveyGridOptions {
  /** Of a cell: by default, a cube of which 32 span the survey. */
  readonly spacing?: number | readonly number[];
  /** How far the cells reach below the lowest station: by default, a quarter of the survey's width. */
  readonly depth?: number;
  /** How far they reach beyond the outermost stations: by default, a tenth of that width. */
  readonly margin?: number;
}

/** Cells under a survey that has no terrain model. The ground is interpolated from the stations, and buries none. */
export function cellsUnderStations(stations: MatrixLike, options: SurveyGridOptions = {}): CellGrid {
  const places = checkRows("The stations", stations, 3).to2DArray();
  const extents = [0, 1, 2].map((axis) => extent(places.map((place) => place[axis])));
  const width = Math.max(...extents.slice(0, 2).map(([low, high]) => high - low));
  if (!(width > 0)) throw new InputError("The stations must stand in at least two places. Or give a grid of your own.");
  const {depth = width / 4, margin = width / 10} = options;
  const spacing = sidesOf(options.spacing ?? rounded(width / 32, 2));
  checkNumber("The margin", margin, {min: 0});
  function ground(x: number, y: number): number {
    let [total, weights, ceiling] = [0, 0, Infinity];
    for (const [east, north, height] of places) {
      const weight = 1 / (1e-6 * spacing[0] ** 2 + (east - x) ** 2 + (north - y) ** 2) ** 2;
      total += weight * height;
      weights += weight;
      if (Math.abs(east - x) <= spacing[0] / 2 && Math.abs(north - y) <= spacing[1] / 2)
        ceiling = Math.min(ceiling, height);
    }
    return Math.min(total / weights, ceiling);
  }
  const floor = extents[2][0] - checkNumber("The depth", depth, {above: 0});
  return stack(
    extents.slice(0, 2).map(([low, high]) => [low - margin, high + margin]),
    ground,
    {spacing, floor}
  );
}
