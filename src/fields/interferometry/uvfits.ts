import {FileError} from "../../core/errors.js";
import {fitsColumn, fitsUnits, headerCount, headerNumber, type FitsUnit} from "../../io/pictures/fits-units.js";
import {average} from "../../linalg/statistics.js";
import {product} from "../../linalg/vector.js";
import type {SkySource} from "./visibilities.js";

/** One Stokes I measurement, as a file gives it. */
export type Sample = Record<"time" | "frequency" | "u" | "v" | "re" | "im" | "error", number> &
  Record<"station1" | "station2", string>;

export interface Samples {
  readonly samples: Sample[];
  readonly source: SkySource;
}

const MJD_ZERO = 2400000.5;
/** The Stokes codes whose mean is the total intensity: I itself, RR and LL, or XX and YY. */
const INTENSITIES = [[1], [-1, -2], [-5, -6]];

/** An axis of each record's array. */
interface Axis {
  /** In entries. */
  readonly step: number;
  readonly values: number[];
  /** The value at a place, were the places `delta` apart. */
  valueAt(place: number, delta?: number): number;
}

function axisOf({header, axes}: FitsUnit, type: string, file: string): Axis | undefined {
  const k = axes.findIndex((_, k) => k > 0 && String(header[`CTYPE${k + 1}`]).trim() === type);
  if (k < 0) return undefined;
  const number = (key: string, usual: number) => headerNumber(header, `${key}${k + 1}`, usual, file);
  const [value, pixel, usualDelta] = [number("CRVAL", 0), number("CRPIX", 1), number("CDELT", 1)];
  const valueAt = (place: number, delta = usualDelta) => value + (place + 1 - pixel) * delta;
  return {step: product(axes.slice(1, k)), values: Array.from({length: axes[k]}, (_, i) => valueAt(i)), valueAt};
}

/** For each parameter of that name, how to read it from the record that starts at an entry. */
function parametersOf({header, raw}: FitsUnit, name: RegExp, file: string): ((start: number) => number)[] {
  const readers = [];
  for (let n = 1; n <= Number(header.PCOUNT) && `PTYPE${n}` in header; n++) {
    if (!name.test(String(header[`PTYPE${n}`]))) continue;
    const [zero, scale] = [headerNumber(header, `PZERO${n}`, 0, file), headerNumber(header, `PSCAL${n}`, 1, file)];
    readers.push((start: number) => zero + scale * raw(start + n - 1));
  }
  if (!readers.length)
    throw new FileError(`The UVFITS records have no parameter ${name.source.replace(/\W/g, "")}.`, {file});
  return readers;
}

function stationNames(antennas: FitsUnit | undefined, file: string): (number: number) => string {
  const [numbers, names] = ["NOSTA", "ANNAME"].map((column) => (antennas ? fitsColumn(antennas, column, file) : []));
  const known = new Map(numbers.map((number, row) => [number[0], String(names[row])]));
  return (number) => known.get(number) || String(number);
}

/** Where each channel's data lie in a record, and its frequency. */
function channelsOf(main: FitsUnit, bands: FitsUnit | undefined, file: string): {offset: number; frequency: number}[] {
  const [channels, windows = {step: 0, values: [1]}] = [axisOf(main, "FREQ", file), axisOf(main, "IF", file)];
  if (!channels)
    throw new FileError("The UVFITS file has no FREQ axis, so its baselines cannot be put in wavelengths.", {file});
  const perBand = (name: string) =>
    (bands && Object.values(bands.header).includes(name) ? (fitsColumn(bands, name, file)[0] ?? []) : []) as number[];
  const [shifts, widths] = [perBand("IF FREQ"), perBand("CH WIDTH")];
  if (windows.values.length > Math.max(1, shifts.length)) {
    throw new FileError(
      `It has ${windows.values.length} bands, but no AIPS FQ table that gives the frequency of each. Export it again with that table.`,
      {file}
    );
  }
  // A lower sideband has a negative width: its channels run downwards.
  return windows.values.flatMap((_, w) =>
    channels.values.map((_, c) => ({
      offset: w * windows.step + c * channels.step,
      frequency: channels.valueAt(c, widths[w]) + (shifts[w] ?? 0)
    }))
  );
}

export function parseUvfits(bytes: Uint8Array, file: string): Samples {
  const [main, ...tables] = fitsUnits(bytes, file);
  const {header, axes, raw} = main;
  const records = header.GROUPS === true && product(axes.slice(1)) > 0 ? headerCount(header, "GCOUNT", 0, file) : 0;
  const [parts, stokes] = records ? [axisOf(main, "COMPLEX", file), axisOf(main, "STOKES", file)] : [];
  if (!parts || !stokes || parts.values.length < 2)
    throw new FileError("This FITS file holds no visibilities. If it is an image, use readFits.", {file});
  const hands = INTENSITIES.find((codes) => codes.every((code) => stokes.values.includes(code)))?.map(
    (code) => stokes.values.indexOf(code) * stokes.step
  );
  if (!hands)
    throw new FileError("The file has neither Stokes I nor both parallel hands, so it gives no total intensity.", {
      file
    });
  const named = (name: string) => tables.find(({header}) => header.EXTNAME === name);
  const [nameOf, channels] = [stationNames(named("AIPS AN"), file), channelsOf(main, named("AIPS FQ"), file)];
  const [[uu], [vv], [baseline], dates] = [/^UU/, /^VV/, /^BASELINE/, /^_?DATE/].map((name) =>
    parametersOf(main, name, file)
  );
  const [zero, scale] = [headerNumber(header, "BZERO", 0, file), headerNumber(header, "BSCALE", 1, file)];
  const parameters = headerCount(header, "PCOUNT", 0, file);
  const dayOf = (start: number, from: number) => dates.reduce((total, date) => total + date(start), -MJD_ZERO - from);
  const day = Math.floor(dayOf(0, 0));

  const samples: Sample[] = [];
  for (let record = 0; record < records; record++) {
    const start = record * (parameters + product(axes.slice(1)));
    const code = Math.floor(baseline(start));
    // Arrays of more than 255 stations use a wider code.
    const [station1, station2] = (code < 65536 ? [code >> 8, code & 255] : [(code - 65536) >> 11, code & 2047]).map(
      nameOf
    );
    for (const {offset, frequency} of channels) {
      const part = (k: number) =>
        hands.map((hand) =>
          k < parts.values.length ? zero + scale * raw(start + parameters + offset + hand + k * parts.step) : 1
        );
      const weights = part(2);
      const error = weights.every((weight) => weight > 0)
        ? Math.sqrt(average(weights.map((weight) => 1 / weight)) / hands.length)
        : 0;
      const [time, u, v] = [24 * dayOf(start, day), uu(start) * frequency, vv(start) * frequency];
      samples.push({time, frequency, station1, station2, u, v, re: average(part(0)), im: average(part(1)), error});
    }
  }
  const place = (key: string, type: string) =>
    typeof header[key] === "number" ? header[key] : axisOf(main, type, file)?.values[0];
  const [rightAscension, declination] = [place("OBSRA", "RA"), place("OBSDEC", "DEC")];
  return {
    samples,
    source: {name: header.OBJECT?.toString(), rightAscension, declination, frequency: channels[0].frequency, day}
  };
}
