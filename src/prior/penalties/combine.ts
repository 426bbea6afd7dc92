import {checkLength} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {addScaled, entryAt, tabulate} from "../../linalg/vector.js";
import {boxConstraint} from "./constraints.js";
import {type Bounds, type Penalty} from "./penalty.js";

export type ProximalPenalty = Penalty & Required<Pick<Penalty, "proximal">>;

function tightest(bounds: (number | Float64Array)[], pick: typeof Math.max, size: number): number | Float64Array {
  if (bounds.every((bound) => typeof bound === "number")) return pick(...bounds);
  for (const bound of bounds) if (typeof bound !== "number") checkLength("The bounds", bound, size);
  return tabulate(size, (i) => pick(...bounds.map((bound) => entryAt(bound, i))));
}

/** Checks the penalties, drops those of no strength, and joins all limits into one box, which comes last. */
export function checkPenalties(penalties: readonly Penalty[], size: number): Penalty[] {
  for (const {name, operator, value, proximal} of penalties) {
    if (!value && !proximal) throw new InputError(`The penalty "${name}" needs a value or a proximal map.`);
    if (operator && operator.shape[1] !== size) {
      throw new InputError(`The penalty "${name}" is for ${operator.shape[1]} unknowns, but there are ${size}.`);
    }
  }
  const others = penalties.filter(({bounds, strength}) => !bounds && strength !== 0);
  const boxes = penalties.flatMap(({bounds}): Bounds | [] => bounds ?? []);
  if (!boxes.length) return others;
  const [lowers, uppers] = [boxes.map(({lower}) => lower), boxes.map(({upper}) => upper)];
  return [...others, boxConstraint({lower: tightest(lowers, Math.max, size), upper: tightest(uppers, Math.min, size)})];
}

/** Checked penalties as few proximal maps as may be: clipping after a separable map gives the map of their sum. */
export function fuseProximal(penalties: readonly ProximalPenalty[]): readonly ProximalPenalty[] {
  const [box, first] = [
    penalties.find(({bounds}) => bounds),
    penalties.find(({separable, operator}) => separable && !operator)
  ];
  if (!box || !first) return penalties;
  const fused: ProximalPenalty = {
    name: `${first.name} within bounds`,
    proximal: (v, step, out) => (first.proximal(v, step, out), box.proximal(out, step, out))
  };
  return [...penalties.filter((penalty) => penalty !== box && penalty !== first), fused];
}

/** The cost of the penalties that have a value. Given `gradient`, it adds theirs to that, by way of `scratch`. */
export function penaltyCost(
  penalties: readonly Penalty[],
  x: Float64Array,
  gradient?: Float64Array,
  scratch?: Float64Array
): number {
  let total = 0;
  for (const penalty of penalties) {
    const {strength = 1} = penalty;
    if (!penalty.value || strength === 0) continue;
    total += strength * penalty.value(x, gradient && scratch);
    if (gradient) addScaled(gradient, strength, scratch!);
  }
  return total;
}
