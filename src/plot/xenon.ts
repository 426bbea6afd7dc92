import * as Plot from "@observablehq/plot";
import {
  numberColumn,
  plainLabel,
  percent,
  table,
  tableColumn,
  type LimitCurve,
  type MassLimit,
  type TableLike
} from "backsolve";
import * as d3 from "d3";
import {colours, palette} from "./colours.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";
import type {Swatch} from "./legend.js";

export interface RecoilPlaneOptions extends FigureOptions {
  /** Simulated events by source, each drawn as its median and the band that holds 80% of them. */
  readonly bands?: Readonly<Record<string, TableLike>>;
}

export interface LimitCurveFigureOptions extends FigureOptions {
  /** Another limit to compare with, as `mass_gev` and `limit_cm2`. */
  readonly published?: TableLike;
  /** A limit to mark with a dot. */
  readonly marked?: MassLimit;
}

const LABELS = new Map([
  ["er", "ER"],
  ["nr", "NR"],
  ["wimp", "WIMP"]
]);
const SOURCE_COLOURS = [palette[0], palette[2], palette[3], palette[1], palette[4], palette[5]];

function bandQuantiles(points: readonly number[][]): {x: number; low: number; median: number; high: number}[] {
  const step = Math.sqrt(d3.max(points, ([x]) => x) ?? 1) / 14;
  return d3
    .groups(points, ([x]) => Math.floor(Math.sqrt(Math.max(0, x)) / step))
    .filter(([, some]) => some.length >= 20)
    .sort(([a], [b]) => a - b)
    .map(([, some]) => {
      const [low, median, high] = [0.1, 0.5, 0.9].map((share) => d3.quantile(some, share, ([, y]) => y)!);
      return {x: d3.mean(some, ([x]) => x)!, low, median, high};
    });
}

/** Events by their `s1` and their `cs2` or else `s2`, coloured by `likely_source` where they have one. */
export function recoilPlaneFigure(
  events: TableLike,
  {width = 640, height = Math.min(width, 400), title, bands = {}}: RecoilPlaneOptions = {}
): Figure {
  const rows = table(events);
  const charge = rows.column("cs2") ? "cs2" : "s2";
  const pointsOf = (some: TableLike): number[][] => d3.zip(numberColumn(some, "s1"), numberColumn(some, charge));
  const likely = rows.column("likely_source") ? Array.from(tableColumn(rows, "likely_source"), String) : undefined;
  const sources = rows.columnNames().flatMap((name) => /^(.*)_probability$/.exec(name)?.[1] ?? []);
  const colourOf = d3.scaleOrdinal([...sources, ...Object.keys(bands)], SOURCE_COLOURS);
  const labelOf = (name: string): string => LABELS.get(name) ?? name;
  const legend: Swatch[] = [
    ...Object.keys(bands).map((name): Swatch => ({
      label: `${labelOf(name)} band (80%)`,
      colour: colourOf(name),
      shape: "band"
    })),
    ...sources.map((name): Swatch => ({label: `likely ${labelOf(name)}`, colour: colourOf(name), shape: "dot"}))
  ];
  return figure({
    width,
    height,
    title,
    legend,
    x: {label: "S1 (photoelectrons)", zero: true},
    y: {
      type: "log",
      label: `${charge === "cs2" ? "S2 corrected for the drift" : "S2"} (photoelectrons)`,
      grid: true,
      inset: 6
    },
    marks: [
      Object.entries(bands).map(([name, simulated]) => {
        const band = bandQuantiles(pointsOf(simulated));
        return [
          Plot.areaY(band, {
            x: "x",
            y1: "low",
            y2: "high",
            fill: colourOf(name),
            fillOpacity: 0.18,
            curve: "monotone-x"
          }),
          Plot.line(band, {x: "x", y: "median", stroke: colourOf(name), strokeOpacity: 0.7, curve: "monotone-x"})
        ];
      }),
      Plot.dot(pointsOf(rows), {
        r: rows.numRows() > 2000 ? 1.2 : 3,
        fill: likely ? (_, i: number) => colourOf(likely[i]) : colours.data
      })
    ]
  });
}

/** The upper limit against the WIMP's mass, over the band in which background alone would put it. */
export function limitCurveFigure(
  {limits, level}: LimitCurve,
  {width = 640, height = Math.min(width, 380), title, published, marked}: LimitCurveFigureOptions = {}
): Figure {
  const banded = limits.filter(({sensitivity}) => sensitivity.length > 0);
  const [lightest = 1, heaviest = 1] = d3.extent([...limits, ...(marked ? [marked] : [])], ({mass}) => mass);
  const other = published
    ? d3
        .zip(numberColumn(published, "mass_gev"), numberColumn(published, "limit_cm2"))
        .filter(([mass, limit]) => mass >= lightest && mass <= heaviest && limit > 0)
    : [];
  const heights = [
    ...limits.flatMap(({limit, sensitivity}) => [limit, ...sensitivity.map(({upper}) => upper)]),
    ...other.map(([, limit]) => limit),
    marked?.limit ?? 0
  ];
  const [lowest = 0, highest = 0] = d3.extent(
    heights.filter((value) => value > 0 && value < Infinity),
    Math.log10
  );
  const powers = d3.range(Math.floor(lowest), Math.floor(highest) + 2);
  const expected =
    (k: number) =>
    ({sensitivity}: MassLimit) =>
      Math.max(10 ** powers[0], sensitivity[k].upper);
  const legend: Swatch[] = [{label: `${percent(level, 4)} upper limit`, colour: colours.data, shape: "line"}];
  if (banded.length > 0)
    legend.push({label: "background alone: median, 1 and 2 sd", colour: colours.prediction, shape: "band"});
  if (published) legend.push({label: "published", colour: colours.truth, shape: "line"});
  return figure({
    width,
    height,
    title,
    legend,
    x: {
      type: "log",
      label: "WIMP mass (GeV)",
      domain: lightest < heaviest ? [lightest, heaviest] : [lightest / 2, 2 * lightest],
      ticks: width / 70
    },
    y: {
      type: "log",
      label: "cross-section per nucleon (cm²)",
      domain: [10 ** powers[0], 10 ** powers.at(-1)!],
      ticks: powers.map((power) => 10 ** power),
      tickFormat: (value: number) => plainLabel("", `10^{${Math.round(Math.log10(value))}}`),
      grid: true
    },
    marks: [
      [0, 1].map((k) =>
        Plot.areaY(banded, {
          x: "mass",
          y1: expected(k),
          y2: expected(4 - k),
          fill: colours.prediction,
          fillOpacity: 0.2,
          curve: "monotone-x"
        })
      ),
      Plot.line(banded, {
        x: "mass",
        y: expected(2),
        stroke: colours.prediction,
        strokeDasharray: "4 3",
        curve: "monotone-x"
      }),
      Plot.line(other, {stroke: colours.truth, strokeWidth: 2}),
      Plot.line(limits, {x: "mass", y: "limit", strokeWidth: 2, curve: "monotone-x"}),
      Plot.dot(marked ? [marked] : limits.length === 1 ? limits : [], {
        x: "mass",
        y: "limit",
        r: 4.5,
        fill: colours.warning
      })
    ]
  });
}
