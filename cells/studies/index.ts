export {calibrate, checkPredictions, type CalibrateOptions} from "./calibrate.js";
export {sweepCoverage, type CoverageSweep, type CoverageSweepOptions} from "./coverage-sweep.js";
export type {SweepPoints} from "./points.js";
export {sweep, type SweepOptions} from "./sweep.js";
/** @internal */
export {isPortable} from "./snapshot.js";
