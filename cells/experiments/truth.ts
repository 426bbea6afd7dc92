import {checkVector, isList, unknownName} from "backsolve";
import type {Truth} from "../graph/pipeline.js";

/** The stated truth in the order of `names`. Values that it does not name are taken from `usual`. */
export function statedTruth(
  truth: Truth | undefined,
  names: readonly string[],
  usual: ArrayLike<number>
): Float64Array {
  const isBare = isList(truth) || (truth !== undefined && typeof truth !== "object");
  const named = (isBare ? {} : (truth ?? {})) as Record<string, number>;
  const unknown = Object.keys(named).find((name) => !names.includes(name));
  if (unknown !== undefined) throw unknownName("true value", unknown, names);
  const values = isBare
    ? (truth as ArrayLike<number>)
    : names.map((name, k) => (Object.hasOwn(named, name) ? named[name] : usual[k]));
  return checkVector("The true values", values, {length: names.length});
}
