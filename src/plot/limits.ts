import * as Plot from "@observablehq/plot";
import {numberColumn, percent, table, type LimitCurve, type MassLimit, type TableLike} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";
import type {Swatch} from "./legend.js";
import {logTick} from "./log-tick.js";

export interface LimitCurveFigureOptions extends FigureOptions {
  readonly xLabel?: string;
  readonly yLabel?: string;
  /** True for a WIMP's limits and false for a table, unless given. */
  readonly logX?: boolean;
  /** A value of x to mark with a line, or a limit to mark with a dot. */
  readonly marked?: number | MassLimit;
  /** Another limit to compare with, as `mass_gev` and `limit_cm2`. */
  readonly published?: TableLike;
}

type Line = Swatch & {readonly points: readonly number[][]};

/** What there is to draw, whichever calculation it came from. */
interface Limits extends Required<Pick<LimitCurveFigureOptions, "xLabel" | "yLabel" | "logX">> {
  readonly lines: readonly Line[];
  /** Rows of x, then the limit that background alone would give from two standard deviations low to two high. */
  readonly band: readonly number[][];
}

const FORECAST_LINES = {
  discoveryReach: {label: "discovery reach", colour: colours.truth, shape: "line"},
  upperLimit: {label: "upper limit", colour: colours.estimate, shape: "line"},
  gaussianLimit: {label: "its Gaussian form", colour: colours.estimate, shape: "dashed"}
} as const;

const pairs = (rows: TableLike, x: string, y: string): number[][] =>
  d3.zip(numberColumn(rows, x), numberColumn(rows, y));

function forecastLimits(rows: TableLike): Limits {
  const lines = Object.entries(FORECAST_LINES)
    .filter(([column]) => table(rows).columnNames().includes(column))
    .map(([column, swatch]) => ({...swatch, points: pairs(rows, "x", column)}));
  return {lines, band: [], xLabel: "position", yLabel: "signal strength", logX: false};
}

function wimpLimits({limits, level}: LimitCurve): Limits {
  const points = limits.map(({mass, limit}) => [mass, limit]);
  return {
    lines: [{label: `${percent(level, 4)} upper limit`, colour: colours.data, shape: "line", points}],
    band: limits.flatMap(({mass, sensitivity}) =>
      sensitivity.length ? [[mass, ...sensitivity.map(({upper}) => upper)]] : []
    ),
    xLabel: "WIMP mass (GeV)",
    yLabel: "cross-section per nucleon (cm²)",
    logX: true
  };
}

/** A log axis that ends on ticks, so that it stays put while a slider moves the curves. */
function logAxis(heights: readonly number[]): Plot.ScaleOptions & {readonly domain: readonly number[]} {
  const [lowest = 1, highest = 1] = d3.extent(heights.filter((value) => value > 0 && value < Infinity));
  const powers = d3.range(Math.floor(Math.log10(lowest)), Math.floor(Math.log10(highest)) + 2);
  const plain = powers.length <= 4 && powers.every((power) => Math.abs(power) <= 4);
  const all = d3.cross(powers, plain ? [1, 3] : [1], (power, step) => step * 10 ** power);
  const ticks = all.filter((_, k) => !(all[k + 1] <= lowest || all[k - 1] > highest));
  return {type: "log", grid: true, domain: [ticks[0], ticks.at(-1)!], ticks, tickFormat: logTick};
}

function bandMarks(band: Limits["band"], floor: number): Plot.Markish[] {
  const expected = (k: number) => (row: number[]) => Math.max(floor, row[k + 1]);
  const shared = {x: "0", curve: "monotone-x"} as const;
  return [
    [0, 1].map((k) =>
      Plot.areaY(band, {...shared, y1: expected(k), y2: expected(4 - k), fill: colours.prediction, fillOpacity: 0.2})
    ),
    Plot.line(band, {...shared, y: expected(2), stroke: colours.prediction, strokeDasharray: "4 3"})
  ];
}

/**
 * Limits against a mass or position: the forecasts of `scanLimits`, or a `limitCurve` from data over the band in which
 * background alone would put it.
 */
export function limitCurveFigure(given: LimitCurve | TableLike, options: LimitCurveFigureOptions = {}): Figure {
  const {
    band,
    lines: own,
    ...usual
  } = "limits" in given && "level" in given ? wimpLimits(given as LimitCurve) : forecastLimits(given);
  const {width = 640, height = Math.min(width, band.length ? 380 : 320), title, marked, published} = options;
  const {xLabel = usual.xLabel, yLabel = usual.yLabel, logX = usual.logX} = options;
  const dots =
    typeof marked === "object"
      ? [[marked.mass, marked.limit]]
      : own.flatMap(({points}) => (points.length === 1 ? points : []));
  const [first = 1, last = 1] = d3.extent([...own.flatMap(({points}) => points), ...dots], ([x]) => x);
  const other = published && pairs(published, "mass_gev", "limit_cm2").filter(([x]) => x >= first && x <= last);
  const lines: readonly Line[] = other
    ? [{label: "published", colour: colours.truth, shape: "line", points: other}, ...own]
    : own;
  const y = logAxis([...lines.flatMap(({points}) => points), ...dots, ...band].flatMap((row) => row.slice(1)));
  const shaded: Swatch = {label: "background alone: median, 1 and 2 sd", colour: colours.prediction, shape: "band"};
  return figure({
    width,
    height,
    title,
    legend: band.length ? [...lines, shaded] : lines,
    x: {
      type: logX ? "log" : "linear",
      label: xLabel,
      domain: first < last ? [first, last] : [first / 2, 2 * first],
      ticks: width / 70
    },
    y: {...y, label: yLabel},
    marks: [
      band.length > 0 ? bandMarks(band, y.domain[0]) : null,
      typeof marked === "number" ? Plot.ruleX([marked], {strokeOpacity: 0.4, strokeDasharray: "2,3"}) : null,
      lines.map(({points, colour, shape}) =>
        Plot.line(points, {
          x: "0",
          y: ([, limit]) => (limit > 0 ? limit : NaN),
          stroke: colour,
          curve: "monotone-x",
          ...(shape === "dashed" ? {strokeDasharray: "4 3"} : {strokeWidth: 2})
        })
      ),
      Plot.dot(dots, {r: 4.5, fill: colours.warning})
    ]
  });
}
