export {DensityError, type PointLike, type Reparameterisation, type Target} from "./target.js";
export {functionTarget, type FunctionTargetOptions} from "./function-target.js";
export {reparameterise} from "./unbounded.js";
export type {Derived} from "./draws/derive.js";
export {Draws, type DrawsOptions, type DrawsOrigin, type IntervalOptions} from "./draws/draws.js";
export {drawsFromTable, type DrawsTableOptions} from "./draws/from-table.js";
export {rankResample, systematicResample, type RankResampleOptions} from "./draws/resample.js";
export {readAutofitSamples} from "./autofit/samples.js";
export {fromStanName, readStanCsv, writeStanCsv} from "./draws/stan-csv.js";

export {defaultPrior, priorFromJson, priorToJson, type PriorDefaults, type PriorJson} from "./autofit/priors.js";
export {readAutofitModel, type AutofitModel} from "./autofit/read.js";
export {writeAutofitModel} from "./autofit/write.js";
export type {ModelDefinition, ModelValues, ParameterTree, PlacedDensity, Term} from "./definition.js";
export * from "./distributions/catalogue.js";
export type {Distribution} from "./distributions/distribution.js";
export type {Argument, DistributionOptions, ModelFunction} from "./distributions/law.js";
export {priorBetween, projectPrior} from "./distributions/operations.js";
export {parseDistribution, parseModel} from "./language.js";
export {model, type Model} from "./model.js";
export {withPriors} from "./with-priors.js";
export {readModelData} from "./read-data.js";
/** @internal */
export {namedData} from "./assemble.js";
export {sobolNormals, sobolPoints} from "./draws/sobol.js";
export {readParamnames, type ParameterName} from "./draws/paramnames.js";
export {
  readChains,
  readSamples,
  type ChainFileOptions,
  type ChainFiles,
  type SampleFileOptions
} from "./draws/text-chains.js";
/** @internal */
export {chainSources} from "./draws/text-chains.js";
