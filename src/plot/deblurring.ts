import * as Plot from "@observablehq/plot";
import {DenseMatrix, extent, writePicture, type LinearPosterior, type Picture} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {dots} from "./dots.js";
import {figure, panels, type Figure, type FigureOptions} from "./figure.js";
import {imageFigures, type ImageView} from "./image-panels.js";

/** What deblurring takes and gives, for each channel of a picture. */
export interface Deblurred {
  readonly shape: readonly [rows: number, columns: number];
  readonly truth?: Picture;
  readonly observed: readonly {readonly data: Float64Array}[];
  readonly estimate: {readonly channels: readonly {readonly values: Float64Array}[]};
  readonly posterior: {readonly channels: readonly LinearPosterior[]};
}

export interface CutOptions extends FigureOptions {
  /** How far down the picture the cut lies, from 0 to 1. */
  readonly cut?: number;
}

const rowAt = (rows: number, cut: number) => Math.min(rows - 1, Math.floor(cut * rows));

/** Of a colour picture, errors and cuts show the green channel. */
const middle = <Channel>(channels: readonly Channel[]) => channels[channels.length >> 1];

/** The truth if it is known, the data, the estimate and the error of each pixel, side by side. */
export function deblurringFigure(
  {shape, truth, observed, estimate, posterior}: Deblurred,
  {cut, width = 640, title}: CutOptions = {}
): Figure {
  const [rows, columns] = shape;
  const [data, errors] = [observed.map(({data}) => data), middle(posterior.channels).errors];
  const sharp = truth?.channels.map(({data}) => data);
  const domain = extent((sharp ?? data).flatMap(extent));
  const count = sharp ? 4 : 3;
  const across = width >= 170 * count ? count : 2;
  const side = Math.floor((width - 8 * (across - 1)) / across);
  const height = Math.round((side * rows) / columns);

  const grey = {domain, range: ["black", "white"]};
  function view(title: string, channels: Float64Array[]): ImageView {
    if (channels.length === 1) return {title, values: channels[0], colour: grey};
    const picture = {channels: channels.map((values) => new DenseMatrix(rows, columns, values))};
    return {title, png: writePicture(picture, {range: domain})};
  }
  const views: ImageView[] = [
    ...(sharp ? [view("Truth", sharp)] : []),
    view("Data", data),
    view(
      "Estimate",
      estimate.channels.map(({values}) => values)
    ),
    {title: "Error of each pixel", values: errors, colour: {scheme: "magma", domain: [0, 1.25 * d3.max(errors)! || 1]}}
  ];
  const frame = {
    width: side,
    height,
    marginTop: 0,
    marginRight: 0,
    marginBottom: 0,
    marginLeft: 0,
    x: {domain: [0, columns], axis: null},
    y: {domain: [rows, 0], axis: null},
    marks: [
      cut === undefined ? null : Plot.ruleY([rowAt(rows, cut) + 0.5], {stroke: colours.truth, strokeDasharray: "2 4"})
    ]
  };
  return panels(imageFigures(views, {rows, columns}, frame), {columns: across, gap: 8, title});
}

/** One row of the picture: the data, the posterior mean with its band, and the truth if it is known. */
export function pictureCutFigure(
  {shape: [rows, columns], truth, observed, posterior}: Omit<Deblurred, "estimate">,
  {cut = 0.5, level = 0.95, width = 640, height = 260, title}: CutOptions & {readonly level?: number} = {}
): Figure {
  const row = rowAt(rows, cut);
  const along = (image: Float64Array) => image.subarray(row * columns, (row + 1) * columns);
  const shown = middle(posterior.channels);
  const {lower, upper} = shown.interval(level);
  const x = d3.range(columns);
  return figure({
    width,
    height,
    title,
    legend: [
      {label: "Posterior mean", colour: colours.estimate, shape: "line"},
      {label: `${d3.format("~%")(level)} interval`, colour: colours.estimate, shape: "band"},
      {label: "Data", colour: colours.data, shape: "dot"},
      ...(truth ? [{label: "Truth", colour: colours.truth, shape: "line"} as const] : [])
    ],
    x: {label: `Column, along row ${row}`},
    y: {label: posterior.channels.length > 1 ? "Green" : "Brightness", grid: true, ticks: 5},
    marks: [
      Plot.areaY(x, {x, y1: along(lower), y2: along(upper), fill: colours.estimate, fillOpacity: 0.22}),
      truth && Plot.line(x, {x, y: along(middle(truth.channels).data), stroke: colours.truth, curve: "step"}),
      dots(x, along(middle(observed).data), {r: 1.3, colour: colours.data}),
      Plot.line(x, {x, y: along(shown.mean), stroke: colours.estimate})
    ]
  });
}
