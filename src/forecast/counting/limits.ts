// The equivalent-counts method of Edwards and Weniger: the one-bin experiment whose variance grows with the signal alike.
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {limitRadius} from "../../core/levels.js";
import {findRoot} from "../../core/roots.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {addScaled, dot} from "../../linalg/vector.js";
import {marginalRow, informationAt, isSilent} from "./information.js";
import {checkRates, type Setup} from "./setup.js";

export interface SignalAndBackground {
  readonly signal: number;
  readonly background: number;
}

export interface LimitOptions {
  /** Take the variance with no signal, which is right only where the background has many events. */
  readonly gaussian?: boolean;
}

/** The median significance of s events over a known background b. */
function significanceOf({signal: s, background: b}: SignalAndBackground): number {
  if (b === 0) return Infinity;
  const r = s / b;
  return Math.sqrt(r < 1e-3 ? s * r * (1 - r / 3 + r ** 2 / 6 - r ** 3 / 10) : 2 * ((s + b) * Math.log1p(r) - s));
}

/** The strength at which a rising significance reaches so many sigmas, to a relative tolerance. */
function strengthWhere(significance: (strength: number) => number, sigmas: number, guess: number): number {
  const excess = (logRatio: number): number => Math.log(significance(guess * Math.exp(logRatio)) / sigmas);
  const first = excess(0);
  // A significance grows as the strength over a large background and as its root over none, which brackets the answer.
  const logRatio = findRoot(excess, [-first, -2 * first], {within: [-200, 200], tolerance: 1e-11});
  return guess * Math.exp(logRatio);
}

/** What an experiment can say of one signal's normalisation, with every other parameter marginalised. */
export class Sensitivity {
  readonly name: string;
  readonly #setup: Setup;
  readonly #point: Float64Array;
  readonly #components: DenseMatrix;
  readonly #signal: Float64Array;
  /** The flux without this signal. */
  readonly #rest: Float64Array;
  /** Undefined if some of the signal falls where there is no background at all. */
  readonly #null = lazy(() =>
    this.#signal.some((flux, k) => flux > 0 && isSilent(this.#setup, this.#rest, k)) ? undefined : this.#solve(0)
  );

  /** @internal */
  constructor(
    setup: Setup,
    name: string,
    {point, rates, components}: {point: Float64Array; rates: Float64Array; components: DenseMatrix}
  ) {
    const i = setup.predictor.names.indexOf(name);
    [this.name, this.#setup, this.#point, this.#components] = [name, setup, point, components];
    this.#signal = components.row(i);
    if (setup.priorWidths[i] < Infinity)
      throw new InputError(`A limit on ${name} needs it to have no prior. Remove that.`);
    const negative = this.#signal.findIndex((flux) => flux < 0);
    if (negative >= 0) {
      throw new InputError(
        `The signal of ${name} is negative in bin ${negative}. Limits are for the normalisation of a flux.`
      );
    }
    if (!(dot(this.#signal, setup.exposure) > 0)) {
      throw new InputError(`The signal of ${name} is zero in every bin that has exposure, so nothing limits it.`);
    }
    const rest = addScaled(rates.slice(), -point[i], this.#signal);
    this.#rest = checkRates(point[i] ? rest.map((rate, k) => (Math.abs(rate) < 1e-9 * rates[k] ? 0 : rate)) : rest);
  }

  get warnings(): readonly string[] {
    return this.#null()
      ? []
      : ["Some of the signal has no background, so one event is a discovery and the reach is 0."];
  }

  /** The variance of the measured normalisation, if the true one is `strength`. */
  variance(strength = 0): number {
    return strength === 0 ? (this.#null()?.variance ?? 0) : this.#solve(strength).variance;
  }

  /** The events expected in all bins together. */
  totalCounts(strength = 1): SignalAndBackground {
    const {exposure} = this.#setup;
    return {signal: strength * dot(this.#signal, exposure), background: dot(this.#rest, exposure)};
  }

  /** The events of the one-bin experiment, free of systematics, that is as sensitive. */
  equivalentCounts(strength = 1): SignalAndBackground {
    const [without, withSignal] = [this.#null(), this.#solve(checkNumber("The strength", strength, {above: 0}))];
    if (!without) return {signal: strength ** 2 / withSignal.variance, background: 0};
    // The variance's growth per unit strength, as a sum: the difference of the two would cancel for a weak signal.
    let overlap = 0;
    this.#setup.exposure.forEach((exposure, k) => {
      if (exposure > 0) overlap += (without.filter[k] * withSignal.filter[k] * this.#signal[k]) / exposure;
    });
    const growth = without.variance * withSignal.variance * overlap;
    return {signal: strength / growth, background: without.variance / growth ** 2};
  }

  /** The median significance, in sigma, of a signal of this strength. */
  significance(strength = 1): number {
    return strength === 0 ? 0 : significanceOf(this.equivalentCounts(strength));
  }

  /** The median upper limit on the strength if there is no signal, at 95% confidence unless a `level` is given. */
  upperLimit({level = 0.95, gaussian = false}: LimitOptions & {readonly level?: number} = {}): number {
    const sigmas = limitRadius(level);
    const plain = sigmas * Math.sqrt(this.variance());
    if (gaussian) return plain;
    const guess = Math.max(plain, sigmas ** 2 / this.totalCounts().signal);
    return strengthWhere((strength) => strength / Math.sqrt(this.variance(strength)), sigmas, guess);
  }

  /** The strength that half of all experiments would discover, with a significance of 5 `sigmas` unless given. */
  discoveryReach({sigmas = 5, gaussian = false}: LimitOptions & {readonly sigmas?: number} = {}): number {
    checkNumber("The significance of a discovery", sigmas, {above: 0});
    const plain = sigmas * Math.sqrt(this.variance());
    if (gaussian || plain === 0) return plain;
    return strengthWhere((strength) => this.significance(strength), sigmas, plain);
  }

  #solve(strength: number): {variance: number; filter: Float64Array} {
    const rates = checkRates(addScaled(this.#rest.slice(), strength, this.#signal));
    const information = informationAt(this.#setup, this.#point, rates, this.#components);
    const {row: filter, variance} = marginalRow(information, this.name, information.filters);
    return {filter, variance};
  }
}
