import {InputError} from "../../core/errors.js";
import {diagonalOf, submatrix} from "../../linalg/dense.js";
import {symmetricEigen} from "../../linalg/eigen.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {multiplyTransposed, multiplyVector} from "../../linalg/product.js";
import {addScaled, gather} from "../../linalg/vector.js";
import {checkBinned, type Binned} from "../../binning/binned.js";
import {expanded} from "../counting/flux-covariance.js";
import {checkRates, expose, type CountingOptions} from "../counting/setup.js";
import {SignalCloud} from "./cloud.js";

/** (diag(noise) + K)^(-1/2) S. It must be the symmetric root, for only that keeps each entry with its own bin. */
function whiten(signal: Float64Array, noise: Float64Array, systematic: DenseMatrix): Float64Array {
  noise.forEach((variance, k) => systematic.set(k, k, systematic.get(k, k) + variance));
  const {values, vectors} = symmetricEigen(systematic);
  return multiplyVector(
    vectors,
    multiplyTransposed(vectors, signal).map((share, k) => (values[k] > 0 ? share / Math.sqrt(values[k]) : 0))
  );
}

/**
 * Maps signal fluxes to points whose squared distances approximate -2 ln(likelihood ratio), so that comparing many
 * signals becomes a search for neighbours. With a correlated background each signal costs an eigendecomposition.
 */
export function euclideanize(signals: readonly Binned[], options: CountingOptions = {}): SignalCloud {
  if (signals.length === 0) throw new InputError("There is no signal to Euclideanize.");
  const {shape, background, exposure, covariance} = expose(checkBinned("Signal 0", signals[0]).shape, options);
  const entries = covariance && !covariance.independent ? expanded(covariance, "Euclideanizing") : undefined;
  const variances = entries ? diagonalOf(entries) : (covariance?.variances ?? new Float64Array(exposure.length));
  const points = new DenseMatrix(signals.length, exposure.length);
  signals.forEach((given, m) => {
    const signal = checkBinned(`Signal ${m}`, given, {}, shape).data;
    const rates = checkRates(addScaled(background.slice(), 1, signal));
    const bins = [...exposure.keys()].filter((k) => exposure[k] > 0 && rates[k] + variances[k] > 0);
    const noise = Float64Array.from(bins, (k) => rates[k] / exposure[k]);
    const white = entries
      ? whiten(gather(signal, bins), noise, submatrix(entries, {rows: bins, columns: bins}))
      : noise.map((variance, j) => signal[bins[j]] / Math.sqrt(variance + variances[bins[j]]));
    bins.forEach((k, j) => {
      const total = (noise[j] + variances[k]) * exposure[k] ** 2;
      const events = Math.sqrt(total) * white[j];
      points.set(m, k, white[j] * (1 + (0.1 * events) / (total - 0.9 * events)));
    });
  });
  return new SignalCloud(points);
}
