export {jeffreysPrior, type JeffreysOptions} from "./jeffreys.js";
export {addCovariances, kroneckerCovariance} from "./covariance/combine.js";
export {
  covarianceRows,
  defineCovariance,
  drawGaussianField,
  toCovariance,
  type Covariance,
  type CovarianceLike,
  type FieldDrawOptions
} from "./covariance/covariance.js";
export {gridCovariance, type RegularGrid} from "./covariance/grid.js";
export {
  greatCircleDistances,
  squaredDistances,
  timeDifferences,
  type Kernel,
  type KernelName
} from "./covariance/kernels.js";
export {labelledCovariance, type CorrelationFactor, type CovarianceComponent} from "./covariance/labelled.js";
export {pointCovariance, type KernelOptions} from "./covariance/pointwise.js";
export {
  filterLinearPriors,
  linearGaussianPrior,
  type LinearGaussianPrior,
  type LinearPrior,
  linearPriorObjective,
  linearPriorType,
  linearUniformPrior,
  type LinearUniformPrior,
  type LinearGaussianOptions,
  type LinearUniformOptions
} from "./linear-map.js";
export {lowRankCovariance, scaleCovariance} from "./covariance/low-rank.js";
export {differenceOperator, type DifferenceOptions} from "./markov/differences.js";
export {
  cauchyMarkovField,
  gaussianMarkovField,
  laplaceMarkovField,
  type MarkovField,
  type MarkovFieldOptions
} from "./markov/field.js";
export type {Lattice} from "./markov/lattice.js";
export {
  boxConstraint,
  convexConstraint,
  monotoneConstraint,
  nonNegative,
  proximalPenalty
} from "./penalties/constraints.js";
export type {Bounds, Penalty} from "./penalties/penalty.js";
export {entropyPenalty, l1Penalty, totalPenalty, type PenaltyOptions} from "./penalties/regularisers.js";
export {squaredVariation, totalVariation, type VariationOptions} from "./penalties/variation.js";

/** @internal */
export {kernelNames} from "./covariance/kernels.js";
/** @internal */
export {compressCovariance} from "./covariance/low-rank.js";
