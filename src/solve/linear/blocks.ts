// A linear problem as weighted sums of squares: one for each set of data, and one for a Gaussian prior.
import {checkEach, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkMemory} from "../../core/memory.js";
import {cholesky} from "../../linalg/cholesky.js";
import {identityMatrix} from "../../linalg/dense.js";
import {TermActions, type SquaresTerm} from "../../linalg/normal/term.js";
import {composeOperators} from "../../linalg/operator-algebra.js";
import {operator, toDense} from "../../linalg/operator.js";
import {subtract, sum} from "../../linalg/vector.js";
import type {Covariance} from "../../prior/covariance/covariance.js";
import type {MarkovField} from "../../prior/markov/field.js";
import {noiseOf, type LinearData} from "../gaussian/problem.js";
import {isPlainDiagonal, type LinearSystem} from "./problem.js";

/** A sum of squares with what it aims at. Its weight is the precision, where that is one number. */
export interface Block extends SquaresTerm {
  readonly target: Float64Array;
  /** The log of the determinant of its precision, the weight apart. */
  readonly logDeterminant: number;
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
  const noise = noiseOf(noiseCovariance, length);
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

export function allBlocks(system: LinearSystem): Block[] {
  return [...dataBlocks(system), priorBlock(system) ?? []].flat();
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

/** The log density of a block's target where the fit is perfect. */
export function logNormaliserOf({target, weight, logDeterminant}: Block): number {
  return (target.length * Math.log(weight / (2 * Math.PI)) + logDeterminant) / 2;
}
