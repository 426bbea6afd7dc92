export {chiSquareTest, devianceTest, type GoodnessOfFit, type GoodnessOptions} from "./goodness.js";
export {autocorrelationTime} from "./autocorrelation.js";
export {chainDiagnostics, type ChainDiagnostics} from "./chains.js";
/** @internal */
export {pooledRanks} from "./chains.js";
export {diagnose, type Diagnosis, type ParameterDiagnostics} from "./diagnose.js";
export {paretoSmooth, reweight, truncateWeights, type Reweighting, type SmoothedWeights} from "./importance.js";
export {summarise, type ParameterSummary, type Summary} from "./summarise.js";
