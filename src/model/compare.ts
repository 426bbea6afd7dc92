import {isList} from "../core/check.js";
import {isPlainObject} from "../core/spec.js";
import {DenseMatrix} from "../linalg/matrix.js";
import {Distribution} from "./distributions/distribution.js";
import {assemblies, type Model} from "./model.js";

/** The parts by which a value is compared. Functions and targets have none: they equal only themselves. */
function partsOf(value: unknown): ArrayLike<unknown> | undefined {
  if (isList(value)) return value;
  if (value instanceof Map) return [...value].sort(([a], [b]) => (a < b ? -1 : 1));
  if (value instanceof DenseMatrix) return [value.rows, value.data];
  if (value instanceof Distribution) return [value.family, value.parameters, value.options, value.components];
  return isPlainObject(value) && !("logDensity" in value) ? Object.entries(value) : undefined;
}

function same(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  const [left, right] = [partsOf(a), partsOf(b)];
  return !!left && left.length === right?.length && Array.prototype.every.call(left, (part, i) => same(part, right[i]));
}

/** How one model differs from another, as far as draws from the first are concerned. */
export type ModelChange = "parameters" | "likelihood" | "support" | "prior";

/**
 * The gravest difference between two models, found without evaluating either. "prior" means that at most the prior has
 * changed, and that it allows no point that the old one excluded.
 */
export function modelChange(before: Model, after: Model): ModelChange {
  const [old, now] = [assemblies.get(before)!, assemblies.get(after)!];
  if (!same(before.names, after.names)) return "parameters";
  if (!same(old.likelihoodSources, now.likelihoodSources)) return "likelihood";
  const wider = after.lower.some((limit, i) => limit < before.lower[i] || after.upper[i] > before.upper[i]);
  return wider || !same(old.supportSources, now.supportSources) ? "support" : "prior";
}
