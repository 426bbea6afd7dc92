export {mcmc, type McmcOptions} from "./mcmc/mcmc.js";
export type {McmcResult, McmcState} from "./mcmc/result.js";
export type {ChainOptions} from "./mcmc/settings.js";
export type {Tempering} from "./mcmc/tempering.js";
export {samplePosterior, type Posterior, type PosteriorOptions} from "./posterior.js";
export {replicateData, samplePrior, type Replications} from "./predictive.js";
export {bridgeEvidence, harmonicEvidence, importanceEvidence, type EvidenceEstimate} from "./evidence/estimators.js";
export {bayesFactor, type BayesFactor} from "./evidence/bayes-factor.js";
export {gaussianizingFlow, type Flow, type FlowOptions} from "./evidence/flow.js";
export {evidenceFromDraws, type EvidenceFromDrawsOptions} from "./evidence/from-draws.js";
export {followEvidence, reweightEvidence} from "./nested/follow.js";
export type {EvidenceUnderOptions, FollowedEvidence, KeptEvidence} from "./nested/follow.js";
export {nestedSampling, type NestedOptions} from "./nested/nested.js";
export {boundOutlines} from "./nested/outlines.js";
export type {EvidenceProblem, FurtherLikelihoods} from "./nested/problem.js";
export type {NestedResult} from "./nested/result.js";
export type {NestedSettings} from "./nested/settings.js";
export type {NestedState} from "./nested/state.js";
export type {Module, ModuleOutput, Variable} from "./slow/module.js";
export {moduleTarget, type ModuleRange, type ModuleTarget, type ModuleTargetOptions} from "./slow/module-target.js";
export {formulaModule, gaussianModule, sumModule} from "./slow/modules.js";
export type {FormulaModuleOptions, GaussianModuleOptions, SumModuleOptions} from "./slow/modules.js";
export type {RecipeStep} from "./slow/recipe.js";
export {surrogateModule, type SurrogateModuleOptions} from "./slow/stand-in.js";
export {
  polynomialSurrogate,
  surrogateFitter,
  type PolynomialSurrogate,
  type SurrogateOptions
} from "./slow/surrogate.js";
export {surrogateFit, type SurrogateFit, type SurrogateFitOptions} from "./slow/surrogate-fit.js";
export type {PolynomialOrder, PolynomialTerms, TermGroup} from "./slow/terms.js";
export type {TrueCalls} from "./slow/true-calls.js";
export {readAutofitFolder, type AutofitOutput} from "./fit/autofit-folder.js";
export {chainedGaussian, chainPriors, type ChainedWidth, type ChainingOptions, type ChainRule} from "./fit/chaining.js";
export {fit, type Fit, type FitHooks, type FitOptions} from "./fit/fit.js";
export {expectationPropagation, type Propagation, type PropagationOptions} from "./fit/propagation.js";
export {type Findings, type Search, type SearchContext, type SearchName, type SearchSettings} from "./fit/searches.js";
/** @internal */
export {searchNames} from "./fit/searches.js";
export {fitInTurn, gridSearch, jointModel, type GridCell, type GridSearch} from "./fit/several.js";
export {fullConditionals, type Hyperpriors} from "./linear/hyperpriors.js";
export type {LinearPosteriorOptions} from "./linear/options.js";
export {linearPosterior} from "./linear/posterior.js";
export type {LinearMethod, LinearPosterior} from "./linear/result.js";
