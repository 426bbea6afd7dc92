import {
  kernelNames,
  type CellLayout,
  type GravityProblem,
  type GravitySurvey,
  type Source,
  type Terrain
} from "backsolve";
import {input} from "./graph/index.js";

export const survey = input.file<Source | GravitySurvey | GravityProblem>()("survey", {
  description:
    "The stations and their gravity in mGal: a UBC .grv file, CSV of x, y, z, gravity and error, or a whole problem as MATLAB."
});

export const terrain = input.file<Source | Terrain | undefined>()("terrain", {
  description: "The ground, as x, y and z in NetCDF, MATLAB or npz. By default it is interpolated from the stations.",
  default: undefined
});

export const cells = input.data<CellLayout | undefined>()("cells", {
  description: "Cells of your own, as {origin, shape, size, keep}, in place of those under the ground.",
  default: undefined
});

export const truth = input.data<ArrayLike<number> | undefined>()("truth", {
  description: "The density of each cell, where it is known, to compare with.",
  default: undefined
});

export const spacing = input.number("spacing", {
  description: "The side of a cell. By default, 32 span the survey.",
  label: "Cell size (m)",
  default: undefined,
  above: 0
});

export const depth = input.number("depth", {
  description: "How far the cells reach below the lowest station. By default, a quarter of the survey's width.",
  label: "Depth (m)",
  default: undefined,
  above: 0
});

export const kernel = input.choice("kernel", kernelNames, {
  description: "How smooth the density is, from the roughest to the smoothest.",
  default: "matern32"
});

export const length = input.number("length", {
  description: "Over how many metres densities stay correlated. By default it is trained.",
  label: "Correlation length (m)",
  default: undefined,
  above: 0,
  range: [50, 5000],
  log: true
});

export const lengths = input.data<readonly number[] | undefined>()("lengths", {
  description: "The lengths to train on, as a list. By default, six from one cell to the width of the body.",
  default: undefined
});

export const priorSd = input.number("priorSd", {
  description: "The prior's standard deviation of density. By default it is trained.",
  label: "Prior spread (kg/m³)",
  default: undefined,
  above: 0,
  range: [5, 2000],
  log: true
});

export const noise = input.number("noise", {
  description: "The typical error of a datum. By default that of the file's errors, or else 0.1.",
  label: "Noise (mGal)",
  default: undefined,
  above: 0,
  range: [0.005, 5],
  log: true
});

export const trend = input.choice("trend", ["constant", "linear", "none"], {
  description: "What to fit as the prior's mean density.",
  default: "constant"
});

export const priorMean = input.number("priorMean", {
  description: "The known mean density.",
  label: "Prior mean (kg/m³)",
  default: 0,
  when: {trend: ["none"]}
});

export const folds = input.number("folds", {
  description: "Into how many neighbourhoods to cut the stations for cross-validation.",
  default: 10,
  min: 2,
  integer: true,
  range: [2, 20]
});

export const threshold = input.number("threshold", {
  description: "The density whose exceedance is of interest. By default, one prior spread above the mean.",
  label: "Threshold (kg/m³)",
  default: undefined
});

export const goal = input.choice("goal", ["everywhere", "threshold"], {
  description:
    "Whether the next station should lower the variance everywhere, or where the threshold is likely exceeded.",
  default: "everywhere"
});

export const newStations = input.data<readonly (readonly number[])[]>()("newStations", {
  description: "Stations that are only planned, as [[x, y], ...] on the ground or [[x, y, z], ...].",
  default: []
});

export const slice = input.number("slice", {
  description: "Where the vertical slice lies, from 0 in the south to 1 in the north.",
  default: 0.5,
  min: 0,
  max: 1,
  range: [0, 1],
  step: 0.01
});

export const trendUncertainty = input.flag("trendUncertainty", {
  description: "Whether the errors allow for the mean having been fitted.",
  default: true,
  when: {trend: ["constant", "linear"]}
});
