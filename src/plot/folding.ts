import * as Plot from "@observablehq/plot";
import {
  linearBinning,
  numberColumn,
  percent,
  type Binning,
  type ConfidenceInterval,
  type LikelihoodProfile
} from "backsolve";
import type {PoissonLikelihood, ToyInterval, ToyTest} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {comparisonFigure} from "./comparison.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";
import type {Swatch} from "./legend.js";

/** The counts beside what a model expects at a point, with their ratio. */
export function foldedFigure(
  likelihood: PoissonLikelihood,
  point: ArrayLike<number>,
  {binning, title = "Counts and the folded model", ...size}: FigureOptions & {readonly binning?: Binning} = {}
): Figure {
  const {counts} = likelihood;
  const points = {label: "measured", colour: colours.data, values: counts, errors: counts.map(Math.sqrt)};
  const line = {label: "model", colour: colours.prediction, values: likelihood.expected(point)};
  const bins = counts.length;
  return comparisonFigure(
    {binning: binning ?? linearBinning("bin", {bins, from: -0.5, to: bins - 0.5}), points, line},
    {title, ...size}
  );
}

/** Twice the drop in log likelihood along one parameter, with an `interval` shaded. */
export function profileFigure(
  {name, values, statistics}: LikelihoodProfile,
  {
    interval,
    width = 640,
    height = Math.min(0.8 * width, 320),
    title = "Profile likelihood"
  }: FigureOptions & {readonly interval?: ConfidenceInterval} = {}
): Figure {
  const [first, last] = d3.extent(values) as [number, number];
  const shaded = interval ? [[Math.max(first, interval.lower), Math.min(last, interval.upper)]] : [];
  return figure({
    width,
    height,
    title,
    legend: interval && [{label: `${percent(interval.level)} confidence`, colour: colours.estimate, shape: "band"}],
    x: {label: name},
    y: {label: "2 × drop in log likelihood", grid: true, zero: true},
    marks: [
      Plot.rect(shaded, {x1: "0", x2: "1", fill: colours.estimate, fillOpacity: 0.2}),
      Plot.line(
        d3.zip(values, statistics).filter(([, y]) => y < Infinity),
        {stroke: colours.estimate, strokeWidth: 2, curve: "monotone-x"}
      )
    ]
  });
}

/** The statistics of the toy experiments, and the data's. Toys that look at least as bad are picked out. */
export function toyFigure(
  {statistics, statistic, toys}: ToyTest,
  {width = 640, height = Math.min(0.8 * width, 320), title = `${toys} toy experiments`}: FigureOptions = {}
): Figure {
  const finite = [...statistics].filter(Number.isFinite);
  const [low = 0, high = 0] = d3.extent([...finite, statistic].filter(Number.isFinite));
  const step = (high - low) / 30 || 1;
  // One edge lies at the data's value, so that no bar is of both kinds.
  const origin = (Number.isFinite(statistic) ? statistic : low) + 1e-6;
  const bars = d3.rollups(
    finite,
    (all) => all.length,
    (value) => Math.ceil((value - origin) / step)
  );
  const legend: Swatch[] = [
    {label: "toys", colour: colours.estimate},
    {label: "as bad as the data", colour: colours.warning},
    {label: "data", colour: colours.data, shape: "line"}
  ];
  return figure({
    width,
    height,
    title,
    legend,
    x: {label: "log likelihood or ratio; lower is worse", inset: 6},
    y: {
      type: "log",
      label: "toys",
      domain: [0.5, Math.max(10, toys)],
      ticks: d3
        .range(8)
        .map((i) => 10 ** i)
        .filter((n) => n <= Math.max(10, toys)),
      tickFormat: ",d",
      grid: true
    },
    marks: [
      Plot.rect(bars, {
        x1: ([k]) => origin + (k - 1) * step,
        x2: ([k]) => origin + k * step,
        y1: 0.5,
        y2: "1",
        fill: ([k]) => (k <= 0 && Number.isFinite(statistic) ? colours.warning : colours.estimate),
        insetLeft: 0.5
      }),
      Plot.ruleX([statistic].filter(Number.isFinite), {strokeWidth: 2})
    ]
  });
}

/** The p-value of each tested value, the interval, and the band of upper limits that background alone would give. */
export function toyIntervalFigure(
  interval: ToyInterval,
  {width = 640, height = Math.min(0.8 * width, 320), title = "Interval from toys"}: FigureOptions = {}
): Figure {
  const {name, level, lower, upper, sensitivity} = interval;
  const curve = (column: string): number[][] =>
    d3.zip(numberColumn(interval.scan(), "value"), numberColumn(interval.scan(), column));
  const bands = [0, 1].map((k) => [sensitivity[k].upper, sensitivity[4 - k].upper]);
  return figure({
    width,
    height,
    title,
    legend: [
      {label: "p-value", colour: colours.estimate, shape: "line"},
      {label: "CLs", colour: colours.estimate, shape: "dashed"},
      {label: `${percent(level)} interval`, colour: colours.data, shape: "line"},
      {label: "expected limit, 1 and 2 sd", colour: colours.prediction, shape: "band"}
    ],
    x: {label: name},
    y: {label: "p-value", domain: [0, 1], grid: true},
    marks: [
      Plot.rect(bands, {x1: "0", x2: "1", fill: colours.prediction, fillOpacity: 0.18}),
      Plot.line(curve("pValue"), {stroke: colours.estimate, strokeWidth: 2}),
      Plot.line(curve("cls"), {stroke: colours.estimate, strokeDasharray: "4 2"}),
      Plot.ruleY([1 - level], {x1: lower, x2: upper, strokeWidth: 3})
    ]
  });
}
