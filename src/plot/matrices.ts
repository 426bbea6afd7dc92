import * as Plot from "@observablehq/plot";
import {matrix, submatrix, type MatrixLike, type ResponseMatrix} from "backsolve";
import * as d3 from "d3";
import {binPositions} from "./bins.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";
import {gridImage} from "./grid-image.js";

const MOST_PIXELS = 512;

/** The bin under each of a row of equal pixels, if some such row has every edge between two, as it does for merged bins. */
function pixelBins(edges: Float64Array): number[] | undefined {
  const bins = edges.length - 1;
  for (let pixels = bins; pixels <= Math.max(bins, MOST_PIXELS); pixels++) {
    const place = (edge: number): number => (pixels * (edge - edges[0])) / (edges[bins] - edges[0]);
    if (edges.some((edge) => Math.abs(place(edge) - Math.round(place(edge))) > 1e-6)) continue;
    return d3.range(bins).flatMap((j) => Array(Math.round(place(edges[j + 1]) - place(edges[j]))).fill(j));
  }
}

/** A heat map of the probability that an event of each truth bin is seen in each reco bin, or of other `values` on those cells. */
export function responseFigure(
  response: ResponseMatrix,
  options: FigureOptions & {readonly values?: MatrixLike; readonly label?: string} = {}
): Figure {
  const {width = 640, height = Math.min(0.8 * width, 420), title = "Response", label = "probability"} = options;
  const values = matrix(options.values ?? response.matrix);
  const {columns, data} = values;
  const [truth, reco] = [binPositions(response.truth.binning), binPositions(response.reco.binning)];
  const [[x1, x2], [y1, y2]] = [truth, reco].map(({edges}) => [edges[0], edges.at(-1)!]);
  const [across, up] = [pixelBins(truth.edges), pixelBins(reco.edges)];
  const cells =
    across && up
      ? gridImage(submatrix(values, {rows: up, columns: across}).data, {
          rows: up.length,
          columns: across.length,
          x1,
          x2,
          y1,
          y2
        })
      : Plot.rect(data, {
          x1: (_, k) => truth.edges[k % columns],
          x2: (_, k) => truth.edges[(k % columns) + 1],
          y1: (_, k) => reco.edges[Math.floor(k / columns)],
          y2: (_, k) => reco.edges[Math.floor(k / columns) + 1],
          fill: Plot.identity,
          shapeRendering: "crispEdges"
        });
  return figure({
    width,
    height,
    title,
    legend: true,
    x: {label: truth.label},
    y: {label: reco.label},
    color: {scheme: "viridis", domain: [0, d3.max(data) || 1], label},
    marks: [cells]
  });
}

/** A heat map of a correlation matrix, by bin or by the `names` given. */
export function correlationFigure(
  correlation: MatrixLike,
  options: FigureOptions & {readonly names?: readonly string[]} = {}
): Figure {
  const {names, width = 640, height = Math.min(0.8 * width, 420), title = "Correlations"} = options;
  const {rows, columns, data} = matrix(correlation);
  const margin = names ? Math.min(120, 16 + 6 * d3.max(names, (name) => name.length)!) : 0;
  const axis = names
    ? {label: null, ticks: d3.range(rows), tickFormat: (i: number) => names[i]}
    : {label: "bin", ticks: d3.ticks(0, rows - 1, 6).filter(Number.isInteger), tickFormat: "d"};
  return figure({
    width,
    height,
    title,
    legend: true,
    marginLeft: Math.max(48, margin),
    marginBottom: Math.max(36, 0.8 * margin),
    x: {...axis, tickRotate: names ? -45 : 0},
    y: axis,
    color: {type: "linear", scheme: "BuRd", domain: [-1, 1], label: "correlation"},
    marks: [gridImage(data, {rows, columns, x1: -0.5, x2: columns - 0.5, y1: -0.5, y2: rows - 0.5})]
  });
}
