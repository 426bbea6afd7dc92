import {InputError} from "./errors.js";
import {unknownName} from "./names.js";

/** Whether a value is an array, plain or typed. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

/** What a number must be. With no `min`, `above` or `max`, any finite number will do. */
export interface NumberRule {
  readonly min?: number;
  readonly above?: number;
  readonly max?: number;
  readonly integer?: boolean;
  /** Whether Infinity and -Infinity may pass. NaN never does. */
  readonly infinite?: boolean;
}

function obeys(value: unknown, {min = -Infinity, above, max = Infinity, integer, infinite}: NumberRule): boolean {
  if (typeof value !== "number" || !(value >= min && value <= max)) return false;
  if (above !== undefined && value <= above) return false;
  return Number.isFinite(value) ? !integer || Number.isInteger(value) : Boolean(infinite);
}

function refusal(what: string, value: unknown, {min, above, max, integer, infinite}: NumberRule): InputError {
  const limits = [
    min !== undefined && `of at least ${min}`,
    above !== undefined && `above ${above}`,
    max !== undefined && `of at most ${max}`
  ];
  const noun = integer ? "a whole number" : infinite ? "a number" : "a finite number";
  const wanted = `${noun} ${limits.filter(Boolean).join(" and ")}`.trim();
  return new InputError(`${what} must be ${wanted}, but it is ${typeof value === "string" ? `"${value}"` : value}.`);
}

/** The value, if it obeys the rule. `what` starts the message otherwise: "The strength". */
export function checkNumber(what: string, value: unknown, rule: NumberRule = {}): number {
  if (!obeys(value, rule)) throw refusal(what, value, rule);
  return value as number;
}

export function checkLength(what: string, values: ArrayLike<number>, length: number): void {
  if (values.length !== length) throw new InputError(`${what} must have ${length} entries, not ${values.length}.`);
}

/** The values as a vector (not copied if they are one), if each obeys the rule and there are `length` of them. */
export function checkVector(
  what: string,
  values: ArrayLike<number>,
  rule: NumberRule & {readonly length?: number} = {}
): Float64Array {
  if (typeof values !== "object" || typeof values?.length !== "number") {
    throw new InputError(`${what} must be an array of numbers.`);
  }
  if (rule.length !== undefined) checkLength(what, values, rule.length);
  for (let i = 0; i < values.length; i++) {
    if (!obeys(values[i], rule)) throw refusal(`${what}: entry ${i}`, values[i], rule);
  }
  return values instanceof Float64Array ? values : Float64Array.from(values);
}

/** `checkVector`, where one number may stand for every entry. */
export function checkEach(
  what: string,
  given: ArrayLike<number> | number,
  rule: NumberRule & {readonly length: number}
): Float64Array {
  return typeof given === "number"
    ? new Float64Array(rule.length).fill(checkNumber(what, given, rule))
    : checkVector(what, given, rule);
}

/** One limit, which may be infinite, for each of `length` things, from a list of them or one for all. */
export function checkLimits(what: string, limits: ArrayLike<number> | number, length: number): Float64Array {
  return checkEach(what, limits, {length, infinite: true});
}

/** The value, if it is one of the choices. `what` is a noun such as "method". */
export function checkChoice<const Choice extends string>(
  what: string,
  value: string,
  choices: readonly Choice[]
): Choice {
  if (!choices.includes(value as Choice)) throw unknownName(what, value, choices);
  return value as Choice;
}
