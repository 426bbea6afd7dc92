import {checkChoice, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkLevel} from "../../core/levels.js";
import {multilinear} from "../../core/lookup.js";
import type {Table} from "../../io/table.js";
import type {RepeatableLikelihood} from "../../likelihood/likelihood.js";
import {tabulate} from "../../linalg/vector.js";
import {intervalTable, type ConfidenceInterval} from "./profile.js";
import {sensitivityBand, type SensitivityBand} from "./sensitivity.js";
import {ToyDistributions, toyStatistics, type ToyStatistics, type ToyStatisticsOptions} from "./toy-statistics.js";

/** How toys become an interval. */
export interface ToyIntervalRule {
  /** 0.9 unless given. */
  readonly level?: number;
  /**
   * "unified" is the plain construction of Feldman and Cousins. "cls" and "power" guard against excluding a signal to
   * which the experiment is blind: by dividing each p-value by the background's, or by demanding `minPower`.
   */
  readonly method?: "unified" | "cls" | "power";
  /** 0.16 unless given. */
  readonly minPower?: number;
}

export interface ToyIntervalOptions extends ToyStatisticsOptions, ToyIntervalRule {}

/** An interval whose coverage comes from toy experiments, with the sensitivity of the experiment. */
export interface ToyInterval extends ConfidenceInterval {
  readonly sensitivity: SensitivityBand;
  /** What `scanToys` gives. */
  scan(): Table;
}

/** The outermost places where a curve through the tested values reaches a height, joined by straight lines. */
function reach(values: Float64Array, curve: Float64Array, height: number): [lower: number, upper: number] | undefined {
  const [first, last] = [curve.findIndex((p) => p >= height), curve.findLastIndex((p) => p >= height)];
  const towards = (i: number, j: number): number =>
    j in values ? values[i] + ((values[j] - values[i]) * (curve[i] - height)) / (curve[i] - curve[j]) : values[i];
  return first < 0 ? undefined : [towards(first, first - 1), towards(last, last + 1)];
}

function checkRule(
  {level = 0.9, method = "unified", minPower = 0.16}: ToyIntervalRule,
  tested: number
): Required<ToyIntervalRule> {
  if (!(tested >= 2)) throw new InputError("Give two or more values to test, in ascending order.");
  return {
    level: checkLevel(level),
    method: checkChoice("method", method, ["unified", "cls", "power"]),
    minPower: checkNumber("minPower", minPower, {min: 0, max: 1})
  };
}

/** The interval that toys already run give. */
export function intervalFromToys(statistics: ToyStatistics, rule: ToyIntervalRule = {}): ToyInterval {
  const {level, method, minPower} = checkRule(rule, statistics.values.length);
  const toys = new ToyDistributions(statistics, level);
  const {values, observed, power, backgroundToys} = toys;
  if (backgroundToys === 0)
    throw new InputError("An interval needs toys of background alone. Set backgroundToys above 0.");
  const {name = "signal", best = values[observed.indexOf(Math.min(...observed))], floor = values[0]} = statistics;
  const sighted = reach(values, power, minPower)?.[0] ?? values.at(-1)!;
  function limits(own: Float64Array): [number, number] | undefined {
    const ends = reach(values, method === "cls" ? toys.cls(own) : toys.pValues(own), 1 - level - 1e-12);
    const blind = ends && method === "power" && multilinear([values], power, [ends[1]]) < minPower;
    return blind ? [ends[0], Math.max(ends[1], sighted)] : ends;
  }

  const ends = limits(observed);
  if (!ends)
    throw new InputError(`Every tested value of ${name} is rejected. Test values around its best fit, ${best}.`);
  const [lower, upper] = ends;
  const [lowerAtBound, upperAtBound] = [lower === values[0], upper === values.at(-1)];
  const warnings = [...(statistics.warnings ?? [])];
  const converged = warnings.length === 0;
  if (upperAtBound)
    warnings.push(
      `The largest tested value, ${upper}, is not excluded, so the upper limit lies beyond it. Test larger values.`
    );
  if (lowerAtBound && lower > floor)
    warnings.push(`The smallest tested value, ${lower}, is not excluded. Test smaller values.`);
  const sensitivity = sensitivityBand(
    tabulate(
      backgroundToys,
      (toy) => limits(values.map((_, k) => statistics.underBackground[k][toy]))?.[1] ?? values[0]
    )
  );
  if (!upperAtBound && sensitivity[4].upper === values.at(-1))
    warnings.push("The sensitivity band is cut off at the largest tested value.");
  const result = {name, best, lower, upper, level, lowerAtBound, upperAtBound, converged, warnings};
  return {...result, sensitivity, table: () => intervalTable(result), scan: () => toys.table()};
}

/** A Neyman construction on the profile likelihood ratio: the values of one parameter that toy experiments do not reject. */
export async function toyInterval(
  target: RepeatableLikelihood,
  name: string,
  options: ToyIntervalOptions
): Promise<ToyInterval> {
  const rule = checkRule(options, options.values?.length);
  return intervalFromToys(await toyStatistics(target, name, options), rule);
}
