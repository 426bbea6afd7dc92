import {FileError} from "../../core/errors.js";
import {Cursor, LINE_FEED, RETURN, SPACE, TAB} from "./cursor.js";
import {isDate, parseDate, type DateOrder} from "./dates.js";
import {scanNumber} from "./digits.js";
import type {Layout} from "./layout.js";
import {inferType, isAmbiguous, isMissing, parseBoolean, parseNumber, unguarded, type ColumnType} from "./values.js";

/** One column of the file, as it is being read. */
export interface ColumnReader {
  readonly name: string;
  readonly wanted: boolean;
  /** Undecided while every field so far has been missing. */
  type: ColumnType | undefined;
  readonly dateOrder?: DateOrder;
  numbers: Float64Array;
  others: unknown[];
  /** In a text column, the first field that is no number: the fault, should numbers be asked of it later. */
  firstWord?: {readonly field: string; readonly line: number};
}

export interface RowSettings extends Pick<Layout, "delimiter" | "decimal"> {
  readonly file: string;
  readonly comment: string;
  /** Whether the user named the decimal mark, which settles what 1.234 means. */
  readonly decimalGiven: boolean;
}

const parsers = {date: parseDate, boolean: parseBoolean};
const examples = {number: "a number", date: "a date such as 2024-01-31", boolean: "true or false"};

/** A field as messages quote it. */
export function shown(field: string): string {
  return JSON.stringify(field.length > 40 ? `${field.slice(0, 40)}...` : field);
}

/** Parses rows into columns, a block of whole lines at a time. */
export class RowReader {
  #capacity = 0;
  /** The byte of the decimal mark, unless it is also the delimiter and so counts only within quotes. */
  readonly #point: number;

  constructor(
    readonly columns: readonly ColumnReader[],
    readonly settings: RowSettings
  ) {
    const {decimal = ".", delimiter} = settings;
    this.#point = decimal === delimiter ? -1 : decimal.charCodeAt(0);
  }

  /** Reads rows until the bytes end or a quote stays open, and returns how many. The cursor stops after the last. */
  readBlock(cursor: Cursor): number {
    let rows = 0;
    for (const column of this.columns) column.others = [];
    while (!cursor.done) {
      if (rows === this.#capacity) this.#grow();
      if (this.#passBlank(cursor)) continue;
      const {at, line} = cursor;
      if (!this.#readRow(cursor, rows)) {
        Object.assign(cursor, {at, line});
        break;
      }
      rows++;
    }
    return rows;
  }

  #grow(): void {
    this.#capacity = Math.max(16, 2 * this.#capacity);
    for (const column of this.columns.filter(({wanted}) => wanted)) {
      const numbers = new Float64Array(this.#capacity);
      numbers.set(column.numbers);
      column.numbers = numbers;
    }
  }

  /** Passes a comment, or a line of nothing but delimiters and spaces. */
  #passBlank(cursor: Cursor): boolean {
    const {bytes, delimiter, at} = cursor;
    if (bytes[at] >= 48 && bytes[at] <= 57) return false;
    cursor.skipPadding();
    const comment = cursor.atComment(this.settings.comment);
    // Byte 26 is the end-of-file mark of DOS.
    while ([delimiter, SPACE, TAB, 26].includes(bytes[cursor.at])) cursor.at++;
    if (comment || cursor.atLineEnd()) return (cursor.nextLine(), true);
    cursor.at = at;
    return false;
  }

  #readRow(cursor: Cursor, row: number): boolean {
    const {columns} = this;
    const {bytes, delimiter, line} = cursor;
    let more = true;
    for (let i = 0; i < columns.length; i++) {
      const column = columns[i];
      if (!more) throw this.#ragged(i, line);
      if (bytes[cursor.at] === SPACE) cursor.skipPadding();
      const end = column.type === "number" ? scanNumber(bytes, cursor.at, this.#point, column.numbers, row) : -1;
      const next = end < 0 ? 0 : bytes[end];
      if (next === delimiter || next === LINE_FEED || next === RETURN) cursor.at = end;
      else {
        const field = cursor.field(column.wanted);
        if (field === undefined) return false;
        if (column.wanted) this.#store(column, row, field, line);
      }
      more = cursor.nextField();
    }
    if (!more || cursor.atComment(this.settings.comment)) return (cursor.nextLine(), true);
    const surplus = cursor.row();
    if (surplus?.some((field) => field !== "")) throw this.#ragged(columns.length + surplus.length, line);
    return surplus !== undefined;
  }

  #store(column: ColumnReader, row: number, field: string, line: number): void {
    const {decimal, decimalGiven, file} = this.settings;
    const type = (column.type ??= inferType([field], column.dateOrder));
    column.numbers[row] = NaN;
    if (type === "text") {
      column.others[row] = field === "" ? null : unguarded(field);
      if (!column.firstWord && parseNumber(field, decimal) === undefined) column.firstWord = {field, line};
      return;
    }
    const text = field.trim();
    if (!type || isMissing(text)) return;
    const place = {file, line, column: column.name};
    if (type === "number" && !decimalGiven && isAmbiguous(text) && !text.includes(decimal ?? ".")) {
      const remedy = 'Set the decimal option to "." or ",", or save the file without thousands separators.';
      throw new FileError(`${shown(text)} may have a decimal mark or a thousands separator. ${remedy}`, place);
    }
    const value = type === "number" ? parseNumber(text, decimal) : parsers[type](text, column.dateOrder);
    if (value === undefined && type === "date" && isDate(text)) {
      const problem = column.dateOrder
        ? `is not ${column.dateOrder}, as the column is`
        : "may have its day or its month first";
      throw new FileError(`${shown(text)} ${problem}. Write the year first, or set the dateOrder option.`, place);
    }
    if (value === undefined) {
      const remedy = `Correct it, or keep the column as text with types: {${JSON.stringify(column.name)}: "text"}.`;
      const mark = type === "number" && decimal === "," ? " with a decimal comma" : "";
      throw new FileError(`${shown(text)} is not ${examples[type]}${mark}. ${remedy}`, place);
    }
    if (typeof value === "number") column.numbers[row] = value;
    else column.others[row] = value;
  }

  #ragged(count: number, line: number): FileError {
    const {length} = this.columns;
    const cause =
      count < length ? "Is the file cut off, or a field left out?" : "Quote any field that holds the delimiter.";
    const problem = `The row has ${count} ${count === 1 ? "field" : "fields"}, but the table has ${length} columns.`;
    return new FileError(`${problem} ${cause}`, {file: this.settings.file, line, column: Math.min(count, length) + 1});
  }
}
