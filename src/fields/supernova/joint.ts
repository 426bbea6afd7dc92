// A survey beside other experiments, which are known only by their Fisher matrices.
import {InputError} from "../../core/errors.js";
import {random, type Seed} from "../../core/random.js";
import {addFishers} from "../../likelihood/fisher-algebra.js";
import type {FisherMatrix} from "../../likelihood/fisher.js";
import {checkSameFiducial} from "../../likelihood/jacobian.js";
import {multiplyVector} from "../../linalg/product.js";
import {addScaled, dot, subtract} from "../../linalg/vector.js";
import {drawGaussianField} from "../../prior/covariance/covariance.js";
import {leastSquaresPeak} from "../../solve/inference/least-squares.js";
import type {Optimum} from "../../solve/optimise/optimum.js";
import {supernovaDerivatives, supernovaFisher, supernovaMagnitudes, USUALLY_FREE} from "./catalogue.js";
import {isDensity, ownName, parameterise, supernovaParameterNames} from "./parameters.js";
import {simulateSupernovae, type SupernovaSurvey} from "./survey.js";

/**
 * The survey in the terms of other experiments, so that their matrices can be added. It takes their names, and their
 * fiducial values where it states none. If they use physical densities, those and h vary in place of omegaM.
 */
export function matchSurvey(survey: SupernovaSurvey, others: readonly FisherMatrix[]): SupernovaSurvey {
  const theirs = new Map(
    others
      .flatMap(({names, fiducial}) => names.map((name, i) => ({name, value: fiducial[i]})))
      .filter(({name}) => supernovaParameterNames.includes(name))
      .map((each) => [ownName(each.name) as string, each])
  );
  const stated = Object.entries(survey.parameters ?? {}).filter(([, value]) => value !== undefined);
  const densities = [...theirs.keys()].filter(isDensity);
  const {omegaM, ...rest} = Object.fromEntries([
    ...Array.from(theirs, ([name, {value}]) => [name, value] as const),
    ...stated.map(([name, value]) => [ownName(name), value] as const)
  ]);
  const parameters = densities.length ? rest : {...rest, omegaM};
  if (densities.length && omegaM !== undefined) {
    checkSameFiducial("omegaM", [omegaM, parameterise(rest).model.omegaM], ["the survey", "the physical densities"]);
  }
  const free = (survey.free ?? USUALLY_FREE).flatMap((name) =>
    name === "omegaM" && densities.length ? [...densities, "h"] : (theirs.get(ownName(name))?.name ?? name)
  );
  return {...survey, parameters, free: [...new Set(free)]};
}

/**
 * Simulates the survey once and fits it, without linearising: what its Fisher matrix is meant to predict. `others` are
 * further experiments and priors, whose Gaussian results are simulated too.
 */
export function refitSurvey(
  survey: SupernovaSurvey,
  {others, seed}: {readonly others?: FisherMatrix; readonly seed?: Seed} = {}
): Optimum {
  const stream = random(seed);
  const mock = simulateSupernovae(survey, {seed: stream});
  const own = supernovaFisher(mock, survey);
  const outside = addFishers([own.scale(0), ...(others ? [others] : [])]);
  const {names, fiducial} = outside;
  // Drawing the slope of their log likelihood, and not its peak, works where their matrix is singular.
  const pull = drawGaussianField(outside.matrix, {seed: stream}).data;
  const at = (point: Float64Array): SupernovaSurvey => ({
    ...survey,
    parameters: {...survey.parameters, ...Object.fromEntries(own.names.map((name, i) => [ownName(name), point[i]]))}
  });

  function logDensity(point: Float64Array, gradient?: Float64Array): number {
    let misses: Float64Array;
    try {
      misses = subtract(mock.magnitude, supernovaMagnitudes(mock, at(point)));
    } catch (error) {
      if (error instanceof InputError) return -Infinity;
      throw error;
    }
    const weighted = misses.map((miss, i) => miss / mock.variance[i]);
    const shift = subtract(point, fiducial);
    const resistance = multiplyVector(outside.matrix, shift);
    if (gradient) {
      subtract(pull, resistance, gradient);
      addScaled(
        gradient.subarray(0, own.names.length),
        1,
        multiplyVector(supernovaDerivatives(mock, at(point)), weighted)
      );
    }
    return dot(pull, shift) - (dot(shift, resistance) + dot(misses, weighted)) / 2;
  }
  return leastSquaresPeak({names, start: fiducial, logDensity}, (point) =>
    addFishers([supernovaFisher(mock, at(point)).with({fiducial: own.fiducial}), outside])
  );
}
