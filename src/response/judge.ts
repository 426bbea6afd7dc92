import {checkSameBinning} from "../binning/binning.js";
import {InputError} from "../core/errors.js";
import {random, type Random, type Seed} from "../core/random.js";
import {chiSquareSurvival} from "../core/special/index.js";
import {table, type Table} from "../io/table.js";
import {cholesky} from "../linalg/cholesky.js";
import {addScaledMatrix, columnNorms, stackMatrices, tabulateMatrix, transpose} from "../linalg/dense.js";
import type {DenseMatrix} from "../linalg/matrix.js";
import {gram} from "../linalg/product.js";
import {scaled, subtract, sum} from "../linalg/vector.js";
import {centreRows} from "../linalg/weighted.js";
import {columnTotals, type ResponseMatrix} from "./response-matrix.js";
import {responseUncertainty, type ResponseUncertainty, type UncertaintyOptions} from "./uncertainty.js";

/**
 * For each entry of the mean matrix, its largest difference from a neighbouring truth bin's, in standard deviations
 * unless `normalise` is false. Large values mean that the response depends on how a model fills the bin.
 */
export function inBinVariation(
  response: ResponseMatrix,
  {normalise = true, ...options}: UncertaintyOptions & {readonly normalise?: boolean} = {}
): DenseMatrix {
  const uncertainty = responseUncertainty(response, options);
  const [mean, variance] = [uncertainty.mean(), uncertainty.variance()];
  const neighbours = response.truth.binning.adjacentSlots();
  const step = (i: number, j: number, k: number): number =>
    Math.abs(mean.get(i, j) - mean.get(i, k)) / (normalise ? Math.sqrt(variance.get(i, j) + variance.get(i, k)) : 1) ||
    0;
  return tabulateMatrix(mean.rows, mean.columns, (i, j) => Math.max(0, ...neighbours[j].map((k) => step(i, j, k))));
}

type Column = readonly [uncertainty: ResponseUncertainty, truthBin: number];

/** The squared Mahalanobis distance between two columns, and those of the random differences that measure it. */
export function columnDistance(
  [a, j]: Column,
  [b, k]: Column,
  stream: Random
): {distance: number; random: Float64Array} {
  const gap = subtract(a.meanColumn(j), b.meanColumn(k));
  const count = gap.length + 100;
  const differences = addScaledMatrix(a.drawColumns(j, count, stream), -1, b.drawColumns(k, count, stream));
  const draws = centreRows(differences, scaled(columnTotals(differences.data, gap.length), 1 / count));
  const scatter = gram(draws);
  // An impossible bin never varies, and a nuisance column always sums to 1.
  const ridge = 1e-12 * scatter.trace() + 1e-30;
  gap.forEach((_, i) => scatter.set(i, i, scatter.get(i, i) + ridge));
  const white = cholesky(scatter).whitenMatrix(transpose(stackMatrices([[gap], draws])));
  const squares = columnNorms(white).map((length) => (count - 1) * length ** 2);
  return {distance: squares[0], random: squares.subarray(1)};
}

/** Whether two simulations, say of different physics models, give the same response. */
export interface ResponseComparison {
  /** The squared Mahalanobis distance in each truth bin. */
  readonly distances: Float64Array;
  /** The truth bins that were compared, and the sum of their distances. */
  readonly bins: readonly number[];
  readonly distance: number;
  readonly degreesOfFreedom: number;
  /** The chance of so large a distance, from the chi-square distribution and from the random matrices. */
  readonly pValue: number;
  readonly empiricalPValue: number;
  readonly warnings: readonly string[];
  /** The truth binning's table, with `distance` and `compared`. */
  table(): Table;
}

export interface CompareOptions extends UncertaintyOptions {
  /** The truth bins to compare; by default those in which both responses saw at least `minEntries` events. */
  readonly bins?: readonly number[];
  readonly minEntries?: number;
  readonly seed?: Seed;
}

/** Tests two responses against each other, truth bin by truth bin. */
export function compareResponses(
  first: ResponseMatrix,
  second: ResponseMatrix,
  options: CompareOptions = {}
): ResponseComparison {
  const {binning} = first.truth;
  checkSameBinning("The two responses", binning, second.truth.binning);
  checkSameBinning("The two responses", first.reco.binning, second.reco.binning);
  const {size: rows, variables} = first.reco.binning;
  const {minEntries = 1.9 * Math.min(rows, 3 ** variables.length), seed} = options;
  const seen = [first, second].map(({joint}) => columnTotals(joint.entries, binning.size));
  const bins = options.bins ?? [...seen[0].keys()].filter((j) => seen.every((counts) => counts[j] >= minEntries));
  bins.forEach((j) => binning.binOfSlot(j));
  if (bins.length === 0) {
    throw new InputError(
      `No truth bin has ${Math.ceil(minEntries)} seen events in both responses. Merge bins, or simulate more.`
    );
  }
  const [a, b] = [first, second].map((response) => responseUncertainty(response, options));
  const columns = Array.from(seen[0], (_, j) => columnDistance([a, j], [b, j], random(seed).split(j)));
  const distances = Float64Array.from(columns, (column) => column.distance);
  const distance = sum(bins.map((j) => distances[j]));
  const chance = columns[0].random.map((_, n) => sum(bins.map((j) => columns[j].random[n])));
  const degreesOfFreedom = bins.length * (rows - first.impossible.length);
  const pValue = chiSquareSurvival(distance, degreesOfFreedom);
  const differ = "The responses differ, so each depends on its model. Bin the truth more finely, or in more variables.";
  return {
    distances,
    bins,
    distance,
    degreesOfFreedom,
    pValue,
    empiricalPValue: chance.filter((value) => value >= distance).length / chance.length,
    warnings: pValue < 0.01 ? [differ] : [],
    table: () =>
      binning.table().assign(table({distance: distances, compared: Array.from(distances, (_, j) => bins.includes(j))}))
  };
}
