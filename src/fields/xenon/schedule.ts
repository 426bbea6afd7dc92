import {InputError} from "../../core/errors.js";
import {firstPassing} from "../../core/lookup.js";
import {clamp} from "../../core/numbers.js";
import {DAY, formatTime} from "../../core/time.js";
import {UnphysicalError, type SourceValues} from "../../likelihood/events/source.js";
import {addScaled, concatenate, sum, tabulate} from "../../linalg/vector.js";
import {entryOf, type Quantity} from "./blocks/functions.js";
import type {RecoilSpectrum} from "./spectrum.js";

/** A spectrum through the run, at given values of its parameters. */
export class Schedule {
  /** The events at each line, in each period. */
  readonly periods: readonly Float64Array[];
  readonly mean: Float64Array;
  readonly start: number;
  readonly duration: number;

  constructor(
    readonly spectrum: RecoilSpectrum,
    values: SourceValues,
    weights: Quantity
  ) {
    const {energies, periods: length = 1, averaged} = spectrum;
    [this.start, this.duration] = [values.t_start, values.t_stop - values.t_start];
    if (!(this.duration > 0)) throw new UnphysicalError("The run must end after it starts. Check t_start and t_stop.");
    const periods = Array.from({length}, (_, k): Float64Array =>
      spectrum
        .rates(values, this.start + ((k + 0.5) * this.duration) / length)
        .map((rate, i) => rate * entryOf(weights, i))
    );
    if (
      periods.some((rates) => rates.length !== energies.length || rates.some((rate) => !(rate >= 0 && rate < Infinity)))
    )
      throw new UnphysicalError(
        "The spectrum must give a finite rate of 0 or more at each energy. Check it, and line_weight."
      );
    this.mean = periods.reduce((mean, rates) => addScaled(mean, 1 / length, rates), new Float64Array(energies.length));
    this.periods = averaged ? [this.mean] : periods;
  }

  get total(): number {
    return sum(this.mean);
  }

  /** The period that holds a time; up to a day outside the run, the nearest. */
  periodOf(time: number, what: string): number {
    const {start, duration, periods} = this;
    if (!(Math.abs(time - start - duration / 2) <= duration / 2 + 1e6 * DAY)) {
      const [from, to] = [start, start + duration].map((end) => formatTime(end / 1e6));
      throw new InputError(
        `${what} is ${time}, more than a day outside the run (${from} to ${to}). Give Unix nanoseconds, or set t_start and t_stop.`
      );
    }
    return clamp(Math.floor(((time - start) * periods.length) / duration), 0, periods.length - 1);
  }

  /** How likely each period and line is (lines fastest) or, at a fixed energy, each period. A fixed time leaves one period. */
  weights(energy?: number, time?: number): Float64Array {
    const {energies} = this.spectrum;
    const periods =
      time === undefined || this.periods.length === 1
        ? this.periods
        : [this.periods[this.periodOf(time, "The fixed event_time")]];
    if (energy === undefined) return concatenate(periods);
    const nearest = firstPassing(energies.length - 1, (i) => energies[i] + energies[i + 1] > 2 * energy);
    return tabulate(periods.length, (k) => (periods.length === 1 ? 1 : periods[k][nearest]));
  }
}
