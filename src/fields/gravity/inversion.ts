import {checkChoice, checkNumber, checkVector} from "../../core/check.js";
import type {WorkOptions} from "../../core/work.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {centred, rootMeanSquare} from "../../linalg/statistics.js";
import {tabulate} from "../../linalg/vector.js";
import type {Covariance} from "../../prior/covariance/covariance.js";
import {gridCovariance} from "../../prior/covariance/grid.js";
import type {Kernel} from "../../prior/covariance/kernels.js";
import {pointCovariance} from "../../prior/covariance/pointwise.js";
import type {GaussianPosterior} from "../../solve/gaussian/posterior.js";
import type {GaussianData} from "../../solve/gaussian/problem.js";
import {solveGaussian} from "../../solve/gaussian/solve.js";
import type {GravityProblem, GravitySurvey} from "./problem.js";

/** The mean of the prior on density. */
export interface DensityTrend {
  /** A known constant, in kg/m³. Without it, a constant is fitted. */
  readonly priorMean?: number;
  /** "linear" also fits a slope along each axis. */
  readonly trend?: "none" | "constant" | "linear";
}

export interface GravityOptions extends DensityTrend, WorkOptions {
  /** "matern32" unless given. */
  readonly kernel?: Kernel;
  /** The root mean square of the noise in mGal: by default that of the survey's errors, or else 0.1. */
  readonly noise?: number;
  /** Whether errors allow for the trend having been fitted: true unless given. */
  readonly trendUncertainty?: boolean;
}

/** The correlation of density between the cells, by FFT if they lie on a grid. */
export function densityCorrelation(
  {grid, centres}: Pick<GravityProblem, "grid" | "centres">,
  {kernel = "matern32", length}: {readonly kernel?: Kernel; readonly length: number}
): Covariance {
  return grid ? gridCovariance(grid, {kernel, length}) : pointCovariance(centres, {kernel, length});
}

/** The survey's noise: its level in mGal, and each station's variance relative to the square of that. */
export function surveyNoise({data, errors}: GravitySurvey): {level: number; shape: Float64Array} {
  if (!errors) return {level: 0.1, shape: new Float64Array(data.length).fill(1)};
  const checked = checkVector("The stations' errors", errors, {above: 0, length: data.length});
  const level = rootMeanSquare(checked);
  return {level, shape: checked.map((error) => (error / level) ** 2)};
}

/** Columns of 1, x, y and z. The coordinates are centred and scaled, so the first coefficient is the mean density. */
function linearPatterns(centres: DenseMatrix): DenseMatrix {
  const axes = [0, 1, 2].map((axis) => centred(tabulate(centres.rows, (i) => centres.get(i, axis))));
  const spreads = axes.map(rootMeanSquare);
  const varying = [0, 1, 2].filter((axis) => spreads[axis] > 1e-9 * Math.max(...spreads));
  return tabulateMatrix(centres.rows, 1 + varying.length, (i, k) =>
    k ? axes[varying[k - 1]][i] / spreads[varying[k - 1]] : 1
  );
}

/** The survey's data, with the prior's mean or the patterns that are fitted in its place. */
export function densityMean(
  {data, centres}: GravityProblem,
  {priorMean, trend = priorMean === undefined ? "constant" : "none"}: DensityTrend
): GaussianData {
  checkChoice("trend", trend, ["none", "constant", "linear"]);
  if (trend === "none") return {data, priorMean};
  return {data, trend: trend === "linear" ? linearPatterns(centres) : trend};
}

export const varianceOf = (what: string, deviation: number): number => checkNumber(what, deviation, {above: 0}) ** 2;

/** The posterior of each cell's density in kg/m³, for a prior with this correlation length and standard deviation. */
export async function invertGravity(
  problem: GravityProblem,
  options: GravityOptions & {readonly length: number; readonly priorSd: number}
): Promise<GaussianPosterior> {
  const {level, shape} = surveyNoise(problem);
  return solveGaussian(
    {
      ...densityMean(problem, options),
      forward: problem.forward,
      priorCovariance: densityCorrelation(problem, options),
      noiseCovariance: shape
    },
    {
      ...options,
      priorScale: varianceOf("The prior's standard deviation", options.priorSd),
      noiseScale: varianceOf("The noise", options.noise ?? level)
    }
  );
}

/** -2 ln(evidence) less m ln(2 pi), which is what volcapy calls the negative log likelihood. */
export function gravityDeviance({logEvidence, innovation}: GaussianPosterior): number {
  return -2 * logEvidence - innovation.data.length * Math.log(2 * Math.PI);
}
