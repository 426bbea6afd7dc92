import {FileError} from "../../core/errors.js";
import {isPlainObject} from "../../core/spec.js";
import type {TableOptions} from "../delimited/read.js";
import {checkSize, collect, type OpenFile} from "../source.js";
import {parseJson} from "../structured.js";
import type {Table} from "../table.js";
import {pieceDecoder, textChunks} from "../text.js";
import {typedTable, type TypedColumns} from "./typed.js";

/** Whether a file starts as JSON does, in UTF-8 or UTF-16, and not as a header such as "[m]" might. */
export function looksLikeJson(head: Uint8Array): boolean {
  const text = String.fromCharCode(...head.filter((byte) => byte > 0 && byte < 128));
  return /^\s*(\{\s*["}]|\[\s*([[{\]]|-?[\d.eE+-]+\s*,))/.test(text);
}

/** A bare NaN marks a gap in a column of any type, and whole numbers beyond 2^53 would lose digits. */
const IRREGULAR = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g;

function regular(token: string): string {
  if (token[0] === '"' || Number.isSafeInteger(Number(token))) return token;
  return token === "NaN" ? "null" : `"${token}"`;
}

/** One JSON value, or one on each line. */
function parse(given: string, file: string): unknown {
  const text = given.replace(IRREGULAR, regular);
  if (!(/\}\s*[\r\n]\s*\{/.test(text) && /^\s*\{/.test(text))) return parseJson(text, file);
  return text.split(/\r\n?|\n/).flatMap((line, i) => (line.trim() ? [parseJson(line, file, i + 1)] : []));
}

function fromRecords(records: readonly Record<string, unknown>[]): TypedColumns {
  const keys = new Set<string>();
  for (const record of records) for (const key in record) keys.add(key);
  const names = [...keys];
  const values = (i: number): unknown[] =>
    records.map((record) => (Object.hasOwn(record, names[i]) ? record[names[i]] : null));
  return {names, rows: records.length, values};
}

function fromRows(rows: readonly unknown[][], file: string, header?: readonly unknown[]): TypedColumns {
  if (!header && rows.length > 1 && rows[0].every((name) => typeof name === "string"))
    return fromRows(rows.slice(1), file, rows[0]);
  const names = header?.map(String) ?? rows[0].map((_, j) => `column${j + 1}`);
  const ragged = rows.findIndex((row) => row?.length !== names.length);
  if (ragged >= 0)
    throw new FileError(`Row ${ragged + 1} does not have ${names.length} values, as the others do.`, {file});
  return {names, rows: rows.length, values: (j) => rows.map((row) => row[j])};
}

function columnsOf(value: unknown, file: string): TypedColumns {
  if (Array.isArray(value)) {
    if (value.every(isPlainObject)) return fromRecords(value);
    return fromRows(
      value.map((row: unknown) => (Array.isArray(row) ? row : [row])),
      file
    );
  }
  const {columns, data, schema} = value as Record<string, unknown>;
  if (Array.isArray(columns) && Array.isArray(data)) return fromRows(data as unknown[][], file, columns);
  if (Array.isArray(data) && (schema || (data.length > 0 && data.every(isPlainObject)))) return columnsOf(data, file);
  const [names, parts] = [Object.keys(value as object), Object.values(value as object)];
  if (parts.every(Array.isArray)) return {names, rows: parts[0]?.length ?? 0, values: (j) => parts[j]};
  if (!parts.every(isPlainObject)) return fromRecords([value as Record<string, unknown>]);
  // As pandas writes by default: each column maps the row labels to its values.
  const byColumn = fromRecords(parts);
  return {names, rows: byColumn.names.length, values: (j) => byColumn.names.map((label) => parts[j][label])};
}

/** A list of records or of rows, a record on each line, an object of columns, or pandas' "split" and "table" layouts. */
export async function* readJsonTable(opened: OpenFile, options: TableOptions): AsyncGenerator<Table> {
  const file = opened.name;
  const bytes = await collect(textChunks(opened, options));
  if (bytes.length > 2 ** 28)
    throw new FileError("JSON is read whole, up to 256 MiB. Save the table as CSV or Parquet.", {file});
  const found = columnsOf(parse(pieceDecoder(file, options)(bytes), file), file);
  checkSize(8 * found.rows * found.names.length, "maxDecompressedBytes", options, file);
  yield typedTable(found, file, options);
}
