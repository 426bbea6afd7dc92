import {Histogram} from "../../binning/histogram.js";
import {checkVector} from "../../core/check.js";
import {random, type Seed} from "../../core/random.js";
import {multiplyVector} from "../../linalg/product.js";
import {responseProbabilities} from "../../response/build.js";
import {ResponseMatrix} from "../../response/response-matrix.js";
import {genuineShare, type CountsLike, type ResponseLike} from "./problem.js";

/** Poisson counts as a detector would record them from an expected true spectrum, with its fakes and any background. */
export function simulateCounts(
  response: ResponseLike,
  truth: ArrayLike<number>,
  {background, seed}: {readonly background?: CountsLike; readonly seed?: Seed} = {}
): Float64Array {
  const matrix = responseProbabilities(response);
  const folded = multiplyVector(matrix, checkVector("The true spectrum", truth, {min: 0, length: matrix.columns}));
  const genuine = response instanceof ResponseMatrix ? genuineShare(response) : undefined;
  const other =
    background &&
    checkVector("The background", background instanceof Histogram ? background.values : background, {
      length: matrix.rows
    });
  const stream = random(seed);
  return folded.map((mean, i) => stream.poisson((mean && mean / (genuine?.[i] ?? 1)) + (other?.[i] ?? 0)));
}
