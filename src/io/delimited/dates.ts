// Dates as people and spreadsheets write them. Those with no offset are UTC.
import {checkChoice} from "../../core/check.js";

/** How to read a date such as 03/04/2024, which ends with its year. */
export type DateOrder = "day-first" | "month-first";

const DATE_ORDERS: readonly DateOrder[] = ["day-first", "month-first"];

export const checkDateOrder = (order?: DateOrder): DateOrder | undefined =>
  order && checkChoice("date order", order, DATE_ORDERS);

const MONTHS = "january february march april may june july august september october november december".split(" ");
const CLOCK = /^(?:(?:T|,? +)(\d\d?):(\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)? ?(Z|UTC|[+-]\d\d:?\d\d)?)?$/i;
const YEAR_FIRST = /^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)(?<rest>.*)$/;
const DAY_THEN_NAME = /^(?<day>\d\d?)[- ](?<month>[a-z]{3,9})[- ](?<year>\d{4})(?<rest>.*)$/i;
const NAME_THEN_DAY = /^(?<month>[a-z]{3,9}) (?<day>\d\d?),? (?<year>\d{4})(?<rest>.*)$/i;
const YEAR_LAST = {
  "day-first": /^(?<day>\d\d?)([-/.])(?<month>\d\d?)\2(?<year>\d{4})(?<rest>.*)$/,
  "month-first": /^(?<month>\d\d?)([-/.])(?<day>\d\d?)\2(?<year>\d{4})(?<rest>.*)$/
};

const twoDigits = (value: string | number): string => String(value).padStart(2, "0");
const monthNumber = (month: string): number =>
  Number(month) || MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;

/** The date that a field spells. One that is all digits and ends with its year needs an `order`. */
export function parseDate(field: string, order?: DateOrder): Date | undefined {
  const parts = (
    YEAR_FIRST.exec(field) ??
    DAY_THEN_NAME.exec(field) ??
    NAME_THEN_DAY.exec(field) ??
    (order && YEAR_LAST[order].exec(field))
  )?.groups;
  const clock = parts && CLOCK.exec(parts.rest);
  if (!clock) return undefined;
  const day = `${parts.year}-${twoDigits(monthNumber(parts.month))}-${twoDigits(parts.day)}`;
  const [, hours = "0", minutes = "00", half, zone = "Z"] = clock;
  if (new Date(`${day}T00:00Z`).getUTCDate() !== Number(parts.day) || (half && Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  const date = new Date(`${day}T${twoDigits(hour)}:${minutes}${zone.replace(/UTC|z/i, "Z")}`);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** Whether a field is a date in either order. */
export function isDate(field: string): boolean {
  return DATE_ORDERS.some((order) => parseDate(field, order));
}

/** The order that the fields show, by a day above 12. Failing that, dots mean the day first. */
export function dateOrderOf(fields: readonly string[]): DateOrder | undefined {
  const open = fields.filter((field) => YEAR_LAST["day-first"].test(field));
  const [days, months] = DATE_ORDERS.map((order) => open.filter((field) => parseDate(field, order)).length);
  if (days !== months) return days > months ? "day-first" : "month-first";
  return /^\d+\./.test(open[0] ?? "") ? "day-first" : undefined;
}

/** A column of text as dates, with null for gaps, if it holds some and nothing else. */
export function asDates(column: ArrayLike<unknown>, order?: DateOrder): (Date | null)[] | undefined {
  const values = Array.from(column);
  if (!values.every((value) => value == null || typeof value === "string")) return undefined;
  const fields = values.map((value) => value ?? "");
  if (!isDate(fields.find(Boolean) ?? "")) return undefined;
  order = checkDateOrder(order) ?? dateOrderOf(fields);
  const dates = fields.map((field) => (field ? parseDate(field, order) : null));
  return dates.every((date) => date !== undefined) ? dates : undefined;
}
