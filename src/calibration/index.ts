export {calibrateExperiment, type CalibrationOptions, type ExperimentMaker} from "./calibrate.js";
export {Calibration, type CalibrationOverview} from "./calibration.js";
export {modelExperiment, modelPredictive, type ModelAnalysis} from "./model.js";
export type {Estimates, Experiment, Replicate, Trial} from "./experiment.js";
export {
  predictiveCheck,
  type PredictiveCheck,
  type SimulatedSet,
  type Predictive,
  type PredictiveOptions,
  type PredictiveTest
} from "./predictive.js";
export type {MonteCarlo, QuantityCheck} from "./statistics.js";
