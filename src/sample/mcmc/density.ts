import {DensityError, type Reparameterisation, type Target} from "../../model/target.js";
import {reparameterise} from "../../model/unbounded.js";

/** What a chain moves on: a log density over unbounded coordinates that is never NaN. */
export interface Density {
  readonly size: number;
  evaluate(position: Float64Array, gradient?: Float64Array): number;
  /** Called when a finite density came with a gradient that is NaN. */
  refuseGradient(position: Float64Array): void;
}

/** A target in unbounded coordinates, with its calls counted and the user's choice about NaN applied. */
export class SampledDensity implements Density {
  readonly size: number;
  readonly map: Reparameterisation;
  calls = 0;
  /** While set, a NaN is taken for -Infinity. */
  lenient: boolean;
  readonly #unbounded: Target;

  constructor(
    readonly target: Target,
    onNaN: "throw" | "reject"
  ) {
    this.map = reparameterise(target);
    this.#unbounded = this.map.target;
    this.size = this.#unbounded.names.length;
    this.lenient = onNaN === "reject";
  }

  evaluate(position: Float64Array, gradient?: Float64Array): number {
    this.calls++;
    const value = this.#unbounded.logDensity(position, gradient);
    if (value < Infinity) return value;
    if (this.lenient) return -Infinity;
    throw new DensityError(this.target.names, this.map.constrain(position), value);
  }

  refuseGradient(position: Float64Array): void {
    if (!this.lenient)
      throw new DensityError(this.target.names, this.map.constrain(position), NaN, "gradient of the log density");
  }
}
