import {checkNumber, checkVector} from "../../core/check.js";
import {random, type Seed} from "../../core/random.js";
import type {WorkOptions} from "../../core/work.js";
import {submatrix} from "../../linalg/dense.js";
import type {DenseMatrix, MatrixLike} from "../../linalg/matrix.js";
import {gather, indexRange} from "../../linalg/vector.js";
import {cellGrid, type CellGrid, type CellLayout} from "./cells.js";
import {gravityForward} from "./forward.js";
import {checkRows} from "./prism.js";

/** Gravity measured at stations. */
export interface GravitySurvey {
  /** Rows of x, y and z, in metres, with z up. */
  readonly stations: MatrixLike;
  /** In mGal, positive downwards. */
  readonly data: ArrayLike<number>;
  /** The standard deviation of each datum, if it is known. */
  readonly errors?: ArrayLike<number>;
}

/** A survey, the cells that are to explain it, and the operator between them. */
export interface GravityProblem extends GravitySurvey {
  readonly stations: DenseMatrix;
  readonly data: Float64Array;
  /** Rows of x, y and z. */
  readonly centres: DenseMatrix;
  /** Present if the cells lie on a regular grid, which makes the prior far cheaper. */
  readonly grid?: CellGrid;
  readonly forward: DenseMatrix;
}

/** Sets a survey above some cells. */
export async function gravityProblem(
  survey: GravitySurvey,
  cells: CellLayout,
  options?: WorkOptions
): Promise<GravityProblem> {
  const grid = cellGrid(cells);
  const stations = checkRows("The stations", survey.stations, 3);
  const data = checkVector("The gravity data", survey.data, {length: stations.rows});
  return {
    stations,
    data,
    errors: survey.errors,
    grid,
    centres: grid.centres(),
    forward: await gravityForward(grid, stations, options)
  };
}

/** `count` of the indices below `total`, each at most once, and the others. Both ascend. */
export function chooseAmong(what: string, total: number, count: number, seed: Seed): [Int32Array, Int32Array] {
  checkNumber(`The number of ${what}`, count, {min: 1, max: total, integer: true});
  const order = indexRange(0, total);
  random(seed).shuffle(order);
  return [order.slice(0, count).sort(), order.slice(count).sort()];
}

/** The problem with only some cells, chosen at random, for trying things out quickly. */
export function subsetCells(
  problem: GravityProblem,
  count: number,
  {seed = 0}: {readonly seed?: Seed} = {}
): GravityProblem {
  const [cells] = chooseAmong("cells", problem.centres.rows, count, seed);
  return {
    ...problem,
    centres: submatrix(problem.centres, {rows: cells}),
    grid: problem.grid?.subset(cells),
    forward: submatrix(problem.forward, {columns: cells})
  };
}

/** The problem with `count` stations chosen at random, and the same with the rest, to test on. */
export function splitStations(
  problem: GravityProblem,
  count: number,
  {seed = 0}: {readonly seed?: Seed} = {}
): {kept: GravityProblem; heldOut: GravityProblem} {
  const [kept, heldOut] = chooseAmong("stations", problem.data.length, count, seed).map((rows) => ({
    ...problem,
    stations: submatrix(problem.stations, {rows}),
    data: gather(problem.data, rows),
    errors: problem.errors && gather(problem.errors, rows),
    forward: submatrix(problem.forward, {rows})
  }));
  return {kept, heldOut};
}
