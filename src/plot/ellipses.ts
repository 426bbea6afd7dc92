// Figures of Gaussian forecasts, with a colour for each experiment.
import * as Plot from "@observablehq/plot";
import {clamp, plainLabel, unknownName, type EllipseOptions, type ParameterErrors} from "backsolve";
import * as d3 from "d3";
import {palette} from "./colours.js";
import {shortNumber} from "./draws.js";
import {figure, panels, type Figure, type FigureOptions} from "./figure.js";
import type {Swatch} from "./legend.js";

export interface EllipseFigureOptions extends FigureOptions, Pick<EllipseOptions, "convention"> {
  /** The probability within each ellipse: 68% and 95% unless given. */
  readonly levels?: readonly number[];
  /** The ends of an axis, by name. Fix them to watch ellipses shrink. */
  readonly ranges?: Readonly<Record<string, readonly [number, number]>>;
}

type Experiments = readonly ParameterErrors[];

interface Axis {
  readonly name: string;
  readonly label: string;
  readonly domain: readonly [number, number];
}

const colourOf = (k: number): string => palette[k % palette.length];

const constrains = (experiment: ParameterErrors, name: string): boolean =>
  experiment.names.includes(name) && experiment.error(name) < Infinity;

/** An axis spans the loosest experiment, unless that would shrink the tightest to a dot. */
function axisOf(experiments: Experiments, name: string, {ranges = {}}: EllipseFigureOptions): Axis {
  const having = experiments.filter(({names}) => names.includes(name));
  if (having.length === 0) throw unknownName("parameter", name, new Set(experiments.flatMap(({names}) => names)));
  const [least = 1, most = 1] = d3.extent(
    having.map((each) => each.error(name)).filter((error) => error > 0 && error < Infinity)
  );
  const reach = 3.2 * Math.min(most, 8 * least);
  const [low, high] = d3.extent(having, (each) => each.fiducial[each.indexOf(name)]) as [number, number];
  const label = having.map((each) => each.labels[each.indexOf(name)]).find(Boolean);
  return {
    name,
    label: plainLabel(name, label),
    domain: Object.hasOwn(ranges, name) ? ranges[name] : [low - reach, high + reach]
  };
}

function scaleOf({label, domain: [low, high]}: Axis, pixels: number): Plot.ScaleOptions {
  const margin = (pixels < 110 ? 0.22 : 0.12) * (high - low);
  const ticks = d3.ticks(low + margin, high - margin, Math.max(2, Math.floor(pixels / 70)));
  return {domain: [low, high], label, labelAnchor: "center", labelArrow: "none", ticks, tickFormat: shortNumber};
}

function bellMarks(experiments: Experiments, {name, domain: [low, high]}: Axis): Plot.Markish[] {
  return experiments.map((each, k) => {
    if (!constrains(each, name)) return null;
    const [centre, error] = [each.fiducial[each.indexOf(name)], each.error(name)];
    const places = [low, ...d3.range(-5, 5.05, 0.1).map((z) => centre + z * error), ...d3.ticks(low, high, 40), high];
    const curve = d3
      .sort(places.filter((x) => x >= low && x <= high))
      .map((x) => [x, Math.exp(-(((x - centre) / error || 0) ** 2) / 2)]);
    return Plot.line(curve, {stroke: colourOf(k), strokeWidth: 1.5});
  });
}

/** The ellipses of a pair. Where only one of the two is constrained, its region is a band. */
function regionMarks(
  experiments: Experiments,
  x: Axis,
  y: Axis,
  {levels = [0.68, 0.95], convention}: EllipseFigureOptions
): Plot.Markish[] {
  return experiments.flatMap((each, k) => {
    if (![x, y].every(({name}) => each.names.includes(name))) return [];
    return d3
      .sort(levels, (level) => -level)
      .map((level, rank) => {
        const style = {
          fill: colourOf(k),
          fillOpacity: rank ? 0.45 : 0.2,
          stroke: colourOf(k),
          strokeWidth: 0.8,
          clip: true
        };
        const outline = each.ellipse(x.name, y.name, {level, convention}).outline();
        if (outline.length) return Plot.line(outline, style);
        const [across, up] = [x, y].map(({name, domain}) => {
          const [centre, bound] = [each.fiducial, each.bounds(level)].map((all) => all[each.indexOf(name)]);
          return bound < Infinity ? [centre - bound, centre + bound] : domain;
        });
        const band = {x1: () => across[0], x2: () => across[1], y1: () => up[0], y2: () => up[1]};
        return across === x.domain && up === y.domain ? null : Plot.rect([0], {...band, ...style, stroke: "none"});
      });
  });
}

function legendOf(experiments: Experiments): Swatch[] {
  return experiments.map(({title}, k) => ({label: title ?? `experiment ${k + 1}`, colour: colourOf(k)}));
}

/** The confidence regions of two parameters. */
export function ellipseFigure(
  experiments: Experiments,
  names: readonly [x: string, y: string],
  options: EllipseFigureOptions = {}
): Figure {
  const {width = 640, height = Math.min(420, 0.85 * width), title} = options;
  const [x, y] = names.map((name) => axisOf(experiments, name, options));
  const marks = [Plot.frame({strokeOpacity: 0.25}), regionMarks(experiments, x, y, options)];
  return figure({
    width,
    height,
    title,
    marginLeft: 58,
    legend: legendOf(experiments),
    x: scaleOf(x, width),
    y: scaleOf(y, height),
    marks
  });
}

/** Each parameter's Gaussian, and under them the confidence regions of every pair. By default, the first four that are constrained. */
export function triangleFigure(
  experiments: Experiments,
  options: EllipseFigureOptions & {readonly names?: readonly string[]} = {}
): Figure {
  const {width = 640, title} = options;
  const constrained = new Set(experiments.flatMap((each) => each.names.filter((name) => constrains(each, name))));
  const axes = (options.names ?? [...constrained].slice(0, 4)).map((name) => axisOf(experiments, name, options));
  const [left, bottom, gap] = [62, 40, 6];
  const side = clamp(Math.floor((width - left) / axes.length), 40, 240);
  const cells = axes.flatMap((up, row) =>
    axes.map((across, column) => {
      if (column > row) return undefined;
      const [marginLeft, marginBottom] = [column === 0 ? left : 0, row === axes.length - 1 ? bottom : 0];
      return figure({
        width: side + marginLeft,
        height: side + marginBottom,
        marginLeft,
        marginBottom,
        marginTop: gap,
        marginRight: gap,
        x: {...scaleOf(across, side), axis: marginBottom ? "bottom" : null},
        y: row === column ? {axis: null, domain: [0, 1.08]} : {...scaleOf(up, side), axis: marginLeft ? "left" : null},
        marks: [
          Plot.frame({strokeOpacity: 0.25}),
          row === column ? bellMarks(experiments, across) : regionMarks(experiments, across, up, options)
        ]
      });
    })
  );
  return panels(cells, {columns: Math.max(1, axes.length), title, legend: legendOf(experiments)});
}
