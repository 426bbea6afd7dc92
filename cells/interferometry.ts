// The steps from visibilities to an image. Reading and averaging lie upstream of every weight.
import {
  closureLegs,
  entropyPenalty,
  fitSky,
  gaussianSky,
  isSource,
  l1Penalty,
  measureRing,
  readSkyFits,
  readVisibilities,
  ringErrors,
  selfCalibrate,
  skyLoss,
  squaredVariation,
  totalPenalty,
  totalVariation,
  type SkyFit
} from "backsolve";
import {executor, seed} from "./common.js";
import {cell, onDemand, type CellContext} from "./graph/index.js";
import * as given from "./interferometry-inputs.js";

const {flux, priorWidth, model, rounds, beam, selfCalibration, resamples} = given;

const loaded = cell("loaded", {visibilities: given.visibilities}, ({visibilities}, context) =>
  isSource(visibilities) ? readVisibilities(visibilities, context) : visibilities
);

/** A true image belongs to the data that came with it, so it is not shown beside a file of another source. */
export const trueSky = cell("trueSky", {truth: given.truth, loaded}, ({truth, loaded}, context) => {
  if (isSource(truth)) return readSkyFits(truth, context);
  return truth?.source && truth.source.name !== loaded.source.name ? undefined : truth;
});

export const data = cell(
  "data",
  {loaded, ...given.selection},
  ({loaded, average, scanGap, shortestBaseline, debias}) => {
    const kept = (average ? loaded.averaged({gap: scanGap}) : loaded).longerThan(1e9 * shortestBaseline);
    return debias ? kept.debiased() : kept;
  }
);

const closures = cell("closures", {data}, ({data}) => closureLegs(data));
const grid = cell("grid", given.grid, ({pixels, field, pulse}) => ({
  shape: [pixels, pixels],
  pixelSize: field / pixels,
  pulse
}));
const weights = cell("weights", given.weights, (values) => values);
const systematics = cell("systematics", given.systematics, (values) => values);

const penalties = cell(
  "penalties",
  {grid, flux, priorWidth, ...given.strengths},
  ({grid, flux, priorWidth, entropy, l1, variation, squaredVariation: smoothness, fluxStrength}) => {
    // Total variation is rounded off at a thousandth of the mean pixel.
    const softening = ((1e-3 * flux) / grid.shape[0] ** 2) ** 2;
    return [
      entropy && entropyPenalty(gaussianSky(grid, {width: priorWidth}).image.data, {strength: entropy}),
      l1 && l1Penalty({strength: l1}),
      variation && totalVariation(grid.shape, {strength: variation, isotropic: true, softening}),
      smoothness && squaredVariation(grid.shape, {strength: smoothness}),
      fluxStrength && totalPenalty(flux, {strength: fluxStrength})
    ].filter((penalty) => penalty !== 0);
  }
);

export const loss = cell(
  "loss",
  {data, closures, grid, weights, systematics, penalties, model},
  ({data, grid, ...options}) => skyLoss(data, {...grid, ...options})
);

export const schedule = cell(
  "schedule",
  {grid, flux, priorWidth, rounds, beam},
  ({grid, flux, priorWidth, ...schedule}) => ({
    ...schedule,
    start: gaussianSky(grid, {width: priorWidth, flux}).image
  })
);

export const fit = cell(
  "fit",
  {loss, schedule, selfCalibration, afresh: given.afresh, executor},
  async ({loss, schedule, selfCalibration, afresh, executor}, {previous, ...context}: CellContext<SkyFit>) => {
    const work = {...context, executor, onPartial: context.publish};
    const first = await fitSky(loss, {...schedule, ...work, previous: afresh ? undefined : previous});
    return selfCalibration ? fitSky(loss.selfCalibrated(first), {start: first.image, ...work}) : first;
  }
);

export const prediction = cell("prediction", {loss, fit}, ({loss, fit}) => loss.predict(fit));
export const gains = cell("gains", {data, prediction}, ({data, prediction}) => selfCalibrate(data, prediction));

export const reach = cell("reach", {field: given.grid.field}, ({field}) => (field * 50) / 128);
export const ring = cell("ring", {fit, reach}, ({fit, reach}) => measureRing(fit, {reach}));

export const scatter = cell(
  "scatter",
  {loss, fit: onDemand(fit), schedule, reach, resamples, seed, executor},
  async ({loss, fit, ...options}, context) =>
    options.resamples ? ringErrors(loss, await fit(), {...options, ...context}) : undefined
);
