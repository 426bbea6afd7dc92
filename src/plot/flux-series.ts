import * as Plot from "@observablehq/plot";
import {
  clamp,
  InputError,
  toDuration,
  toTime,
  unknownName,
  type DurationLike,
  type FluxMaps,
  type FluxTotals,
  type GaussianEstimate,
  type TimeLike
} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {dots} from "./dots.js";
import {figure, panels, type Figure, type FigureOptions} from "./figure.js";
import type {Swatch} from "./legend.js";

export interface ConcentrationsOptions extends FigureOptions {
  /** The sites to show; by default, all. */
  readonly sites?: readonly string[];
  /** The dimension that names them: "site" unless given. */
  readonly dimension?: string;
  /** The width of a running mean: by default 30 days for a record of over 90, and none for a shorter one. */
  readonly smooth?: DurationLike;
  /** Breaks in the record longer than this are shaded: "7D" unless given. */
  readonly gap?: DurationLike;
}

type Reading = {site: string; time: number; observed: number; prior: number; posterior: number};

const legend: readonly Swatch[] = [
  {label: "Prior", colour: colours.muted, shape: "dashed"},
  {label: "Posterior", colour: colours.estimate, shape: "line"}
];

function runningMean(readings: Reading[], key: "observed" | "prior" | "posterior", span: number): number[] {
  const times = readings.map(({time}) => time);
  const sums = [0, ...d3.cumsum(readings, (reading) => reading[key])];
  return times.map((time) => {
    const [from, to] = [d3.bisectLeft(times, time - span / 2), d3.bisectRight(times, time + span / 2)];
    return (sums[to] - sums[from]) / (to - from);
  });
}

function siteFigure(
  readings: Reading[],
  domain: Date[],
  span: number,
  longest: number,
  {width = 640, height = 130, title}: FigureOptions
): Figure {
  const gaps = d3.pairs(readings).filter(([before, after]) => after.time - before.time > longest);
  const stretch = readings.map(({time}) => gaps.filter(([before]) => before.time < time).length);
  const x = readings.map(({time}) => new Date(time));
  const line = (key: "observed" | "prior" | "posterior", style: Plot.LineOptions) =>
    Plot.line(readings, {x, y: runningMean(readings, key, span), z: stretch, ...style});
  return figure({
    title,
    width,
    height,
    marginTop: 6,
    x: {type: "utc", domain, ticks: Math.max(2, width / 110)},
    y: {grid: true, ticks: 3, label: null},
    marks: [
      Plot.rectX(gaps, {
        x1: ([before]) => new Date(before.time),
        x2: ([, after]) => new Date(after.time),
        fill: colours.muted,
        fillOpacity: 0.15
      }),
      dots(
        x,
        readings.map(({observed}) => observed),
        {r: 1.8, colour: colours.data, opacity: span ? 0.25 : 0.8}
      ),
      span ? line("observed", {stroke: colours.data}) : null,
      line("prior", {stroke: colours.muted, strokeDasharray: "4 2"}),
      line("posterior", {stroke: colours.estimate, strokeWidth: 2})
    ]
  });
}

/** Observed, prior and posterior concentrations over time, one panel for each site. */
export function concentrationsFigure(
  estimate: GaussianEstimate,
  {sites, dimension = "site", smooth, gap = "7D", width = 640, height, title}: ConcentrationsOptions = {}
): Figure {
  const {dataLabels, data} = estimate.innovation;
  const {priorPrediction, prediction} = estimate;
  if (!dataLabels) throw unknownName("dimension", dimension, []);
  const [names, times] = [dataLabels.column(dimension), dataLabels.column("time")];
  const readings = Array.from(data, (observed, i) => ({
    site: String(names[i]),
    time: toTime(times[i] as TimeLike),
    observed,
    prior: priorPrediction[i],
    posterior: prediction[i]
  }));
  const bySite = d3.group(
    d3.sort(readings, ({time}) => time),
    ({site}) => site
  );
  const [first, last] = d3.extent(readings, ({time}) => time) as [number, number];
  const span = smooth ? toDuration(smooth) : last - first > toDuration("90D") ? toDuration("30D") : 0;
  const shown = sites ?? [...bySite.keys()];
  const columns = width >= 800 && shown.length > 2 ? 2 : 1;
  const figures = shown.map((site) => {
    if (!bySite.has(site)) throw unknownName("site", site, bySite.keys());
    const size = {width: Math.floor(width / columns), height: height ?? (shown.length > 1 ? 130 : 240), title: site};
    return siteFigure(bySite.get(site)!, [new Date(first), new Date(last)], span, toDuration(gap), size);
  });
  return panels(figures, {
    columns,
    title,
    legend: [{label: "Observed", colour: colours.data, shape: "dot"}, ...legend]
  });
}

/** Each period's total before and after the data, with bands of one standard deviation.  */
export function fluxTotalsFigure(
  {periods}: FluxTotals,
  {width = 640, height = 260, title, unit = "mol/s"}: FigureOptions & {readonly unit?: string} = {}
): Figure {
  const span = {x1: "start", x2: "end"};
  const known = periods[0].truth !== undefined;
  const band = (centre: "prior" | "value", error: "priorError" | "error", colour: string, strokeDasharray?: string) => [
    Plot.rect(periods, {
      ...span,
      y1: (total) => total[centre] - total[error],
      y2: (total) => total[centre] + total[error],
      fill: colour,
      fillOpacity: 0.25
    }),
    Plot.ruleY(periods, {...span, y: centre, stroke: colour, strokeWidth: 2, strokeDasharray})
  ];
  return figure({
    title,
    width,
    height,
    legend: known ? [...legend, {label: "Truth", colour: colours.truth, shape: "line"}] : legend,
    x: {type: "utc", label: null, ticks: clamp(width / 80, 2, periods.length)},
    y: {grid: true, label: `Total (${unit})`, tickFormat: "~s", ticks: 5},
    marks: [
      band("prior", "priorError", colours.muted, "4 2"),
      band("value", "error", colours.estimate),
      known ? Plot.ruleY(periods, {...span, y: "truth", stroke: colours.truth, strokeWidth: 2}) : null
    ]
  });
}

const norms = {
  l1: (misses: Float64Array) => d3.mean(misses, Math.abs),
  l2: (misses: Float64Array) => Math.sqrt(d3.mean(misses, (miss) => miss * miss) ?? NaN),
  max: (misses: Float64Array) => d3.max(misses, Math.abs)
};

/** How far the prior and the posterior are from a known truth in each period: the root mean square, mean or largest miss. */
export function fluxMissFigure(
  maps: FluxMaps,
  {norm = "l2", width = 640, height = 220, title}: FigureOptions & {readonly norm?: keyof typeof norms} = {}
): Figure {
  const {truth} = maps;
  if (!truth) throw new InputError("These maps have no truth to miss. Give one to fluxMaps.");
  const x = Array.from(maps.starts, (start) => new Date(start));
  const line = (which: "prior" | "posterior", style: Plot.LineOptions) =>
    Plot.line(x, {
      x,
      y: x.map((_, k) => norms[norm](maps[which].row(k).map((value, cell) => value - truth.get(k, cell)))),
      marker: "dot",
      ...style
    });
  return figure({
    title,
    width,
    height,
    legend,
    x: {type: "utc", ticks: clamp(width / 80, 2, x.length)},
    y: {grid: true, zero: true, label: {l1: "Mean miss", l2: "Root mean square miss", max: "Largest miss"}[norm]},
    marks: [
      line("prior", {stroke: colours.muted, strokeDasharray: "4 2"}),
      line("posterior", {stroke: colours.estimate})
    ]
  });
}
