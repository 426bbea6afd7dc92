import {FileError} from "../../core/errors.js";
import {parseTime} from "../../core/time.js";
import {matchName, noteOrigin, originOf, tableColumn} from "../../io/columns.js";
import type {TableOptions} from "../../io/delimited/read.js";
import {readTable} from "../../io/read-table.js";
import {readBytes, type Source} from "../../io/source.js";
import {orderedTable, type Table} from "../../io/table.js";

/** Unix nanoseconds, to the last digit, from a number of them or a date. */
function nanoseconds(value: unknown): bigint | undefined {
  if (typeof value === "bigint") return value;
  const text = value instanceof Date ? (value.toJSON() ?? "") : String(value).trim();
  const [, whole] = /^(-?\d{1,19})(?:\.0*)?$/.exec(text) ?? [];
  if (whole) return BigInt(whole);
  if (text !== "" && Number.isFinite(Number(text))) return BigInt(Math.round(Number(text)));
  const [fraction = "", digits = ""] = /(?<=:\d\d)\.(\d+)/.exec(text) ?? [];
  const time = parseTime(text.replace(fraction, ""));
  return Number.isNaN(time) ? undefined : BigInt(time) * 1_000_000n + BigInt(digits.padEnd(9, "0").slice(0, 9));
}

/** Reads a table of events. Its `event_time`, in Unix nanoseconds or as dates, becomes bigints that keep every digit. */
export async function readEvents(source: Source, options: TableOptions = {}): Promise<Table> {
  const file = await readBytes(source, options);
  const events = await readTable(file, options);
  const column = matchName(events.columnNames(), "event_time");
  if (column === undefined) return events;
  const read = tableColumn(events, column);
  // Text that was taken for numbers or dates has lost digits, so that column is read again as it is written.
  const rounded = typeof read[0] === "number" || read[0] instanceof Date;
  const written = rounded
    ? tableColumn(
        await readTable(file, {...options, onWarning: undefined, columns: [column], types: {[column]: "text"}}),
        column
      )
    : read;
  const times = Array.from(written, (value, row) => {
    const time = nanoseconds(value) ?? (read[row] instanceof Date ? nanoseconds(read[row]) : undefined);
    if (time !== undefined) return time;
    throw new FileError(
      `${JSON.stringify(value)} in row ${row + 1} is not a time. Give Unix nanoseconds or an ISO date.`,
      {file: file.name, column}
    );
  });
  const exact = orderedTable(
    events.columnNames().map((name) => [name, name === column ? times : tableColumn(events, name)])
  );
  const origin = originOf(events);
  return origin ? noteOrigin(exact, origin) : exact;
}
