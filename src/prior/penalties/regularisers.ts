import {checkLength, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {defineKind} from "../../core/spec.js";
import {entryAt, sum} from "../../linalg/vector.js";
import {type Penalty} from "./penalty.js";

export interface PenaltyOptions {
  /** What multiplies the value; 1 unless given. */
  readonly strength?: number;
  /** A weight for each unknown, or one for all. */
  readonly weights?: ArrayLike<number> | number;
}

export function checkPenaltyOptions({strength = 1, weights = 1}: PenaltyOptions): {
  strength: number;
  weights: number | Float64Array;
} {
  return {
    strength: checkNumber("The strength", strength, {min: 0}),
    weights:
      typeof weights === "number"
        ? checkNumber("The weight", weights, {min: 0})
        : checkVector("The weights", weights, {min: 0})
  };
}

export function softThreshold(value: number, threshold: number): number {
  return value > threshold ? value - threshold : value < -threshold ? value + threshold : 0;
}

type Strength = Pick<PenaltyOptions, "strength">;

const l1Spec = defineKind("l1Penalty", (options: PenaltyOptions) => l1Penalty(options));
const entropySpec = defineKind("entropyPenalty", (fields: Strength & {prior: Float64Array}) =>
  entropyPenalty(fields.prior, fields)
);
const totalSpec = defineKind("totalPenalty", (fields: Strength & {total: number}) =>
  totalPenalty(fields.total, fields)
);

/** The sum of absolute values, which favours exact zeros. */
export function l1Penalty(options: PenaltyOptions = {}): Penalty {
  const {strength, weights} = checkPenaltyOptions(options);
  const checkSize = (x: Float64Array) => typeof weights === "number" || checkLength("The weights", weights, x.length);
  return {
    name: "l1",
    strength,
    separable: true,
    value(x, gradient) {
      checkSize(x);
      let total = 0;
      for (let i = 0; i < x.length; i++) {
        total += entryAt(weights, i) * Math.abs(x[i]);
        if (gradient) gradient[i] = entryAt(weights, i) * Math.sign(x[i]);
      }
      return total;
    },
    proximal(v, step, out) {
      checkSize(v);
      for (let i = 0; i < v.length; i++) out[i] = softThreshold(v[i], step * strength * entryAt(weights, i));
    },
    freedom: (x) => x.filter(Boolean).length,
    spec: l1Spec({strength, weights})
  };
}

/** The Kullback-Leibler divergence of the unknowns, as shares of their total, from a prior that is used as given. */
export function entropyPenalty(prior: ArrayLike<number>, options: Strength = {}): Penalty {
  const {strength} = checkPenaltyOptions(options);
  const shares = checkVector("The entropy's prior", prior, {above: 0});
  return {
    name: "entropy",
    strength,
    value(x, gradient) {
      checkLength("The entropy's prior", shares, x.length);
      const total = sum(x);
      let divergence = 0;
      for (let i = 0; i < x.length; i++) {
        if (x[i] < 0)
          throw new InputError(
            `Entropy needs values of at least 0, but entry ${i} is ${x[i]}. Bound them, or fit their logarithms.`
          );
        // The slope at zero is infinite; a floor keeps it steep and finite.
        const logRatio = Math.log(Math.max(x[i] / total, 1e-300) / shares[i]);
        divergence += (x[i] / total) * logRatio;
        if (gradient) gradient[i] = logRatio;
      }
      if (total === 0) return Infinity;
      if (gradient) for (let i = 0; i < x.length; i++) gradient[i] = (gradient[i] - divergence) / total;
      return divergence;
    },
    spec: entropySpec({prior: shares, strength})
  };
}

/** (sum / total - 1)^2: it holds the sum of the unknowns, such as an image's flux, near a known total. */
export function totalPenalty(total: number, options: Strength = {}): Penalty {
  const {strength} = checkPenaltyOptions(options);
  checkNumber("The total", total, {above: 0});
  return {
    name: "total",
    strength,
    value(x, gradient) {
      const excess = sum(x) / total - 1;
      gradient?.fill((2 * excess) / total);
      return excess ** 2;
    },
    proximal(v, step, out) {
      const stiffness = (2 * step * strength) / total ** 2;
      const shift = (stiffness * (sum(v) - total)) / (1 + stiffness * v.length);
      for (let i = 0; i < v.length; i++) out[i] = v[i] - shift;
    },
    spec: totalSpec({total, strength})
  };
}
