// The steps of a gravity inversion. Sigma and the noise enter only after the decomposition, so they are cheap to move.
import {
  assimilate,
  average,
  cellGrid,
  cellsUnderStations,
  cellsUnderTerrain,
  crossValidate,
  decomposeGaussian,
  densityCorrelation,
  exceedance,
  gravityForward,
  gravityInnovation,
  gravityLengths,
  gravityProblem,
  InputError,
  isSource,
  matrix,
  multiplyVector,
  pushForward,
  readGravity,
  readTerrain,
  spatialFolds,
  stationsOnGround,
  surfaceStations,
  surveyNoise,
  trainGaussian,
  varianceGains,
  vorobevSet,
  type CellGrid,
  type GaussianEstimate,
  type GravityProblem,
  type GravitySurvey
} from "backsolve";
import {seed} from "./common.js";
import {cell, onDemand} from "./graph/index.js";
import * as given from "./gravity-inputs.js";

const {kernel, trend, trendUncertainty, priorMean, cellSize, depth} = given;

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
  {surveyData, ground, layout: given.cells, size: cellSize, depth},
  ({surveyData, ground, layout, size, depth}) => {
    if (layout) return cellGrid(layout);
    const under = cellsUnderStations(surveyData.stations, {size, depth});
    return ground ? cellsUnderTerrain(ground, {size: under.size, floor: under.origin[2]}) : under;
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
  gravityInnovation(problem, options)
);

export const posterior = cell(
  "posterior",
  {decomposition, innovation, sigma: given.sigma, noiseLevel, trendUncertainty},
  ({decomposition, innovation, sigma, noiseLevel, trendUncertainty}) => {
    const options = {noiseScale: noiseLevel ** 2, trendUncertainty};
    if (sigma !== undefined) return decomposition.condition(innovation, {...options, priorScale: sigma ** 2});
    const {warnings, priorScale} = trainGaussian(decomposition, innovation, {...options, range: [1, 1e10]});
    return decomposition.condition({...innovation, warnings}, {...options, priorScale});
  }
);

export const validation = cell(
  "validation",
  {posterior, problem, folds: given.folds, seed},
  ({posterior, problem, folds, seed}) => ({
    single: crossValidate(posterior),
    spatial: crossValidate(posterior, {
      folds: spatialFolds(problem.stations, {folds: Math.min(folds, problem.data.length), seed})
    })
  })
);

export const excursion = cell(
  "excursion",
  {posterior, threshold: given.threshold},
  ({posterior, threshold: wanted}) => {
    const {priorMean, priorScale} = posterior;
    const threshold = wanted ?? average(priorMean) + Math.sqrt(priorScale);
    const probabilities = exceedance(posterior, threshold);
    return {threshold, probabilities, vorobev: vorobevSet(probabilities)};
  }
);

export const grid = cell("grid", {problem}, ({problem}): CellGrid => {
  if (problem.grid) return problem.grid;
  throw new InputError("These cells lie on no regular grid, so they cannot be sliced or given new stations.");
});

export const plannedStations = cell("plannedStations", {grid, places: given.newStations}, ({grid, places}) =>
  stationsOnGround(grid, places)
);

/** What would be known with the planned stations too. Their data are taken to be as expected, which leaves the mean alone. */
export const planned = cell(
  "planned",
  {posterior, grid, plannedStations, noiseLevel},
  async ({posterior, grid, plannedStations, noiseLevel}, context): Promise<GaussianEstimate> => {
    if (plannedStations.rows === 0) return posterior;
    const forward = await gravityForward(grid, plannedStations, context);
    return assimilate(
      posterior,
      {forward, data: multiplyVector(forward, posterior.mean), noiseCovariance: noiseLevel ** 2},
      context
    );
  }
);

const CANDIDATES = 200;

const candidates = cell("candidates", {grid}, async ({grid}, context) => {
  const surface = grid.surface();
  const stride = Math.ceil(Math.sqrt(surface.count / CANDIDATES));
  const onLattice = (cell: number) => [0, 1].every((axis) => surface.position(cell, axis) % stride === stride >> 1);
  const places = matrix(
    surfaceStations(grid)
      .to2DArray()
      .filter((_, cell) => onLattice(cell))
  );
  return {
    places,
    spacing: grid.size.map((side) => side * stride),
    forward: await gravityForward(grid, places, context)
  };
});

/** For places spread over the ground, the share of the remaining variance that one more station there would remove. */
export const nextStation = cell(
  "nextStation",
  {planned, candidates, noiseLevel, goal: given.goal, excursion: onDemand(excursion)},
  async ({planned, candidates: {places, spacing, forward}, noiseLevel, goal, excursion}, context) => {
    const weights = goal === "threshold" ? (await excursion()).probabilities : undefined;
    const gains = await varianceGains(planned, forward, {...context, noiseVariance: noiseLevel ** 2, weights});
    const total = planned.variances.reduce((sum, variance, i) => sum + variance * (weights?.[i] ?? 1), 0);
    return {
      places,
      spacing,
      shares: gains.map((gain) => total && gain / total),
      best: gains.indexOf(Math.max(...gains))
    };
  }
);

/** What the planned stations buy: the percentage by which each cell's error falls, and the whole in words. */
export const purchase = cell(
  "purchase",
  {posterior, planned, plannedStations},
  ({posterior, planned, plannedStations: {rows}}) => {
    const percentages = rows
      ? planned.uncertaintyReductions.map((fraction) => 100 * fraction)
      : posterior.mean.map(() => 0);
    const largest = percentages.reduce((a, b) => Math.max(a, b));
    const share = 100 * (1 - (1 - planned.uncertaintyReduction) ** 2);
    const description = rows
      ? `${rows === 1 ? "One new station removes" : `${rows} new stations remove`} ${share.toPrecision(2)}% of the variance, and up to ${largest.toFixed(0)}% of a cell's error.`
      : "No station has been added yet.";
    return {percentages, largest, description};
  }
);
