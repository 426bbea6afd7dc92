import type {LatLonGrid} from "../../binning/lat-lon/grid.js";
import {mapOnGrid, withoutGaps} from "../../binning/lat-lon/regrid.js";
import {checkChoice, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {toTime, type TimeLike} from "../../core/time.js";
import type {ArrayFile} from "../../io/arrays/array-file.js";
import {arrangeAxes, decodeTimes} from "../../io/arrays/conventions.js";
import {withArrays} from "../../io/arrays/open.js";
import type {ReadOptions, Source} from "../../io/source.js";
import {gridLabels, type Labels} from "../../linalg/labelled/labels.js";
import {LabelledVector} from "../../linalg/labelled/vector.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {addScaled, concatenate, indexRange} from "../../linalg/vector.js";

/** Maps on a grid: a row of `values` for each time, or a single row if there are no times. */
export interface FluxField {
  readonly grid: LatLonGrid;
  readonly times?: Float64Array;
  readonly values: DenseMatrix;
  readonly units?: string;
}

/** The unknown fluxes: one for each period and cell. */
export interface FluxSpace {
  readonly grid: LatLonGrid;
  /** Of the periods, which include their starts. */
  readonly edges: ArrayLike<TimeLike>;
}

export const FLUX = "flux";

/** Labels of time (each period's start), lat and lon, in the block "flux". */
export function fluxLabels({grid, edges}: FluxSpace): Labels {
  const time = Array.from(edges, (edge) => new Date(toTime(edge))).slice(0, -1);
  return gridLabels({time, lat: grid.lat, lon: grid.lon}, {block: FLUX});
}

/** A variable over latitude, longitude and perhaps time. It goes by the dimensions' names, so their order is free. */
export function readMaps(file: ArrayFile, names: readonly string[]): FluxField {
  const variable = file.read(...names);
  const [lat, lon] = [file.read("lat", "latitude"), file.read("lon", "longitude")];
  const time = variable.dimensions?.find((name) => /^time$/i.test(name)) ?? "time";
  const {shape, data} = arrangeAxes(variable, [time, lat.dimensions?.[0] ?? "lat", lon.dimensions?.[0] ?? "lon"]);
  return {
    grid: {lat: lat.data, lon: lon.data},
    times: variable.dimensions?.includes(time) ? decodeTimes(file.read(time)) : undefined,
    values: new DenseMatrix(shape[0], lat.data.length * lon.data.length, data),
    units: variable.attributes?.units?.toString()
  };
}

/** Reads an inventory, or any other maps, from NetCDF. The variable is "flux" unless given. */
export function readFluxField(
  source: Source,
  options: ReadOptions & {readonly variable?: string} = {}
): Promise<FluxField> {
  return withArrays(
    source,
    (file) => readMaps(file, options.variable ? [options.variable] : ["flux", "emissions", "emission"]),
    options
  );
}

export interface PriorFluxOptions {
  /** Whether a cell takes the mean over its area (the default) or the nearest value. */
  readonly regrid?: "area" | "nearest";
  /** Whether a period takes the mean of the records that start in it, or else the one in force (the default), or of all. */
  readonly records?: "period" | "all";
  /** Multiplies the values in mol/m²/s: 1e6 gives µmol, which goes with concentrations in ppm. */
  readonly unitScale?: number;
}

/** What takes an inventory's values to moles. One with no units is taken to be in moles already. */
function inMoles(units = "mol"): number {
  const [, prefix] = /^\s*(micro|nano|[uµμnm]?)mol/i.exec(units) ?? [];
  if (prefix === undefined) throw new InputError(`The inventory is in "${units}". Convert it to mol/m2/s.`);
  return {"": 1, m: 1e-3, n: 1e-9, nano: 1e-9}[prefix.toLowerCase()] ?? 1e-6;
}

/** An inventory as the prior mean of the fluxes. */
export function priorFlux(
  field: FluxField,
  space: FluxSpace,
  {regrid = "area", records = "period", unitScale = 1}: PriorFluxOptions = {}
): LabelledVector {
  checkChoice("way to regrid", regrid, ["area", "nearest"]);
  checkChoice("choice of records", records, ["period", "all"]);
  const factor = checkNumber("The unit scale", unitScale, {above: 0}) * inMoles(field.units || undefined);
  const {times, values, grid} = field;
  const edges = Float64Array.from(space.edges, toTime);
  const all = indexRange(0, values.rows);
  function recordsOf(period: number): ArrayLike<number> {
    if (!times || records === "all") return all;
    const within = all.filter((k) => times[k] >= edges[period] && times[k] < edges[period + 1]);
    return within.length ? within : [all.findLast((k) => times[k] < edges[period]) ?? 0];
  }
  const maps = Array.from(edges.subarray(1), (_, period) => {
    const chosen = Array.from(recordsOf(period));
    const mean = new Float64Array(values.columns);
    for (const k of chosen) addScaled(mean, factor / chosen.length, withoutGaps(values.row(k)));
    return mapOnGrid(mean, grid, space.grid, regrid);
  });
  const gaps = values.data.filter(Number.isNaN).length;
  const warnings = gaps
    ? [`${gaps} of the inventory's ${values.data.length} values are missing, and were taken as 0.`]
    : [];
  return new LabelledVector(fluxLabels(space), concatenate(maps), warnings);
}
