export {readConcentrations, type ConcentrationOptions} from "./concentrations.js";
export {fluxErrors, mismatchErrors, transportVariances, type FluxErrorOptions, type MismatchOptions} from "./errors.js";
export {priorFlux, readFluxField, type FluxField, type FluxSpace, type PriorFluxOptions} from "./field.js";
export {readFootprints, type Footprint, type FootprintOptions} from "./footprints.js";
export {footprintJacobian} from "./jacobian.js";
export type {TrueFluxes} from "./layout.js";
export {fluxMaps, writeFluxNetcdf, type FluxMaps} from "./maps.js";
export {matchObservations, type MatchingOptions} from "./observations.js";
export {keepObservedPeriods, withBackgroundColumns, withBackgroundPrior} from "./problem.js";
export {simulateFlux, type SimulatedFlux} from "./simulate.js";
export {summariseFlux, type ConcentrationFit, type FluxSummary} from "./summary.js";
export {fluxTotals, type FluxTotal, type FluxTotals, type TotalOptions} from "./totals.js";

/** @internal */
export {observationLabels} from "./footprints.js";
