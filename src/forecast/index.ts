export {boundsTable, type BoundsOptions, type BoundsTable} from "./bounds-table.js";
export {compareFishers, type FisherComparison, type FisherComparisonOptions} from "./compare-fishers.js";
export {readFisher, readFisherFiles, readJacobian, writeFisher, type FisherFiles} from "./fisher-files.js";
export {
  uncertainBackground,
  type Background,
  type BackgroundLike,
  type BackgroundOptions
} from "./counting/background.js";
export {smoothSystematic, type FluxCovariance} from "./counting/flux-covariance.js";
export {
  poissonForecast,
  type PoissonForecast,
  type AsimovProfile,
  type CountingLikelihoodOptions
} from "./counting/forecast.js";
export type {CountingLikelihood} from "./counting/likelihood.js";
export type {LimitOptions, Sensitivity, SignalAndBackground} from "./counting/limits.js";
export type {CountingOptions, PoissonForecastOptions, SignalModel} from "./counting/setup.js";
export {SignalCloud, type DistinctSignals, type RegionOptions, type ScanTrials} from "./geometry/cloud.js";
export {euclideanize, type EuclideanizeOptions} from "./geometry/euclideanize.js";
export {
  fisherField,
  metricField,
  readMetricField,
  tabulateMetric,
  writeMetricField,
  type FisherSource
} from "./geometry/make-field.js";
export type {MetricField} from "./geometry/metric-field.js";
export type {ContourOptions, MetricAxes, MetricAxis, MetricCurve, StreamlinesOptions} from "./geometry/metric-field.js";
export type {EllipseAxis, PlanePoint} from "./geometry/paths.js";
export {
  futureEvidence,
  type FutureErrors,
  type FutureEvidence,
  type FutureEvidenceOptions
} from "./utility/evidence.js";
export {readFoxiTable} from "./utility/foxi-table.js";
export {
  expectedUtility,
  type Expectation,
  type ExpectedUtility,
  type PairUtility,
  type UtilityOptions
} from "./utility/utility.js";
export {scanLimits, type LimitScanOptions} from "./counting/scan.js";
export type {SignalRegions} from "./geometry/regions.js";
/** @internal */
export {signalRegions} from "./geometry/regions.js";
/** @internal */
export {fisherSources} from "./fisher-files.js";
/** @internal */
export {takeTruths} from "./utility/evidence.js";
