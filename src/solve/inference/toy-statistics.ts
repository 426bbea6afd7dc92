import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkLevel} from "../../core/levels.js";
import {checkAscending, firstPassing} from "../../core/lookup.js";
import {random} from "../../core/random.js";
import {table, type Table} from "../../io/table.js";
import type {RepeatableLikelihood} from "../../likelihood/likelihood.js";
import {sortedQuantile} from "../../linalg/statistics.js";
import type {PointLike} from "../../model/target.js";
import type {FixedValues} from "../../response/predictors/predictor.js";
import {resolvePoint} from "../optimise/starts.js";
import {namedValues} from "./fit.js";
import {Profile, UNCONVERGED} from "./profile.js";
import {toyFits, TIE, type FitEnsemble, type ToyFit} from "./toy-fits.js";
import {runToys, toyWarnings, type ToyOptions} from "./toys.js";

/** How toys are simulated for a test of one parameter. */
export interface ToyModelOptions extends ToyOptions {
  /** The value of the parameter that means no signal; 0 unless given. */
  readonly background?: number;
  /** Where to put the other parameters when simulating. Those not given take their best fit at each tested value. */
  readonly nominal?: PointLike;
  readonly fixed?: FixedValues;
}

export interface ToyStatisticsOptions extends ToyModelOptions {
  /** The values of the parameter to test, in ascending order. Each gets `toys` toys (1000 unless given). */
  readonly values: ArrayLike<number>;
  /** How many toys of background alone to run, for CLs, power and sensitivity; by default `toys`. */
  readonly backgroundToys?: number;
}

/** Twice the drop in the profile log likelihood at each tested value, for the data and for toys. It is plain data, fit to store. */
export interface ToyStatistics {
  readonly name?: string;
  readonly values: ArrayLike<number>;
  readonly observed: ArrayLike<number>;
  /** For each value, the statistics of toys simulated there. */
  readonly underSignal: readonly ArrayLike<number>[];
  /** For each value, the statistics of the same toys of background alone. */
  readonly underBackground: readonly ArrayLike<number>[];
  /** The data's best fit, and the least value that the parameter may take. */
  readonly best?: number;
  readonly floor?: number;
  /** Any fits that failed. */
  readonly warnings?: readonly string[];
}

/** The point at which to simulate when the profiled parameter has a given value. */
export function toyTruth(profile: Profile, value: number, nominal: PointLike = {}): Float64Array {
  const {best, index, name, target} = profile;
  checkNumber(`A tested value of ${name}`, value, {min: best.lower[index], max: best.upper[index]});
  return resolvePoint("The nominal values", target.names, nominal, profile.fitAt(value)?.point ?? best.point).with(
    index,
    value
  );
}

/** Runs the toys of a Neyman construction, from which `intervalFromToys` gives intervals at any level and by any method. */
export async function toyStatistics(
  target: RepeatableLikelihood,
  name: string,
  options: ToyStatisticsOptions
): Promise<ToyStatistics> {
  const {toys = 1000, backgroundToys = toys, background = 0} = options;
  const values = checkAscending("The values to test", options.values, 1);
  const fixed = namedValues(target.names, options.fixed);
  const profile = new Profile(target, name, {fixed});
  const ensemble = (value: number, tested: readonly number[], label: number | string): FitEnsemble => ({
    point: toyTruth(profile, value, options.nominal),
    hypotheses: [fixed, ...tested.map((held) => ({...fixed, [name]: held}))],
    stream: random(options.seed).split(label).state
  });
  const run = (ensembles: FitEnsemble[], toys: number) => runToys(toyFits, target, ensembles, {...options, toys});
  const [blank] =
    backgroundToys === 0 ? [[]] : await run([ensemble(background, [...values], "background")], backgroundToys);
  const signal = await run(
    Array.from(values, (value) => ensemble(value, [value], value)),
    toys
  );
  const statisticOf = ({maxima}: ToyFit, k: number): number => Math.max(0, 2 * (maxima[0] - maxima[k + 1]));
  return {
    name,
    values,
    observed: values.map((value) => profile.statistic(value)),
    underSignal: signal.map((all) => Float64Array.from(all, (toy) => statisticOf(toy, 0))),
    underBackground: Array.from(values, (_, k) => Float64Array.from(blank, (toy) => statisticOf(toy, k))),
    best: profile.best.point[profile.index],
    floor: profile.best.lower[profile.index],
    warnings: [...toyWarnings([blank, ...signal].flat()), ...(profile.converged ? [] : [UNCONVERGED])]
  };
}

/** The share of some ascending statistics that are at least as large as one, ties included. */
function tail(sorted: Float64Array, statistic: number): number {
  return 1 - firstPassing(sorted.length, (i) => sorted[i] >= statistic - 2 * TIE) / sorted.length;
}

/** The toys' distributions at each tested value, ready to judge any data's statistics at one confidence level. */
export class ToyDistributions {
  readonly values: Float64Array;
  readonly observed: Float64Array;
  readonly critical: Float64Array;
  /** The chance that background alone rejects each value. */
  readonly power: Float64Array;
  readonly backgroundToys: number;
  readonly #signal: readonly Float64Array[];
  readonly #background: readonly Float64Array[];

  constructor(statistics: ToyStatistics, level: number) {
    checkLevel(level);
    const {length} = (this.values = checkAscending("The values to test", statistics.values, 1));
    this.observed = checkVector("The observed statistics", statistics.observed, {length, infinite: true});
    [this.#signal, this.#background] = [statistics.underSignal, statistics.underBackground].map((lists) => {
      if (lists.length !== length)
        throw new InputError(`There must be a list of toys for each of the ${length} values.`);
      return lists.map((list) => checkVector("The toys' statistics", list, {infinite: true}).toSorted());
    });
    if (this.#signal.some((list) => list.length === 0)) throw new InputError("Every tested value needs toys.");
    this.backgroundToys = Math.min(...this.#background.map((list) => list.length));
    this.critical = this.values.map((_, k) => sortedQuantile(this.#signal[k], level));
    this.power = this.critical.map((critical, k) => tail(this.#background[k], critical + 4 * TIE));
  }

  pValues(statistics: Float64Array): Float64Array {
    return statistics.map((t, k) => tail(this.#signal[k], t));
  }

  backgroundShares(statistics: Float64Array): Float64Array {
    return statistics.map((t, k) => tail(this.#background[k], t));
  }

  /** Where no toy of either kind is as extreme as the data, this is 0. */
  cls(statistics: Float64Array): Float64Array {
    const shares = this.backgroundShares(statistics);
    return this.pValues(statistics).map((p, k) => p / (shares[k] + 1e-10));
  }

  table(): Table {
    const {values, observed, critical, power} = this;
    const pValue = this.pValues(observed);
    const error = pValue.map((p, k) => Math.sqrt((p * (1 - p)) / this.#signal[k].length));
    const guards = this.backgroundToys > 0 && {
      backgroundShare: this.backgroundShares(observed),
      cls: this.cls(observed).map((ratio) => Math.min(1, ratio)),
      power
    };
    return table({value: values, statistic: observed, critical, pValue, error, ...guards});
  }
}

/**
 * A row for each tested `value`: the data's `statistic`, the `critical` one, `pValue` and its `error`; and where toys of
 * background were run, the `backgroundShare` of them as extreme as the data, `cls` and `power`.
 */
export function scanToys(statistics: ToyStatistics, {level = 0.9}: {readonly level?: number} = {}): Table {
  return new ToyDistributions(statistics, level).table();
}
