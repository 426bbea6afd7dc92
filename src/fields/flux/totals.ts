import {cellAreas} from "../../binning/lat-lon/grid.js";
import {regionShares, type Region} from "../../binning/lat-lon/region.js";
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {table, type Table} from "../../io/table.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {multiplyVector} from "../../linalg/product.js";
import {dot, hadamard, subtract, sum} from "../../linalg/vector.js";
import type {GaussianEstimate} from "../../solve/gaussian/estimate.js";
import type {FluxSpace} from "./field.js";
import {layOut, truthAlong, type Layout, type TrueFluxes} from "./layout.js";

/** A flux summed over an area, with errors that include every correlation between its cells and periods. */
export interface FluxTotal {
  readonly start: Date;
  readonly end: Date;
  readonly prior: number;
  readonly priorError: number;
  readonly value: number;
  readonly error: number;
  readonly truth?: number;
}

export interface FluxTotals {
  readonly periods: readonly FluxTotal[];
  /** Over all the periods, weighted by their lengths. */
  readonly mean: FluxTotal;
  /** What the error of that mean would seem to be if correlations were ignored. */
  readonly uncorrelatedError: number;
  /** Of the part of the region that lies on the grid, in square metres. */
  readonly area: number;
  /** What each unknown adds to each total: a row for each period, and a last one for their mean. */
  readonly weights: DenseMatrix;
  /** With rows in that order. */
  table(): Table;
}

export interface TotalOptions {
  /** By default, the whole grid. */
  readonly region?: Region;
  /** Divides the totals: 1e6 gives mol/s from µmol/m²/s. */
  readonly unitScale?: number;
  readonly truth?: TrueFluxes;
}

function totalWeights(
  {labels, space, entries, starts, ends, periods, cells}: Layout,
  {region, unitScale = 1}: TotalOptions
) {
  checkNumber("The unit scale", unitScale, {above: 0});

  const shares = region ? regionShares(region, space.grid) : undefined;
  const areas = shares ? hadamard(cellAreas(space.grid), shares) : cellAreas(space.grid);
  if (!(sum(areas) > 0))
    throw new InputError("The region covers none of the grid. Its corners are given as [lon, lat].");
  const lengths = subtract(ends, starts);
  const span = sum(lengths);
  const weights = new DenseMatrix(starts.length + 1, labels.size);
  entries.forEach((entry, k) => {
    const weight = areas[cells[k]] / unitScale;
    weights.set(periods[k], entry, weight).set(starts.length, entry, (weight * lengths[periods[k]]) / span);
  });
  return {weights, area: sum(areas)};
}

/** The area-weighted total of the fluxes in a region, for each period and for their mean. */
export function fluxTotals(estimate: GaussianEstimate, space: FluxSpace, options: TotalOptions = {}): FluxTotals {
  const layout = layOut(estimate.innovation.stateLabels, space);
  const {weights, area} = totalWeights(layout, options);
  const truths = options.truth && multiplyVector(weights, truthAlong(layout, options.truth));
  const {starts, ends} = layout;
  const count = starts.length;
  const {priorValues, priorErrors, values, errors} = estimate.totals(weights);
  const totals = Array.from(values, (value, k) => ({
    start: new Date(starts[k] ?? starts[0]),
    end: new Date(ends[k] ?? ends[count - 1]),
    prior: priorValues[k],
    priorError: priorErrors[k],
    value,
    error: errors[k],
    ...(truths && {truth: truths[k]})
  }));
  const rows = totals.map(({start, end, prior, priorError, value, ...rest}, k) => ({
    kind: k < count ? "period" : "mean",
    start,
    end,
    prior,
    prior_error: priorError,
    posterior: value,
    ...rest
  }));
  const overall = weights.row(count);
  return {
    periods: totals.slice(0, count),
    mean: totals[count],
    uncorrelatedError: Math.sqrt(dot(hadamard(overall, overall), estimate.variances)),
    area,
    weights,
    table: () => table(rows)
  };
}
