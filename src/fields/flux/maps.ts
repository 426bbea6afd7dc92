import {writeNetcdf} from "../../io/arrays/write-netcdf.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import type {GaussianEstimate} from "../../solve/gaussian/estimate.js";
import type {FluxSpace} from "./field.js";
import {layOut, truthAlong, type TrueFluxes} from "./layout.js";

/** An estimate's fluxes as maps: a row for each period and a column for each cell, with NaN where there is no unknown. */
export interface FluxMaps extends Pick<FluxSpace, "grid"> {
  readonly starts: Float64Array;
  readonly prior: DenseMatrix;
  readonly priorError: DenseMatrix;
  readonly posterior: DenseMatrix;
  readonly error: DenseMatrix;
  readonly truth?: DenseMatrix;
  /** As the CF conventions write them: "umol m-2 s-1". */
  readonly units?: string;
}

/** Puts an estimate's fluxes back on their grid. */
export function fluxMaps(
  estimate: GaussianEstimate,
  space: FluxSpace,
  {truth, units}: {readonly truth?: TrueFluxes; readonly units?: string} = {}
): FluxMaps {
  const layout = layOut(estimate.innovation.stateLabels, space);
  const [{entries, starts, periods, cells}, {grid}] = [layout, space];
  function mapsOf(values: Float64Array): DenseMatrix {
    const maps = new DenseMatrix(starts.length, grid.lat.length * grid.lon.length);
    maps.data.fill(NaN);
    for (let k = 0; k < entries.length; k++) maps.set(periods[k], cells[k], values[entries[k]]);
    return maps;
  }
  return {
    grid,
    starts,
    prior: mapsOf(estimate.priorMean),
    priorError: mapsOf(estimate.priorErrors),
    posterior: mapsOf(estimate.mean),
    error: mapsOf(estimate.errors),
    truth: truth && mapsOf(truthAlong(layout, truth)),
    units
  };
}

/** The maps as NetCDF that follows the CF conventions. */
export function writeFluxNetcdf({grid, starts, units, ...maps}: FluxMaps): Uint8Array {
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
