import {addScaledMatrix, scaleMatrix, sliceColumns} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {applyToRows, defineOperator, type Operator} from "../../linalg/operator.js";
import {multiply, multiplyTransposed, multiplyVector} from "../../linalg/product.js";
import {addScaled, hadamard, scaled} from "../../linalg/vector.js";
import {defineCovariance, type Covariance} from "../../prior/covariance/covariance.js";
import type {Update} from "./update.js";

/** All that went into a posterior. */
export interface Conditioning {
  readonly update: Update;
  readonly prior: Covariance;
  readonly noise: Covariance;
  readonly priorScale: number;
  readonly noiseScale: number;
  /** Whether there is a trend, and its uncertainty counts. */
  readonly refit: boolean;
}

/** result += rows patterns' diag(weights) patterns. */
function addLowRank(
  result: DenseMatrix,
  rows: DenseMatrix,
  patterns: DenseMatrix,
  weights: Float64Array = new Float64Array(patterns.rows).fill(1)
): void {
  if (rows.rows > 2) {
    const amounts = scaleMatrix(multiply(rows, patterns, {transposeRight: true}), {columns: weights});
    addScaledMatrix(result, 1, multiply(amounts, patterns));
    return;
  }
  for (let i = 0; i < rows.rows; i++) {
    addScaled(result.row(i), 1, multiplyTransposed(patterns, hadamard(weights, multiplyVector(patterns, rows.row(i)))));
  }
}

/** The error of the mean for a truth drawn from the prior and data drawn from the noise has the posterior covariance. */
function posteriorRoot({update, prior, noise, priorScale, noiseScale, refit}: Conditioning): Operator {
  const {forward} = update.innovation;
  const [ofPrior, ofNoise] = [prior.root(), noise.root()];
  const [a, b] = [Math.sqrt(priorScale), Math.sqrt(noiseScale)];
  const split = ofPrior.shape[1];
  function errors(sources: DenseMatrix): DenseMatrix {
    const truths = applyToRows(ofPrior, sliceColumns(sources, 0, split));
    scaled(truths.data, a, truths.data);
    const data = addScaledMatrix(
      applyToRows(forward, truths),
      b,
      applyToRows(ofNoise, sliceColumns(sources, split, sources.columns))
    );
    return addScaledMatrix(truths, -1, update.respond(data, refit));
  }
  return defineOperator({
    shape: [ofPrior.shape[0], split + ofNoise.shape[1]],
    applyToRows: errors,
    apply: (sources, out) => out.set(errors(new DenseMatrix(1, sources.length, sources)).data),
    adjoint(x, out) {
      const blame = update.attribute(x, refit);
      out.set(scaled(ofPrior.adjoint(addScaled(x.slice(), -1, forward.adjoint(blame))), a));
      out.set(scaled(ofNoise.adjoint(blame), -b), split);
    }
  });
}

/** A prior's covariance plus a change of low rank. */
interface UpdatedCovariance extends Covariance {
  readonly prior: Covariance;
  /** `applyToRows`, given what the prior makes of those rows. */
  applyAfter(rows: DenseMatrix, priorImage: () => DenseMatrix): DenseMatrix;
}

const isUpdated = (covariance: Covariance): covariance is UpdatedCovariance => "applyAfter" in covariance;

export function posteriorCovariance(conditioning: Conditioning, variances: Float64Array): UpdatedCovariance {
  const {update, prior, refit} = conditioning;
  const {priorShare, changes} = update.weights;
  function applyAfter(rows: DenseMatrix, priorImage: () => DenseMatrix): DenseMatrix {
    const result = new DenseMatrix(rows.rows, rows.columns);
    if (priorShare) addScaledMatrix(result, priorShare, priorImage());
    addLowRank(result, rows, update.modes.loadings.value, changes);
    if (refit) addLowRank(result, rows, update.trendDoubts());
    return result;
  }
  const covariance = defineCovariance({
    variances,
    batch: Math.max(prior.batch ?? 1, 16),
    applyToRows: (rows) => applyAfter(rows, () => prior.applyToRows(rows)),
    root: () => posteriorRoot(conditioning)
  });
  return {...covariance, prior, applyAfter};
}

/** A covariance applied to rows whose `image` under a prior is known. If it descends from that prior, that costly part is saved. */
export function applyKnowing(
  covariance: Covariance,
  rows: DenseMatrix,
  prior: Covariance,
  image: DenseMatrix
): DenseMatrix {
  if (covariance === prior) return image;
  if (!isUpdated(covariance)) return covariance.applyToRows(rows);
  return covariance.applyAfter(rows, () => applyKnowing(covariance.prior, rows, prior, image));
}
