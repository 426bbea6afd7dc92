// Modules that most calculations need.
import {checkLength, checkLimits, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {clamp} from "../../core/numbers.js";
import {normalCdf, normalLogMass, normalQuantile} from "../../core/special/index.js";
import {defineKind} from "../../core/spec.js";
import {gaussianLogDensity} from "../../core/special/normal.js";
import {compileFormula, type FormulaData} from "../../formula/evaluate.js";
import {cholesky} from "../../linalg/cholesky.js";
import {checkSymmetric, diagonalMatrix} from "../../linalg/dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";
import {average} from "../../linalg/statistics.js";
import {concatenate, dot, subtract, sum, tabulate} from "../../linalg/vector.js";
import {sobolPoints} from "../../model/draws/sobol.js";
import type {Module} from "./module.js";

type Wiring = Pick<Module, "reads" | "writes" | "removes">;

export interface SumModuleOptions extends Wiring {
  /** One for each entry that is read. By default all 1. */
  readonly weights?: ArrayLike<number>;
  /** A number to add. */
  readonly constant?: number;
}

const sumSpec = defineKind("sum-module", (options: SumModuleOptions) => sumModule(options));

/** The weighted sum of all that it reads. */
export function sumModule(options: SumModuleOptions): Module {
  const {reads, writes, removes, constant = 0} = options;
  const given = options.weights && checkVector("The weights", options.weights);
  function evaluate(input: Float64Array): {value: number; jacobian: DenseMatrix} {
    const weights = given ?? input.map(() => 1);
    checkLength("The weights of a sum", weights, input.length);
    return {value: constant + dot(weights, input), jacobian: new DenseMatrix(1, input.length, weights)};
  }
  return {reads, writes, removes, evaluate, spec: sumSpec(options)};
}

export interface GaussianModuleOptions extends Wiring {
  readonly mean: ArrayLike<number>;
  /** A matrix, or the variances of independent entries. */
  readonly covariance: MatrixLike | ArrayLike<number>;
  /** A box to normalise the density over. It is not enforced: the target's hard bounds do that. */
  readonly lower?: number | ArrayLike<number>;
  readonly upper?: number | ArrayLike<number>;
}

/** The log probability of a box under a centred Gaussian with this root: exact if diagonal, else by Genz's method. */
function logBoxMass(root: DenseMatrix, lower: Float64Array, upper: Float64Array): number {
  const size = root.rows;
  if (![...lower, ...upper].some(Number.isFinite)) return 0;
  if (root.data.every((entry, at) => entry === 0 || at % (size + 1) === 0)) {
    return sum(lower.map((low, i) => normalLogMass(low / root.get(i, i), upper[i] / root.get(i, i))));
  }
  const units = sobolPoints(2 ** 14 - 1, size);
  const scores = new Float64Array(size);
  const masses = tabulate(units.rows, (k) =>
    lower.reduce((mass, low, i) => {
      const centre = dot(scores.subarray(0, i), root.row(i));
      const [from, to] = [low, upper[i]].map((limit) => normalCdf((limit - centre) / root.get(i, i)));
      scores[i] = clamp(normalQuantile(from + units.get(k, i) * (to - from)), -38, 38);
      return mass * (to - from);
    }, 1)
  );
  return Math.log(average(masses));
}

const gaussianSpec = defineKind("gaussian-module", (options: GaussianModuleOptions) => gaussianModule(options));

/** The normalised log density of a Gaussian at what it reads. */
export function gaussianModule(options: GaussianModuleOptions): Module {
  const {reads, writes, removes} = options;
  const mean = checkVector("The mean", options.mean);
  const size = mean.length;
  const spread = options.covariance as ArrayLike<number>;
  const covariance = typeof spread[0] === "number" ? diagonalMatrix(spread) : matrix(options.covariance as MatrixLike);
  if (covariance.rows !== size)
    throw new InputError(`The mean has ${size} entries, but the covariance ${covariance.rows} rows.`);
  const factor = cholesky(checkSymmetric("The covariance", covariance), {what: "The covariance"});
  const [lower, upper] = [options.lower ?? -Infinity, options.upper ?? Infinity].map((limit) =>
    subtract(checkLimits("The limits", limit, size), mean)
  );
  const constant = gaussianLogDensity(0, factor.logDeterminant, size) - logBoxMass(factor.lower, lower, upper);
  if (!Number.isFinite(constant))
    throw new InputError("The limits of the Gaussian leave it no probability. Widen them.");
  function evaluate(input: Float64Array): {value: number; jacobian: DenseMatrix} {
    checkLength("What the Gaussian reads", input, size);
    const miss = subtract(mean, input);
    const slope = factor.solve(miss);
    return {value: constant - dot(miss, slope) / 2, jacobian: new DenseMatrix(1, size, slope)};
  }
  return {reads, writes, removes, evaluate, spec: gaussianSpec({...options, covariance})};
}

export interface FormulaModuleOptions extends Omit<Wiring, "reads"> {
  /** The variables that the formula uses, each with its shape: [] for a number, [n] for a vector. */
  readonly reads: Readonly<Record<string, readonly number[]>>;
  readonly data?: FormulaData;
}

const formulaSpec = defineKind("formula-module", (fields: FormulaModuleOptions & {formula: string}) =>
  formulaModule(fields.formula, fields)
);

/** A module that is written as a formula, with its exact Jacobian. */
export function formulaModule(formula: string, options: FormulaModuleOptions): Module {
  const {reads: variables, writes, removes, data} = options;
  const {shape, evaluate} = compileFormula(formula, {variables, data});
  const rows = shape.reduce((size, length) => size * length, 1);
  // The gradient of a weighted sum of the outputs, with one weight at a time set to 1, is a row of the Jacobian.
  const weighted = lazy(() =>
    compileFormula(`sum(_weights * (${formula}\n))`, {variables: {...variables, _weights: shape}, data})
  );
  function jacobian(input: Float64Array): DenseMatrix {
    const [point, gradient] = [0, 0].map(() => concatenate([input, new Float64Array(rows)]));
    const result = new DenseMatrix(rows, input.length);
    for (let i = 0; i < rows; i++) {
      point.fill(0, input.length)[input.length + i] = 1;
      weighted().value(point, gradient);
      result.data.set(gradient.subarray(0, input.length), i * input.length);
    }
    return result;
  }
  return {
    reads: Object.keys(variables),
    writes,
    removes,
    evaluate: (input) => evaluate(input),
    jacobian,
    spec: formulaSpec({...options, formula})
  };
}
