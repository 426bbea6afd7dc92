import {checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {unknownName} from "../core/names.js";
import {compileFormula} from "../formula/evaluate.js";
import {submatrix, transpose} from "../linalg/dense.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../linalg/matrix.js";
import {
  describeParameters,
  type DescribedParameters,
  type NamedParameters,
  type ParameterErrors
} from "./parameter-errors.js";

/** How some parameters depend on others. */
export interface NamedJacobian {
  /** A row for each base parameter, and a column for each derived one. */
  readonly matrix: DenseMatrix;
  readonly base: DescribedParameters;
  readonly derived: DescribedParameters;
}

/** Derivatives with names: entry (i, j) is that of derived parameter j with respect to base parameter i. */
export function namedJacobian(
  entries: MatrixLike,
  {base, derived}: {readonly base: NamedParameters; readonly derived: NamedParameters}
): NamedJacobian {
  const slopes = matrix(entries);
  checkVector("The Jacobian", slopes.data);
  return {
    matrix: slopes,
    base: describeParameters("The Jacobian's base", slopes.rows, base),
    derived: describeParameters("The Jacobian's derived side", slopes.columns, derived)
  };
}

export function isJacobian(value: NamedJacobian | Readonly<Record<string, string>>): value is NamedJacobian {
  return typeof value.matrix === "object";
}

/** The exact derivatives of formulas, given by name, at the fiducial values of some parameters. */
export function formulaJacobian(formulas: Readonly<Record<string, string>>, base: ParameterErrors): NamedJacobian {
  const gradients = Object.keys(formulas).map(() => new Float64Array(base.names.length));
  const fiducial = Object.values(formulas).map((formula, j) =>
    compileFormula(formula, {variables: base.names}).value(base.fiducial, gradients[j])
  );
  return namedJacobian(transpose(gradients), {base, derived: {names: Object.keys(formulas), fiducial}});
}

/** Refuses to join results that hold at different values of a parameter. The test is relative, so units do not matter. */
export function checkSameFiducial(name: string, values: readonly [number, number], sources: readonly string[]): void {
  const [a, b] = values;
  if (Math.abs(a - b) <= 1e-5 * Math.max(Math.abs(a), Math.abs(b))) return;
  throw new InputError(
    `The fiducial value of ${name} is ${a} in ${sources[0]} but ${b} in ${sources[1]}. ` +
      "Compute both at the same point, or rename one if they are different parameters."
  );
}

/** The Jacobian's columns for these parameters, in their order. */
export function alignJacobian(
  {matrix: slopes, derived}: NamedJacobian,
  {names, fiducial}: ParameterErrors
): DenseMatrix {
  const columns = names.map((name, i) => {
    const j = derived.names.indexOf(name);
    if (j < 0) throw unknownName("derived parameter", name, derived.names);
    checkSameFiducial(name, [fiducial[i], derived.fiducial[j]], ["the Fisher matrix", "the Jacobian"]);
    return j;
  });
  return submatrix(slopes, {columns});
}
