import {InputError} from "../../core/errors.js";
import {nearestIndex} from "../../core/lookup.js";
import {toTime} from "../../core/time.js";
import {writeNetcdf} from "../../io/arrays/write-netcdf.js";
import {type Labels} from "../../linalg/labelled/labels.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {gather} from "../../linalg/vector.js";
import type {GaussianEstimate} from "../../solve/gaussian/estimate.js";
import {FLUX, type FluxSpace} from "./field.js";

/** Where each of an estimate's fluxes lies. Periods that were filtered out are not counted. */
interface Layout {
  readonly entries: Int32Array;
  readonly periods: Float64Array;
  readonly cells: Float64Array;
  readonly starts: Float64Array;
  readonly ends: Float64Array;
}

export function layOut(stateLabels: Labels | undefined, {grid, edges}: FluxSpace): Layout {
  if (!stateLabels) throw new InputError("This estimate has no labels. Build the problem with alignProblem.");
  const entries = stateLabels.whereBlock(FLUX);
  const along = (name: string) => Array.from(entries, (i) => stateLabels.column(name)[i]!);
  const times = Float64Array.from(along("time"), toTime);
  const [lats, lons] = ["lat", "lon"].map((name) => Float64Array.from(along(name), Number));
  const starts = Float64Array.from(new Set(times)).sort();
  const [rows, columns] = [grid.lat, grid.lon].map((axis, k) => {
    const order = Array.from(axis, (_, i) => i).sort((i, j) => axis[i] - axis[j]);
    const sorted = gather(axis, order);
    return [lats, lons][k].map((at) => order[nearestIndex(sorted, at)]);
  });
  const allEdges = Float64Array.from(edges, toTime);
  return {
    entries,
    starts,
    ends: starts.map((start) => allEdges[nearestIndex(allEdges, start) + 1]),
    periods: times.map((time) => nearestIndex(starts, time)),
    cells: rows.map((row, k) => row * grid.lon.length + columns[k])
  };
}

/** An estimate's fluxes as maps: a row for each period and a column for each cell, with NaN where there is no unknown. */
export interface FluxMaps extends Pick<FluxSpace, "grid"> {
  readonly starts: Float64Array;
  readonly prior: DenseMatrix;
  readonly priorError: DenseMatrix;
  readonly posterior: DenseMatrix;
  readonly error: DenseMatrix;
}

/** Puts an estimate's fluxes back on their grid. */
export function fluxMaps(estimate: GaussianEstimate, space: FluxSpace): FluxMaps {
  const {entries, starts, periods, cells} = layOut(estimate.innovation.stateLabels, space);
  const {grid} = space;
  const [prior, priorError, posterior, error] = [
    estimate.priorMean,
    estimate.priorErrors,
    estimate.mean,
    estimate.errors
  ].map((values) => {
    const maps = new DenseMatrix(starts.length, grid.lat.length * grid.lon.length);
    maps.data.fill(NaN);
    entries.forEach((entry, k) => maps.set(periods[k], cells[k], values[entry]));
    return maps;
  });
  return {grid, starts, prior, priorError, posterior, error};
}

/** The maps as NetCDF that follows the CF conventions. */
export function writeFluxNetcdf(
  {grid, starts, ...maps}: FluxMaps,
  {units}: {readonly units?: string} = {}
): Uint8Array {
  const axis = (name: string, values: ArrayLike<number>, units: string) => ({
    shape: [values.length],
    dimensions: [name],
    data: Float64Array.from(values),
    attributes: {units}
  });
  const shape = [starts.length, grid.lat.length, grid.lon.length];
  const field = ({data}: DenseMatrix, long_name: string) => ({
    shape,
    dimensions: ["time", "lat", "lon"],
    data,
    attributes: {long_name, ...(units && {units})}
  });
  return writeNetcdf(
    {
      time: axis(
        "time",
        starts.map((start) => start / 1000),
        "seconds since 1970-01-01 00:00:00"
      ),
      lat: axis("lat", grid.lat, "degrees_north"),
      lon: axis("lon", grid.lon, "degrees_east"),
      flux: field(maps.posterior, "posterior mean flux"),
      flux_error: field(maps.error, "posterior standard deviation"),
      prior_flux: field(maps.prior, "prior mean flux"),
      prior_flux_error: field(maps.priorError, "prior standard deviation")
    },
    {attributes: {Conventions: "CF-1.8", source: "backsolve"}}
  );
}
