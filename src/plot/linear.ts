import * as Plot from "@observablehq/plot";
import {operator, toCovariance, type Estimates, type LinearProblem} from "backsolve";
import {colours} from "./colours.js";
import {dots} from "./dots.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";
import type {Swatch} from "./legend.js";

const indices = (values: ArrayLike<number>): number[] => Array.from(values, (_, i) => i);

/** A line of unknowns with the band of their intervals and, if it is known, the `truth`. */
export function unknownsFigure(
  {values, lower, upper}: Estimates,
  {truth, width = 640, height = 300, title = "The unknowns"}: FigureOptions & {readonly truth?: ArrayLike<number>} = {}
): Figure {
  const legend: Swatch[] = [{label: "Estimate", colour: colours.estimate, shape: "line"}];
  if (lower) legend.push({label: "Interval", colour: colours.estimate, shape: "band"});
  if (truth) legend.push({label: "Truth", colour: colours.truth, shape: "line"});
  const x = indices(values);
  return figure({
    width,
    height,
    title,
    legend,
    x: {label: "Unknown"},
    y: {grid: true, nice: true, label: null},
    marks: [
      lower && Plot.areaY(x, {x, y1: (j) => lower[j], y2: (j) => upper![j], fill: colours.estimate, fillOpacity: 0.3}),
      truth && Plot.lineY(truth, {stroke: colours.truth, strokeWidth: 1.8}),
      Plot.lineY(values, {stroke: colours.estimate, strokeWidth: 2})
    ]
  });
}

/** A linear problem's data, with their errors, beside what these unknowns predict. */
export function linearFitFigure(
  {forward, data, noiseCovariance, constant = 0}: LinearProblem,
  unknowns: Float64Array,
  {width = 640, height = 300, title = "The data"}: FigureOptions = {}
): Figure {
  const errors = toCovariance(noiseCovariance, {size: data.length}).variances.map(Math.sqrt);
  const predicted = operator(forward)
    .apply(unknowns)
    .map((value, i) => value + (typeof constant === "number" ? constant : constant[i]));
  const x = indices(data);
  return figure({
    width,
    height,
    title,
    legend: [
      {label: "Measured", colour: colours.data, shape: "dot"},
      {label: "Predicted", colour: colours.prediction, shape: "line"}
    ],
    x: {label: "Datum", inset: 4},
    y: {grid: true, nice: true, label: null},
    marks: [
      Plot.lineY(predicted, {stroke: colours.prediction, strokeWidth: 2}),
      Plot.ruleX(x, {y1: (i) => data[i] - errors[i], y2: (i) => data[i] + errors[i]}),
      dots(x, data, {r: 2, colour: colours.data})
    ]
  });
}
