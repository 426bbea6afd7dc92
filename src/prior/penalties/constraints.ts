import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {defineKind} from "../../core/spec.js";
import {entryAt} from "../../linalg/vector.js";
import {differenceOperator} from "../markov/differences.js";
import {type Penalty} from "./penalty.js";

type Limit = ArrayLike<number> | number;
type Limits = {readonly lower?: Limit; readonly upper?: Limit};
type ProximalMap = (x: Float64Array, step: number) => ArrayLike<number>;

const boxSpec = defineKind("boxConstraint", (limits: Limits) => boxConstraint(limits));
const monotoneSpec = defineKind("monotoneConstraint", (options: {decreasing: boolean}) => monotoneConstraint(options));
const convexSpec = defineKind("convexConstraint", (fields: {size: number; concave: boolean}) =>
  convexConstraint(fields.size, fields)
);
const ownSpec = defineKind("proximalPenalty", ({map}: {map: ProximalMap}) => proximalPenalty(map));

const checkLimit = (what: string, limit: Limit) =>
  typeof limit === "number" ? checkNumber(what, limit, {infinite: true}) : checkVector(what, limit, {infinite: true});

function clip(v: Float64Array, lower: number, upper: number, out: Float64Array): void {
  for (let i = 0; i < v.length; i++) out[i] = v[i] < lower ? lower : v[i] > upper ? upper : v[i];
}

/** Keeps every unknown within limits: 0 and 1 unless given. Either may be infinite, or differ from one unknown to the next. */
export function boxConstraint(limits: Limits = {}): Penalty {
  const [lower, upper] = [
    checkLimit("The lower bound", limits.lower ?? 0),
    checkLimit("The upper bound", limits.upper ?? 1)
  ];
  const lengths = [lower, upper].flatMap((bound) => (typeof bound === "number" ? [] : bound.length));
  for (let i = 0; i < (lengths[0] ?? 1); i++) {
    const [low, high] = [entryAt(lower, i), entryAt(upper, i)];
    if (low <= high && low < Infinity && high > -Infinity) continue;
    const subject = lengths.length ? `unknown ${i}` : "the unknowns";
    throw new InputError(
      `The constraints contradict each other: ${subject} must be at least ${low} and at most ${high}.`
    );
  }
  return {
    name: "bounds",
    bounds: {lower, upper},
    proximal(v, _step, out) {
      if (typeof lower === "number" && typeof upper === "number") return clip(v, lower, upper, out);
      for (let i = 0; i < v.length; i++) out[i] = Math.min(entryAt(upper, i), Math.max(entryAt(lower, i), v[i]));
    },
    freedom: (x) => x.filter((value, i) => value > entryAt(lower, i) && value < entryAt(upper, i)).length,
    spec: boxSpec({lower, upper})
  };
}

/** Keeps every unknown at or above zero. */
export function nonNegative(): Penalty {
  return boxConstraint({upper: Infinity});
}

/** Keeps a line of unknowns in order. Its projection pools neighbours that are out of order (isotonic regression). */
export function monotoneConstraint({decreasing = false}: {readonly decreasing?: boolean} = {}): Penalty {
  const sign = decreasing ? -1 : 1;
  return {
    name: "monotone",
    proximal(v, _step, out) {
      const pools: {mean: number; count: number}[] = [];
      for (const value of v) {
        let [mean, count] = [value, 1];
        while (pools.length && sign * pools.at(-1)!.mean > sign * mean) {
          const last = pools.pop()!;
          mean = (mean * count + last.mean * last.count) / (count += last.count);
        }
        pools.push({mean, count});
      }
      pools.reduce((start, {mean, count}) => (out.fill(mean, start, start + count), start + count), 0);
    },
    freedom: (x) => x.filter((value, i) => value !== x[i - 1]).length,
    spec: monotoneSpec({decreasing})
  };
}

/** Makes a line of `size` evenly spaced unknowns bend only upwards, or if concave only downwards. */
export function convexConstraint(size: number, {concave = false}: {readonly concave?: boolean} = {}): Penalty {
  return {
    name: concave ? "concave" : "convex",
    operator: differenceOperator([size], {order: 2, boundary: "neumann"}),
    proximal: (v, _step, out) => (concave ? clip(v, -Infinity, 0, out) : clip(v, 0, Infinity, out)),
    spec: convexSpec({size, concave})
  };
}

/** A penalty g of your own, from its proximal map: the z that minimises |z - x|^2 / 2 + step g(z). A projector ignores the step. */
export function proximalPenalty(map: ProximalMap): Penalty {
  if (typeof map !== "function") throw new InputError("A proximal map must be a function of the point and the step.");
  return {
    name: "own proximal map",
    proximal: (v, step, out) => out.set(checkVector("What the proximal map returns", map(v, step), {length: v.length})),
    spec: ownSpec({map})
  };
}
