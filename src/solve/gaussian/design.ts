// What a posterior says about a threshold, and about data not yet taken.
import {checkEach, checkNumber, checkVector} from "../../core/check.js";
import {normalCdf} from "../../core/special/index.js";
import {Pacer, type WorkOptions} from "../../core/work.js";
import {sliceRows} from "../../linalg/dense.js";
import {matrix, type MatrixLike} from "../../linalg/matrix.js";
import {descendingOrder} from "../../linalg/statistics.js";
import {dot, hadamard, sum} from "../../linalg/vector.js";
import type {GaussianEstimate} from "./estimate.js";

/** The probability that each unknown is above a threshold, or with `below`, under it. */
export function exceedance(
  {mean, variances}: Pick<GaussianEstimate, "mean" | "variances">,
  threshold: number,
  {below = false}: {readonly below?: boolean} = {}
): Float64Array {
  checkNumber("The threshold", threshold);
  return mean.map((value, i) => {
    const excess = below ? threshold - value : value - threshold;
    return variances[i] > 0 ? normalCdf(excess / Math.sqrt(variances[i])) : Number(excess > 0);
  });
}

/** The Vorob'ev set: the most probable entries, as many as are expected to exceed. Its indices are ascending. */
export function vorobevSet(probabilities: ArrayLike<number>): Int32Array {
  const p = checkVector("The probabilities", probabilities, {min: 0, max: 1});
  return Int32Array.from(descendingOrder(p).slice(0, Math.round(sum(p)))).sort();
}

export interface VarianceGainOptions extends WorkOptions {
  /** Of each new datum, or one for all. */
  readonly noiseVariance: ArrayLike<number> | number;
  /** How much each unknown's variance counts, such as its exceedance probability; 1 unless given. */
  readonly weights?: ArrayLike<number>;
}

/** By how much the sum of the variances would fall for each candidate datum, given as a row of the forward operator. */
export async function varianceGains(
  {covariance}: Pick<GaussianEstimate, "covariance">,
  candidates: MatrixLike,
  options: VarianceGainOptions
): Promise<Float64Array> {
  const rows = matrix(candidates);
  const [size] = covariance.shape;
  checkVector("The candidates", rows.data, {length: rows.rows * size});
  const noise = checkEach("The noise variance", options.noiseVariance, {length: rows.rows, min: 0});
  const weights = checkEach("The weights", options.weights ?? 1, {length: size});
  const gains = new Float64Array(rows.rows);
  const pace = new Pacer(options);
  const batch = covariance.batch ?? 16;
  for (let from = 0; from < rows.rows; from += batch) {
    const spread = covariance.applyToRows(sliceRows(rows, from, from + batch));
    for (let k = 0; k < spread.rows; k++) {
      const link = spread.row(k);
      const total = dot(link, rows.row(from + k)) + noise[from + k];
      gains[from + k] = total > 0 ? dot(link, hadamard(weights, link)) / total : 0;
    }
    if (pace.due()) await pace.pause({done: from + spread.rows, total: rows.rows, stage: "ranking candidates"});
  }
  return gains;
}
