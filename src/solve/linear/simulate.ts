import {checkEach, checkVector} from "../../core/check.js";
import type {Seed} from "../../core/random.js";
import {operator} from "../../linalg/operator.js";
import {addScaled} from "../../linalg/vector.js";
import {toCovariance} from "../../prior/covariance/covariance.js";
import {drawGaussianField} from "../../prior/covariance/covariance.js";
import type {LinearData} from "./problem.js";

/** Data as a linear instrument would measure them from these unknowns, noise included. */
export function simulateLinearData(
  {forward, noiseCovariance, constant = 0}: Omit<LinearData, "data">,
  unknowns: ArrayLike<number>,
  {seed}: {readonly seed?: Seed} = {}
): Float64Array {
  const map = operator(forward);
  const [size, length] = map.shape;
  const mean = addScaled(
    map.apply(checkVector("The unknowns", unknowns, {length})),
    1,
    checkEach("The constant", constant, {length: size})
  );
  return drawGaussianField(toCovariance(noiseCovariance, {size, what: "The noise covariance"}), {mean, seed, draws: 1})
    .data;
}
