import {isList} from "../core/check.js";
import {FileError, InputError} from "../core/errors.js";
import {listed, unknownName} from "../core/names.js";
import {parseNumber} from "./delimited/values.js";
import {table, type Table, type TableLike} from "./table.js";

/** Some of a table's columns: their names, or a test of a name. */
export type ColumnChoice = readonly string[] | ((name: string) => boolean);

/** Where a table came from, so that a fault found later can still be traced to its file and line. */
export interface Origin {
  readonly file: string;
  /** All the file's columns, including any that were not kept. */
  readonly names: readonly string[];
  /** How many rows were read, which a table of no columns cannot tell. */
  readonly rows: number;
  readonly faults?: ReadonlyMap<string, {readonly line: number; readonly problem: string}>;
}

const origins = new WeakMap<Table, Origin>();

export function noteOrigin(data: Table, origin: Origin): Table {
  origins.set(data, origin);
  return data;
}

export function originOf(data: Table): Origin | undefined {
  return origins.get(data);
}

/** A name without its letter case and Unicode form. */
export function foldName(name: string): string {
  return name.normalize("NFKC").toLowerCase();
}

/** The column that a name stands for: the one spelled so, or else the only one that differs in letter case alone. */
export function matchName(names: readonly string[], name: string): string | undefined {
  if (names.includes(name)) return name;
  const matches = names.filter((other) => foldName(other) === foldName(name));
  if (matches.length < 2) return matches[0];
  throw new InputError(`The column "${name}" could be any of ${listed(matches)}. Spell it as the table does.`);
}

function missingColumn(name: string, names: readonly string[], file?: string): InputError {
  const error = unknownName("column", name, names);
  return file === undefined ? error : new FileError(error.message, {file});
}

/** The names, as the file spells them, of the columns to keep. */
export function chooseColumns(names: readonly string[], choice: ColumnChoice | undefined, file: string): Set<string> {
  const find = (name: string): string => {
    const found = matchName(names, name);
    if (found === undefined) throw missingColumn(name, names, file);
    return found;
  };
  const chosen = new Set(typeof choice === "function" ? names.filter(choice) : (choice?.map(find) ?? names));
  const seen = new Set<string>();
  for (const name of names.filter((name) => chosen.has(name))) {
    if (name === "__proto__") throw new FileError(`A column cannot be named "${name}". Rename it.`, {file});
    if (seen.has(name))
      throw new FileError(`Two columns are named "${name}". Rename one, or set the names option.`, {file});
    seen.add(name);
  }
  return chosen;
}

/** A column's values, found by name in any letter case. They are not copied unless the table is filtered or sorted. */
export function tableColumn(data: TableLike, name: string): ArrayLike<unknown> {
  const source = table(data);
  const found = matchName(source.columnNames(), name);
  const origin = origins.get(source);
  if (found === undefined) throw missingColumn(name, origin?.names ?? source.columnNames(), origin?.file);
  const values = source.column(found);
  const plain = isList(values) && !source.isFiltered() && !source.isOrdered();
  return plain ? (values as ArrayLike<unknown>) : source.array(found);
}

function asNumber(value: unknown): number | undefined {
  if (value === null || value === undefined) return NaN;
  if (typeof value === "string") return parseNumber(value.trim());
  return ["number", "bigint", "boolean"].includes(typeof value) || value instanceof Date ? Number(value) : undefined;
}

/** A column as a vector. Missing values are NaN, true and false 1 and 0, dates milliseconds; other text is an error. */
export function numberColumn(data: TableLike, name: string): Float64Array {
  const source = table(data);
  const values = tableColumn(source, name);
  if (values instanceof Float64Array) return values;
  return Float64Array.from(values, (value, row) => {
    const number = asNumber(value);
    if (number !== undefined) return number;
    const {file, faults} = origins.get(source) ?? {};
    const column = matchName(source.columnNames(), name)!;
    const {line, problem = `${JSON.stringify(value)} in row ${row + 1} is not a number.`} = faults?.get(column) ?? {};
    throw new FileError(`${problem} Correct it, or choose another column.`, {file, line, column});
  });
}

/** A table's first rows, or all, as records. Unlike arquero's `objects` it generates no code, which a page may forbid. */
export function tableRows<Row extends object = Record<string, unknown>>(data: TableLike, limit = Infinity): Row[] {
  const source = table(data);
  const columns = source.columnNames().map((name) => [name, tableColumn(source, name)] as const);
  const row = (i: number): Row => Object.fromEntries(columns.map(([name, values]) => [name, values[i]])) as Row;
  return Array.from({length: Math.min(limit, source.numRows())}, (_, i) => row(i));
}
