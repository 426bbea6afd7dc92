// The steps of a gravity inversion. The prior's spread and the noise enter only after the decomposition, so they are cheap to move.
import {
  average,
  cellGrid,
  cellsUnderStations,
  cellsUnderTerrain,
  crossValidate,
  decomposeGaussian,
  densityCorrelation,
  densityMean,
  exceedance,
  extent,
  gravityLengths,
  gravityProblem,
  innovationOf,
  InputError,
  isSource,
  percent,
  planStations,
  pushForward,
  rankStations,
  readGravity,
  readTerrain,
  spatialFolds,
  stationCandidates,
  stationsOnGround,
  surveyNoise,
  trainGaussian,
  vorobevSet,
  type CellGrid,
  type GravityProblem,
  type GravitySurvey
} from "backsolve";
import {seed} from "./common.js";
import {cell, onDemand} from "./graph/index.js";
import * as given from "./gravity-inputs.js";

const {kernel, trend, trendUncertainty, priorMean, spacing, depth} = given;

const surveyData = cell(
  "surveyData",
  {survey: given.survey},
  ({survey}, context): Promise<GravitySurvey> | GravitySurvey =>
    isSource(survey) ? readGravity(survey, context) : survey
);

const ground = cell("ground", {terrain: given.terrain}, ({terrain}, context) =>
  isSource(terrain) ? readTerrain(terrain, context) : terrain
);

const body = cell(
  "body",
  {surveyData, ground, layout: given.cells, spacing, depth},
  ({surveyData, ground, layout, spacing, depth}) => {
    if (layout) return cellGrid(layout);
    const under = cellsUnderStations(surveyData.stations, {spacing, depth});
    return ground ? cellsUnderTerrain(ground, {spacing: under.spacing, floor: under.origin[2]}) : under;
  }
);

export const problem = cell(
  "problem",
  {surveyData, body: onDemand(body)},
  async ({surveyData, body}, context): Promise<GravityProblem> =>
    "forward" in surveyData ? (surveyData as GravityProblem) : gravityProblem(surveyData, await body(), context)
);

const noiseShape = cell("noiseShape", {problem}, ({problem}) => surveyNoise(problem));
const noiseLevel = cell(
  "noiseLevel",
  {noiseShape, noise: given.noise},
  ({noiseShape, noise}) => noise ?? noiseShape.level
);

const lengthsTried = cell("lengthsTried", {problem, lengths: given.lengths, kernel}, ({problem, ...options}, context) =>
  gravityLengths(problem, {...context, ...options})
);

export const training = cell(
  "training",
  {lengthsTried, noise: noiseLevel, trend, priorMean},
  ({lengthsTried, ...options}) => lengthsTried.train(options)
);

const chosenLength = cell(
  "chosenLength",
  {length: given.length, training: onDemand(training)},
  async ({length, training}) => length ?? (await training()).best.length
);

const pushforward = cell("pushforward", {problem, kernel, length: chosenLength}, ({problem, ...options}, context) =>
  pushForward(problem.forward, densityCorrelation(problem, options), context)
);

const decomposition = cell("decomposition", {pushforward, noiseShape}, ({pushforward, noiseShape}, context) =>
  decomposeGaussian(pushforward, noiseShape.shape, context)
);

const innovation = cell("innovation", {problem, trend, priorMean}, ({problem, ...options}) =>
  innovationOf(problem.forward, densityMean(problem, options))
);

export const posterior = cell(
  "posterior",
  {decomposition, innovation, priorSd: given.priorSd, noiseLevel, trendUncertainty},
  ({decomposition, innovation, priorSd, noiseLevel, trendUncertainty}) => {
    const options = {noiseScale: noiseLevel ** 2, trendUncertainty};
    if (priorSd !== undefined) return decomposition.condition(innovation, {...options, priorScale: priorSd ** 2});
    const {warnings, priorScale} = trainGaussian(decomposition, innovation, {...options, range: [1, 1e10]});
    return decomposition.condition({...innovation, warnings}, {...options, priorScale});
  }
);

const neighbourhoods = cell("neighbourhoods", {problem, folds: given.folds, seed}, ({problem, folds, seed}) =>
  spatialFolds(problem.stations, {folds: Math.min(folds, problem.data.length), seed})
);

export const validation = cell("validation", {posterior, folds: neighbourhoods}, ({posterior, folds}) => ({
  single: crossValidate(posterior),
  spatial: crossValidate(posterior, {folds})
}));

export const excursion = cell("excursion", {posterior, wanted: given.threshold}, ({posterior, wanted}) => {
  const threshold = wanted ?? average(posterior.priorMean) + average(posterior.priorErrors);
  const probabilities = exceedance(posterior, threshold);
  return {threshold, probabilities, vorobev: vorobevSet(probabilities)};
});

export const grid = cell("grid", {problem}, ({problem}): CellGrid => {
  if (problem.grid) return problem.grid;
  throw new InputError("These cells lie on no regular grid, so they cannot be sliced or given new stations.");
});

export const plannedStations = cell("plannedStations", {grid, places: given.newStations}, ({grid, places}) =>
  stationsOnGround(grid, places)
);

/** What would be known with the planned stations too. */
export const planned = cell(
  "planned",
  {posterior, grid, plannedStations, noise: noiseLevel},
  ({posterior, grid, plannedStations, noise}, context) =>
    plannedStations.rows ? planStations(posterior, grid, plannedStations, {...context, noise}) : posterior
);

const candidates = cell("candidates", {grid, pushforward}, ({grid, pushforward}, context) =>
  stationCandidates(grid, pushforward.prior, context)
);

/** For places spread over the ground, the share of the remaining variance that one more station there would remove. */
export const nextStation = cell(
  "nextStation",
  {planned, grid, candidates, noise: noiseLevel, goal: given.goal, excursion: onDemand(excursion)},
  async ({planned, grid, candidates, noise, goal, excursion}, context) => {
    const weights = goal === "threshold" ? (await excursion()).probabilities : undefined;
    return {
      ...(await rankStations(planned, grid, candidates, {...context, noise, weights})),
      spacing: candidates.spacing
    };
  }
);

/** What the planned stations buy: the percentage by which each cell's error falls, and the whole in words. */
export const purchase = cell("purchase", {planned, plannedStations}, ({planned, plannedStations: {rows}}) => {
  const percentages = planned.uncertaintyReductions.map((share) => rows && 100 * share);
  const [, largest] = extent(percentages);
  const overall = percent(planned.uncertaintyReduction, 2);
  const description = rows
    ? `${rows === 1 ? "One new station removes" : `${rows} new stations remove`} ${overall} of the error overall, and up to ${largest.toFixed(0)}% of a cell's.`
    : "No station has been added yet.";
  return {percentages, largest, description};
});
