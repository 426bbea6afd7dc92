export {closureAmplitudes, closureLegs, closurePhases, type ClosureLegs, type ClosureQuantities} from "./closures.js";
export {fitSky, type SkyFit, type SkyFitOptions, type SkySchedule} from "./fit.js";
export {selfCalibrate, type SelfCalibration} from "./gains.js";
export {skyLoss, type SkyLoss, type SkyLossOptions} from "./loss.js";
export {readVisibilities} from "./read.js";
export type {LossReport, LossTerm} from "./report.js";
export {ringErrors, type RingErrorOptions, type RingErrors, type RingMeasures} from "./resample.js";
export {measureRing, type Ring} from "./ring.js";
export {observeSky, ringSky, simulatedCoverage, type ObservingOptions, type RingOptions} from "./simulate.js";
export {readSkyFits, writeSkyFits} from "./sky-fits.js";
export {blurSky, drawSky, gaussianSky, skyTransform} from "./sky.js";
export type {SkyGrid, SkyImage, SkyTransformOptions} from "./sky.js";
export type {SkyTerm} from "./terms.js";
export {Visibilities, type ScanOptions, type SkySource, type VisibilityColumns} from "./visibilities.js";

/** @internal */
export {refitSky} from "./resample.js";
/** @internal */
export {pixelPulses} from "./sky.js";
