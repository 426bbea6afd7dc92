import {checkEach} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {cholesky} from "../../linalg/cholesky.js";
import {transpose} from "../../linalg/dense.js";
import {matrix, type MatrixLike} from "../../linalg/matrix.js";
import {operator} from "../../linalg/operator.js";
import {gram} from "../../linalg/product.js";
import {Distribution} from "../../model/distributions/distribution.js";
import type {Covariance, CovarianceLike} from "../../prior/covariance/covariance.js";
import {gaussianMarkovField, type MarkovField} from "../../prior/markov/field.js";
import {checkPenalties} from "../../prior/penalties/combine.js";
import type {Penalty} from "../../prior/penalties/penalty.js";
import {checkForward, priorOf, type GaussianData, type LinearData} from "../gaussian/problem.js";

/** Linear data with any prior, or none. A `GaussianProblem` is one as it stands. */
export interface LinearProblem extends LinearData, Pick<GaussianData, "priorMean" | "trend" | "warnings"> {
  /** A Markov field, or a `multivariateNormal` in any of its forms. */
  readonly prior?: MarkovField | Distribution;
  /** A Gaussian prior about `priorMean`, in place of `prior`. It may be singular or an operator, and is never inverted. */
  readonly priorCovariance?: CovarianceLike;
  /** Regularisers and constraints, which act together with the prior. */
  readonly penalties?: readonly Penalty[];
  /** Further measurements of the same unknowns, each with noise of its own. */
  readonly moreData?: readonly LinearData[];
}

/** A checked problem. It has at most one kind of prior. */
export interface LinearSystem {
  readonly problem: LinearProblem;
  readonly size: number;
  readonly penalties: readonly Penalty[];
  readonly priorMean: Float64Array;
  readonly field?: MarkovField;
  readonly covariance?: Covariance;
}

export const isPlainDiagonal = ({independent = false, variances}: Covariance): boolean =>
  independent && !variances.includes(0);

/** Whether the prior has no precision at hand, so that the problem is best solved through covariances. */
export function needsCovariances({covariance, problem}: LinearSystem): boolean {
  return covariance !== undefined && (!isPlainDiagonal(covariance) || problem.trend !== undefined);
}

const VARIANCES: Record<string, (spread: number) => number> = {
  covariance: (spread) => spread,
  covarianceRoot: (spread) => spread ** 2,
  precision: (spread) => 1 / spread,
  precisionRoot: (spread) => spread ** -2
};

function fromDistribution({
  parameters,
  open,
  options
}: Distribution): Pick<LinearProblem, "prior" | "priorCovariance" | "priorMean"> {
  const form = Object.keys(VARIANCES).find((key) => key in parameters);
  if (!form || open.length || options.lower !== undefined || options.upper !== undefined) {
    throw new InputError(
      "The prior must be a Markov field, or a multivariateNormal with no open names or limits. For any other, use a model."
    );
  }
  const priorMean = parameters.mean as number | ArrayLike<number>;
  const spread = parameters[form] as number | ArrayLike<number> | MatrixLike;
  if (typeof spread === "number") return {priorMean, priorCovariance: VARIANCES[form](spread)};
  if ("length" in spread && typeof spread[0] === "number") {
    return {priorMean, priorCovariance: Float64Array.from(spread as ArrayLike<number>, VARIANCES[form])};
  }
  const entries = matrix(spread as MatrixLike);
  if (form.startsWith("covariance"))
    return {priorMean, priorCovariance: form === "covariance" ? entries : gram(entries, {of: "rows"})};
  const root = form === "precision" ? transpose(cholesky(entries, {what: "The precision"}).lower) : entries;
  return {prior: gaussianMarkovField(operator(root), {mean: priorMean})};
}

export function linearSystem(problem: LinearProblem): LinearSystem {
  const [, size] = checkForward(problem.forward).shape;
  if (problem.prior && (problem.priorCovariance !== undefined || problem.priorMean !== undefined)) {
    throw new InputError(
      "Give either a prior, which has its own mean, or priorMean and priorCovariance, but not both."
    );
  }
  const stated = problem.prior instanceof Distribution ? fromDistribution(problem.prior) : problem;
  const {prior, priorCovariance, priorMean = 0} = stated;
  const field = prior as MarkovField | undefined;
  if (field && field.mean.length !== size)
    throw new InputError(`The prior is for ${field.mean.length} unknowns, but there are ${size}.`);
  if (problem.trend && priorCovariance === undefined)
    throw new InputError("A trend can be fitted only under a prior covariance.");
  return {
    problem,
    size,
    field,
    covariance: priorCovariance === undefined ? undefined : priorOf(priorCovariance, size),
    priorMean: field?.mean ?? checkEach("The prior mean", priorMean, {length: size}),
    penalties: checkPenalties(problem.penalties ?? [], size)
  };
}

/** The problem's own fields, without whatever else its object carries, for sending to a worker. */
export function portableProblem(problem: LinearProblem): LinearProblem {
  const {forward, data, constant, noiseCovariance, prior, priorMean, priorCovariance, trend, penalties, moreData} =
    problem;
  return {forward, data, constant, noiseCovariance, prior, priorMean, priorCovariance, trend, penalties, moreData};
}
