import {isList, type Portable} from "backsolve";

/** Whether two settings are the same: plain data by content, portable things by their specs, the rest by identity. */
export function equal(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  if (isList(a) && isList(b)) {
    if (a.length !== b.length) return false;
    for (let i = 0; i < a.length; i++) if (!equal(a[i], b[i])) return false;
    return true;
  }
  if (a instanceof Date) return Number(a) === Number(b);
  if (a instanceof URL) return String(a) === String(b);
  const {spec} = a as Portable;
  if (spec) return equal(spec, (b as Portable).spec);
  return Object.getPrototypeOf(a) === Object.prototype && equal(Object.entries(a), Object.entries(b));
}
