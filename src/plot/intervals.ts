import * as Plot from "@observablehq/plot";
import {clamp, percent, type DenseMatrix, type Draws} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {shortNumber, shownNames, type DrawsFigureOptions} from "./draws.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";
import type {Swatch} from "./legend.js";

/** The median of each parameter, with its central 50% and, by default, 90% interval. */
export function forestFigure(draws: Draws, options: DrawsFigureOptions & {readonly level?: number} = {}): Figure {
  const {names, truth = {}, level = 0.9, width = 640, height, title} = options;
  const shown = shownNames(draws, names, 30);
  const bars = (held: number, strokeWidth: number): Plot.Markish =>
    Plot.ruleY(shown, {
      y: (name) => name,
      x1: (name) => draws.interval(name, {level: held})[0],
      x2: (name) => draws.interval(name, {level: held})[1],
      stroke: colours.estimate,
      strokeWidth
    });
  const known = shown.filter((name) => Object.hasOwn(truth, name));
  const legend: Swatch[] = [
    {label: "median", colour: colours.data, shape: "dot"},
    {label: "50%", colour: colours.estimate},
    {label: percent(level), colour: colours.estimate, shape: "line"}
  ];
  return figure({
    width,
    height: height ?? 40 + 22 * shown.length,
    title,
    legend: known.length ? [...legend, {label: "truth", colour: colours.truth, shape: "ring"}] : legend,
    marginTop: 6,
    marginBottom: 26,
    marginLeft: Math.min(width / 2.5, 16 + 6.2 * (d3.max(shown, (name) => name.length) ?? 0)),
    x: {label: null, grid: true, nice: true, ticks: width / 100, tickFormat: shortNumber},
    y: {label: null, domain: shown, tickSize: 0},
    marks: [
      bars(level, 1.5),
      bars(0.5, 5),
      Plot.dot(shown, {y: (name) => name, x: (name) => draws.median(name), fill: colours.data, r: 3}),
      Plot.dot(known, {y: (name) => name, x: (name) => truth[name], stroke: colours.truth, r: 4.5})
    ]
  });
}

export interface PredictiveFigureOptions extends FigureOptions {
  /** Where each observation lies along the axis, and what to call that. By default its index. */
  readonly x?: ArrayLike<number>;
  readonly xLabel?: string;
  readonly level?: number;
}

/** What was measured, over the range of the data sets that the posterior simulates (one to a row). */
export function predictiveFigure(
  {
    name,
    observed,
    simulated
  }: {readonly name: string; readonly observed: ArrayLike<number>; readonly simulated: DenseMatrix},
  {x, xLabel = x ? "x" : "observation", level = 0.9, width = 640, height = 280, title}: PredictiveFigureOptions = {}
): Figure {
  const places = d3.range(0, observed.length, Math.ceil(observed.length / 500) || 1);
  const rows = d3
    .sort(places, (j) => x?.[j] ?? j)
    .map((j) => {
      const sorted = Float64Array.from(simulated.getColumn(j)).sort();
      const [low, lower, upper, high] = [(1 - level) / 2, 0.25, 0.75, (1 + level) / 2].map((p) =>
        d3.quantileSorted(sorted as never, p)
      );
      return {x: x?.[j] ?? j, y: observed[j], low, lower, upper, high};
    });
  const thickness = clamp((0.6 * width) / rows.length, 1, 14);
  // A band would suggest a trend where the order of the observations means nothing.
  const range = (y1: string, y2: string, opacity: number): Plot.Markish =>
    x
      ? Plot.areaY(rows, {x: "x", y1, y2, fill: colours.prediction, opacity})
      : Plot.ruleX(rows, {x: "x", y1, y2, stroke: colours.prediction, strokeWidth: thickness, opacity});
  return figure({
    width,
    height,
    title,
    legend: [
      {label: "measured", colour: colours.data, shape: "dot"},
      {label: "simulated: 50%", colour: colours.prediction},
      {label: percent(level), colour: colours.prediction, shape: "band"}
    ],
    x: {label: xLabel, inset: thickness, ticks: Math.min(width / 80, rows.length), tickFormat: shortNumber},
    y: {label: name, grid: true, nice: true, tickFormat: shortNumber},
    marks: [
      range("low", "high", 0.3),
      range("lower", "upper", 0.6),
      Plot.dot(rows, {x: "x", y: "y", fill: colours.data, r: rows.length > 100 ? 1.5 : 2.5})
    ]
  });
}
