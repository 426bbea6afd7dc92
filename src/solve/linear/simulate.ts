import {checkEach, checkVector} from "../../core/check.js";
import type {Seed} from "../../core/random.js";
import {operator} from "../../linalg/operator.js";
import {addScaled} from "../../linalg/vector.js";
import {drawGaussianField} from "../../prior/covariance/covariance.js";
import {noiseOf, type LinearData} from "../gaussian/problem.js";

/** Data as a linear instrument would measure them from these unknowns, noise included. */
export function simulateLinearData(
  {forward, noiseCovariance, constant = 0}: Omit<LinearData, "data">,
  unknowns: ArrayLike<number>,
  {seed}: {readonly seed?: Seed} = {}
): Float64Array {
  const map = operator(forward);
  const [size, length] = map.shape;
  const signal = map.apply(checkVector("The unknowns", unknowns, {length}));
  const mean = addScaled(signal, 1, checkEach("The constant", constant, {length: size}));
  return drawGaussianField(noiseOf(noiseCovariance, size), {mean, seed}).data;
}
