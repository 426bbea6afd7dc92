import {RADIANS} from "../../core/earth.js";
import {FileError} from "../../core/errors.js";
import {isFits} from "../../io/pictures/fits-units.js";
import {readBytes, type ReadOptions, type Source} from "../../io/source.js";
import {readText} from "../../io/text.js";
import {parseUvfits, type Sample, type Samples} from "./uvfits.js";
import {Visibilities} from "./visibilities.js";

const HERTZ: Record<string, number> = {g: 1e9, m: 1e6, k: 1e3, "": 1};
const LAYOUT = "time, two stations, u, v, amplitude, phase in degrees and sigma";

function parseRow(row: string, frequency: number, file: string, line: number): Sample {
  const separator = [";", "\t", ","].find((mark) => row.split(mark).length >= 8) ?? /\s+/;
  const fields = row.split(separator).map((field) => field.trim().replace(/^"(.*)"$/, "$1"));
  const [time, , , u, v, amplitude, degrees, error] = fields.map((field, column) => {
    const value = field ? Number(field.replace(",", ".")) : NaN;
    if (column === 1 || column === 2 || column > 7 || !Number.isNaN(value) || /^(nan)?$/i.test(field)) return value;
    throw new FileError(`"${field.slice(0, 40)}" is not a number. A row of visibilities holds ${LAYOUT}.`, {
      file,
      line,
      column: column + 1
    });
  });
  if (fields.length < 8)
    throw new FileError(`A row of visibilities holds ${LAYOUT}, but this has ${fields.length} fields.`, {file, line});
  const phase = degrees * RADIANS;
  return {
    time,
    station1: fields[1],
    station2: fields[2],
    u,
    v,
    re: amplitude * Math.cos(phase),
    im: amplitude * Math.sin(phase),
    error,
    frequency
  };
}

function parseTwin(text: string, file: string): Samples {
  const lines = text.split("\n").map((line) => line.trim());
  const isHeading = (line: string) => /^("?#|"?time|[\s,;]*$)/i.test(line);
  const heading = lines.filter(isHeading).join("\n");
  const [, value, prefix = ""] = /FREQ: *([\d.e+]+) *([gmk]?)Hz/i.exec(heading) ?? [];
  const frequency = Number(value) * HERTZ[prefix.toLowerCase()] || undefined;
  const day = /MJD\): *([\d.]+)/i.exec(heading)?.[1];
  return {
    samples: lines.flatMap((line, k) => (isHeading(line) ? [] : parseRow(line, frequency ?? 0, file, k + 1))),
    source: {
      name: /SRC: *([^\s,;"]+)/i.exec(heading)?.[1],
      frequency,
      day: Number(day) || undefined
    }
  };
}

/** Stokes I from a UVFITS file, or from its CSV or text twin. Flagged rows and autocorrelations are dropped. */
export async function readVisibilities(source: Source, options?: ReadOptions): Promise<Visibilities> {
  const {name: file, bytes} = await readBytes(source, options);
  const read = isFits(bytes)
    ? parseUvfits(bytes, file)
    : parseTwin((await readText({name: file, bytes}, options)).text, file);
  const crossed = read.samples.filter(({station1, station2}) => station1 !== station2);
  const good = crossed.filter(
    ({time, u, v, re, im, error}) => error > 0 && Number.isFinite(time + u + v + re + im + error)
  );
  if (!crossed.length) throw new FileError("The file holds no visibilities.", {file});
  if (!good.length)
    throw new FileError(
      `All ${crossed.length} visibilities are flagged: none has a positive weight and finite values.`,
      {file}
    );
  const [time, frequency, u, v, re, im, errors] = (["time", "frequency", "u", "v", "re", "im", "error"] as const).map(
    (key) => good.map((sample) => sample[key])
  );
  const [station1, station2] = (["station1", "station2"] as const).map((key) => good.map((sample) => sample[key]));
  const warnings =
    good.length < crossed.length
      ? [`${crossed.length - good.length} of ${crossed.length} visibilities are flagged, and were dropped.`]
      : [];
  return new Visibilities({time, frequency, u, v, re, im, errors, station1, station2, source: read.source, warnings});
}
