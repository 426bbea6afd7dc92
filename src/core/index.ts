export {FileError, InputError} from "./errors.js";
export {formatMeasurement} from "./measurement.js";
export {checkChoice, checkNumber, checkVector, type NumberRule} from "./check.js";
export {unknownName} from "./names.js";
export {random, Random, type RandomState, type Seed} from "./random.js";
export {importFunction, type Portable, type Spec} from "./spec.js";
export type {Progress, WorkOptions} from "./work.js";
export * from "./special/index.js";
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
export {isList} from "./check.js";
/** @internal */
export {findNamed} from "./names.js";
/** @internal */
export {nextTurn} from "./work.js";
