// Figures of whether a survey would decide between models.
import * as Plot from "@observablehq/plot";
import {tableRows, type Draws, type ExpectedUtility, type PairUtility} from "backsolve";
import * as d3 from "d3";
import {colours, palette} from "./colours.js";
import {rangeOf, shortNumber} from "./draws.js";
import {figure, panels, type Figure, type FigureOptions} from "./figure.js";
import type {Swatch} from "./legend.js";

const colourOf = (k: number): string => palette[k % palette.length];
const legendOf = (pairs: readonly PairUtility[]): Swatch[] =>
  pairs.map((pair, k) => ({label: pair.name, colour: colourOf(k), shape: "line"}));

/** For each pair of models, the chance that |ln Bayes factor| will pass each value. At the threshold, that is the decisivity. */
export function decisivityFigure(
  {pairs, threshold}: ExpectedUtility,
  truths: Draws,
  options: FigureOptions = {}
): Figure {
  const {width = 640, height = 300, title = "The chance of passing each threshold"} = options;
  const levels = d3.range(101).map((k) => (k / 100) * Math.max(15, 2 * threshold));
  const chance = ({values}: PairUtility, level: number): number =>
    d3.sum(truths.weights, (weight, i) => (values[i] >= level ? weight : 0));
  return figure({
    width,
    height,
    title,
    legend: legendOf(pairs),
    x: {label: "|ln Bayes factor|"},
    y: {domain: [0, 1], tickFormat: "%", grid: true, ticks: 5},
    marks: [
      Plot.ruleX([threshold], {strokeOpacity: 0.4, strokeDasharray: "2,3"}),
      pairs.map((pair, k) =>
        Plot.line(
          levels.map((level) => [level, chance(pair, level)]),
          {stroke: colourOf(k)}
        )
      ),
      Plot.dot(pairs, {x: () => threshold, y: ({decisivity}) => decisivity.mean, fill: (_, k) => colourOf(k), r: 3.5})
    ],
    color: {type: "identity"}
  });
}

const MOST_DOTS = 1000;

/** Today's draws in the plane of the first two parameters, with the samples of each model's prior over them. */
export function rivalModelsFigure(
  truths: Draws,
  models: Readonly<Record<string, Draws>>,
  options: FigureOptions = {}
): Figure {
  const {width = 640, height = 300, title = "Today's posterior, and the rival models"} = options;
  const [across, up] = truths.names;
  const layers = [
    {label: "today", colour: colours.muted, draws: truths.logWeights ? truths.resample({count: MOST_DOTS}) : truths},
    ...Object.entries(models).map(([label, draws], k) => ({label, colour: palette[(k + 3) % 6], draws}))
  ];
  const dots = layers.map(({draws, colour}, k) => {
    const shown = draws.thin(Math.ceil(draws.count / MOST_DOTS));
    const single = shown.names.every((name) => shown.sd(name) < 1e-3 * truths.sd(name));
    const place = {x: shown.column(across), y: up ? shown.column(up) : () => k};
    return {
      single,
      mark: Plot.dot(shown.weights, {...place, fill: colour, r: single ? 5 : 1.6, opacity: 0.7, clip: true})
    };
  });
  const scale = (name: string): Plot.ScaleOptions => {
    const ends = layers.flatMap(({draws}) =>
      rangeOf(draws, name).map((end) => (draws.sd(name) > 1e-3 * truths.sd(name) ? end : draws.mean(name)))
    );
    return {label: name, domain: d3.extent(ends) as number[], tickFormat: shortNumber, ticks: 5, inset: 6};
  };
  return figure({
    width,
    height,
    title,
    legend: layers.map(({label, colour}) => ({label, colour, shape: "dot"})),
    x: scale(across),
    y: up ? scale(up) : {axis: null, inset: 20},
    marks: d3.sort(dots, ({single}) => single).map(({mark}) => mark)
  });
}

const QUANTITIES = {
  separation: "mean |ln Bayes factor|",
  decisivity: "decisivity",
  divergence: "information gain (nats)"
};

/** Each average, with its Monte Carlo error, as more of the chain is used. They should have levelled off. */
export function convergenceFigure(utility: ExpectedUtility, {width = 640, title}: FigureOptions = {}): Figure {
  type Row = {count: number; quantity: string; pair: string; mean: number; error: number};
  const rows = tableRows<Row>(utility.convergence());
  const columns = width < 600 ? 1 : 3;
  const names = utility.pairs.map(({name}) => name);
  const charts = Object.entries(QUANTITIES).map(([quantity, label]) => {
    const series = d3.groups(
      rows.filter((row) => row.quantity === quantity),
      ({pair}) => pair
    );
    const marks = series.map(([pair, points]) => {
      const colour = pair ? colourOf(names.indexOf(pair)) : colours.muted;
      return [
        Plot.areaY(points, {
          x: "count",
          y1: (row) => row.mean - row.error,
          y2: (row) => row.mean + row.error,
          fill: colour,
          fillOpacity: 0.2
        }),
        Plot.line(points, {x: "count", y: "mean", stroke: colour})
      ];
    });
    return figure({
      width: Math.floor(width / columns),
      height: 190,
      x: {label: "draws used", ticks: 4},
      y: {label, zero: true, ticks: 4},
      marks
    });
  });
  return panels(charts, {columns, title, legend: legendOf(utility.pairs)});
}
