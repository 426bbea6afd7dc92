import * as Plot from "@observablehq/plot";
import {numberColumn, table, tableColumn, type TableLike} from "backsolve";
import * as d3 from "d3";
import {colours, palette} from "./colours.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";
import type {Swatch} from "./legend.js";

export interface RecoilPlaneOptions extends FigureOptions {
  /** Simulated events by source, each drawn as its median and the band that holds 80% of them. */
  readonly bands?: Readonly<Record<string, TableLike>>;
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
