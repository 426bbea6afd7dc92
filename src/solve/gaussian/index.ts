export {aggregateObservations, aggregationOf, type Aggregation, type AggregationOptions} from "./aggregate.js";
export {crossValidate, type CrossValidation} from "./cross-validation.js";
export {decomposeGaussian, type ConditionOptions, type GaussianDecomposition} from "./decomposition.js";
export {exceedance, varianceGains, vorobevSet, type VarianceGainOptions} from "./design.js";
export type {GaussianEstimate, GaussianTotals} from "./estimate.js";
export {estimateGaussian, gaussianEstimators, registerGaussianEstimator} from "./estimators.js";
export type {EstimatorInput, GaussianEstimator} from "./estimators.js";
export type {GaussianScales} from "./factorisation.js";
export {spatialFolds} from "./folds.js";
export {alignProblem, labelPosterior} from "./labelled.js";
export type {AlignedProblem, LabelledCovarianceLike, LabelledParts, LabelledPosterior} from "./labelled.js";
export {GaussianPosterior} from "./posterior.js";
export type {GaussianData, GaussianProblem, Innovation, LinearData} from "./problem.js";
export {pushForward, type Pushforward} from "./pushforward.js";
export {assimilate, solveGaussian, type GaussianOptions} from "./solve.js";
export {trainGaussian, type TrainedScales, type TrainingOptions} from "./training.js";

/** @internal */
export {alignCovariance} from "./labelled.js";
/** @internal */
export {innovationOf} from "./problem.js";
