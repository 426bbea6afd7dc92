import {checkEach, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkMemory} from "../../core/memory.js";
import {cholesky} from "../../linalg/cholesky.js";
import {identityMatrix, transpose} from "../../linalg/dense.js";
import {matrix, type MatrixLike} from "../../linalg/matrix.js";
import {TermActions, type SquaresTerm} from "../../linalg/normal/term.js";
import {composeOperators} from "../../linalg/operator-algebra.js";
import {operator, toDense, type OperatorLike} from "../../linalg/operator.js";
import {gram} from "../../linalg/product.js";
import {subtract, sum} from "../../linalg/vector.js";
import {Distribution} from "../../model/distributions/distribution.js";
import {toCovariance, type Covariance, type CovarianceLike} from "../../prior/covariance/covariance.js";
import {gaussianMarkovField, type MarkovField} from "../../prior/markov/field.js";
import {checkPenalties} from "../../prior/penalties/combine.js";
import type {Penalty} from "../../prior/penalties/penalty.js";
import type {GaussianData} from "../gaussian/problem.js";

/** data = forward x + constant + Gaussian noise. */
export interface LinearData extends Pick<GaussianData, "data" | "constant"> {
  readonly forward: OperatorLike;
  readonly noiseCovariance: CovarianceLike;
}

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

/** A sum of squares with what it aims at. Its weight is the precision, where that is one number. */
export interface Block extends SquaresTerm {
  readonly target: Float64Array;
  /** The log of the determinant of its precision, the weight apart. */
  readonly logDeterminant: number;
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

function independentBlock(variances: Float64Array): Omit<Block, "target"> {
  if (variances.every((variance) => variance === variances[0])) return {weight: 1 / variances[0], logDeterminant: 0};
  const rowWeights = variances.map((variance) => 1 / variance);
  return {weight: 1, rowWeights, logDeterminant: sum(rowWeights.map(Math.log))};
}

function correlatedBlock(covariance: Covariance, what: string): Omit<Block, "target"> {
  const [size] = covariance.shape;
  checkMemory(`Whitening ${size} correlated values`, 6 * size * size, "Make them independent, or use fewer.");
  const factor = cholesky(toDense(covariance), {what});
  return {map: operator(factor.whitenMatrix(identityMatrix(size))), weight: 1, logDeterminant: -factor.logDeterminant};
}

function dataBlock({forward, data, constant, noiseCovariance}: LinearData, size: number): Block {
  const map = operator(forward);
  const [length, columns] = map.shape;
  if (columns !== size)
    throw new InputError(`Each forward operator must take the same ${size} unknowns, not ${columns}.`);
  const measured = checkVector("The data", data, {length});
  const target = constant ? subtract(measured, checkEach("The constant", constant, {length})) : measured;
  const noise = toCovariance(noiseCovariance, {size: length, what: "The noise covariance"});
  const exact = noise.variances.indexOf(0);
  if (exact >= 0) throw new InputError(`The noise of datum ${exact} has no variance. Give the noise a floor above 0.`);
  if (noise.independent) return {...independentBlock(noise.variances), map, target};
  const white = correlatedBlock(noise, "The noise covariance");
  return {...white, map: composeOperators(white.map!, map), target: white.map!.apply(target)};
}

export function dataBlocks({problem, size}: LinearSystem): Block[] {
  return [problem, ...(problem.moreData ?? [])].map((part) => dataBlock(part, size));
}

export function fieldBlock({differences, strength, mean}: MarkovField): Block {
  const target = mean.some(Boolean) ? differences.apply(mean) : new Float64Array(differences.shape[0]);
  return {map: differences, weight: strength, target, logDeterminant: 0};
}

/** The prior as a sum of squares, if it is Gaussian. A correlated covariance is factorised for this. */
export function priorBlock({field, covariance, priorMean}: LinearSystem): Block | undefined {
  if (field) return field.family === "gaussian" ? fieldBlock(field) : undefined;
  if (!covariance) return undefined;
  if (isPlainDiagonal(covariance)) return {...independentBlock(covariance.variances), target: priorMean};
  const white = correlatedBlock(covariance, "The prior covariance");
  return {...white, target: white.map!.apply(priorMean)};
}

const isPlainDiagonal = ({independent, variances}: Covariance) => independent && !variances.includes(0);

/** Whether the prior has no precision at hand, so that the problem is best solved through covariances. */
export function needsCovariances({covariance, problem}: LinearSystem): boolean {
  return covariance !== undefined && (!isPlainDiagonal(covariance) || problem.trend !== undefined);
}

/** The right-hand side of the normal equations. */
export function pullOf(blocks: readonly Block[], size: number): Float64Array {
  return blocks.reduce<Float64Array>(
    (total, block) => new TermActions(block, size).addPull(block.target, total),
    new Float64Array(size)
  );
}

/** The sum of a block's squares at x, its weight apart. */
export function squaresOf({map, target, rowWeights}: Block, x: Float64Array): number {
  const image = map?.apply(x) ?? x;
  let total = 0;
  for (let i = 0; i < image.length; i++) total += (rowWeights ? rowWeights[i] : 1) * (image[i] - target[i]) ** 2;
  return total;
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
  const [count, size] = operator(problem.forward).shape;
  if (count === 0 || size === 0)
    throw new InputError(`There is nothing to invert: ${count} data and ${size} unknowns.`);
  if (problem.prior && (problem.priorCovariance !== undefined || problem.priorMean !== undefined)) {
    throw new InputError(
      "Give either a prior, which has its own mean, or priorMean and priorCovariance, but not both."
    );
  }
  const {
    prior,
    priorCovariance,
    priorMean = 0
  } = problem.prior instanceof Distribution ? fromDistribution(problem.prior) : problem;
  const field = prior as MarkovField | undefined;
  if (field && field.mean.length !== size)
    throw new InputError(`The prior is for ${field.mean.length} unknowns, but there are ${size}.`);
  if (problem.trend && priorCovariance === undefined)
    throw new InputError("A trend can be fitted only under a prior covariance.");
  return {
    problem,
    size,
    field,
    covariance:
      priorCovariance === undefined ? undefined : toCovariance(priorCovariance, {size, what: "The prior covariance"}),
    priorMean: field?.mean ?? checkEach("The prior mean", priorMean, {length: size}),
    penalties: checkPenalties(problem.penalties ?? [], size)
  };
}
