// What stations that are only planned would be worth.
import type {WorkOptions} from "../../core/work.js";
import {table, type Table} from "../../io/table.js";
import {submatrix} from "../../linalg/dense.js";
import type {DenseMatrix, MatrixLike} from "../../linalg/matrix.js";
import {multiplyVector} from "../../linalg/product.js";
import {indexOfLargest} from "../../linalg/statistics.js";
import {dot, indexRange, sum} from "../../linalg/vector.js";
import type {Covariance} from "../../prior/covariance/covariance.js";
import {varianceGains} from "../../solve/gaussian/design.js";
import type {GaussianEstimate} from "../../solve/gaussian/estimate.js";
import type {GaussianPosterior} from "../../solve/gaussian/posterior.js";
import {pushForward, type Pushforward} from "../../solve/gaussian/pushforward.js";
import {assimilate} from "../../solve/gaussian/solve.js";
import type {CellGrid} from "./cells.js";
import {gravityForward} from "./forward.js";
import {varianceOf} from "./inversion.js";
import {checkRows} from "./prism.js";
import {surfaceStations} from "./stations.js";

export interface StationOptions extends WorkOptions {
  /** Of a new station, in mGal: 0.1 unless given. */
  readonly noise?: number;
  /** How much each cell's variance counts, such as its exceedance probability; 1 unless given. */
  readonly weights?: ArrayLike<number>;
}

/** Places for a station, made ready to be ranked under any spread of one prior, any noise and any data. */
export interface StationCandidates {
  readonly places: DenseMatrix;
  /** The sides of the patch of ground that each stands for. */
  readonly spacing: readonly number[];
  readonly pushforward: Pushforward;
}

/** What one more station would be worth at each of some places. */
export interface StationRanking {
  readonly places: DenseMatrix;
  /** By how much the sum of the cells' variances would fall. */
  readonly gains: Float64Array;
  /** The same as a share of that sum. */
  readonly shares: Float64Array;
  readonly best: number;
  table(): Table;
}

const MOST_CANDIDATES = 200;

/** Up to about 200 places, spread evenly over the ground. */
export async function stationCandidates(
  grid: CellGrid,
  prior: Covariance,
  options?: WorkOptions
): Promise<StationCandidates> {
  const surface = grid.surface();
  const stride = Math.ceil(Math.sqrt(surface.count / MOST_CANDIDATES));
  const onLattice = (cell: number) => [0, 1].every((axis) => surface.position(cell, axis) % stride === stride >> 1);
  const places = submatrix(surfaceStations(grid), {rows: indexRange(0, surface.count).filter(onLattice)});
  const pushforward = await pushForward(await gravityForward(grid, places, options), prior, options);
  return {places, spacing: grid.spacing.map((side) => side * stride), pushforward};
}

/** How much a station at each candidate place (a row of x, y and z) would lower the cells' variances, and which is the best. */
export async function rankStations(
  posterior: GaussianEstimate,
  grid: CellGrid,
  candidates: MatrixLike | StationCandidates,
  {noise = 0.1, ...options}: StationOptions = {}
): Promise<StationRanking> {
  const places = "places" in candidates ? candidates.places : checkRows("The candidates", candidates, 3);
  const rows = "places" in candidates ? candidates.pushforward : await gravityForward(grid, places, options);
  const gains = await varianceGains(posterior, rows, {...options, noiseVariance: varianceOf("The noise", noise)});
  const total = options.weights ? dot(posterior.variances, options.weights) : sum(posterior.variances);
  const shares = gains.map((gain) => total && gain / total);
  const [x, y, z] = [0, 1, 2].map((axis) => places.getColumn(axis));
  return {
    places,
    gains,
    shares,
    best: indexOfLargest(gains),
    table: () => table({x, y, z, gain: gains, share: shares})
  };
}

/** What would be known with these stations too. Their data are taken to be as expected, which leaves the mean alone. */
export async function planStations(
  posterior: GaussianEstimate,
  grid: CellGrid,
  stations: MatrixLike,
  {noise = 0.1, ...work}: Omit<StationOptions, "weights"> = {}
): Promise<GaussianPosterior> {
  const forward = await gravityForward(grid, stations, work);
  const expected = {
    forward,
    data: multiplyVector(forward, posterior.mean),
    noiseCovariance: varianceOf("The noise", noise)
  };
  return assimilate(posterior, expected, work);
}
