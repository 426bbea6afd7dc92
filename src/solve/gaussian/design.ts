// What a posterior says about a threshold, and about data not yet taken.
import {checkEach, checkNumber, checkVector} from "../../core/check.js";
import {normalCdf} from "../../core/special/index.js";
import {Pacer, type WorkOptions} from "../../core/work.js";
import {sliceRows} from "../../linalg/dense.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {toDense} from "../../linalg/operator.js";
import {descendingOrder} from "../../linalg/statistics.js";
import {dot, hadamard, sum} from "../../linalg/vector.js";
import type {GaussianEstimate} from "./estimate.js";
import {applyKnowing} from "./posterior-covariance.js";
import {Pushforward} from "./pushforward.js";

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
  return descendingOrder(p)
    .slice(0, Math.round(sum(p)))
    .sort();
}

export interface VarianceGainOptions extends WorkOptions {
  /** Of each new datum, or one for all. */
  readonly noiseVariance: ArrayLike<number> | number;
  /** How much each unknown's variance counts, such as its exceedance probability; 1 unless given. */
  readonly weights?: ArrayLike<number>;
}

/**
 * By how much the sum of the variances would fall for each candidate datum, given as a row of the forward operator.
 * To rank the same candidates under many scales or data, give `pushForward` of their rows and the prior covariance.
 */
export async function varianceGains(
  {covariance}: Pick<GaussianEstimate, "covariance">,
  candidates: MatrixLike | Pushforward,
  options: VarianceGainOptions
): Promise<Float64Array> {
  const known = candidates instanceof Pushforward ? candidates : undefined;
  const rows = known ? toDense(known.forward) : matrix(candidates as MatrixLike);
  const [size] = covariance.shape;
  if (!known) checkVector("The candidates", rows.data, {length: rows.rows * size});
  const noise = checkEach("The noise variance", options.noiseVariance, {length: rows.rows, min: 0});
  const weights = checkEach("The weights", options.weights ?? 1, {length: size});
  const gains = new Float64Array(rows.rows);
  const weighted = new Float64Array(size);
  const pace = new Pacer(options);
  const batch = Math.max(covariance.batch ?? 16, known ? 64 : 0);
  for (let from = 0; from < rows.rows; from += batch) {
    const some = (all: DenseMatrix) => sliceRows(all, from, from + batch);
    const spread = known
      ? applyKnowing(covariance, some(rows), known.prior, some(known.rows))
      : covariance.applyToRows(some(rows));
    for (let k = 0; k < spread.rows; k++) {
      const link = spread.row(k);
      const total = dot(link, rows.row(from + k)) + noise[from + k];
      gains[from + k] = total > 0 ? dot(link, hadamard(weights, link, weighted)) / total : 0;
    }
    if (pace.due()) await pace.pause({done: from + spread.rows, total: rows.rows, stage: "ranking candidates"});
  }
  return gains;
}
