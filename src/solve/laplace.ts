import {checkNumber} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {listed} from "../core/names.js";
import {gaussianLogDensity} from "../core/special/normal.js";
import {table, type Table} from "../io/table.js";
import {FisherMatrix, observedFisher} from "../likelihood/fisher.js";
import {scaleMatrix} from "../linalg/dense.js";
import {symmetricEigen} from "../linalg/eigen.js";
import type {DenseMatrix} from "../linalg/matrix.js";
import {gram} from "../linalg/product.js";
import {Draws} from "../model/draws/draws.js";
import {sobolNormals} from "../model/draws/sobol.js";
import type {Target} from "../model/target.js";
import {maximise} from "./optimise/maximise.js";
import type {Optimum} from "./optimise/optimum.js";
import type {MaximiseOptions} from "./optimise/options.js";

export interface LaplaceOptions extends MaximiseOptions {
  /** A peak that has been found already, in place of a search. */
  readonly optimum?: Optimum;
  /** Raises every eigenvalue of the curvature to the largest over this. It depends on units, so it is off by default. */
  readonly maxCondition?: number;
}

/** The Gaussian that matches a density at its peak, over the parameters that were free. */
export interface LaplaceApproximation {
  readonly names: readonly string[];
  readonly mode: Float64Array;
  readonly covariance: DenseMatrix;
  readonly errors: Float64Array;
  readonly fisher: FisherMatrix;
  readonly optimum: Optimum;
  /** The log of the Gaussian's integral: the evidence, if the density keeps all its constants. */
  readonly logEvidence: number;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  /** Evenly spread (Sobol) draws from the Gaussian, by default 2000, with its covariance divided by `narrowing`. */
  draws(count?: number, options?: {readonly narrowing?: number}): Draws;
  /** One row for each parameter: name, value and error. */
  table(): Table;
}

function limitCondition(fisher: FisherMatrix, maxCondition: number): FisherMatrix {
  if (maxCondition === Infinity) return fisher;
  const {values, vectors} = symmetricEigen(fisher.matrix);
  const floor = values[0] / maxCondition;
  if (values.every((value) => value >= floor)) return fisher;
  const root = scaleMatrix(vectors, {columns: values.map((value) => Math.sqrt(Math.max(value, floor)))});
  return new FisherMatrix(gram(root, {of: "rows"}), fisher);
}

/** Finds the peak of a target and approximates it there by a Gaussian. */
export function laplace(target: Target, options: LaplaceOptions = {}): LaplaceApproximation {
  const {maxCondition = Infinity} = options;
  checkNumber("maxCondition", maxCondition, {min: 1, infinite: true});
  const optimum = options.optimum ?? maximise(target, options);
  const observed = observedFisher(target, optimum.point, optimum);
  const fisher = limitCondition(observed, maxCondition);
  const {names, fiducial: mode, covariance, errors} = fisher;
  const warnings = [...optimum.warnings, ...fisher.warnings];
  if (fisher !== observed) {
    warnings.push(
      "maxCondition raised the weakest curvatures, so some errors are too small. Rescale the parameters or raise it."
    );
  }
  const walls = optimum.onBound.map(({name}) => `the limit of ${name}`);
  if (optimum.activeConstraints.length > 0) walls.push("a constraint");
  if (walls.length > 0)
    warnings.push(`The peak lies on ${listed(walls)}, where a Gaussian fits poorly. Sample instead.`);
  return {
    names,
    mode,
    covariance,
    errors,
    fisher,
    optimum,
    logEvidence: optimum.logDensity - gaussianLogDensity(0, -fisher.logDeterminant, names.length),
    converged: optimum.converged,
    warnings,
    draws(count = 2000, {narrowing = 1} = {}) {
      if (fisher.warnings.length > 0) throw new InputError(fisher.warnings[0]);
      const narrowed = scaleMatrix(covariance, {
        rows: errors.map(() => 1 / checkNumber("narrowing", narrowing, {above: 0}))
      });
      return new Draws(sobolNormals(count, mode, {covariance: narrowed}), {
        names,
        origin: {sampler: "laplace"},
        warnings
      });
    },
    table: () => table({name: names, value: mode, error: errors})
  };
}
