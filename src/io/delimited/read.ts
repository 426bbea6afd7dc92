import {checkChoice} from "../../core/check.js";
import {FileError} from "../../core/errors.js";
import {joinBytes, type Chunks} from "../chunks.js";
import {chooseColumns, matchName, noteOrigin, type ColumnChoice} from "../columns.js";
import type {OpenFile} from "../source.js";
import {orderedTable, type Table} from "../table.js";
import {pieceDecoder, textChunks, type TextOptions} from "../text.js";
import {Cursor, LINE_FEED, RETURN} from "./cursor.js";
import {checkDateOrder, dateOrderOf, type DateOrder} from "./dates.js";
import {findLayout, type Layout, type LayoutOptions} from "./layout.js";
import {RowReader, shown, type ColumnReader} from "./rows.js";
import {inferType, type ColumnType} from "./values.js";

/** How to read a table. Most files need none of this. */
export interface TableOptions extends TextOptions, LayoutOptions {
  /** The columns to keep, as names or as a test of a name. The others are neither parsed nor stored. */
  readonly columns?: ColumnChoice;
  /** How to read dates such as 03/04/2024, where the first 1000 rows do not show it. */
  readonly dateOrder?: DateOrder;
  /** Which sheet of a workbook, or tree of a ROOT file, to read; by default the first sheet, or the only tree. */
  readonly sheet?: string;
  /** One type for all columns, or types by name. The rest are inferred from the first 1000 rows. */
  readonly types?: ColumnType | Readonly<Record<string, ColumnType>>;
}

const BLOCK = 2 ** 18;
const LONGEST_ROW = 2 ** 26;

/** Gathers chunks into blocks of whole lines. What a parser could not use of one block starts the next. */
class LineBlocks {
  #rest: Uint8Array = new Uint8Array();
  #block: Uint8Array = new Uint8Array();
  ended = false;

  constructor(readonly chunks: Chunks) {}

  async next(used: number): Promise<Uint8Array> {
    const parts = [this.#block.subarray(used), this.#rest];
    let size = parts[0].length + parts[1].length;
    // Doubling keeps the cost linear when one row outgrows a block.
    for (const goal = Math.max(BLOCK, 2 * size); size < goal && !this.ended;) {
      const {done, value} = await this.chunks.next();
      this.ended = Boolean(done);
      parts.push(done ? Uint8Array.of(LINE_FEED) : value);
      size += parts.at(-1)!.length;
    }
    const bytes = joinBytes(parts);
    // A final CR may be half of a CRLF, so it waits for the next block.
    const end = bytes.findLastIndex((byte, i) => byte === LINE_FEED || (byte === RETURN && i < size - 1)) + 1;
    this.#rest = bytes.subarray(end);
    return (this.#block = bytes.subarray(0, end));
  }

  get held(): number {
    return this.#block.length + this.#rest.length;
  }
}

function columnReaders({names, sample}: Layout, options: TableOptions, file: string): ColumnReader[] {
  const {columns, types = {}} = options;
  const wanted = chooseColumns(names, columns, file);
  const given = typeof types === "string" ? names.map((name) => [name, types]) : Object.entries(types);
  const stated = new Map(given.map(([name, type]) => [matchName(names, name), type]));
  return names.map((name, i) => {
    const fields = wanted.has(name) ? sample.map((row) => row[i]?.trim() ?? "") : [];
    const dateOrder = checkDateOrder(options.dateOrder) ?? dateOrderOf(fields);
    const type = stated.get(name) ?? inferType(fields, dateOrder);
    return {
      name,
      wanted: wanted.has(name),
      type: type && wanted.has(name) ? checkChoice("type", type, ["number", "text", "date", "boolean"]) : undefined,
      dateOrder,
      numbers: new Float64Array(),
      others: []
    };
  });
}

function blockTable(readers: readonly ColumnReader[], rows: number, file: string): Table {
  const wanted = readers.filter((column) => column.wanted);
  const result = orderedTable(
    wanted.map(({name, type = "number", numbers, others}) => [
      name,
      type === "number" ? numbers.slice(0, rows) : Array.from({length: rows}, (_, i) => others[i] ?? null)
    ])
  );
  const faults = wanted.flatMap(({name, firstWord}) =>
    firstWord ? [[name, {line: firstWord.line, problem: `${shown(firstWord.field)} is not a number.`}] as const] : []
  );
  return noteOrigin(result, {file, rows, names: readers.map((column) => column.name), faults: new Map(faults)});
}

/** Reads delimited text as a run of small tables, of which there is at least one. */
export async function* readDelimited(opened: OpenFile, options: TableOptions): AsyncGenerator<Table> {
  const file = opened.name;
  const decode = pieceDecoder(file, options);
  const blocks = new LineBlocks(textChunks(opened, options));
  async function nextBlock(used: number, line: number): Promise<Uint8Array> {
    if (blocks.held - used > LONGEST_ROW) {
      throw new FileError("The row is longer than 64 MiB. Is a quote left open?", {file, line});
    }
    return blocks.next(used);
  }

  let bytes = await nextBlock(0, 1);
  const lines = (): number => bytes.reduce((n, byte) => n + Number(byte === LINE_FEED || byte === RETURN), 0);
  while (!blocks.ended && bytes.length < LONGEST_ROW / 16 && lines() < 200) bytes = await nextBlock(0, 1);
  const layout = findLayout(bytes, decode, options, file);
  const {delimiter, decimal} = layout;
  const {comment = "#"} = options;
  const columns = columnReaders(layout, options, file);
  const reader = new RowReader(columns, {file, delimiter, decimal, comment, decimalGiven: Boolean(options.decimal)});

  let cursor = new Cursor(bytes.subarray(layout.at), delimiter, decode, layout.line);
  for (;;) {
    const rows = reader.readBlock(cursor);
    if (blocks.ended && !cursor.done) {
      throw new FileError("A quote is opened and never closed. Is the file cut off?", {file, line: cursor.line});
    }
    yield blockTable(columns, rows, file);
    if (blocks.ended) return;
    bytes = await nextBlock(bytes.length - cursor.bytes.length + cursor.at, cursor.line);
    cursor = new Cursor(bytes, delimiter, decode, cursor.line);
  }
}
