import * as Plot from "@observablehq/plot";
import {checkVector, rounded, type Refolding, type SvdPath, type TikhonovPath, type UnfoldedSpectrum} from "backsolve";
import {colours} from "./colours.js";
import {comparisonFigure} from "./comparison.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";
import {logTick} from "./log-tick.js";

/** An unfolded spectrum with its errors; given the `truth`, that too, with a panel of their ratio. */
export function spectrumFigure(
  {binning, values, errors, unconstrained, method}: UnfoldedSpectrum,
  {truth, title = `Unfolded spectrum (${method})`, ...size}: FigureOptions & {readonly truth?: ArrayLike<number>} = {}
): Figure {
  const line = truth && {
    label: "truth",
    colour: colours.truth,
    values: checkVector("The truth", truth, {length: values.length})
  };
  const points = {label: "unfolded, ± 1 standard error", colour: colours.estimate, values, errors};
  const doubtful = {bins: unconstrained, label: "not determined by the data"};
  return comparisonFigure({binning, points, line, doubtful}, {title, ...size});
}

/** The data beside the unfolded spectrum pushed back through the response. */
export function refoldingFigure(
  {binning, measured, errors, refolded}: Refolding,
  {title = "Folded again", ...size}: FigureOptions = {}
): Figure {
  const points = {label: "measured", colour: colours.data, values: measured, errors};
  const line = {label: "refolded", colour: colours.prediction, values: refolded};
  return comparisonFigure({binning, points, line}, {title, ...size});
}

/** Roughness against misfit as Tikhonov's strength varies, with the corner and the `strength` in use. */
export function lCurveFigure(
  path: TikhonovPath,
  {
    strength,
    width = 640,
    height = Math.min(0.8 * width, 420),
    title = "L-curve"
  }: FigureOptions & {readonly strength?: number} = {}
): Figure {
  const {points, clear, suggested} = path.lCurve();
  const now = path.point(strength ?? suggested.strength);
  const drawable = (list: typeof points): typeof points =>
    list.filter(({chiSquare, penalty}) => chiSquare > 0 && penalty > 0);
  const at = {x: "chiSquare", y: "penalty"};
  return figure({
    width,
    height,
    title,
    legend: [
      {label: `strength ${rounded(now.strength)}`, colour: colours.estimate, shape: "dot"},
      {label: clear ? "corner" : "most probable (no clear corner)", colour: colours.truth, shape: "ring"}
    ],
    inset: 8,
    x: {type: "log", label: "chi-square", grid: true, ticks: 4, tickFormat: logTick},
    y: {type: "log", label: "roughness", grid: true, ticks: 5, tickFormat: logTick},
    marks: [
      Plot.line(drawable(points), {...at, strokeOpacity: 0.7}),
      Plot.dot(drawable([suggested]), {...at, r: 7, stroke: colours.truth}),
      Plot.dot(drawable([now]), {...at, r: 4.5, fill: colours.estimate})
    ]
  });
}

/** The size of the data in each direction of SVD unfolding. Beyond the right `rank` they are noise, near 1. */
export function svdFigure(
  path: SvdPath,
  {
    rank = path.suggested,
    width = 640,
    height = Math.min(0.8 * width, 420),
    title = "Signal in each singular direction"
  }: FigureOptions & {readonly rank?: number} = {}
): Figure {
  const points = Array.from(path.coefficients, (size, i) => [i + 1, size]).filter(([, size]) => size > 0);
  return figure({
    width,
    height,
    title,
    legend: [
      {label: `rank ${rank}`, colour: colours.estimate, shape: "line"},
      {label: "noise", colour: colours.truth, shape: "dashed"}
    ],
    inset: 8,
    x: {label: "direction"},
    y: {type: "log", label: "standard errors", grid: true, ticks: 5, tickFormat: "~g"},
    marks: [
      Plot.ruleY([1], {stroke: colours.truth, strokeDasharray: "4 2", strokeWidth: 1.5}),
      Plot.ruleX([rank], {stroke: colours.estimate, strokeWidth: 1.5}),
      Plot.dot(points, {fill: "currentColor"})
    ]
  });
}
