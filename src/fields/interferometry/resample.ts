import {checkNumber} from "../../core/check.js";
import {turnsTowards} from "../../core/earth.js";
import {random, Random, type RandomState, type Seed} from "../../core/random.js";
import type {WorkOptions} from "../../core/work.js";
import {table, type Table} from "../../io/table.js";
import {sampleVariance} from "../../linalg/statistics.js";
import {defineTask, type Executor} from "../../parallel/executor.js";
import {inline} from "../../parallel/inline.js";
import {fitSky, type SkyFit, type SkySchedule} from "./fit.js";
import {skyLoss, type SkyLoss} from "./loss.js";
import {measureRing, type Ring} from "./ring.js";
import {observeSky} from "./simulate.js";
import type {SkyImage} from "./sky.js";

/** A ring's diameter and the direction of its bright side. The flux is not among them, since a penalty usually sets it. */
export type RingMeasures = Pick<Ring, "diameter" | "brightAngle">;

export interface RingErrorOptions extends WorkOptions {
  /** How the image was fitted. */
  readonly schedule?: SkySchedule;
  /** As for `measureRing`. */
  readonly reach?: number;
  /** 16 unless given. */
  readonly resamples?: number;
  readonly seed?: Seed;
  readonly executor?: Executor;
}

/** How a ring's measures scatter from one simulated night to the next. */
export interface RingErrors {
  readonly errors: RingMeasures;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  /** A row for each night that gave a ring. */
  table(): Table;
}

type Night = Pick<RingErrorOptions, "schedule" | "reach"> & {readonly loss: SkyLoss; readonly sky: SkyImage};

/** Observes an image as the loss's data were observed, with gains as uncertain as it assumes, and fits that in the same way. */
export function refitSky(
  loss: SkyLoss,
  sky: SkyImage,
  {seed, ...options}: SkySchedule & WorkOptions & {readonly seed?: Seed} = {}
): Promise<SkyFit> {
  const {pulse, systematics: {gains = 0, closures = 0} = {}} = loss.options;
  const noisy = observeSky(sky, loss.data.withSystematicErrors(closures), {pulse, gainError: gains / Math.SQRT2, seed});
  return fitSky(skyLoss(noisy.with({errors: loss.data.errors}), loss.options), options);
}

const observeNight = defineTask(
  "ring night",
  async ({loss, sky, schedule, reach}: Night, stream: RandomState, {signal}) => {
    const fit = await refitSky(loss, sky, {...schedule, seed: new Random(stream), signal});
    const ring = measureRing(fit, {reach});
    return ring && {diameter: ring.diameter, brightAngle: ring.brightAngle, converged: fit.converged};
  }
);

/** Errors by the parametric bootstrap. They hold the noise and the gains, but not the bias of the regularisers. */
export async function ringErrors(
  loss: SkyLoss,
  {image, pixelSize}: SkyImage,
  options: RingErrorOptions = {}
): Promise<RingErrors> {
  const {schedule, reach, resamples = 16, seed, executor = inline, signal, onProgress} = options;
  const length = checkNumber("The number of resamples", resamples, {min: 2, integer: true});
  const streams = Array.from({length}, (_, k) => random(seed).split(`night ${k}`).state);
  const shared = {loss, sky: {image, pixelSize}, schedule, reach};
  const nights = (await executor.map(observeNight, shared, streams, {signal, onProgress})).filter(
    (night) => night !== undefined
  );
  const spread = (value: (night: RingMeasures) => number) =>
    nights.length > 1 ? Math.sqrt(sampleVariance(Float64Array.from(nights, value))) : Infinity;
  const failures = length - nights.filter(({converged}) => converged).length;
  return {
    errors: {
      diameter: spread(({diameter}) => diameter),
      brightAngle: spread(({brightAngle}) => brightAngle + turnsTowards(brightAngle, nights[0].brightAngle))
    },
    converged: !failures,
    warnings: failures
      ? [`${failures} of ${length} simulated nights gave no ring or did not converge, so the errors may be too small.`]
      : [],
    table: () => table(nights)
  };
}
