// What the two searches for WIMPs share: the options of a limit, and its words.
import {percent, rounded, type LimitCurve, type MassLimit} from "backsolve";
import {executor, seed} from "./common.js";
import {cell, input} from "./graph/index.js";

export const level = input.number("level", {
  label: "Confidence level",
  description: "The coverage of the upper limits.",
  default: 0.9,
  above: 0.5,
  max: 0.999999,
  range: [0.6, 0.99],
  step: 0.01
});
const method = input.choice("method", ["asymptotic", "unified", "power", "cls"], {
  label: "Limit",
  description: "Limits from the profile likelihood, or from toys: plain, power-constrained or CLs.",
  default: "asymptotic"
});
const toys = input.number("toys", {
  description: "The number of toy experiments behind the band at each mass, and behind each tested signal.",
  default: 200,
  integer: true,
  min: 0,
  range: [25, 2000],
  log: true
});

export const limitOptions = cell("limitOptions", {level, method, toys, seed, executor}, (options) => options);

export function describeLimit({mass, limit, limitEvents}: MassLimit, level: number): string {
  return `At ${rounded(mass)} GeV and ${percent(level)} confidence, the cross-section is below ${rounded(limit)} cm² (${rounded(limitEvents)} events).`;
}

export function describeStrongest({limits, level}: LimitCurve): string {
  return describeLimit(
    limits.reduce((best, next) => (next.limit < best.limit ? next : best)),
    level
  );
}
