import {checkLimits} from "../../core/check.js";
import {partialDerivatives} from "../../core/derivatives.js";
import {InputError} from "../../core/errors.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {compileFormula, type FormulaData} from "../../formula/evaluate.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import type {DenseMatrix, MatrixLike} from "../../linalg/matrix.js";
import {parameterNames} from "../../model/function-target.js";
import {asRows} from "./linear.js";
import {Predictor, type PredictorParameters} from "./predictor.js";

export interface FunctionPredictorOptions extends PredictorParameters {
  readonly names: readonly string[];
  /** One for each variant, if the prediction has a row for each; equal unless given. */
  readonly weights?: ArrayLike<number>;
}

type Predict = (point: Float64Array) => ArrayLike<number> | MatrixLike;

export interface FormulaPredictorOptions extends FunctionPredictorOptions {
  /** The values of the formula's other names. */
  readonly data?: FormulaData;
}

const functionSpec = defineKind("functionPredictor", (fields: {predict: Predict} & FunctionPredictorOptions) =>
  functionPredictor(fields.predict, fields)
);
const formulaSpec = defineKind("formulaPredictor", (fields: {formula: string} & FormulaPredictorOptions) =>
  formulaPredictor(fields.formula, fields)
);

function curvedPredictor(
  evaluate: (point: Float64Array) => Float64Array,
  [variants, size]: readonly number[],
  options: FunctionPredictorOptions,
  spec: () => Spec | undefined
): Predictor {
  const {weights = new Float64Array(variants).fill(1)} = options;
  if (weights.length !== variants)
    throw new InputError(`The prediction has ${variants} variants, but there are ${weights.length} weights.`);
  function jacobian(point: Float64Array): DenseMatrix {
    const columns = partialDerivatives(evaluate, point, {lower: made.lower, upper: made.upper});
    return tabulateMatrix(variants * size, point.length, (i, k) => columns[k].value[i]);
  }
  const made = new Predictor({...options, size, weights, mapping: {evaluate, jacobian}, spec});
  return made;
}

/** Any function from parameters to expected counts, or to a row of them for each variant. It is differentiated numerically. */
export function functionPredictor(predict: Predict, options: FunctionPredictorOptions): Predictor {
  const rows = (point: Float64Array): DenseMatrix => asRows(predict(point));
  const sample = rows(checkLimits("The defaults", options.defaults ?? 1, parameterNames(options.names).length));
  return curvedPredictor(
    (point) => rows(point).data,
    [sample.rows, sample.columns],
    options,
    () => functionSpec({...options, predict})
  );
}

/**
 * Expected counts from a formula, which unlike a function can travel to workers:
 * `formulaPredictor("norm * exp(-slope * x)", {names: ["norm", "slope"], data: {x}})`.
 */
export function formulaPredictor(formula: string, options: FormulaPredictorOptions): Predictor {
  const compiled = compileFormula(formula, {variables: parameterNames(options.names), data: options.data});
  const shape = [1, 1, ...compiled.shape].slice(-2);
  return curvedPredictor(
    (point) => compiled.evaluate(point),
    shape,
    options,
    () => formulaSpec({...options, formula})
  );
}
