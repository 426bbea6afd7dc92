import {InputError} from "../../core/errors.js";
import {HOUR, toTime, type TimeLike} from "../../core/time.js";
import type {ArrayFile} from "../../io/arrays/array-file.js";
import {withArrays} from "../../io/arrays/open.js";
import type {ReadOptions, Source} from "../../io/source.js";
import {sliceRows} from "../../linalg/dense.js";
import {labelsOf, type Labels} from "../../linalg/labelled/labels.js";
import {readMaps, type FluxField} from "./field.js";

/**
 * How much one observation rises for a unit of flux in each cell: ppm per µmol/m²/s, which is also ppb per nmol/m²/s.
 * `times` says when each row of flux acts. Without it, the one row is taken to act at the time of the observation.
 */
export interface Footprint extends FluxField {
  readonly site: string;
  readonly time: number;
  readonly location?: {readonly lat: number; readonly lon: number};
}

const CONCENTRATION = "concentration";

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
