import {checkBinned, type Binned} from "../../binning/binned.js";
import {InputError} from "../../core/errors.js";
import {diagonalOf, submatrix} from "../../linalg/dense.js";
import {symmetricEigen} from "../../linalg/eigen.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {multiplyTransposed, multiplyVector} from "../../linalg/product.js";
import {addScaled, gather} from "../../linalg/vector.js";
import {expanded} from "../counting/flux-covariance.js";
import {checkRates, expose, type CountingOptions} from "../counting/setup.js";
import {SignalCloud} from "./cloud.js";

export interface EuclideanizeOptions extends CountingOptions {
  /** Leave out the signals' own noise, as the look-elsewhere effect calls for. One decomposition then serves them all. */
  readonly gaussian?: boolean;
}

type Whiten = (signal: Float64Array) => Float64Array;

/** (diag(noise) + K)^(-1/2). It must be the symmetric root, for only that keeps each entry with its own bin. */
function whitening(noise: Float64Array, systematic: DenseMatrix): Whiten {
  noise.forEach((variance, k) => systematic.set(k, k, systematic.get(k, k) + variance));
  const {values, vectors} = symmetricEigen(systematic);
  const scale = (share: number, k: number): number => (values[k] > 0 ? share / Math.sqrt(values[k]) : 0);
  return (signal) => multiplyVector(vectors, multiplyTransposed(vectors, signal).map(scale));
}

/** A bin with no background keeps this share of the signals as its noise, so that it has a scale. */
const FAINT = 1e-12;

/**
 * Maps signal fluxes to points whose squared distances approximate -2 ln(likelihood ratio), so that comparing many
 * signals becomes a search for neighbours. With a correlated background each signal costs an eigendecomposition.
 */
export function euclideanize(
  signals: readonly Binned[],
  {gaussian, ...options}: EuclideanizeOptions = {}
): SignalCloud {
  if (signals.length === 0) throw new InputError("There is no signal to Euclideanize.");
  const {shape, background, exposure, covariance} = expose(checkBinned("Signal 0", signals[0]).shape, options);
  const fluxes = signals.map((given, m) => checkBinned(`Signal ${m}`, given, {}, shape).data);
  const entries = covariance && !covariance.independent ? expanded(covariance, "Euclideanizing") : undefined;
  const variances = entries ? diagonalOf(entries) : (covariance?.variances ?? new Float64Array(exposure.length));

  function noiseAt(rates: Float64Array): {bins: number[]; noise: Float64Array; whiten: Whiten} {
    checkRates(rates);
    const bins = [...exposure.keys()].filter((k) => exposure[k] > 0 && rates[k] + variances[k] > 0);
    const noise = Float64Array.from(bins, (k) => rates[k] / exposure[k]);
    const alone: Whiten = (signal) => signal.map((flux, j) => flux / Math.sqrt(noise[j] + variances[bins[j]]));
    return {bins, noise, whiten: entries ? whitening(noise, submatrix(entries, {rows: bins, columns: bins})) : alone};
  }

  const faint = (rates: Float64Array, flux: Float64Array) =>
    addScaled(rates, FAINT / fluxes.length, flux.map(Math.abs));
  const shared = gaussian ? noiseAt(fluxes.reduce(faint, background.slice())) : undefined;
  const points = new DenseMatrix(signals.length, exposure.length);
  fluxes.forEach((signal, m) => {
    const {bins, noise, whiten} = shared ?? noiseAt(addScaled(background.slice(), 1, signal));
    whiten(gather(signal, bins)).forEach((white, j) => {
      const total = (noise[j] + variances[bins[j]]) * exposure[bins[j]] ** 2;
      const events = gaussian ? 0 : Math.sqrt(total) * white;
      points.set(m, bins[j], white * (1 + (0.1 * events) / (total - 0.9 * events)));
    });
  });
  return new SignalCloud(points);
}
