import {InputError} from "../core/errors.js";
import {unknownName} from "../core/names.js";
import {parseFormula} from "../formula/parse.js";
import {addFishers} from "../likelihood/fisher-algebra.js";
import type {FisherMatrix} from "../likelihood/fisher.js";
import {formulaJacobian, type NamedJacobian} from "../likelihood/jacobian.js";
import type {ParameterErrors} from "../likelihood/parameter-errors.js";

/** What is assumed of every experiment, so far as it has the parameters that are named. */
export interface FisherComparisonOptions {
  /** The widths of Gaussian priors, by name. */
  readonly priors?: Readonly<Record<string, number>>;
  /** The parameters to take as known. */
  readonly fixed?: readonly string[];
  /** Formulas for further parameters, by name. */
  readonly derived?: Readonly<Record<string, string>>;
  /** For a matrix titled x to which no formula applies, the Jacobian "x_derived", as `readFisherFiles` gives it. */
  readonly jacobians?: ReadonlyMap<string, NamedJacobian>;
  /** Add the sum of the experiments, titled "combined", in which each prior counts once. */
  readonly combine?: boolean;
}

/** Some experiments, each under the same assumptions. */
export interface FisherComparison {
  /** The last is the sum of the others, if they were combined. */
  readonly matrices: readonly FisherMatrix[];
  /** The same, with any derived parameters: what `boundsTable` and `triangleFigure` take. */
  readonly experiments: readonly ParameterErrors[];
  readonly warnings: readonly string[];
}

/** Puts experiments under the same priors, fixed parameters and derived parameters, to be shown side by side. */
export function compareFishers(
  given: readonly FisherMatrix[],
  {priors = {}, fixed = [], derived = {}, jacobians = new Map(), combine = false}: FisherComparisonOptions = {}
): FisherComparison {
  if (given.length === 0) throw new InputError("There is no Fisher matrix to compare. Give at least one.");
  const known = new Set(given.flatMap(({names}) => names));
  const stranger = [...Object.keys(priors), ...fixed].find((name) => !known.has(name));
  if (stranger !== undefined) throw unknownName("parameter", stranger, known);
  const total = combine && given.length > 1 ? addFishers(given, {title: "combined"}) : undefined;

  function assume(whole: FisherMatrix): FisherMatrix {
    const has = (name: string): boolean => whole.names.includes(name);
    return whole
      .withPriors(Object.fromEntries(Object.entries(priors).filter(([name]) => has(name))))
      .fix(fixed.filter(has));
  }

  /** Formulas are differentiated before anything is fixed, since they may need a fixed parameter's value. */
  function jacobianOf(whole: FisherMatrix): NamedJacobian | undefined {
    const lacks = (name: string): boolean => known.has(name) && !whole.names.includes(name);
    const formulas = Object.entries(derived).filter(([, formula]) => !parseFormula(formula).names.some(lacks));
    if (formulas.length > 0) return formulaJacobian(Object.fromEntries(formulas), whole);
    const [only] = whole === total && jacobians.size === 1 ? jacobians.values() : [];
    return jacobians.get(`${whole.title}_derived`) ?? only;
  }

  const all = total ? [...given, total] : given;
  const matrices = all.map(assume);
  const experiments = matrices.map((matrix, k) => {
    const jacobian = jacobianOf(all[k]);
    return jacobian ? matrix.derive(jacobian, {keepBase: true}) : matrix;
  });
  // What one experiment leaves free is no fault once another pins it down.
  const telling = total ? matrices.slice(-1) : matrices;
  const warnings = telling.flatMap(({title, warnings}) => warnings.map((text) => (title ? `${title}: ${text}` : text)));
  return {matrices, experiments, warnings};
}
