// Penalties on the steps from each unknown to its next neighbours. There is no step past the end of a line.
import {checkLength, checkNumber} from "../../core/check.js";
import {lazy} from "../../core/lazy.js";
import {defineKind} from "../../core/spec.js";
import type {Operator} from "../../linalg/operator.js";
import {entryAt, indexRange, tabulate} from "../../linalg/vector.js";
import {differenceOperator} from "../markov/differences.js";
import type {Lattice} from "../markov/lattice.js";
import {type Penalty} from "./penalty.js";
import {checkPenaltyOptions, type PenaltyOptions} from "./regularisers.js";

export interface VariationOptions extends PenaltyOptions {
  /** Whether the steps from one unknown count as the length of a vector, and not each by itself. */
  readonly isotropic?: boolean;
  /** Added under each square root, to round off the corner for a gradient method. */
  readonly softening?: number;
}

/** The unknowns at both ends of each step: b - a and b^2 - a^2 give them away. */
function endsOf(steps: Operator): {from: Int32Array; to: Int32Array} {
  const [gaps, squares] = [1, 2].map((power) => steps.apply(tabulate(steps.shape[1], (i) => i ** power)));
  const [from, to] = [-1, 1].map((sign) => Int32Array.from(gaps, (gap, k) => (squares[k] / gap + sign * gap) / 2));
  return {from, to};
}

function countPatches(x: Float64Array, {from, to}: ReturnType<typeof endsOf>): number {
  const parents = indexRange(0, x.length);
  function rootOf(i: number): number {
    while (parents[i] !== i) i = parents[i] = parents[parents[i]];
    return i;
  }
  const level = 1e-4 * x.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  from.forEach((a, k) => Math.abs(x[a] - x[to[k]]) <= level && (parents[rootOf(a)] = rootOf(to[k])));
  return parents.filter((parent, i) => parent === i).length;
}

type Fields = VariationOptions & {steps: Operator};
const variationSpec = defineKind("totalVariation", (fields: Fields) => variation(fields));
const squaredSpec = defineKind("squaredVariation", (fields: Fields) => squared(fields));

/** The ends of each step, and the weight of the unknown that it leaves. */
function prepare({steps, ...options}: Fields) {
  const {strength, weights} = checkPenaltyOptions(options);
  if (typeof weights !== "number") checkLength("The weights", weights, steps.shape[1]);
  const ends = endsOf(steps);
  const stepWeights = tabulate(ends.from.length, (k) => entryAt(weights, ends.from[k]));
  return {strength, weights, ends, stepWeights, scratch: lazy(() => new Float64Array(steps.shape[0]))};
}

function variation(fields: Fields): Penalty {
  const {steps, isotropic = false, softening = 0} = fields;
  checkNumber("The softening", softening, {min: 0});
  const {strength, weights, ends, stepWeights, scratch} = prepare(fields);
  const groups = isotropic ? ends.from : indexRange(0, stepWeights.length);
  const lengths = new Float64Array(isotropic ? steps.shape[1] : groups.length);
  function measure(d: Float64Array): void {
    lengths.fill(softening);
    for (let k = 0; k < d.length; k++) lengths[groups[k]] += d[k] * d[k];
    for (let g = 0; g < lengths.length; g++) lengths[g] = Math.sqrt(lengths[g]);
  }
  function proximal(v: Float64Array, step: number, out: Float64Array): void {
    measure(v);
    for (let k = 0; k < v.length; k++) {
      const threshold = step * strength * stepWeights[k];
      out[k] = lengths[groups[k]] > threshold ? v[k] * (1 - threshold / lengths[groups[k]]) : 0;
    }
  }
  return {
    name: "total variation",
    strength,
    operator: steps,
    value(x, gradient) {
      const d = steps.apply(x, scratch());
      measure(d);
      for (let k = 0; gradient && k < d.length; k++) d[k] &&= (stepWeights[k] * d[k]) / (lengths[groups[k]] || 1);
      if (gradient) steps.adjoint(d, gradient);
      return lengths.reduce(
        (total, length, g) => total + length * (isotropic ? entryAt(weights, g) : stepWeights[g]),
        0
      );
    },
    proximal: softening ? undefined : proximal,
    freedom: (x) => countPatches(x, ends),
    spec: variationSpec({steps, strength, weights, isotropic, softening})
  };
}

/** The weighted sum of squares. Each step is replaced by the sum's derivative. */
function squaresToSlopes(steps: Float64Array, weights: Float64Array): number {
  let total = 0;
  for (let k = 0; k < steps.length; k++) {
    const pull = weights[k] * steps[k];
    total += pull * steps[k];
    steps[k] = 2 * pull;
  }
  return total;
}

function squared(fields: Fields): Penalty {
  const {steps} = fields;
  const {strength, weights, stepWeights, scratch} = prepare(fields);
  return {
    name: "squared variation",
    strength,
    operator: steps,
    value(x, gradient) {
      const d = steps.apply(x, scratch());
      const total = squaresToSlopes(d, stepWeights);
      if (gradient) steps.adjoint(d, gradient);
      return total;
    },
    proximal(v, step, out) {
      for (let k = 0; k < v.length; k++) out[k] = v[k] / (1 + 2 * step * strength * stepWeights[k]);
    },
    spec: squaredSpec({steps, strength, weights})
  };
}

/** TV: the sum of the sizes of the steps between neighbours. It favours flat patches with sharp edges. */
export function totalVariation(lattice: Lattice, options: VariationOptions = {}): Penalty {
  return variation({...options, steps: differenceOperator(lattice, {boundary: "neumann"})});
}

/** TSV: the sum of the squared steps between neighbours. It favours smooth slopes. */
export function squaredVariation(lattice: Lattice, options: PenaltyOptions = {}): Penalty {
  return squared({...options, steps: differenceOperator(lattice, {boundary: "neumann"})});
}
