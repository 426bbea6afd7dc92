import {isDate, parseDate, type DateOrder} from "./dates.js";

/** What a column holds. Numbers come in a Float64Array, with NaN where one is missing; the others in arrays, with null. */
export type ColumnType = "number" | "text" | "date" | "boolean";

export type DecimalMark = "." | ",";

const MISSING = /^(|na|n\/a|#n\/a|<na>|[+-]?nan|nat|null|none)$/i;
const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = {".": /^[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$/, ",": /^[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$/};

const FORMULA = /^'*(\s*[=+\-@]|[\t\r])/;

/** Text that a spreadsheet will not run as a formula, thanks to an apostrophe in front. */
export function guarded(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unguarded(field: string): string {
  return field[0] === "'" && FORMULA.test(field) ? field.slice(1) : field;
}

export function isMissing(field: string): boolean {
  return MISSING.test(field);
}

/** Whether a field such as 1,234 or 1.234 is a thousand times larger under one decimal mark than under the other. */
export function isAmbiguous(field: string): boolean {
  return /^[+−-]?[1-9]\d{0,2}[.,]\d{3}$/.test(field);
}

/** The number that a field spells, NaN if it marks a missing value, and otherwise undefined. */
export function parseNumber(field: string, decimal: DecimalMark = "."): number | undefined {
  if (decimal === "." && PLAIN.test(field)) return Number(field);
  if (isMissing(field)) return NaN;
  let text = field.replaceAll("−", "-").replace(/\s/g, " ");
  if (/^[+-]?(inf|infinity|∞)$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  if (GROUPED[decimal].test(text)) text = text.replace(decimal === "." ? /[, '’]/g : /[. '’]/g, "");
  if (decimal === "," && text.includes(".")) return undefined;
  text = text.replace(decimal, ".").replace(/d(?=[+-]\d)/i, "e"); // Fortran writes 1.5D+03.
  return PLAIN.test(text) ? Number(text) : undefined;
}

export function parseBoolean(field: string): boolean | undefined {
  return /^(true|false)$/i.test(field) ? field.length === 4 : undefined;
}

export function isNumeric(field: string): boolean {
  return !isMissing(field) && (parseNumber(field, ".") ?? parseNumber(field, ",")) !== undefined;
}

/** Whether a field could be a column's name, and not a number, a date, a truth value or a gap. */
export function isWord(field: string): boolean {
  return !isMissing(field) && !isNumeric(field) && !isDate(field) && parseBoolean(field) === undefined;
}

/** Digits that a number would not keep: 00417, or an identifier too long for a double. */
function isLabel(field: string): boolean {
  return /^0\d/.test(field) || !Number.isSafeInteger(Number(field));
}

/** The type of at least half of the fields, so that a stray word among numbers is an error. None if all are missing. */
export function inferType(sample: readonly string[], dateOrder?: DateOrder): ColumnType | undefined {
  const fields = sample.filter((field) => !isMissing(field));
  if (fields.length === 0) return undefined;
  if (fields.every((field) => /^\d+$/.test(field)) && fields.some(isLabel)) return "text";
  const mostly = (test: (field: string) => boolean): boolean => 2 * fields.filter(test).length >= fields.length;
  if (mostly(isNumeric)) return "number";
  if (mostly((field) => parseDate(field, dateOrder) !== undefined)) return "date";
  return fields.every((field) => parseBoolean(field) !== undefined) ? "boolean" : "text";
}
