import {locateTimes} from "../../binning/time-bins.js";
import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {HOUR, toTime, type TimeLike} from "../../core/time.js";
import type {ArrayFile} from "../../io/arrays/array-file.js";
import {withArrays} from "../../io/arrays/open.js";
import type {ReadOptions, Source} from "../../io/source.js";
import {sliceRows} from "../../linalg/dense.js";
import {labelsOf, type Labels} from "../../linalg/labelled/labels.js";
import {LabelledMatrix} from "../../linalg/labelled/matrix.js";
import {matrix, type MatrixLike} from "../../linalg/matrix.js";
import type {Operator} from "../../linalg/operator.js";
import {buildSparse} from "../../linalg/sparse.js";
import {sampleVariance} from "../../linalg/statistics.js";
import {addScaled, sum} from "../../linalg/vector.js";
import {checkProblemSize} from "../../solve/gaussian/pushforward.js";
import {fluxLabels, readMaps, type FluxField, type FluxSpace} from "./field.js";
import {regridByArea, type LatLonGrid} from "./grid.js";

/**
 * How much one observation rises for a unit of flux in each cell: ppm per µmol/m²/s, which is also ppb per nmol/m²/s.
 * `times` says when each row of flux acts. Without it, the one row is taken to act at the time of the observation.
 */
export interface Footprint extends FluxField {
  readonly site: string;
  readonly time: number;
  readonly location?: {readonly lat: number; readonly lon: number};
}

export const CONCENTRATION = "concentration";

export interface FootprintOptions extends ReadOptions {
  /** By default the file's own, or the start of its name. */
  readonly site?: string;
  /** Of the observation, for a STILT file. By default it is read from the file's name, or else ends the last hour. */
  readonly time?: TimeLike;
}

const baseName = (path: string) => path.replace(/^.*[\\/]/, "");

/** "tac.picarro.dat" and "TAC-100magl.nc" both give "TAC". */
export const siteFromName = (path: string): string => /^[a-z0-9]+/i.exec(baseName(path))?.[0].toUpperCase() ?? "SITE";

function stiltFootprint(file: ArrayFile, options: FootprintOptions): Footprint {
  const field = readMaps(file, ["foot"]);
  const [, stamp, place, lon, lat] = /^(\d{12}|\d{10})_((-?[\d.]+)_(-?[\d.]+)_[^_]+)/.exec(baseName(file.name)) ?? [];
  const named = stamp?.padEnd(12, "0").replace(/(....)(..)(..)(..)(..)/, "$1-$2-$3T$4:$5");
  // A footprint summed over time has one record, stamped with the observation's own time.
  const times = field.values.rows > 1 ? field.times : undefined;
  const time = options.time ?? named ?? (times ? Math.max(...times) + HOUR : field.times?.[0]);
  if (time === undefined)
    throw new InputError("Neither the file nor its name gives the time of the observation. Pass it as an option.");
  const location = place ? {lat: Number(lat), lon: Number(lon)} : undefined;
  return {...field, times, site: options.site ?? place ?? siteFromName(file.name), time: toTime(time), location};
}

function nameFootprints(file: ArrayFile, options: FootprintOptions): Footprint[] {
  const {grid, times, values, units} = readMaps(file, ["fp", "srr", "footprint"]);
  if (!times) throw new InputError("The footprints have no time dimension, so they cannot be matched to observations.");
  const site = options.site ?? file.attributes.site?.toString().toUpperCase() ?? siteFromName(file.name);
  const [lat, lon] = ["release_lat", "release_lon"].map((name) => (file.find(name) ? file.read(name).data : undefined));
  return Array.from(times, (time, k) => {
    const location = lat && lon && {lat: lat[k] ?? lat[0], lon: lon[k] ?? lon[0]};
    return {site, time, grid, values: sliceRows(values, k, k + 1), units, location};
  });
}

/** Reads NetCDF footprints as STILT writes them (`foot`: one observation, hour by hour) or as NAME does (`fp`: many). */
export function readFootprints(source: Source, options: FootprintOptions = {}): Promise<Footprint[]> {
  return withArrays(
    source,
    (file) => (file.find("foot") ? [stiltFootprint(file, options)] : nameFootprints(file, options)),
    options
  );
}

/** Labels of site and time, in the block "concentration". */
export function observationLabels(observations: readonly Pick<Footprint, "site" | "time">[]): Labels {
  return labelsOf(
    {site: observations.map(({site}) => site), time: observations.map(({time}) => new Date(time))},
    {block: CONCENTRATION}
  );
}

/** A footprint's rows, summed within each period. Those outside all periods come under -1. */
function sumByPeriod(
  {time, times = Float64Array.of(time), values}: Footprint,
  edges: FluxSpace["edges"]
): Map<number, Float64Array> {
  const sums = new Map<number, Float64Array>();
  locateTimes(times, {edges}).forEach((period, k) => {
    sums.set(
      period,
      addScaled(
        sums.get(period) ?? new Float64Array(values.columns),
        1,
        values.row(k).map((value) => value || 0)
      )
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
    if (!regridders.has(key)) regridders.set(key, regridByArea(from, space.grid));
    return regridders.get(key)!.apply(map);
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

/**
 * The variance that wind errors add to each modelled concentration (Lin and Gerbig 2005): how much more the particles'
 * contributions spread when the winds are perturbed. Each matrix has a row of particles for each observation.
 */
export function transportVariances(plain: MatrixLike, perturbed: MatrixLike): Float64Array {
  const [before, after] = [plain, perturbed].map(matrix).map((particles) => {
    checkNumber("The number of particles", particles.columns, {min: 2});
    checkVector("The particles' contributions", particles.data);
    return Float64Array.from({length: particles.rows}, (_, i) => sampleVariance(particles.row(i)));
  });
  return checkVector("The perturbed runs", after, {length: before.length}).map((variance, i) =>
    Math.max(0, variance - before[i])
  );
}
