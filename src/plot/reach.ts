// Figures of what a counting experiment is expected to see.
import * as Plot from "@observablehq/plot";
import {clamp, InputError} from "backsolve";
import type {MetricCurve, MetricField, PlanePoint, ShapedArray} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {shortNumber} from "./draws.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";
import {gridImage} from "./grid-image.js";

export interface InformationFluxFigureOptions extends FigureOptions {
  /** Where each bin of a spectrum lies. */
  readonly x?: ArrayLike<number>;
  readonly xLabel?: string;
  readonly yLabel?: string;
  /** A value of x to mark. */
  readonly marked?: number;
}

/** An information flux: a curve over `x` for a spectrum, or a map for bins in two dimensions. */
export function informationFluxFigure({shape, data}: ShapedArray, options: InformationFluxFigureOptions = {}): Figure {
  const {width = 640, title = "Information flux", marked} = options;
  const label = "information per unit exposure";
  if (shape.length > 2)
    throw new InputError(`A flux of ${shape.join(" x ")} bins cannot be drawn. Sum it over all but two axes.`);
  if (shape.length === 2) {
    const [rows, columns] = shape;
    const {height = clamp(60 + ((width - 68) * rows) / columns, 160, 480), xLabel = "column", yLabel = "row"} = options;
    const color = {type: "linear", scheme: "viridis", label} as const;
    return figure({
      width,
      height,
      title,
      legend: true,
      color,
      x: {label: xLabel},
      y: {label: yLabel},
      marks: [gridImage(data, {rows, columns})]
    });
  }
  const {height = 260, xLabel = options.x ? "x" : "bin", yLabel = label} = options;
  const x = data.map((_, k) => options.x?.[k] ?? k);
  const steps = {x, y: data, curve: "step", sort: x} as const;
  return figure({
    width,
    height,
    title,
    marginLeft: 56,
    x: {label: xLabel},
    y: {label: yLabel, tickFormat: shortNumber, ticks: 5},
    marks: [
      Plot.areaY(data, {...steps, fill: colours.prediction, fillOpacity: 0.3}),
      Plot.line(data, {...steps, stroke: colours.prediction}),
      marked === undefined ? null : Plot.ruleX([marked], {strokeOpacity: 0.4, strokeDasharray: "2,3"})
    ]
  });
}

export interface MetricFigureOptions extends FigureOptions {
  readonly contours?: readonly MetricCurve[];
  readonly streamlines?: readonly (readonly PlanePoint[])[];
  readonly centre?: Readonly<PlanePoint>;
  /** An outline to compare the contours with, such as the Fisher ellipse's. */
  readonly ellipse?: readonly PlanePoint[];
}

/** A metric field's streamlines and geodesic contours, in its working coordinates. */
export function metricFieldFigure(field: MetricField, options: MetricFigureOptions = {}): Figure & Plot.Plot {
  const {
    width = 640,
    height = Math.min(380, 0.9 * width),
    title,
    contours = [],
    streamlines = field.streamlines(),
    centre,
    ellipse
  } = options;
  const [x, y] = [field.x, field.y].map(({name, values, log}) => ({
    label: log ? `log₁₀ ${name}` : name,
    domain: d3.extent(values) as number[]
  }));
  const region = {curve: "linear-closed", fill: colours.estimate, fillOpacity: 0.25, stroke: colours.estimate} as const;
  return figure({
    width,
    height,
    title,
    legend: [
      ...(contours.length ? [{label: "geodesic regions", colour: colours.estimate}] : []),
      ...(ellipse ? [{label: "Fisher ellipse", colour: colours.truth, shape: "dashed" as const}] : []),
      ...(streamlines.length ? [{label: "lines 1σ apart", colour: colours.muted, shape: "line" as const}] : [])
    ],
    x,
    y,
    marks: [
      Plot.frame({strokeOpacity: 0.25}),
      streamlines.map((line) => Plot.line(line, {stroke: colours.muted, strokeWidth: 0.7, strokeOpacity: 0.7})),
      contours.map(({points}) => Plot.line(points, region)),
      ellipse && Plot.line(ellipse, {stroke: colours.truth, strokeDasharray: "4,3", clip: true}),
      centre && Plot.dot([centre], {fill: colours.data, r: 2.5})
    ]
  });
}
