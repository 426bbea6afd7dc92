export {fisherMatrix, FisherMatrix, observedFisher, type FisherOptions} from "./fisher.js";
export type {Likelihood, RepeatableLikelihood} from "./likelihood.js";
export {poissonLikelihood, type PoissonLikelihood, type PoissonOptions} from "./poisson.js";
export {poissonFisher} from "./poisson-fisher.js";
export {combineVariants, type Systematics} from "./variants.js";
export {columnSource, type ColumnSourceOptions} from "./events/column.js";
export type {EventConstraint} from "./events/constraints.js";
export {interpolateCount, type CountInterpolation, type InterpolateCountOptions} from "./events/counts.js";
export {eventLikelihood, EventLikelihood} from "./events/likelihood.js";
export type {EventDataSet, EventLikelihoodOptions, FreeParameter} from "./events/likelihood.js";
export {withReservoir, type ReservoirOptions} from "./events/reservoir.js";
export {UnphysicalError, type EventSource, type SourceValues} from "./events/source.js";
export {templateSource, type EventTemplate, type TemplateSourceOptions} from "./events/template.js";
export {readEventTemplate, readTemplateEdges, type ReadTemplateOptions} from "./events/template-files.js";
export type {DerivedErrors} from "./derived-errors.js";
export {addFishers, informationGain, type InformationGain} from "./fisher-algebra.js";
export {formulaJacobian, namedJacobian, type NamedJacobian} from "./jacobian.js";
export type {
  DescribedParameters,
  EllipseOptions,
  ErrorEllipse,
  NamedParameters,
  ParameterErrors
} from "./parameter-errors.js";
