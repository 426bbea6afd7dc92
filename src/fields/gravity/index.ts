export {cellGrid, type CellGrid, type CellLayout} from "./cells.js";
export {gravityForward} from "./forward.js";
export {
  densityCorrelation,
  gravityDeviance,
  invertGravity,
  type DensityTrend,
  type GravityOptions
} from "./inversion.js";
export {planStations, rankStations, stationCandidates} from "./planning.js";
export type {StationCandidates, StationOptions, StationRanking} from "./planning.js";
export {prismGravity} from "./prism.js";
export {gravityProblem, splitStations, subsetCells, type GravityProblem, type GravitySurvey} from "./problem.js";
export {readGravityProblem, readGravitySurvey, readTerrain} from "./read.js";
export {boxStations, surfaceStations} from "./stations.js";
export {coneCells, simulateVolcano, type SimulatedVolcano, type VolcanoOptions} from "./synthetic.js";
export {cellsUnderStations, cellsUnderTerrain} from "./terrain.js";
export type {SurveyGridOptions, Terrain, TerrainOptions} from "./terrain.js";
export {trainGravity} from "./training.js";
export type {GravityFit, GravityLengths, GravityTraining, GravityTrainingOptions} from "./training.js";
export {writeCellsNetcdf, writeCellsVtk, writeVolcanoArrays} from "./write.js";

/** @internal */
export {densityMean, surveyNoise} from "./inversion.js";
/** @internal */
export {readGravity} from "./read.js";
/** @internal */
export {stationsOnGround} from "./stations.js";
/** @internal */
export {simulateSurvey, syntheticVolcano} from "./synthetic.js";
/** @internal */
export {gravityLengths} from "./training.js";
