import {InputError} from "./errors.js";
import {clamp} from "./numbers.js";

export interface RootOptions {
  /** How far from the root the answer may lie. By default, as near as rounding allows. */
  readonly tolerance?: number;
  /** Limits out to which the interval may be widened until it holds a change of sign. By default it is not widened. */
  readonly within?: readonly [lower: number, upper: number];
}

/** A function of one number that refuses to return NaN. */
export function refusingNaN(f: (x: number) => number): (x: number) => number {
  return (x) => {
    const value = f(x);
    if (Number.isNaN(value)) throw new InputError(`The function is NaN at ${x}. Search only where it is defined.`);
    return value;
  };
}

const sameSign = (a: number, b: number): boolean => Math.sign(a) * Math.sign(b) > 0;

/** Where `f` crosses zero in the interval, by Chandrupatla's blend of bisection and inverse quadratic interpolation. */
export function findRoot(
  f: (x: number) => number,
  interval: readonly [number, number],
  {tolerance = 0, within}: RootOptions = {}
): number {
  const evaluate = refusingNaN(f);
  let [a, b] = [Math.min(...interval), Math.max(...interval)];
  if (!Number.isFinite(b - a)) throw new InputError("A search for a root needs a finite interval to begin from.");
  let [fa, fb] = [evaluate(a), evaluate(b)];
  for (let tries = 0; sameSign(fa, fb); tries++) {
    const [left, right] = within && tries < 200 ? [a > within[0], b < within[1]] : [false, false];
    if (!left && !right) {
      throw new InputError(`The function has one sign at both ${a} and ${b}, so no root is known to lie between them.`);
    }
    const reach = 2 * (b - a || Math.abs(a) || 1);
    if (left && (!right || Math.abs(fa) < Math.abs(fb))) fa = evaluate((a = Math.max(within![0], a - reach)));
    else fb = evaluate((b = Math.min(within![1], b + reach)));
  }
  // From here `a` is the newest point, `b` lies across the root, and `c` is the point last dropped.
  for (let share = 0.5; fa !== 0 && fb !== 0;) {
    const x = a + share * (b - a);
    const fx = evaluate(x);
    const [c, fc] = sameSign(fx, fa) ? [a, fa] : [b, fb];
    if (!sameSign(fx, fa)) [b, fb] = [a, fa];
    [a, fa] = [x, fx];
    const margin = (2 * Number.EPSILON * Math.abs(a) + tolerance / 2 + Number.MIN_VALUE) / Math.abs(b - a);
    if (margin >= 0.5) break;
    const place = (a - b) / (c - b);
    const height = (fa - fb) / (fc - fb);
    const smooth = height ** 2 < place && (1 - height) ** 2 < 1 - place;
    share = smooth
      ? (fa / (fb - fa)) * (fc / (fb - fc)) + ((c - a) / (b - a)) * (fa / (fc - fa)) * (fb / (fc - fb))
      : 0.5;
    share = clamp(share, margin, 1 - margin);
  }
  return Math.abs(fa) < Math.abs(fb) ? a : b;
}
