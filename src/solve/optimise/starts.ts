import {checkLimits, checkVector, isList} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {unknownName} from "../../core/names.js";
import type {Random} from "../../core/random.js";
import {type PointLike, type Target} from "../../model/target.js";

interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export interface BoxOptions {
  /** Limits to use in place of the target's: one for all parameters, one for each, or some by name. */
  readonly lower?: number | PointLike;
  readonly upper?: number | PointLike;
  /** Parameters to hold at given values, as a profile needs. */
  readonly fixed?: Readonly<Record<string, number>>;
}

/** A new vector of the given coordinates, with those of `base` for the ones not named. */
export function resolvePoint(
  what: string,
  names: readonly string[],
  given: number | PointLike,
  base: Float64Array
): Float64Array {
  if (typeof given === "number" || isList(given)) {
    return checkLimits(what, given as number | ArrayLike<number>, names.length).slice();
  }
  const point = base.slice();
  for (const [name, value] of Object.entries(given)) {
    const index = names.indexOf(name);
    if (index < 0) throw unknownName("parameter", name, names);
    point[index] = value;
  }
  return checkVector(what, point, {infinite: true});
}

export function searchBox(target: Target, options: BoxOptions): Box {
  const {names} = target;
  let lower = target.lower ?? new Float64Array(names.length).fill(-Infinity);
  let upper = target.upper ?? new Float64Array(names.length).fill(Infinity);
  if (options.lower !== undefined) lower = resolvePoint("The lower limits", names, options.lower, lower);
  if (options.upper !== undefined) upper = resolvePoint("The upper limits", names, options.upper, upper);
  if (options.fixed) {
    lower = resolvePoint("The fixed values", names, options.fixed, lower);
    upper = resolvePoint("The fixed values", names, options.fixed, upper);
  }
  for (let i = 0; i < names.length; i++) {
    if (lower[i] > upper[i])
      throw new InputError(`The lower limit of ${names[i]}, ${lower[i]}, is above its upper, ${upper[i]}.`);
  }
  return {lower, upper};
}

/** The target's own start, or else zero, the middle of two limits, or a little inside a single one. */
export function defaultStart(target: Target, {lower, upper}: Box): Float64Array {
  if (target.start) return target.start;
  const own = target.unbounded?.();
  if (own) return own.constrain(new Float64Array(own.target.names.length));
  return lower.map((low, i) => {
    const high = upper[i];
    if (Number.isFinite(high - low)) return (low + high) / 2;
    return low >= 0 ? low + Math.max(1, low / 10) : high <= 0 ? high - Math.max(1, -high / 10) : 0;
  });
}

/** A random point: anywhere between two limits, and otherwise scattered about the centre by its own size. */
export function scatteredStart(centre: Float64Array, {lower, upper}: Box, stream: Random): Float64Array {
  return centre.map((x, i) => {
    if (Number.isFinite(upper[i] - lower[i])) return lower[i] + (upper[i] - lower[i]) * stream.uniform();
    const limit = lower[i] > -Infinity ? lower[i] : upper[i];
    if (!Number.isFinite(limit)) return x + 2 * Math.max(1, Math.abs(x)) * stream.normal();
    return limit + (x - limit || (limit === lower[i] ? 1 : -1)) * Math.exp(1.5 * stream.normal());
  });
}
