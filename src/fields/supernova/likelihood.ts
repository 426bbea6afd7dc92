import {checkChoice, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {random, type Seed} from "../../core/random.js";
import {defineKind} from "../../core/spec.js";
import {gaussianLogDensity} from "../../core/special/normal.js";
import {FisherMatrix} from "../../likelihood/fisher.js";
import {cholesky} from "../../linalg/cholesky.js";
import {addScaledMatrix, checkSymmetric, diagonalMatrix} from "../../linalg/dense.js";
import type {MatrixLike} from "../../linalg/matrix.js";
import {gram, multiplyVector} from "../../linalg/product.js";
import {addScaled, dot, hadamard, scaled, subtract, sum} from "../../linalg/vector.js";
import {parameterNames} from "../../model/function-target.js";
import type {Target} from "../../model/target.js";
import {PER_LOG} from "./catalogue.js";
import {DistanceLadder, SHAPE_NAMES} from "./distances.js";
import {parameterise, type Cosmology, type SupernovaParameters} from "./parameters.js";

/** Standardised magnitudes against redshift. */
export interface HubbleDiagram {
  /** In the frame of the microwave background. */
  readonly redshift: ArrayLike<number>;
  /** The same unless given. */
  readonly heliocentricRedshift?: ArrayLike<number>;
  readonly magnitude: ArrayLike<number>;
  readonly error: ArrayLike<number>;
  /** A covariance of the magnitudes, to be added to their own variances. */
  readonly systematics?: MatrixLike;
}

export interface SupernovaFitOptions {
  /** Any of omegaM, omegaK, w0 and wa; omegaM unless given. `offset`, which stands for M0 and h together, is always free. */
  readonly free?: readonly string[];
  /** The values of the others, and where the free ones start. */
  readonly parameters?: SupernovaParameters;
}

/** The normalised Gaussian likelihood of a Hubble diagram, over the free parameters and then `offset`. */
export interface SupernovaLikelihood extends Target {
  readonly start: Float64Array;
  /** The magnitudes expected at a point. */
  predict(point: Float64Array): Float64Array;
  /** The same supernovae with magnitudes simulated at a point. */
  simulate(point: Float64Array, seed?: Seed): HubbleDiagram;
  chiSquare(point: Float64Array): number;
  /** The expected information at a point. */
  fisher(point: Float64Array): FisherMatrix;
}

/** Maps to and from errors that are independent and 1. */
interface Noise {
  whiten(x: Float64Array): Float64Array;
  colour(x: Float64Array): Float64Array;
  readonly logDeterminant: number;
}

function noiseOf(errors: Float64Array, systematics?: MatrixLike): Noise {
  if (!systematics) {
    const inverses = errors.map((error) => 1 / error);
    return {
      whiten: (x) => hadamard(x, inverses),
      colour: (x) => hadamard(x, errors),
      logDeterminant: 2 * sum(errors.map(Math.log))
    };
  }
  const added = checkSymmetric("The systematic covariance", systematics, 1e-4);
  if (added.rows !== errors.length)
    throw new InputError(`The systematic covariance is for ${added.rows} supernovae, but there are ${errors.length}.`);
  const factor = cholesky(addScaledMatrix(diagonalMatrix(hadamard(errors, errors)), 1, added), {
    what: "The magnitudes' covariance"
  });
  return {
    whiten: (x) => factor.whiten(x),
    colour: (x) => multiplyVector(factor.lower, x),
    logDeterminant: factor.logDeterminant
  };
}

const likelihoodSpec = defineKind(
  "supernovaLikelihood",
  ({data, options}: {data: HubbleDiagram; options: SupernovaFitOptions}) => supernovaLikelihood(data, options)
);

/** The likelihood of magnitude = 5 log10((1 + z) D) + offset, with its gradient. An impossible cosmology has none. */
export function supernovaLikelihood(
  data: HubbleDiagram,
  {free = ["omegaM"], parameters}: SupernovaFitOptions = {}
): SupernovaLikelihood {
  const ladder = new DistanceLadder(checkVector("The redshifts", data.redshift));
  const {length} = ladder.redshifts;
  if (length === 0) throw new InputError("There are no supernovae to fit.");
  const magnitude = checkVector("The magnitudes", data.magnitude, {length});
  const error = checkVector("The errors", data.error, data.systematics ? {length, min: 0} : {length, above: 0});
  const dimming = checkVector("The heliocentric redshifts", data.heliocentricRedshift ?? data.redshift, {
    length,
    above: -1
  }).map(Math.log1p);
  const noise = noiseOf(error, data.systematics);
  const logPeak = gaussianLogDensity(0, noise.logDeterminant, length);
  const shapes = free.map((name) => checkChoice("free parameter", name, SHAPE_NAMES));
  const names = parameterNames([...free, "offset"]);
  const {model, describe} = parameterise(parameters);
  const level = noise.whiten(magnitude.map(() => 1));

  const cosmologyAt = (point: Float64Array): Cosmology => ({
    ...model,
    ...Object.fromEntries(shapes.map((name, k) => [name, point[k]]))
  });
  const expected = (distances: Float64Array, point: Float64Array): Float64Array =>
    distances.map((distance, i) => PER_LOG * (Math.log(distance) + dimming[i]) + point[free.length]);
  const predict = (point: Float64Array): Float64Array => expected(ladder.distances(cosmologyAt(point)).values, point);
  const misses = (predicted: Float64Array): Float64Array => noise.whiten(subtract(magnitude, predicted));
  const slopes = (logSlopes: readonly Float64Array[]): Float64Array[] => [
    ...shapes.map((name) => noise.whiten(scaled(logSlopes[SHAPE_NAMES.indexOf(name)], PER_LOG))),
    level
  ];
  const start = Float64Array.from([...shapes.map((name) => model[name]), 0]);
  start[free.length] = dot(level, misses(predict(start))) / dot(level, level);

  return {
    names,
    start,
    predict,
    simulate: (point, seed) => ({
      ...data,
      magnitude: addScaled(predict(point), 1, noise.colour(random(seed).normals(length)))
    }),
    logDensity(point, gradient) {
      const found = ladder.attempt(cosmologyAt(point));
      if (typeof found === "string") return -Infinity;
      const residuals = misses(expected(found.values, point));
      gradient?.set(slopes(found.logSlopes).map((slope) => dot(slope, residuals)));
      return logPeak - dot(residuals, residuals) / 2;
    },
    chiSquare: (point) => sum(misses(predict(point)).map((miss) => miss ** 2)),
    fisher: (point) =>
      new FisherMatrix(gram(slopes(ladder.distances(cosmologyAt(point)).logSlopes), {of: "rows"}), {
        names,
        fiducial: point,
        labels: [...free.map((name) => describe(name).label), ""],
        title: "supernovae"
      }),
    get spec() {
      const {redshift, heliocentricRedshift, systematics} = data;
      return likelihoodSpec({
        data: {redshift, heliocentricRedshift, magnitude, error, systematics},
        options: {free, parameters}
      });
    }
  };
}
