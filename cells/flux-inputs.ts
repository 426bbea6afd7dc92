import type {FluxField, Footprint, GaussianEstimator, LabelledVector, Region, Source, TableLike} from "backsolve";
import {input} from "./graph/index.js";

type OneOrMany<Item> = Item | readonly Item[];

export const footprints = input.file<OneOrMany<Source | Footprint>>()("footprints", {
  description: "Footprints, as NetCDF from NAME or STILT.",
  multiple: true
});

export const inventory = input.file<Source | FluxField>()("inventory", {
  description: "The prior fluxes, as NetCDF in mol/m2/s."
});

export const measured = input.file<OneOrMany<Source> | TableLike>()("measured", {
  description: "Concentrations: tower or NOAA text, ObsPack NetCDF, or CSV of site, time and value.",
  label: "Measurements",
  multiple: true
});

export const truth = input.file<Source | FluxField | undefined>()("truth", {
  description: "The true fluxes, where they are known, to compare with.",
  default: undefined
});

export const variable = input.text("variable", {
  description: 'The variable of the inventory that holds the fluxes, if it is not "flux".',
  default: undefined
});

export const species = input.text("species", {
  description: "Which gas to read, where a file has several: co2 or ch4.",
  default: undefined
});

export const unitScale = input.number("unitScale", {
  description:
    "1e6 for concentrations in ppm and fluxes in µmol/m²/s, 1e9 for ppb and nmol. By default 1e9 for ch4 and n2o, and otherwise 1e6.",
  default: undefined,
  above: 0
});

export const start = input.text("start", {
  description: "The first time to use, in UTC: 2014-07-01.",
  default: undefined
});
export const end = input.text("end", {
  description: "The time at which to stop, in UTC. It is not included.",
  default: undefined
});
export const period = input.text("period", {
  description: "How long each unknown flux lasts: 6h, 1D, 1W or 1month.",
  default: "1D"
});

export const coarsen = input.number("coarsen", {
  description: "How many of the footprints' cells, each way, make one unknown.",
  label: "Cells to an unknown, each way",
  default: 1,
  min: 1,
  integer: true,
  range: [1, 10]
});

export const regrid = input.choice("regrid", ["area", "nearest"], {
  description: "Whether a cell takes the inventory's mean over its area, or its nearest value.",
  default: "area"
});

export const records = input.choice("records", ["period", "all"], {
  description: "Whether each period takes the inventory's records for that period, or the mean of all.",
  default: "period"
});

export const window = input.text("window", {
  description: "For how long after a footprint's time measurements are averaged.",
  default: "1h"
});

export const minCount = input.number("minCount", {
  description: "The fewest measurements that make an observation.",
  default: 1,
  min: 1,
  integer: true
});

export const minPerPeriod = input.number("minPerPeriod", {
  description: "Periods with fewer observations than this are left out.",
  default: 0,
  min: 0,
  integer: true
});

export const aggregate = input.text("aggregate", {
  description: "Average each site's observations over this period before solving: 6h or 1D.",
  label: "Average observations over",
  default: undefined
});

export const priorFraction = input.number("priorFraction", {
  description: "Each flux's prior error, as a fraction of the inventory.",
  label: "Prior error (share of the flux)",
  default: 0.5,
  min: 0,
  range: [0, 2]
});

export const priorFloor = input.number("priorFloor", {
  description: "The least prior error of a flux, in µmol/m²/s (or nmol, with a unit scale of 1e9).",
  label: "Least prior error (µmol/m²/s)",
  default: 0,
  min: 0,
  range: [0, 10]
});

export const priorHours = input.number("priorHours", {
  description: "Over how many hours the errors of the inventory stay correlated.",
  label: "Correlation time (h)",
  default: 48,
  above: 0,
  range: [6, 720],
  log: true
});

export const priorDistance = input.number("priorDistance", {
  description: "Over how many kilometres the errors of the inventory stay correlated.",
  label: "Correlation distance (km)",
  default: 50,
  above: 0,
  range: [2, 200],
  log: true
});

export const background = input.number("background", {
  description:
    "The prior concentration of the incoming air. By default, the mean that the inventory leaves unexplained.",
  default: undefined
});

export const backgroundError = input.number("backgroundError", {
  description: "The prior error of each site's background; 0 fixes it.",
  label: "Background error (ppm)",
  default: 10,
  min: 0,
  range: [0, 50]
});

export const constant = input.code<LabelledVector | number>()("constant", {
  description: "A known addition to each observation, such as a modelled background.",
  default: 0
});

export const measurementError = input.number("measurementError", {
  description: "The independent error of an observation, in the units of the concentrations.",
  label: "Measurement error (ppm)",
  default: 1,
  above: 0,
  range: [0.1, 20],
  log: true
});

export const transportError = input.number("transportError", {
  description: "The error of the modelled transport, which persists at each site.",
  label: "Transport error (ppm)",
  default: 0,
  min: 0,
  range: [0, 20]
});

export const transportHours = input.number("transportHours", {
  description: "Over how many hours transport errors stay correlated.",
  label: "Transport persists for (h)",
  default: 3,
  above: 0,
  range: [1, 48],
  log: true
});

export const priorScale = input.number("priorScale", {
  description: "Multiplies the whole prior covariance.",
  default: 1,
  above: 0,
  range: [0.001, 1000],
  log: true
});

export const noiseScale = input.number("noiseScale", {
  description: "Multiplies the whole covariance of the observations: below 1, the data are trusted more.",
  default: 1,
  above: 0,
  range: [0.001, 1000],
  log: true
});

export const region = input.data<Region | undefined>()("region", {
  description:
    "The area to total: corners as [[lon, lat], ...], or {lat: [south, north], lon: [west, east]}. By default, the whole grid.",
  default: undefined
});

export const estimator = input.code<string | GaussianEstimator | undefined>()("estimator", {
  description: "An estimator of your own, or its registered name.",
  default: undefined
});
