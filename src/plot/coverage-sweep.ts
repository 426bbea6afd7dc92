import * as Plot from "@observablehq/plot";
import {tableRows, type Table} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {figure, panels, type Figure, type FigureOptions} from "./figure.js";

type SweepRow = Record<"coverage" | "coverageError" | "bias" | "width" | "level", number> & {
  x: number | string;
  passed: boolean;
};

/** Coverage, bias and the size of the error bars across the table of a `sweepCoverage`. */
export function coverageSweepFigure(rows: Table, {width = 640, height = 220, title}: FigureOptions = {}): Figure {
  const swept = rows.columnNames().slice(0, rows.columnIndex("coverage"));
  const points = tableRows<Record<string, number>>(rows).map((row) => {
    return {
      ...row,
      x: swept.length === 1 ? row[swept[0]] : swept.map((name) => row[name]).join(", ")
    } as unknown as SweepRow;
  });
  const numbers = points.map(({x}) => x).filter((x) => typeof x === "number");
  const wide = d3.min(numbers)! > 0 && d3.max(numbers)! > 30 * d3.min(numbers)!;
  const type = numbers.length < points.length ? "point" : wide ? "log" : "linear";
  const x = {type, label: swept.join(", "), inset: 10, ...(wide && {ticks: 4, tickFormat: "~g"})} as const;
  const [columns, each] = width >= 760 ? [2, width / 2] : [1, width];
  const coverage = figure({
    width: each,
    height,
    x,
    title: "How often the intervals held the truth",
    legend: [
      {label: "passes", colour: colours.estimate, shape: "dot"},
      {label: "fails", colour: colours.warning, shape: "ring"},
      {label: "claimed", colour: colours.truth, shape: "line"}
    ],
    marginTop: 10,
    y: {domain: [0, 1], tickFormat: "%", ticks: 5, grid: true, label: null},
    marks: [
      Plot.ruleY(points.slice(0, 1), {y: "level", stroke: colours.truth, strokeWidth: 2}),
      Plot.line(points, {x: "x", y: "coverage", strokeOpacity: 0.3}),
      Plot.ruleX(points, {x: "x", y1: (d) => d.coverage - d.coverageError, y2: (d) => d.coverage + d.coverageError}),
      Plot.dot(
        points.filter((d) => d.passed),
        {x: "x", y: "coverage", r: 4, fill: colours.estimate}
      ),
      Plot.dot(
        points.filter((d) => !d.passed),
        {x: "x", y: "coverage", r: 4, stroke: colours.warning}
      )
    ]
  });
  const positive = (y: (row: SweepRow) => number, stroke: string): Plot.Markish =>
    Plot.line(
      points.filter((row) => y(row) > 0),
      {x: "x", y, stroke, marker: "dot"}
    );
  const sizes = figure({
    width: each,
    height,
    x,
    title: "Error bars against bias",
    legend: [
      {label: "half the interval", colour: colours.estimate, shape: "line"},
      {label: "bias (rms)", colour: colours.warning, shape: "line"}
    ],
    marginTop: 10,
    y: {type: "log", grid: true, label: null, ticks: 4, tickFormat: "~g", nice: true},
    marks: [positive((row) => row.width / 2, colours.estimate), positive((row) => row.bias, colours.warning)]
  });
  return panels([coverage, sizes], {columns, title});
}
