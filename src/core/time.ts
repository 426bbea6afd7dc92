// Times are UTC throughout, and held as milliseconds since 1970.
import {InputError} from "./errors.js";

/** A Date, milliseconds since 1970, or ISO 8601 text. Text with no zone is UTC. */
export type TimeLike = Date | number | string;

/** Milliseconds, or a count and a unit (s, min, h, D or W): "48h", "14D". */
export type DurationLike = number | string;

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

const ISO =
  /^(\d{1,4})-(\d\d?)(?:-(\d\d?)(?:[T ]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?)?\s*(?:Z|UTC|GMT|([+-])(\d\d?):?(\d\d)?)?$/i;

/** The time that ISO 8601 text stands for, or NaN. Unlike Date.parse, it never consults the local zone. */
export function parseTime(text: string): number {
  const fields = ISO.exec(text.trim());
  if (!fields) return NaN;
  const [year, month, day = 1, hour = 0, minute = 0, second = 0] = fields.slice(1, 7).filter(Boolean).map(Number);
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || hour > 24 || minute > 59 || second >= 61) return NaN;
  const ahead = (fields[7] === "-" ? -1 : 1) * (60 * Number(fields[8] ?? 0) + Number(fields[9] ?? 0));
  return date.getTime() + hour * HOUR + (minute - ahead) * 60_000 + Math.round(second * 1000);
}

/** A time as milliseconds since 1970, UTC. */
export function toTime(value: TimeLike): number {
  const time = typeof value === "string" ? parseTime(value) : Number(value ?? NaN);
  if (Number.isFinite(time)) return time;
  const problem = /^\d\d?[-/.]\d\d?[-/.]\d/.test(String(value))
    ? "may have its day or its month first"
    : "is not a time";
  throw new InputError(`"${value}" ${problem}. Write it like 2014-07-01T12:00:00Z.`);
}

/** A time as ISO 8601 text in UTC, with a fraction only if it has one. */
export function formatTime(value: TimeLike): string {
  return new Date(toTime(value)).toISOString().replace(".000Z", "Z");
}

const units: readonly [RegExp, number][] = [
  [/^(milliseconds?|msecs?)$/i, 1],
  [/^(s|secs?|seconds?)$/i, 1000],
  [/^(mins?|minutes?)$/i, 60_000],
  [/^(h|hrs?|hours?)$/i, HOUR],
  [/^(d|days?)$/i, DAY],
  [/^(w|weeks?)$/i, 7 * DAY]
];

/** A positive duration as milliseconds. */
export function toDuration(value: DurationLike): number {
  const [, count, unit = ""] = /^\s*([\d.]+(?:e[+-]?\d+)?)?\s*([a-z]+)\s*$/i.exec(String(value)) ?? [];
  const length =
    typeof value === "number" ? value : Number(count ?? 1) * (units.find(([name]) => name.test(unit))?.[1] ?? NaN);
  if (!(length > 0)) throw new InputError(`"${value}" is not a positive duration. Write it like 30min, 48h or 14D.`);
  return length;
}

/** A duration, or a count of calendar months ("MS", "month"), quarters ("QS") or years ("YS"). */
export type PeriodLike = DurationLike;

/** Numbers the periods. Weeks start on Monday, and other durations are counted from the start of 1970. */
function calendar(period: PeriodLike): {numberOf(time: number): number; startOf(number: number): number} {
  const [, count, unit] = /^\s*([1-9]\d*)?\s*(MS|QS|YS|months?|quarters?|years?)\s*$/.exec(String(period)) ?? [];
  if (unit) {
    const months = Number(count ?? 1) * {m: 1, q: 3, y: 12}[unit[0].toLowerCase() as "m" | "q" | "y"];
    return {
      numberOf: (time) => Math.floor((12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth()) / months),
      startOf: (number) => new Date(0).setUTCFullYear(0, number * months)
    };
  }
  const length = toDuration(period);
  const origin = /w(eeks?)?\s*$/i.test(String(period)) ? 4 * DAY : 0;
  return {numberOf: (time) => Math.floor((time - origin) / length), startOf: (number) => origin + number * length};
}

/** The start of the period in which a time lies. */
export function floorTime(time: TimeLike, period: PeriodLike): number {
  const {numberOf, startOf} = calendar(period);
  return startOf(numberOf(toTime(time)));
}

/** The edges of the periods that cover the times from `first` to `last`, both included. */
export function periodEdges(first: TimeLike, last: TimeLike, period: PeriodLike): Float64Array {
  const {numberOf, startOf} = calendar(period);
  const [from, to] = [numberOf(toTime(first)), numberOf(toTime(last))];
  if (!(to >= from && to - from < 1e7)) {
    throw new InputError(`${formatTime(first)} to ${formatTime(last)} cannot be cut into periods of ${period}.`);
  }
  return Float64Array.from({length: to - from + 2}, (_, k) => startOf(from + k));
}
