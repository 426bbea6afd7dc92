import * as Plot from "@observablehq/plot";
import {clamp, type Binning} from "backsolve";
import * as d3 from "d3";
import {binPositions, outline} from "./bins.js";
import {colours} from "./colours.js";
import {figure, panels, type Figure, type FigureOptions} from "./figure.js";
import type {Swatch} from "./legend.js";

/** Binned values with error bars, and what they are compared with. */
export interface Comparison {
  readonly binning: Binning;
  readonly points: Swatch & {readonly values: ArrayLike<number>; readonly errors: ArrayLike<number>};
  readonly line?: Swatch & {readonly values: ArrayLike<number>};
  /** Bins to draw as hollow and grey, and what the legend calls them. */
  readonly doubtful?: {readonly bins: readonly number[]; readonly label: string};
}

interface Point {
  readonly x: number;
  readonly y: number;
  readonly error: number;
  readonly doubtful: boolean;
}

function errorBars(points: readonly Point[], colour: string, r: number): Plot.Markish[] {
  return d3
    .groups(points, (point) => point.doubtful)
    .map(([doubtful, group]) => {
      const stroke = doubtful ? colours.muted : colour;
      return [
        Plot.ruleX(group, {
          x: "x",
          y1: (d) => d.y - d.error,
          y2: (d) => d.y + d.error,
          stroke,
          strokeWidth: 1.5,
          clip: true
        }),
        Plot.dot(group, {x: "x", y: "y", r, stroke, fill: doubtful ? "none" : colour, strokeWidth: 1, clip: true})
      ];
    });
}

/** Points with error bars over a histogram's outline, and below them the ratio of the two. */
export function comparisonFigure(
  {binning, points, line, doubtful}: Comparison,
  {width = 640, height = Math.min(0.5 * width + 150, 430), title}: FigureOptions = {}
): Figure {
  const {edges, label} = binPositions(binning);
  const marked = new Set(doubtful?.bins);
  const data = Array.from(points.values, (y, j): Point => {
    return {x: (edges[j] + edges[j + 1]) / 2, y, error: points.errors[j], doubtful: marked.has(j)};
  });
  const radius = clamp(width / binning.size / 4, 1.5, 3);
  const x = {label, domain: [edges[0], edges.at(-1)!]};
  const legend: Swatch[] = [{...points, shape: "dot"}];
  if (line) legend.push({...line, shape: "line"});
  if (marked.size) legend.push({label: doubtful!.label, colour: colours.muted, shape: "ring"});

  const upper = figure({
    width,
    height: line ? 0.7 * height : height,
    marginBottom: line ? 8 : 36,
    x: line ? {...x, axis: null} : x,
    y: {
      label: "events",
      grid: true,
      nice: true,
      insetBottom: 4,
      tickFormat: (y: number) => d3.format(Math.abs(y) < 1e5 ? ",~g" : "~s")(y)
    },
    marks: [
      Plot.ruleY([0], {strokeOpacity: 0.4}),
      line && Plot.line(outline(edges, line.values), {stroke: line.colour, strokeWidth: 1.8}),
      errorBars(data, points.colour, radius)
    ]
  });
  if (!line) return panels([upper], {title, legend});

  const ratios = data.flatMap((point, j) => {
    const reference = line.values[j];
    return reference > 0 ? [{...point, y: point.y / reference, error: point.error / reference}] : [];
  });
  const lower = figure({
    width,
    height: 0.3 * height + 10,
    x,
    y: {label: `ratio to ${line.label}`, domain: [0.4, 1.6], ticks: [0.5, 1, 1.5], grid: true},
    marks: [Plot.ruleY([1], {stroke: line.colour}), errorBars(ratios, points.colour, radius)]
  });
  return panels([upper, lower], {title, legend});
}
