import {type LatLonGrid} from "../../binning/lat-lon/grid.js";
import {regridByArea, withoutGaps} from "../../binning/lat-lon/regrid.js";
import {locateTimes} from "../../binning/time-bins.js";
import {checkNumber} from "../../core/check.js";
import {remembered} from "../../core/recent.js";
import {LabelledMatrix} from "../../linalg/labelled/matrix.js";
import type {Operator} from "../../linalg/operator.js";
import {buildSparse} from "../../linalg/sparse.js";
import {addScaled, sum} from "../../linalg/vector.js";
import {checkProblemSize} from "../../solve/gaussian/pushforward.js";
import {fluxLabels, type FluxSpace} from "./field.js";
import {observationLabels, type Footprint} from "./footprints.js";

/** A footprint's rows, summed within each period. Those outside all periods come under -1. */
function sumByPeriod(
  {time, times = Float64Array.of(time), values}: Footprint,
  edges: FluxSpace["edges"]
): Map<number, Float64Array> {
  const sums = new Map<number, Float64Array>();
  locateTimes(times, {edges}).forEach((period, k) => {
    addScaled(
      remembered(sums, period, () => new Float64Array(values.columns)),
      1,
      withoutGaps(values.row(k))
    );
  });
  return sums;
}

/**
 * The forward operator from fluxes to concentrations. A footprint is extensive, so it is summed, never averaged, over
 * the cells and hours that make up each unknown. Entries below `threshold` are dropped.
 */
export function footprintJacobian(
  footprints: readonly Footprint[],
  space: FluxSpace,
  {threshold = 0}: {readonly threshold?: number} = {}
): LabelledMatrix {
  checkNumber("The threshold", threshold, {min: 0});
  const cells = space.grid.lat.length * space.grid.lon.length;
  const size = (space.edges.length - 1) * cells;
  checkProblemSize(footprints.length, size);
  const regridders = new Map<string, Operator>();
  function regrid(map: Float64Array, from: LatLonGrid): Float64Array {
    const key = `${Array.from(from.lat)};${Array.from(from.lon)}`;
    return remembered(regridders, key, () => regridByArea(from, space.grid)).apply(map);
  }
  let whole = 0;
  const entries = buildSparse([footprints.length, size], (add) =>
    footprints.forEach((footprint, row) => {
      for (const [period, map] of sumByPeriod(footprint, space.edges)) {
        whole += sum(map);
        if (period >= 0)
          regrid(map, footprint.grid).forEach(
            (value, cell) => Math.abs(value) >= threshold && add(row, period * cells + cell, value)
          );
      }
    })
  );
  const lost = 1 - sum(entries.values) / whole;
  const warnings =
    lost > 1e-3
      ? [`${(100 * lost).toPrecision(2)}% of the footprints lies outside the grid or the periods, and was left out.`]
      : [];
  return new LabelledMatrix(entries, observationLabels(footprints), fluxLabels(space), warnings);
}
