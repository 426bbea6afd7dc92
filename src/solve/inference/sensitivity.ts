import {random} from "../../core/random.js";
import {normalCdf} from "../../core/special/index.js";
import {table, type Table} from "../../io/table.js";
import type {RepeatableLikelihood} from "../../likelihood/likelihood.js";
import {sortedQuantile} from "../../linalg/statistics.js";
import {namedValues} from "./fit.js";
import {Profile, profileInterval} from "./profile.js";
import {toyTruth, type ToyModelOptions} from "./toy-statistics.js";
import {defineToys, runToys, toyWarnings, type Ensemble} from "./toys.js";

/** The upper limits that background alone would give, from two standard deviations low to two high. */
export type SensitivityBand = readonly {readonly sigmas: number; readonly upper: number}[];

export function sensitivityBand(limits: Float64Array): SensitivityBand {
  const sorted = limits.toSorted();
  return [-2, -1, 0, 1, 2].map((sigmas) => ({sigmas, upper: sortedQuantile(sorted, normalCdf(sigmas))}));
}

/** What background alone would make of an upper limit. */
export interface ExpectedLimits {
  readonly sensitivity: SensitivityBand;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  /** A row for each line of the band: `sigmas` and `upper`. */
  table(): Table;
}

interface LimitEnsemble extends Ensemble {
  readonly name: string;
  readonly point: Float64Array;
  readonly level?: number;
  readonly fixed: Record<string, number>;
}

const toyLimits = defineToys(
  "toy limits",
  (target: RepeatableLikelihood, {name, point, level, fixed}: LimitEnsemble) =>
    (stream) => {
      const {upper, converged} = profileInterval(target.repeat(point, stream), name, {side: "upper", level, fixed});
      return {upper, converged};
    }
);

/** The band in which `profileInterval`'s upper limit would fall if there were no signal, from 200 toys unless told. */
export async function expectedLimits(
  target: RepeatableLikelihood,
  name: string,
  options: ToyModelOptions & {readonly level?: number} = {}
): Promise<ExpectedLimits> {
  const {toys = 200, background = 0, level} = options;
  const fixed = namedValues(target.names, options.fixed);
  const point = toyTruth(new Profile(target, name, {fixed}), background, options.nominal);
  const ensemble = {name, point, level, fixed, stream: random(options.seed).split("background").state};
  const [limits] = await runToys(toyLimits, target, [ensemble], {...options, toys});
  const warnings = toyWarnings(limits);
  const sensitivity = sensitivityBand(Float64Array.from(limits, ({upper}) => upper));
  return {sensitivity, converged: warnings.length === 0, warnings, table: () => table(sensitivity)};
}
