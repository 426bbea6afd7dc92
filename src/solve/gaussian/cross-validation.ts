import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {table, type Table} from "../../io/table.js";
import {tryCholesky} from "../../linalg/cholesky.js";
import {addScaledMatrix, columnNorms, diagonalOf, submatrix} from "../../linalg/dense.js";
import {gram, multiply} from "../../linalg/product.js";
import {rootMeanSquare} from "../../linalg/statistics.js";
import {concatenate, gather, subtract} from "../../linalg/vector.js";
import type {GaussianPosterior} from "./posterior.js";

/** How well each held-out datum is predicted by the data outside its fold. Entries follow the order of the folds. */
export interface CrossValidation {
  readonly indices: Float64Array;
  /** Observed less predicted. */
  readonly residuals: Float64Array;
  /** What the model expects of each residual's square: noise, prior and trend together. */
  readonly variances: Float64Array;
  /** The residuals in units of their errors. */
  readonly pulls: Float64Array;
  readonly rootMeanSquareError: number;
  /** The mean squared residual in units of its variance: near 1 if the error bars are honest. */
  readonly reducedChiSquare: number;
  table(): Table;
}

/** Cross-validation without refitting. Any trend is estimated afresh for each fold. By default each datum is a fold. */
export function crossValidate(
  posterior: GaussianPosterior,
  {folds}: {readonly folds?: readonly ArrayLike<number>[]} = {}
): CrossValidation {
  const {update} = posterior.conditioning;
  const {data} = posterior.innovation;
  const sets = folds ?? Array.from(data, (_, i) => [i]);
  const indices = checkVector("The folds", concatenate(sets), {min: 0, max: data.length - 1, integer: true});
  if (indices.length === 0) throw new InputError("The folds are empty. Give each at least one datum to hold out.");
  // The precision of the data is whitener' whitener; a fold's block of it is the precision given all other data.
  let whitener = update.whitener();
  const sizes = columnNorms(whitener);
  if (update.trend) {
    const {span} = update.trend;
    whitener = addScaledMatrix(
      submatrix(whitener, {}),
      -1,
      multiply(span, multiply(span, whitener, {transposeLeft: true}))
    );
  }
  const weighted = update.unwhiten(update.white);
  const held = sets.map((columns, k) => {
    const factor = tryCholesky(gram(submatrix(whitener, {columns})));
    if (factor && diagonalOf(factor.lower).every((pivot, i) => pivot > 1e-7 * sizes[columns[i]])) {
      return {residuals: factor.solve(gather(weighted, columns)), variances: diagonalOf(factor.inverse())};
    }
    throw new InputError(`Fold ${k} repeats a datum, or leaves too few to fit the trend. Make it smaller.`);
  });
  const residuals = concatenate(held.map((fold) => fold.residuals));
  const variances = concatenate(held.map((fold) => fold.variances));
  const errors = variances.map(Math.sqrt);
  const pulls = residuals.map((residual, i) => residual / errors[i]);
  const observed = gather(data, indices);
  const fold = sets.flatMap(({length}, k) => Array<number>(length).fill(k));
  return {
    indices,
    residuals,
    variances,
    pulls,
    rootMeanSquareError: rootMeanSquare(residuals),
    reducedChiSquare: rootMeanSquare(pulls) ** 2,
    table: () =>
      table({
        index: indices,
        fold,
        observed,
        predicted: subtract(observed, residuals),
        residual: residuals,
        error: errors,
        pull: pulls
      })
  };
}
