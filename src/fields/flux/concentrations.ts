import {FileError} from "../../core/errors.js";
import {listed, unknownName} from "../../core/names.js";
import {parseTime, toTime, type TimeLike} from "../../core/time.js";
import type {ArrayFile} from "../../io/arrays/array-file.js";
import {decodeTimes} from "../../io/arrays/conventions.js";
import {holdsArrays, withArrays} from "../../io/arrays/open.js";
import {matchName, numberColumn, tableColumn} from "../../io/columns.js";
import {asDates} from "../../io/delimited/dates.js";
import {readTable} from "../../io/read-table.js";
import {readBytes, type ReadOptions, type Source} from "../../io/source.js";
import {table, type Table, type TableLike} from "../../io/table.js";
import {readText} from "../../io/text.js";
import {siteFromName} from "./footprints.js";

export interface ConcentrationOptions extends ReadOptions {
  /** Which gas to read, where the file has several: "co2". */
  readonly species?: string;
  /** By default the file's own, or the start of its name. */
  readonly site?: string;
  /** Multiplies values that the file says are in mol/mol: 1e6 gives ppm. Others are left as they are. */
  readonly unitScale?: number;
}

interface Series {
  readonly sites?: ArrayLike<unknown> | string;
  readonly times: ArrayLike<TimeLike>;
  readonly values: Float64Array;
}

type TextFile = {name: string; text: string};

function obsPack(file: ArrayFile, {species, unitScale = 1}: ConcentrationOptions): Series {
  const {data, attributes} = file.read(...(species ? [species] : []), "value", "mf");
  const fraction = /^mol ?(\/ ?mol|mol-1)$/.test(String(attributes?.units));
  const sites = (file.attributes.site_code ?? file.attributes.site)?.toString().toUpperCase();
  return {
    sites,
    times: decodeTimes(file.read("time")),
    values: fraction ? data.map((value) => value * unitScale) : data
  };
}

/** The line above the last of the header names the gas over each of its value, deviation and count. */
async function towerText(file: TextFile, header: readonly string[], options: ConcentrationOptions): Promise<Series> {
  const speciesLine = header.slice(0, -1).findLast((line) => line.trim()) ?? "";
  const heads = speciesLine.trim().toLowerCase().split(/\s+/);
  const gases = [...new Set(heads.filter((head) => head !== "-"))];
  const species = options.species?.toLowerCase() ?? (gases.length === 1 ? gases[0] : undefined);
  if (species === undefined)
    throw new FileError(`It holds ${listed(gases)}. Say which species to use.`, {file: file.name});
  if (!gases.includes(species)) throw new FileError(unknownName("species", species, gases).message, {file: file.name});
  const column = `column${heads.indexOf(species) + 1}`;
  const rows = await readTable(file, {
    ...options,
    skip: header.length,
    header: false,
    delimiter: " ",
    columns: ["column1", "column2", column],
    types: "number"
  });
  const clock = numberColumn(rows, "column2");
  const times = numberColumn(rows, "column1").map((date, i) => {
    const digits = [date, clock[i]].map((field) => String(field).padStart(6, "0")).join("");
    const time = parseTime(digits.replace(/^(..)(..)(..)(..)(..)(..)$/, `${date < 700000 ? 20 : 19}$1-$2-$3T$4:$5:$6`));
    if (Number.isNaN(time))
      throw new FileError(`"${digits}" is not a date and time as yymmdd hhmmss.`, {
        file: file.name,
        line: header.length + i + 1
      });
    return time;
  });
  return {times, values: numberColumn(rows, column)};
}

/** Year, month, decimal year and the monthly mean, which is negative where it is missing. */
async function noaaText(file: TextFile, options: ConcentrationOptions): Promise<Series> {
  const rows = await readTable(file, {...options, header: false, delimiter: " "});
  const [years, months, , means] = rows
    .columnNames()
    .slice(0, 4)
    .map((name) => numberColumn(rows, name));
  return {
    times: years.map((year, i) => Date.UTC(year, months[i] - 1)),
    values: means.map((mean) => (mean < 0 ? NaN : mean))
  };
}

export function fromTable(data: TableLike, species?: string): Series {
  const rows = table(data);
  const find = (...choices: string[]) => choices.map((name) => matchName(rows.columnNames(), name)).find(Boolean);
  const site = find("site", "station", "location");
  const times = tableColumn(rows, find("time", "datetime", "date") ?? "time");
  return {
    sites: site && tableColumn(rows, site),
    // Readings a minute apart may not show the order of day and month until long after the reader has had to choose.
    times: (asDates(times) ?? times) as ArrayLike<TimeLike>,
    values: numberColumn(rows, find(species ?? "value", "value", "concentration") ?? species ?? "value")
  };
}

async function readSeries(file: {name: string; bytes: Uint8Array}, options: ConcentrationOptions): Promise<Series> {
  if (holdsArrays(file.bytes)) return withArrays(file, (arrays) => obsPack(arrays, options), options);
  const text = await readText(file, options);
  const lines = text.text.split(/\r\n?|\n/, 500);
  const towerHead = lines.findIndex((line) => /^\s*date\s+time\s+type\s+port/i.test(line));
  if (towerHead > 0) return towerText(text, lines.slice(0, towerHead + 1), options);
  const firstRow = lines.find((line) => line.trim() && !line.trim().startsWith("#")) ?? "";
  if (/^\s*(\d{4})\s+\d\d?\s+\1\.\d+\s+-?\d/.test(firstRow)) return noaaText(text, options);
  const series = fromTable(await readTable(text, options), options.species);
  const first = series.times[0];
  // Such a count of milliseconds would fall before 1974, so it is likelier a spreadsheet's days, or seconds.
  if (typeof first === "number" && Math.abs(first) < 1e11)
    throw new FileError(`The time ${first} may count days or seconds. Write it like 2014-07-01T12:00:00Z.`, {
      file: file.name
    });
  return series;
}

/**
 * Reads measured concentrations as a table of site, time and value, with NaN for gaps. The file may be a tower's
 * one-minute text, NOAA's monthly text, ObsPack NetCDF, or CSV with columns time, value and perhaps site.
 */
export async function readConcentrations(source: Source, options: ConcentrationOptions = {}): Promise<Table> {
  const file = await readBytes(source, options);
  const {sites = siteFromName(file.name), times, values} = await readSeries(file, options);
  return table({
    site: Array.from(values, (_, i) => options.site ?? String(typeof sites === "string" ? sites : sites[i])),
    time: Array.from(times, (time) => new Date(toTime(time))),
    value: values
  });
}
