// What the formats that state their own types have in common.
import {FileError} from "../../core/errors.js";
import {chooseColumns, matchName, noteOrigin} from "../columns.js";
import {asDates, type DateOrder} from "../delimited/dates.js";
import type {TableOptions} from "../delimited/read.js";
import {orderedTable, type Table} from "../table.js";

/** A file's columns, each decoded only if it is wanted. */
export interface TypedColumns {
  readonly names: readonly string[];
  readonly rows: number;
  values(index: number): ArrayLike<unknown> | Promise<ArrayLike<unknown>>;
}

const isExactNumber = (value: unknown): boolean =>
  value == null || typeof value === "number" || (typeof value === "bigint" && Number.isSafeInteger(Number(value)));

const asText = (value: unknown): string | null =>
  value == null ? null : value instanceof Date ? value.toJSON() : String(value);

/** A column as delimited text would give it: numbers in a vector, and whole numbers too long for one as text. */
function usualColumn(stored: ArrayLike<unknown>, text: boolean, dateOrder?: DateOrder): ArrayLike<unknown> {
  if (stored instanceof Float64Array && !text) return stored;
  const values = Array.from(stored);
  if (text) return values.map(asText);
  if (values.every(isExactNumber)) return Float64Array.from(values, (value) => Number(value ?? NaN));
  if (values.some((value) => typeof value === "bigint")) return values.map(asText);
  return asDates(values, dateOrder) ?? values.map((value) => value ?? null);
}

export async function typedTable(found: TypedColumns, file: string, options: TableOptions): Promise<Table> {
  const {types = {}} = options;
  const names = found.names.map((name, i) => options.names?.[i] ?? name);
  const wanted = chooseColumns(names, options.columns, file);
  const stated = typeof types === "string" ? names.map((name) => [name, types]) : Object.entries(types);
  const texts = stated.filter(([, type]) => type === "text").map(([name]) => matchName(names, name));
  const columns: [string, ArrayLike<unknown>][] = [];
  for (const [i, name] of names.entries()) {
    if (!wanted.has(name)) continue;
    const values = await found.values(i);
    if (values.length !== found.rows) {
      throw new FileError(`It has ${values.length} values, but the table has ${found.rows} rows.`, {
        file,
        column: name
      });
    }
    columns.push([name, usualColumn(values, texts.includes(name), options.dateOrder)]);
    options.signal?.throwIfAborted();
  }
  return noteOrigin(orderedTable(columns), {file, names, rows: found.rows});
}

/** Whatever a library trips over in a damaged file becomes a refusal that names the file. */
export async function guardLibrary<T>(file: string, format: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (cause) {
    if (cause instanceof FileError || (cause as Error).name === "AbortError") throw cause;
    throw new FileError(
      `It cannot be read as ${format} (${(cause as Error).message}). Is it damaged or cut off?`,
      {file},
      {cause}
    );
  }
}
