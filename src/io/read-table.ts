import {FileError} from "../core/errors.js";
import {DenseMatrix} from "../linalg/matrix.js";
import {concatenate} from "../linalg/vector.js";
import {startsWith} from "./chunks.js";
import {noteOrigin, numberColumn, originOf, tableColumn} from "./columns.js";
import {readDelimited, type TableOptions} from "./delimited/read.js";
import {openSource, type OpenFile, type Source} from "./source.js";
import {orderedTable, type Table} from "./table.js";
import {readArrow, readParquet} from "./tables/columnar.js";
import {looksLikeJson, readJsonTable} from "./tables/json.js";
import {readNumpyTable} from "./tables/numpy.js";
import {readRootTable} from "./tables/root.js";
import {readArchive, readWorkbook} from "./tables/workbook.js";

interface TableFormat {
  readonly signature: string | ((head: Uint8Array) => boolean);
  read(file: OpenFile, options: TableOptions): AsyncIterable<Table>;
}

function unsupported(signature: string, what: string): TableFormat {
  return {
    signature,
    read({name}) {
      throw new FileError(`This is ${what}, not a table that can be read here. Export the table as CSV.`, {file: name});
    }
  };
}

/** Formats are told apart by their first bytes, never by a file's name. The first match reads the file. */
const formats: readonly TableFormat[] = [
  {signature: "\x93NUMPY", read: readNumpyTable},
  {signature: "PK\x03\x04", read: readArchive},
  {signature: "\xd0\xcf\x11\xe0", read: readWorkbook},
  {signature: "PAR1\x15", read: readParquet},
  {signature: "ARROW1\0", read: readArrow},
  {signature: "\xff\xff\xff\xff", read: readArrow},
  {signature: "root\0", read: readRootTable},
  unsupported("\x89HDF", "an HDF5 file"),
  unsupported("%PDF-", "a PDF document"),
  {signature: looksLikeJson, read: readJsonTable},
  {signature: "", read: readDelimited}
];

/** Reads a table a block of rows at a time, so that a file of any length needs little memory. See `readTable`. */
export async function* readTableChunks(source: Source, options: TableOptions = {}): AsyncGenerator<Table> {
  const file = await openSource(source, options);
  try {
    const fits = ({signature}: TableFormat): boolean =>
      typeof signature === "string" ? startsWith(file.head, signature) : signature(file.head);
    yield* formats.find(fits)!.read(file, options);
  } finally {
    await file.chunks.return?.();
  }
}

function joinColumn(parts: readonly ArrayLike<unknown>[]): ArrayLike<unknown> {
  if (parts.every((part) => part instanceof Float64Array)) return concatenate(parts);
  // Blocks read before the column's first value showed its type hold only gaps.
  return parts.flatMap((part) => (part instanceof Float64Array ? Array.from(part, () => null) : Array.from(part)));
}

/**
 * Reads a table from delimited text (CSV and its relatives), Parquet, Arrow, a workbook, JSON or NumPy, gzipped or not.
 * The format, encoding, delimiter, decimal mark, header and column types are worked out from the file's contents; a
 * field that does not fit is an error that gives its line and column.
 */
export async function readTable(source: Source, options: TableOptions = {}): Promise<Table> {
  const parts = new Map<string, ArrayLike<unknown>[]>();
  let last!: Table;
  let rows = 0;
  for await (last of readTableChunks(source, options)) {
    rows += originOf(last)!.rows;
    for (const name of last.columnNames()) {
      if (!parts.has(name)) parts.set(name, []);
      parts.get(name)!.push(tableColumn(last, name));
    }
  }
  // Each column's blocks are let go as soon as they are joined.
  return noteOrigin(orderedTable([...parts].map(([name, blocks]) => [name, joinColumn(blocks.splice(0))])), {
    ...originOf(last)!,
    rows
  });
}

/** Reads a table of numbers as a matrix. A header and an unnamed index column are left out. */
export async function readMatrix(source: Source, options: TableOptions = {}): Promise<DenseMatrix> {
  const data = await readTable(source, options);
  const names = data.columnNames().filter((name, i) => i > 0 || name !== "index");
  const result = new DenseMatrix(data.numRows(), names.length);
  names.forEach((name, j) => numberColumn(data, name).forEach((value, i) => result.set(i, j, value)));
  return result;
}
