export {FileError, InputError, type FilePlace} from "./errors.js";
export {formatMeasurement} from "./measurement.js";

export type {NumberRule} from "./check.js";
export {random, Random, type RandomState, type Seed} from "./random.js";
export {importFunction, type ModuleLoader, type Portable, type Spec} from "./spec.js";
export type {Progress, WorkOptions} from "./work.js";
export {binomialLogProbability, poissonLogProbability} from "./special/counts.js";
export {digamma, logBeta, logChoose, logFactorial, logGamma, trigamma} from "./special/gamma.js";
export {chiSquareCdf, chiSquareQuantile, chiSquareSurvival} from "./special/incomplete-gamma.js";
export {inverseLogit, logAddExp, logit, logSubtractExp, logSumExp, softplus} from "./special/logarithms.js";
export {erf, erfc, normalCdf, normalLogCdf, normalQuantile} from "./special/normal.js";
export type {Tail} from "./special/tails.js";
export {gaussLegendre, integrate, type Integral, type IntegrateOptions, type QuadratureRule} from "./quadrature.js";
export {
  floorTime,
  formatTime,
  periodEdges,
  toDuration,
  toTime,
  type DurationLike,
  type PeriodLike,
  type TimeLike
} from "./time.js";
export {derivative, numericalGradient, partialDerivatives} from "./derivatives.js";
export type {Derivative, DerivativeOptions, JacobianOptions} from "./derivatives.js";
export {findMinimum, type Minimum, type MinimumOptions} from "./minimum.js";
export {findRoot, type RootOptions} from "./roots.js";
/** @internal */
export {clamp, percent, rounded} from "./numbers.js";
/** @internal */
export {evenlySpaced, logSpaced} from "./lookup.js";
/** @internal */
export {checkChoice, checkNumber, checkVector, isList} from "./check.js";
/** @internal */
export {findNamed, unknownName} from "./names.js";
/** @internal */
export {nextTurn} from "./work.js";

/** @internal */
export {turnsTowards} from "./earth.js";
