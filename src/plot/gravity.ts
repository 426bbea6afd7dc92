import * as Plot from "@observablehq/plot";
import {
  checkChoice,
  clamp,
  InputError,
  type CellGrid,
  type DenseMatrix,
  type GaussianEstimate,
  type GravityProblem,
  type GravityTraining,
  type StationCandidates,
  type StationRanking
} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {figure, panels, type Figure, type FigureOptions} from "./figure.js";
import {finiteExtent} from "./grid-image.js";
import {imageFigures} from "./image-panels.js";

export interface SliceOptions extends FigureOptions {
  /** The axis that the slice cuts across: "y" unless given. */
  readonly axis?: "x" | "y" | "z";
  /** Where along it, from 0 to 1: halfway unless given. */
  readonly at?: number;
  /** Rows of x, y and z. Those close to the slice are marked. */
  readonly stations?: DenseMatrix;
  readonly colour?: Plot.ScaleOptions;
}

const layerAt = ({shape}: CellGrid, axis: number, at: number) =>
  clamp(Math.floor(at * shape[axis]), 0, shape[axis] - 1);
const middleOf = (grid: CellGrid, axis: number, at: number) =>
  grid.origin[axis] + (layerAt(grid, axis, at) + 0.5) * grid.spacing[axis];
const extentOf = ({origin, shape, spacing}: CellGrid, axis: number) => [
  origin[axis],
  origin[axis] + shape[axis] * spacing[axis]
];

/** A frame for two of a grid's axes, in true proportions. Ticks are in kilometres, which suit map coordinates too. */
function frame(grid: CellGrid, across: number, up: number, width: number) {
  const [x, y] = [extentOf(grid, across), extentOf(grid, up)];
  const tickFormat = (metres: number) => d3.format("~f")(metres / 1000);
  const aspect = clamp((y[1] - y[0]) / (x[1] - x[0]), 0.25, 1.5);
  return {
    width,
    height: Math.round((width - 50) * aspect) + 54,
    marginLeft: 40,
    marginRight: 10,
    marginTop: 20,
    marginBottom: 34,
    x: {domain: x, tickFormat, ticks: Math.max(2, width / 100), label: `${"xyz"[across]} (km)`},
    y: {domain: y, tickFormat, ticks: 3, label: `${"xyz"[up]} (km)`}
  };
}

type CellView = {readonly title?: string; readonly values: ArrayLike<number>; readonly colour?: Plot.ScaleOptions};

function sliceFigures(
  grid: CellGrid,
  views: CellView[],
  {axis = "y", at = 0.5, stations, width = 640}: SliceOptions
): Figure[] {
  const normal = "xyz".indexOf(checkChoice("axis", axis, ["x", "y", "z"]));
  const [across, up] = [0, 1, 2].filter((other) => other !== normal);
  const layer = layerAt(grid, normal, at);
  const [rows, columns] = [grid.shape[up], grid.shape[across]];
  const cells = new Int32Array(rows * columns).fill(-1);
  for (let cell = 0; cell < grid.count; cell++) {
    if (grid.position(cell, normal) === layer)
      cells[grid.position(cell, up) * columns + grid.position(cell, across)] = cell;
  }
  const images = views.map(({title, values, colour}) => ({
    title,
    values: Float64Array.from(cells, (cell) => values[cell] ?? NaN),
    colour: {domain: colour?.domain ?? finiteExtent(values), ...colour}
  }));
  const isNear = (place: number[]) =>
    normal === 2 || Math.abs(place[normal] - middleOf(grid, normal, at)) <= 1.01 * grid.spacing[normal];
  const near = stations?.to2DArray().filter(isNear);
  const [[x1, x2], [y1, y2]] = [extentOf(grid, across), extentOf(grid, up)];
  const marks = [
    Plot.dot(near ?? [], {x: (place) => place[across], y: (place) => place[up], r: 2.5, fill: "currentColor"})
  ];
  return imageFigures(images, {rows, columns, x1, x2, y1, y2}, {...frame(grid, across, up, width), marks});
}

/** One layer of the cells' values. */
export function sliceFigure(
  grid: CellGrid,
  values: ArrayLike<number>,
  {title, colour, ...options}: SliceOptions = {}
): Figure {
  return sliceFigures(grid, [{title, values, colour}], options)[0];
}

export interface DensitySlicesOptions extends Omit<SliceOptions, "colour" | "stations"> {
  /** The probability for each cell of exceeding a threshold, to show as well. */
  readonly exceedance?: ArrayLike<number>;
  readonly truth?: ArrayLike<number>;
}

/** One slice through the estimated density and its error, and through the truth if that is given. */
export function densitySlicesFigure(
  {grid, stations}: GravityProblem,
  {mean, errors}: Pick<GaussianEstimate, "mean" | "errors">,
  {width = 640, title, exceedance, truth, ...options}: DensitySlicesOptions = {}
): Figure {
  if (!grid) throw new InputError("These cells lie on no regular grid, so they cannot be sliced.");
  const density: Plot.ScaleOptions = {domain: finiteExtent(truth ?? mean), label: "kg/m³"};
  const views: CellView[] = [
    {title: "Estimated density", values: mean, colour: density},
    ...(truth ? [{title: "True density", values: truth, colour: density}] : []),
    {title: "Error", values: errors, colour: {scheme: "magma", domain: [0, d3.max(errors)], label: "kg/m³"}}
  ];
  if (exceedance)
    views.push({
      title: "Chance of exceeding the threshold",
      values: exceedance,
      colour: {scheme: "cividis", domain: [0, 1]}
    });
  const columns = width < 600 ? 1 : 2;
  const side = Math.floor((width - 8 * (columns - 1)) / columns);
  return panels(sliceFigures(grid, views, {...options, stations, width: side}), {columns, gap: 8, title});
}

export interface StationMapOptions extends FigureOptions {
  readonly stations?: DenseMatrix;
  readonly planned?: DenseMatrix;
  /** Where a slice across y lies, from 0 to 1. */
  readonly slice?: number;
}

/** The survey from above, coloured by what one more station would be worth. A star marks the best place. */
export function stationMapFigure(
  grid: CellGrid,
  {places, spacing = grid.spacing, shares, best}: StationRanking & Partial<Pick<StationCandidates, "spacing">>,
  {stations, planned, slice, width = 640, title}: StationMapOptions = {}
): Figure & Plot.Plot {
  const candidates = places.to2DArray();
  const edge = (axis: number, side: number) => (place: number[]) => place[axis] + (side * spacing[axis]) / 2;
  const outlined = {stroke: "black", strokeWidth: 1};
  return figure({
    ...frame(grid, 0, 1, width),
    title,
    legend: true,
    color: {scheme: "viridis", zero: true, label: "% of variance"},
    marks: [
      Plot.rect(candidates, {
        x1: edge(0, -1),
        x2: edge(0, 1),
        y1: edge(1, -1),
        y2: edge(1, 1),
        fill: shares.map((share) => 100 * share),
        shapeRendering: "crispEdges",
        clip: true
      }),
      slice === undefined ? null : Plot.ruleY([middleOf(grid, 1, slice)], {strokeDasharray: "4 3"}),
      Plot.dot(stations?.to2DArray() ?? [], {r: 2.5, fill: "white", ...outlined}),
      Plot.dot(planned?.to2DArray() ?? [], {r: 5, fill: colours.warning, ...outlined}),
      Plot.dot(candidates.slice(best, best + 1), {r: 7, symbol: "star", fill: "white", ...outlined})
    ]
  });
}

/** The deviance of the best prior at each correlation length. Lower is better. */
export function gravityTrainingFigure(
  {fits, best}: GravityTraining,
  {width = 640, height = 260, title}: FigureOptions = {}
): Figure {
  const point = {x: "length", y: "deviance"};
  return figure({
    title,
    width,
    height,
    x: {type: "log", label: "Correlation length (m)", inset: 20},
    y: {grid: true, label: "Deviance", insetTop: 20, insetBottom: 12},
    marks: [
      Plot.axisX(
        fits.map(({length}) => length),
        {text: (length) => String(length)}
      ),
      Plot.line(
        d3.sort(fits, ({length}) => length),
        {...point, stroke: colours.estimate, marker: "dot"}
      ),
      Plot.dot([best], {...point, r: 7, stroke: colours.estimate}),
      Plot.text([best], {...point, text: ({priorSd}) => `σ = ${Math.round(priorSd)}`, dy: -18})
    ]
  });
}
