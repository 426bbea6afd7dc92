import {AbstractMatrix} from "ml-matrix";
import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {stackMatrices, transpose} from "../../linalg/dense.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {tabulate} from "../../linalg/vector.js";
import {parameterNames} from "../../model/function-target.js";
import {responseProbabilities} from "../build.js";
import {ResponseMatrix} from "../response-matrix.js";
import {responseStack, type ResponseStack} from "../stack.js";
import {Predictor, type PredictorParameters} from "./predictor.js";

export interface LinearPredictorOptions extends PredictorParameters {
  /** What is added to the prediction: one vector for all variants, or a row for each. */
  readonly constants?: ArrayLike<number> | MatrixLike;
  /** One for each variant; equal unless given. */
  readonly weights?: ArrayLike<number>;
}

/** One row of numbers or several, as a matrix. */
export function asRows(given: ArrayLike<number> | MatrixLike): DenseMatrix {
  return matrix(
    typeof (given as ArrayLike<unknown>)[0] === "number" ? [given as ArrayLike<number>] : (given as MatrixLike)
  );
}

/** One matrix or one for each variant, as a list. */
function variantsOf(given: MatrixLike | readonly MatrixLike[]): DenseMatrix[] {
  const first: unknown = AbstractMatrix.isMatrix(given) ? undefined : given[0];
  const several = AbstractMatrix.isMatrix(first) || typeof (first as unknown[] | undefined)?.[0] === "object";
  const all = (several ? (given as readonly MatrixLike[]) : [given as MatrixLike]).map(matrix);
  const odd = all.findIndex(({rows, columns}) => rows !== all[0].rows || columns !== all[0].columns);
  if (odd >= 0)
    throw new InputError(
      `Variant ${odd} is ${all[odd].rows} x ${all[odd].columns}, but variant 0 is ${all[0].rows} x ${all[0].columns}.`
    );
  if (all[0].data.length === 0) throw new InputError("A predictor needs at least one bin and one parameter.");
  return all;
}

/** The prediction M p + constants, for one matrix or one for each variant. Its parameters have no limits unless given. */
export function matrixPredictor(
  matrices: MatrixLike | readonly MatrixLike[],
  options: LinearPredictorOptions = {}
): Predictor {
  const all = variantsOf(matrices);
  const {rows: size, columns} = all[0];
  const {constants = new Float64Array(size), weights = all.map(() => 1), names = parameterNames(columns)} = options;
  const offsets = asRows(constants);
  if (offsets.columns !== size || (offsets.rows !== 1 && offsets.rows !== all.length)) {
    throw new InputError(
      `The constants must be ${size} numbers, or a row of as many for each of the ${all.length} variants.`
    );
  }
  if (names.length !== columns) throw new InputError(`There are ${columns} parameters, but ${names.length} names.`);
  const stacked = stackMatrices(all);
  checkVector("The predictor's matrix", stacked.data);
  checkVector("The constants", offsets.data);
  return new Predictor({
    ...options,
    names,
    size,
    weights: checkVector("The weights of the variants", weights, {length: all.length}),
    mapping: {matrix: stacked, constants: tabulate(stacked.rows, (k) => offsets.data[k % offsets.data.length])}
  });
}

/** Shapes to be scaled and added: by name, as rows, or as rows for each variant. */
export type Templates = Readonly<Record<string, ArrayLike<number>>> | MatrixLike | readonly MatrixLike[];

/** A sum of templates, each with a strength of at least 0: `templatePredictor({signal, background})`. */
export function templatePredictor(templates: Templates, options: LinearPredictorOptions = {}): Predictor {
  const named = !Array.isArray(templates) && !AbstractMatrix.isMatrix(templates);
  const rows = (named ? Object.values(templates) : templates) as MatrixLike;
  return matrixPredictor(variantsOf(rows).map(transpose), {
    lower: 0,
    ...(named && {names: Object.keys(templates)}),
    ...options
  });
}

/**
 * Folds a truth spectrum, one parameter to a bin, through a response: a stack, the mean of a filled response, or bare
 * probabilities. No bin may hold more events than were simulated in it.
 */
export function responsePredictor(response: ResponseStack | ResponseMatrix | MatrixLike): Predictor {
  if (response instanceof ResponseMatrix) return responsePredictor(responseStack(response));
  const names = (length: number): string[] => Array.from({length}, (_, j) => `truth[${j}]`);
  if (!("matrices" in response)) {
    const probabilities = responseProbabilities(response);
    return matrixPredictor(probabilities, {names: names(probabilities.columns), lower: 0});
  }
  const {matrices, weights, truthEntries: upper} = response;
  return matrixPredictor(matrices, {
    names: names(upper.length),
    weights,
    lower: 0,
    upper,
    defaults: upper.map((count) => count / 2)
  });
}
