// Continuous tempering (Graham and Storkey 2017): one more coordinate slides the density between a broad base and the
// target, so that a chain can pass from one mode to another by way of the base.
import {checkEach} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {LOG_ROOT_TWO_PI} from "../../core/special/gamma.js";
import {inverseLogit, softplus} from "../../core/special/index.js";
import type {Target} from "../../model/target.js";
import {reparameterise} from "../../model/unbounded.js";
import type {Density, SampledDensity} from "./density.js";

export interface Tempering {
  /**
   * A normalised density that covers every mode: a target such as the prior, or independent Gaussians. Those lie on the
   * sampler's coordinates, which for a parameter with limits are its logarithm or logit.
   */
  readonly base: Target | {readonly mean: number | ArrayLike<number>; readonly sd: number | ArrayLike<number>};
  /** A first guess at the log of the target's integral, which warm-up improves. The default is 0. */
  readonly logEvidence?: number;
}

function baseDensity({base}: Tempering, {target, size}: SampledDensity): Target["logDensity"] {
  if ("logDensity" in base) {
    const limited = {
      names: base.names,
      lower: target.lower,
      upper: target.upper,
      logDensity: base.logDensity.bind(base)
    };
    const unbounded = reparameterise(target.unbounded ? base : limited).target;
    if (unbounded.names.length !== size)
      throw new InputError("The base of a tempered run must have the target's parameters.");
    return (position, gradient) => unbounded.logDensity(position, gradient);
  }
  const mean = checkEach("The mean of the base", base.mean, {length: size});
  const sd = checkEach("The sd of the base", base.sd, {length: size, above: 0});
  const constant = sd.reduce((total, width) => total - Math.log(width) - LOG_ROOT_TWO_PI, 0);
  return (position, gradient) => {
    let value = constant;
    for (let i = 0; i < size; i++) {
      const z = (position[i] - mean[i]) / sd[i];
      value -= (z * z) / 2;
      if (gradient) gradient[i] = -z / sd[i];
    }
    return value;
  };
}

/** The log of a draw's weight for the target, given its gap; that for the base is the same of minus the gap. */
export function temperedLogWeight(gap: number): number {
  return gap === 0 ? 0 : Math.log(Math.abs(gap) / -Math.expm1(-Math.abs(gap))) - Math.max(0, gap);
}

export class TemperedDensity implements Density {
  readonly size: number;
  readonly #base: Target["logDensity"];
  readonly #position: Float64Array;
  readonly #baseGradient: Float64Array;
  readonly #targetGradient: Float64Array;

  constructor(
    readonly inner: SampledDensity,
    tempering: Tempering,
    public logEvidence: number
  ) {
    this.size = inner.size + 1;
    this.#base = baseDensity(tempering, inner);
    [this.#position, this.#baseGradient, this.#targetGradient] = [0, 0, 0].map(() => new Float64Array(inner.size));
  }

  evaluate(extended: Float64Array, gradient?: Float64Array): number {
    const last = this.inner.size;
    const position = this.#position;
    for (let i = 0; i < last; i++) position[i] = extended[i];
    const base = this.#base(position, this.#baseGradient) + this.logEvidence;
    const target = base > -Infinity ? this.inner.evaluate(position, this.#targetGradient) : -Infinity;
    if (target === -Infinity) return -Infinity;
    const u = extended[last];
    const beta = inverseLogit(u);
    for (let i = 0; gradient && i < last; i++)
      gradient[i] = beta * this.#targetGradient[i] + (1 - beta) * this.#baseGradient[i];
    if (gradient) gradient[last] = beta * (1 - beta) * (target - base) + 1 - 2 * beta;
    return beta * target + (1 - beta) * base - u - 2 * softplus(-u);
  }

  /** The base less the target, read back from the slope along the extra coordinate so that it costs no call. */
  gap(extended: Float64Array, gradient: Float64Array): number {
    const u = extended[this.inner.size];
    const [beta, rest] = [inverseLogit(u), inverseLogit(-u)];
    return (rest - beta - gradient[this.inner.size]) / (beta * rest);
  }

  refuseGradient(extended: Float64Array): void {
    this.inner.refuseGradient(extended.subarray(0, this.inner.size));
  }
}
