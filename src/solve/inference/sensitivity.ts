import {checkNumber} from "../../core/check.js";
import {random, Random, type RandomState} from "../../core/random.js";
import {normalCdf} from "../../core/special/index.js";
import {Pacer} from "../../core/work.js";
import type {RepeatableLikelihood} from "../../likelihood/likelihood.js";
import {sortedQuantile} from "../../linalg/statistics.js";
import {defineTask} from "../../parallel/executor.js";
import {inline} from "../../parallel/inline.js";
import {namedValues} from "./fit.js";
import {Profile, profileInterval} from "./profile.js";
import {toyTruth, type ToyModelOptions} from "./toy-statistics.js";
import {BATCH, toyWarnings} from "./toys.js";

/** The upper limits that background alone would give, from two standard deviations low to two high. */
export type SensitivityBand = readonly {readonly sigma: number; readonly upper: number}[];

export function sensitivityBand(limits: Float64Array): SensitivityBand {
  const sorted = limits.toSorted();
  return [-2, -1, 0, 1, 2].map((sigma) => ({sigma, upper: sortedQuantile(sorted, normalCdf(sigma))}));
}

interface Batch {
  readonly name: string;
  readonly point: Float64Array;
  readonly level?: number;
  readonly fixed: Record<string, number>;
  readonly stream: RandomState;
  readonly first: number;
  readonly end: number;
}

const limitsTask = defineTask("toy limits", async (target: RepeatableLikelihood, batch: Batch, {signal}) => {
  const {name, point, level, fixed, stream, first, end} = batch;
  const pace = new Pacer({signal});
  const limits = [];
  for (let n = first; n < end; n++) {
    const {upper, converged} = profileInterval(target.repeat(point, new Random(stream).split(n)), name, {
      side: "upper",
      level,
      fixed
    });
    limits.push({upper, converged});
    if (pace.due()) await pace.pause();
  }
  return limits;
});

/** The band in which `profileInterval`'s upper limit would fall if there were no signal, from 200 toys unless told. */
export async function expectedLimits(
  target: RepeatableLikelihood,
  name: string,
  options: ToyModelOptions & {readonly level?: number} = {}
): Promise<{readonly sensitivity: SensitivityBand; readonly converged: boolean; readonly warnings: readonly string[]}> {
  const {toys = 200, background = 0, level, executor = inline, signal, onProgress} = options;
  checkNumber("The number of toys", toys, {integer: true, min: 1});
  const fixed = namedValues(target.names, options.fixed);
  const point = toyTruth(new Profile(target, name, {fixed}), background, options.nominal);
  const common = {name, point, level, fixed, stream: random(options.seed).split("background").state};
  const batches = Array.from({length: Math.ceil(toys / BATCH)}, (_, k) => ({
    ...common,
    first: k * BATCH,
    end: Math.min(toys, (k + 1) * BATCH)
  }));
  const limits = (await executor.map(limitsTask, target, batches, {signal, onProgress})).flat();
  const warnings = toyWarnings(limits);
  return {
    sensitivity: sensitivityBand(Float64Array.from(limits, ({upper}) => upper)),
    converged: warnings.length === 0,
    warnings
  };
}
