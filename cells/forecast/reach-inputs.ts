import type {MatrixLike, Source, TableLike} from "backsolve";
import {input} from "../graph/index.js";

export const bins = input.file<Source | TableLike>()("bins", {
  description: "A table with a row for each bin: its place x, its background flux and, if that varies, its exposure."
});
export const signal = input.text("signal", {
  description: "The signal's flux at strength 1: a column, or a formula of the columns, position and width.",
  default: "exp(-((x - position) ** 2) / (2 * width ** 2))"
});
export const background = input.text("background", {
  description: "The background's flux: a column or a formula.",
  default: "background"
});
export const position = input.number("position", {
  description: "Where the signal lies. By default, half way along x.",
  label: "Signal position",
  default: undefined,
  range: [1, 10],
  step: 0.05
});
export const width = input.number("width", {
  description: "The signal's width.",
  label: "Signal width",
  default: 0.5,
  above: 0,
  range: [0.2, 2],
  step: 0.05
});
export const exposure = input.number("exposure", {
  description: "What turns flux into counts. It multiplies any exposure column.",
  default: 1,
  above: 0,
  range: [0.01, 10000],
  log: true
});
export const systematic = input.number("systematic", {
  description: "The fractional error of the background's shape.",
  label: "Shape error (fraction)",
  default: 0,
  min: 0,
  range: [0, 0.3],
  step: 0.005
});
export const correlationLength = input.number("correlationLength", {
  description: "Over what distance in x the shape error is correlated.",
  default: 1,
  above: 0,
  range: [0.2, 10],
  log: true
});
export const normalisation = input.number("normalisation", {
  description: "The fractional error of the background's normalisation.",
  label: "Normalisation error (fraction)",
  default: 0,
  min: 0,
  range: [0, 1],
  step: 0.01
});
export const covariance = input.file<Source | MatrixLike | undefined>()("covariance", {
  description: "A further covariance of the background's flux, as a matrix.",
  default: undefined
});
export const level = input.number("level", {
  description: "The confidence of the upper limit.",
  label: "Confidence level",
  default: 0.95,
  above: 0.5,
  max: 0.999999,
  range: [0.6, 0.99],
  step: 0.01
});
export const sigmas = input.number("sigmas", {
  description: "The significance that counts as a discovery, in sigma.",
  label: "Discovery (σ)",
  default: 5,
  above: 0,
  range: [2, 7],
  step: 0.1
});
export const strength = input.number("strength", {
  description: "The true strength, for the confidence regions. By default, the discovery reach.",
  label: "True strength",
  default: undefined,
  above: 0
});
