// Confidence and credible levels, and how far out they lie on a Gaussian.
import {checkNumber} from "./check.js";
import {InputError} from "./errors.js";
import {normalQuantile} from "./special/normal.js";

/** The probability that a Gaussian holds within one standard deviation. */
export const ONE_SIGMA = 0.6826894921370859;

export function checkLevel(level: number): number {
  if (checkNumber("The level", level, {above: 0}) < 1) return level;
  throw new InputError(`The level must be a probability below 1, such as 0.95, but it is ${level}.`);
}

/** The distance, in sigma, within which a Gaussian holds this probability. */
export const intervalRadius = (level: number): number => -normalQuantile((1 - checkLevel(level)) / 2);

/** The distance, in sigma, within which a two-dimensional Gaussian holds this probability. */
export const jointRadius = (level: number): number => Math.sqrt(-2 * Math.log1p(-checkLevel(level)));

/** The distance, in sigma, below which a Gaussian holds this probability: that of a one-sided limit. */
export const limitRadius = (level: number): number =>
  normalQuantile(checkNumber("The level of a limit", checkLevel(level), {above: 0.5}));
