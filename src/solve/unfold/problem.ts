import {checkSameBinning, type Binning} from "../../binning/binning.js";
import {Histogram} from "../../binning/histogram.js";
import {numberedBinning} from "../../binning/kinds.js";
import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {rounded} from "../../core/numbers.js";
import type {DenseMatrix, MatrixLike} from "../../linalg/matrix.js";
import {sum} from "../../linalg/vector.js";
import {responseProbabilities} from "../../response/build.js";
import {ResponseMatrix} from "../../response/response-matrix.js";

/** A response from simulation, or a bare matrix of probabilities with a row for each measured bin. */
export type ResponseLike = ResponseMatrix | MatrixLike;

/** A histogram, or plain counts. */
export type CountsLike = Histogram | ArrayLike<number>;

/** What every method of unfolding accepts. */
export interface UnfoldOptions {
  /** The expected background, which is subtracted. A histogram's variances count too; plain numbers are exact. */
  readonly background?: CountsLike;
  /** Whether the errors include those from the simulation's finite size, where the response knows it. Default true. */
  readonly simulationErrors?: boolean;
}

/** A response and the counts to be unfolded through it, checked, with background and fakes taken away. */
export interface UnfoldingProblem {
  readonly matrix: DenseMatrix;
  readonly response: ResponseMatrix | undefined;
  readonly truthBinning: Binning;
  readonly recoBinning: Binning;
  readonly signal: Float64Array;
  readonly variance: Float64Array;
  /** The variance, but at least that of one event, so that an empty bin does not weigh infinitely in a fit. */
  readonly fitVariance: Float64Array;
  readonly simulationErrors: boolean;
}

/** A response from bare counts has only numbered bins, and one from a ROOT file has edges but no variable's name. */
function matchesUnnamed({variables, edges}: Binning, other: Binning): boolean {
  if (!edges || !["index", "reco"].includes(variables[0])) return false;
  const [own, theirs] = [edges, other.edges].map((all) => String(all?.map((edge) => rounded(edge, 6))));
  return own === theirs || edges.every((edge, i) => edge === i);
}

function asHistogram(what: string, counts: CountsLike, binning: Binning): Histogram {
  if (!(counts instanceof Histogram)) {
    return new Histogram(binning, {values: checkVector(what, counts, {min: 0, length: binning.size})});
  }
  checkVector(what, counts.values, {length: binning.size});
  if (!matchesUnnamed(binning, counts.binning)) checkSameBinning(`${what} and the response`, counts.binning, binning);
  return counts;
}

/** For each reco bin, the share of its events that are not fakes. A share, since the simulation's size is arbitrary. */
export function genuineShare({fakes, reco}: ResponseMatrix): Float64Array {
  return fakes.map((weight, i) => (weight ? 1 - weight / reco.values[i] : 1));
}

export function unfoldingProblem(
  given: ResponseLike,
  measured: CountsLike,
  {background, simulationErrors = true}: UnfoldOptions = {}
): UnfoldingProblem {
  const matrix = responseProbabilities(given);
  const response = given instanceof ResponseMatrix ? given : undefined;
  if (!matrix.data.some(Boolean)) {
    throw new InputError(
      "The response is empty: no simulated event lies in both a truth and a reco bin. Check the binnings."
    );
  }
  const counts = asHistogram(
    "The measured counts",
    measured,
    response?.reco.binning ?? numberedBinning("index", matrix.rows)
  );
  const other = asHistogram(
    "The background",
    background ?? new Float64Array(matrix.rows),
    response?.reco.binning ?? counts.binning
  );
  if (!counts.sumw2.some(Boolean)) {
    throw new InputError(
      "No measured event lies in any reco bin, so there is nothing to unfold. Check the binning and the cut."
    );
  }

  const genuine = response && genuineShare(response);
  const share = (i: number): number => genuine?.[i] ?? 1;
  const otherVariance = (i: number): number => (background instanceof Histogram ? background.sumw2[i] : 0);
  const variance = counts.sumw2.map((own, i) => share(i) ** 2 * (own + otherVariance(i)));
  const oneEvent = sum(counts.sumw2) / sum(counts.entries);
  return {
    matrix,
    response,
    truthBinning: response?.truth.binning ?? numberedBinning("index", matrix.columns),
    recoBinning: counts.binning,
    signal: counts.values.map((count, i) => share(i) * (count - other.values[i])),
    variance,
    fitVariance: variance.map((own) => Math.max(own, oneEvent)),
    simulationErrors: simulationErrors && response !== undefined
  };
}

/** The simulation behind the problem, for a method that cannot do with probabilities alone. */
export function simulationOf({response}: UnfoldingProblem, method: string): ResponseMatrix {
  if (response) return response;
  throw new InputError(
    `${method} needs the simulated counts. Make the response with buildResponse or responseFromCounts.`
  );
}

/**
 * Counts as linear data with Gaussian noise, less their background and fakes. Add any prior, and any solver of linear
 * problems unfolds them: `solveGaussian({...linearCounts(response, counts), priorCovariance})`.
 */
export function linearCounts(
  response: ResponseLike,
  measured: CountsLike,
  options?: Pick<UnfoldOptions, "background">
): {readonly forward: DenseMatrix; readonly data: Float64Array; readonly noiseCovariance: Float64Array} {
  const {matrix, signal, fitVariance} = unfoldingProblem(response, measured, options);
  return {forward: matrix, data: signal, noiseCovariance: fitVariance};
}
