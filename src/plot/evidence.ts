import * as Plot from "@observablehq/plot";
import {tableRows, type Draws, type RecipeStep, type Table} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {shortNumber} from "./draws.js";
import {figure, panels, type Figure, type FigureOptions} from "./figure.js";

/** The bounds of a nested run over two parameters (from `boundOutlines`), later ones darker, with some of its draws. */
export function boundsFigure(
  outlines: Table,
  draws: Draws,
  {
    x,
    y,
    width = 640,
    height = Math.min(0.8 * width, 380),
    title
  }: FigureOptions & {readonly x: string; readonly y: string}
): Figure {
  const rows = tableRows<{bound: number; outline: number; x: number; y: number}>(outlines);
  const last = d3.max(rows, ({bound}) => bound) ?? 0;
  const few = draws.count > 0 ? draws.resample({count: 300}) : draws;
  return figure({
    width,
    height,
    title,
    legend: [
      {label: `bounds 1 to ${last + 1}, fainter if earlier`, colour: colours.estimate, shape: "line"},
      {label: "posterior draws", colour: colours.data, shape: "dot"}
    ],
    x: {label: x, ticks: width / 90, tickFormat: shortNumber},
    y: {label: y, ticks: 5, tickFormat: shortNumber},
    marks: [
      Plot.line(rows, {
        x: "x",
        y: "y",
        z: "outline",
        stroke: colours.estimate,
        strokeWidth: 1,
        strokeOpacity: ({bound}) => 0.15 + 0.85 * ((bound + 1) / (last + 1)) ** 2
      }),
      Plot.dot(few.column(x), {x: (value) => value, y: few.column(y), fill: colours.data, fillOpacity: 0.5, r: 1.2})
    ]
  });
}

interface Factor {
  readonly width: number;
  readonly logFactor: number;
  readonly error: number;
}

/** The log Bayes factor against the width of a prior, from rows of width, logFactor and error. */
export function bayesFactorFigure(
  scan: Table,
  {current, width = 640, height = Math.min(0.8 * width, 380), title}: FigureOptions & {readonly current?: Factor} = {}
): Figure {
  const rows = tableRows<Factor>(scan);
  const errorBand = {
    x: "width",
    y1: (row: Factor) => row.logFactor - row.error,
    y2: (row: Factor) => row.logFactor + row.error
  };
  return figure({
    width,
    height,
    title,
    legend: [
      {label: "rival over reference", colour: colours.estimate, shape: "line"},
      {label: "undecided", colour: colours.muted, shape: "band"},
      ...(current ? [{label: "this prior", colour: colours.data, shape: "dot"} as const] : [])
    ],
    x: {type: "log", label: "prior width", ticks: 4, tickFormat: "~g"},
    y: {label: "ln Bayes factor", grid: true, nice: true},
    marks: [
      Plot.rect([0], {y1: -1, y2: 1, fill: colours.muted, fillOpacity: 0.2}),
      Plot.areaY(rows, {...errorBand, fill: colours.estimate, fillOpacity: 0.3, curve: "monotone-x"}),
      Plot.line(rows, {x: "width", y: "logFactor", stroke: colours.estimate, curve: "monotone-x"}),
      Plot.dot(current ? [current] : [], {x: "width", y: "logFactor", fill: colours.data, r: 4.5})
    ]
  });
}

const STAGES = {
  climb: {label: "to climb", colour: colours.warning},
  sample: {label: "to fit", colour: colours.prediction},
  weigh: {label: "to check", colour: colours.muted}
};

/** Where a slow model was really called, over its first two parameters, and how the surrogate's misfit fell. */
export function trueCallsFigure(
  {draws, steps}: {readonly draws: Draws; readonly steps: readonly RecipeStep[]},
  {width = 640, height = Math.min(0.7 * width, 300), title}: FigureOptions = {}
): Figure | undefined {
  if (steps.length === 0) return undefined;
  const [across, up = "step"] = draws.names;
  const points = steps
    .flatMap(({stage, points}, k) => points.to2DArray().map(([x, y = k]) => ({x, y, stage})))
    .reverse();
  const spent = d3.cumsum(steps, (step) => step.points.rows);
  const misfits = steps.flatMap(({stage, misfit}, k) =>
    misfit && Number.isFinite(misfit) ? {stage, misfit, calls: spent[k]} : []
  );
  const fill = ({stage}: Pick<RecipeStep, "stage">): string => STAGES[stage].colour;
  const columns = width < 560 ? 1 : 2;
  const size = {width: (width + 16) / columns - 16, height, color: {type: "identity"}} as const;
  const places = figure({
    ...size,
    x: {label: across, ticks: 5, nice: true, tickFormat: shortNumber},
    y: {label: up, ticks: 5, nice: true, tickFormat: shortNumber},
    marks: [Plot.dot(points, {x: "x", y: "y", fill, r: 2, fillOpacity: 0.8})]
  });
  const falling = figure({
    ...size,
    x: {type: "log", label: "calls so far", ticks: 3, tickFormat: "~g", inset: 8},
    y: {type: "log", label: "surrogate's error in ln density", ticks: 4, tickFormat: "~g", grid: true, inset: 8},
    marks: [
      Plot.line(misfits, {x: "calls", y: "misfit", strokeOpacity: 0.3}),
      Plot.dot(misfits, {x: "calls", y: "misfit", fill, r: 4})
    ]
  });
  return panels([places, falling], {
    columns,
    gap: 16,
    title,
    legend: Object.values(STAGES).map((stage) => ({...stage, shape: "dot"}))
  });
}
