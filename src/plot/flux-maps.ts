import * as Plot from "@observablehq/plot";
import {
  cellBounds,
  clamp,
  DenseMatrix,
  InputError,
  toTime,
  type FluxMaps,
  type LatLonGrid,
  type Region,
  type TimeLike
} from "backsolve";
import * as d3 from "d3";
import {panels, type Figure, type FigureOptions} from "./figure.js";
import {imageFigures, type ImageView} from "./image-panels.js";

export interface FluxMapOptions extends FigureOptions {
  /** Places to mark, by name. */
  readonly sites?: Readonly<Record<string, {readonly lat: number; readonly lon: number}>>;
  /** Outlined, if it is a polygon or a box. */
  readonly region?: Region;
  readonly colour?: Plot.ScaleOptions;
}

function outline(region: Region | undefined): readonly (readonly number[])[] {
  if (Array.isArray(region)) return region;
  if (!region || !("lat" in region)) return [];
  return [0, 1, 3, 2].map((corner) => [region.lon[corner & 1], region.lat[corner >> 1]]);
}

function mapFigures(
  views: readonly ImageView[],
  grid: LatLonGrid,
  {width = 640, sites = {}, region}: FluxMapOptions
): Figure[] {
  const bounds = cellBounds(grid);
  const [[y1, y2], [x1, x2]] = [bounds.lat, bounds.lon].map((cells) =>
    cells[0][0] < cells[1][0] ? [cells[0][0], cells.at(-1)![1]] : [cells[0][1], cells.at(-1)![0]]
  );
  const aspect = Math.abs((y2 - y1) / (x2 - x1) / Math.cos(((y1 + y2) / 360) * Math.PI));
  const [marginLeft, marginRight, marginTop, marginBottom] = [42, 8, 4, 22];
  const places = Object.entries(sites)
    .map(([name, place]) => ({name, ...place}))
    .filter(({lat, lon}) => (lat - y1) * (lat - y2) <= 0 && (lon - x1) * (lon - x2) <= 0);
  const corners = outline(region);
  const tickFormat = (at: number) => `${d3.format("~f")(at)}°`;
  const layout = {rows: grid.lat.length, columns: grid.lon.length, x1, x2, y1, y2};
  return imageFigures(views, layout, {
    width,
    height: Math.round((width - marginLeft - marginRight) * clamp(aspect, 0.3, 1.5)) + marginTop + marginBottom,
    marginLeft,
    marginRight,
    marginTop,
    marginBottom,
    x: {domain: d3.extent([x1, x2]), ticks: width / 110, label: null, tickFormat},
    y: {domain: d3.extent([y1, y2]), ticks: 4, label: null, tickSize: 2, tickFormat},
    marks: [
      (corners.length ? [4, 2] : []).map((strokeWidth) =>
        Plot.line(corners, {
          curve: "linear-closed",
          stroke: strokeWidth > 2 ? "black" : "white",
          strokeWidth,
          clip: true
        })
      ),
      Plot.dot(places, {
        x: "lon",
        y: "lat",
        symbol: "triangle",
        r: 3.5,
        fill: "white",
        stroke: "black",
        strokeWidth: 1
      }),
      width > 300
        ? Plot.text(places, {
            x: "lon",
            y: "lat",
            text: "name",
            dy: -12,
            fill: "white",
            stroke: "black",
            strokeWidth: 2.5
          })
        : null
    ]
  });
}

/** One map of values on a grid of latitudes and longitudes, in its true proportions. */
export function fluxMapFigure(
  values: ArrayLike<number>,
  grid: LatLonGrid,
  {title, colour, ...options}: FluxMapOptions = {}
): Figure & Plot.Plot {
  return mapFigures([{title, values, colour}], grid, options)[0] as Figure & Plot.Plot;
}

/** Which map to show: the mean or standard deviation over the periods, or one period by its number or by a time in it. */
export type FluxTime = "mean" | "sd" | number | Exclude<TimeLike, number>;

/** One map out of a row for each period. */
export function fluxAtTime(rows: DenseMatrix, starts: Float64Array, time: FluxTime = "mean"): Float64Array {
  if (time === "mean" || time === "sd") {
    const reduce = time === "mean" ? d3.mean : d3.deviation;
    return Float64Array.from({length: rows.columns}, (_, cell) => reduce(rows.getColumn(cell)) ?? NaN);
  }
  const period = typeof time === "number" ? time : d3.bisectRight(starts, toTime(time)) - 1;
  if (!(period in starts))
    throw new InputError(`There is no period at ${time}. They are numbered from 0 to ${starts.length - 1}.`);
  return rows.row(period);
}

export interface FluxMapsOptions extends Omit<FluxMapOptions, "colour"> {
  readonly time?: FluxTime;
}

/** Maps of the prior, the posterior, their difference and the reduction in uncertainty; with a truth, of that and the miss too. */
export function fluxMapsFigure(maps: FluxMaps, {width = 640, title, time, ...options}: FluxMapsOptions = {}): Figure {
  const at = (rows: DenseMatrix, when = time) => fluxAtTime(rows, maps.starts, when);
  const [prior, posterior, real] = [at(maps.prior), at(maps.posterior), maps.truth && at(maps.truth)];
  const [before, after] = [maps.priorError, maps.error].map((errors) => at(errors, time === "sd" ? "mean" : time));
  const minus = (other: Float64Array) => posterior.map((value, cell) => value - other[cell]);
  const label = maps.units?.replace(/^u/, "µ").replace(" m-2 s-1", "/m²/s");
  const shared = {label, domain: d3.extent([...prior, ...posterior, ...(real ?? [])])};
  const reach = d3.max([prior, real ?? prior], (other) => d3.max(minus(other), Math.abs)) || 1;
  const signed: Plot.ScaleOptions = {label, scheme: "burd", domain: d3.nice(-reach, reach, 4)};
  const views: [string, Float64Array | undefined, Plot.ScaleOptions][] = [
    ["Prior", prior, shared],
    ["Posterior", posterior, shared],
    ["Truth", real, shared],
    [
      "Error removed (%)",
      after.map((error, cell) => 100 * (1 - error / before[cell])),
      {scheme: "magma", domain: [0, 100]}
    ],
    ["Posterior − prior", minus(prior), signed],
    ["Posterior − truth", real && minus(real), signed]
  ];
  const columns = width < 600 ? 2 : real ? 3 : width < 900 ? 2 : 4;
  const side = Math.floor((width - 8 * (columns - 1)) / columns);
  const shown = views.flatMap(([title, values, colour]) => (values ? {title, values, colour} : []));
  return panels(mapFigures(shown, maps.grid, {...options, width: side}), {columns, gap: 8, title});
}
