import {checkNumber, checkVector} from "../../core/check.js";
import {random, type Seed} from "../../core/random.js";
import type {WorkOptions} from "../../core/work.js";
import {submatrix} from "../../linalg/dense.js";
import {multiplyVector} from "../../linalg/product.js";
import {addScaled, dot, indexRange, tabulate} from "../../linalg/vector.js";
import {CellGrid, cellGrid, type CellLayout} from "./cells.js";
import {gravityForward, rowFiller} from "./forward.js";
import {chooseAmong, type GravityProblem, type GravitySurvey} from "./problem.js";
import {surfaceStations} from "./stations.js";

/** The cells of a box that lie in a cone, whose base fills the bottom layer and whose tip reaches the top. */
export function coneCells(box: CellLayout): CellGrid {
  const grid = cellGrid(box);
  const {shape, spacing} = grid;
  const radius = ((shape[0] - 1) * spacing[0] + (shape[1] - 1) * spacing[1]) / 4;
  const offset = (cell: number, axis: number) => (grid.position(cell, axis) - (shape[axis] - 1) / 2) * spacing[axis];
  const taper = (cell: number) => 1 - grid.position(cell, 2) / Math.max(1, shape[2] - 1);
  return grid.subset(
    indexRange(0, grid.count).filter(
      (cell) => offset(cell, 0) ** 2 + offset(cell, 1) ** 2 <= radius ** 2 * taper(cell) ** 2
    )
  );
}

export interface VolcanoOptions extends WorkOptions {
  /** Of the box round the cone: 32 x 32 x 16 cells of 50 m unless given. */
  readonly shape?: readonly number[];
  readonly spacing?: CellLayout["spacing"];
  /** How many of the surface cells get a station, chosen at random; by default, all. */
  readonly stations?: number;
  /** In mGal; none unless given. */
  readonly noise?: number;
  readonly seed?: Seed;
}

/** A simulated problem and the density behind it, in kg/m³. */
export interface SimulatedVolcano extends GravityProblem {
  readonly grid: CellGrid;
  readonly truth: Float64Array;
}

/** At a place given as fractions of the box: rock of 2200 kg/m³, with a dense intrusion and a light altered zone. */
function densityAt(x: number, y: number, z: number): number {
  const lump = (cx: number, cy: number, cz: number, width: number) =>
    Math.exp(-((x - cx) ** 2 + (y - cy) ** 2 + ((z - cz) / 2) ** 2) / width ** 2);
  return 2200 + 400 * lump(0.36, 0.5, 0.4, 0.18) - 300 * lump(0.7, 0.48, 0.3, 0.16);
}

/** A cone, a density for each of its cells, and stations on its surface. */
export function syntheticVolcano(
  options: Omit<VolcanoOptions, "noise"> = {}
): Pick<SimulatedVolcano, "grid" | "truth" | "stations"> {
  const {shape = [32, 32, 16], spacing = 50, seed = 0} = options;
  const grid = coneCells({shape, spacing});
  const everywhere = surfaceStations(grid);
  const [rows] = chooseAmong(
    "stations",
    everywhere.rows,
    options.stations ?? everywhere.rows,
    random(seed).split("stations")
  );
  const fraction = (cell: number, axis: number) => (grid.position(cell, axis) + 0.5) / shape[axis];
  const truth = tabulate(grid.count, (cell) => densityAt(fraction(cell, 0), fraction(cell, 1), fraction(cell, 2)));
  return {grid, truth, stations: submatrix(everywhere, {rows})};
}

type NoiseOptions = Pick<VolcanoOptions, "noise" | "seed">;

function measured(
  exact: Float64Array,
  {noise = 0, seed = 0}: NoiseOptions
): {data: Float64Array; errors?: Float64Array} {
  const data = addScaled(
    exact,
    checkNumber("The noise", noise, {min: 0}),
    random(seed).split("noise").normals(exact.length)
  );
  return noise ? {data, errors: data.map(() => noise)} : {data};
}

/** The survey that stations would make of a body with a known density. The forward operator is not kept. */
export function simulateSurvey(
  {grid, truth, stations}: Pick<SimulatedVolcano, "grid" | "truth" | "stations">,
  options: NoiseOptions = {}
): GravitySurvey {
  const density = checkVector("The density", truth, {length: grid.count});
  const [fill, row] = [rowFiller(grid), new Float64Array(grid.count)];
  return {
    stations,
    ...measured(
      tabulate(stations.rows, (i) => (fill(stations.row(i), row), dot(row, density))),
      options
    )
  };
}

/** A cone with a dense intrusion and a light zone in it, as a whole problem: stations, forward operator and simulated data. */
export async function simulateVolcano(options: VolcanoOptions = {}): Promise<SimulatedVolcano> {
  const {grid, truth, stations} = syntheticVolcano(options);
  const forward = await gravityForward(grid, stations, options);
  return {
    grid,
    truth,
    stations,
    forward,
    centres: grid.centres(),
    ...measured(multiplyVector(forward, truth), options)
  };
}
