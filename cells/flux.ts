// The steps of a flux inversion. Labels are kept apart from values, so that new values leave the costly steps alone.
import {
  aggregationOf,
  alignCovariance,
  coarsenGrid,
  decomposeGaussian,
  estimateGaussian,
  fluxErrors,
  fluxMaps,
  fluxTotals,
  footprintJacobian,
  formatTime,
  innovationOf,
  InputError,
  isSource,
  keepObservedPeriods,
  labelledVector,
  matchObservations,
  mismatchErrors,
  observationLabels,
  periodEdges,
  priorFlux,
  pushForward,
  readConcentrations,
  readFluxField,
  readFootprints,
  summariseFlux,
  table,
  toTime,
  withBackgroundColumns,
  withBackgroundPrior,
  type Footprint,
  type FluxSpace,
  type GaussianEstimate,
  type LabelledCovarianceLike,
  type LabelledVector,
  type Labels,
  type OperatorLike,
  type Source,
  type TableLike
} from "backsolve";
import * as given from "./flux-inputs.js";
import {cell, onDemand} from "./graph/index.js";

const {species, start, end, period, coarsen, variable, regrid, records, priorScale, noiseScale} = given;

export const units = cell(
  "units",
  {species, unitScale: given.unitScale},
  ({species = "", unitScale}) => unitScale ?? (/^(ch4|n2o)$/i.test(species) ? 1e9 : 1e6)
);

const allFootprints = cell("allFootprints", {files: given.footprints}, async ({files}, context) => {
  const read: Footprint[][] = [];
  for (const file of [files].flat())
    read.push(isSource(file) ? await readFootprints(file, context) : [file as Footprint]);
  return read.flat();
});

export const chosenFootprints = cell("chosenFootprints", {allFootprints, start, end}, ({allFootprints, start, end}) => {
  const [from, to] = [start ? toTime(start) : -Infinity, end ? toTime(end) : Infinity];
  const chosen = allFootprints.filter(({time}) => time >= from && time < to);
  if (chosen.length) return chosen;
  const span = allFootprints.length
    ? ` They run from ${formatTime(allFootprints[0].time)} to ${formatTime(allFootprints.at(-1)!.time)}.`
    : "";
  throw new InputError(`No footprint lies between the start and the end.${span}`);
});

export const space = cell(
  "space",
  {chosenFootprints, period, coarsen},
  ({chosenFootprints, period, coarsen}): FluxSpace => {
    const times = Float64Array.from(chosenFootprints.flatMap(({time, times = [time]}) => [...times])).sort();
    return {
      grid: coarsenGrid(chosenFootprints[0].grid, coarsen),
      edges: periodEdges(times[0], times[times.length - 1], period)
    };
  }
);

const concentrations = cell(
  "concentrations",
  {files: given.measured, species, units},
  async ({files, species, units}, context) => {
    const sources = [files].flat();
    if (!sources.every(isSource)) return table(files as TableLike);
    const tables = await Promise.all(
      (sources as Source[]).map((file) => readConcentrations(file, {...context, species, unitScale: units}))
    );
    return tables.reduce((all, more) => all.concat(more));
  }
);

export const observations = cell(
  "observations",
  {concentrations, chosenFootprints, window: given.window, minCount: given.minCount},
  ({concentrations, chosenFootprints, ...options}) => matchObservations(concentrations, chosenFootprints, options)
);

const inventoryField = cell("inventoryField", {file: given.inventory, variable}, ({file, variable}, context) =>
  isSource(file) ? readFluxField(file, {...context, variable}) : file
);

const inventoryPrior = cell(
  "inventoryPrior",
  {inventoryField, space, regrid, records, unitScale: units},
  ({inventoryField, space, ...options}) => priorFlux(inventoryField, space, options)
);

const filtered = cell(
  "filtered",
  {observations, inventoryPrior, space, minCount: given.minPerPeriod},
  ({observations, inventoryPrior, space, minCount}) =>
    keepObservedPeriods(observations, inventoryPrior, {edges: space.edges, minCount})
);

const dataLabels = cell(
  "dataLabels",
  {filtered},
  ({filtered: {observations}}, {previous}: {previous?: Labels}): Labels =>
    previous?.equals(observations.labels) ? previous : observations.labels
);

const fluxPrior = cell(
  "fluxPrior",
  {filtered},
  ({filtered: {prior}}, {previous}: {previous?: LabelledVector}): LabelledVector =>
    previous?.labels.equals(prior.labels) && previous.values.every((value, i) => value === prior.values[i])
      ? previous
      : prior
);

const jacobian = cell("jacobian", {chosenFootprints, dataLabels, space}, ({chosenFootprints, dataLabels, space}) => {
  const places = dataLabels.locate(observationLabels(chosenFootprints));
  return footprintJacobian(
    chosenFootprints.filter((_, k) => places[k] >= 0),
    space
  );
});

/** The unknowns: the fluxes, and a background for each site whose level is still to come. */
const state = cell("state", {fluxPrior, dataLabels, jacobian}, ({fluxPrior, dataLabels, jacobian}) =>
  withBackgroundPrior(fluxPrior, labelledVector(0, dataLabels), jacobian, 0)
);

const offsets = cell("offsets", {constant: given.constant, dataLabels}, ({constant, dataLabels}) =>
  typeof constant === "number"
    ? labelledVector(constant, dataLabels)
    : constant.reindex(dataLabels, {what: "the constant"})
);

/** The backgrounds need explain only what the constant does not. */
const priorMean = cell(
  "priorMean",
  {filtered, offsets, fluxPrior, jacobian, level: given.background},
  ({filtered, offsets, fluxPrior, jacobian, level}) =>
    withBackgroundPrior(fluxPrior, filtered.observations.add(offsets.scale(-1)), jacobian, level)
);

const priorErrors = cell(
  "priorErrors",
  {
    state,
    fraction: given.priorFraction,
    floor: given.priorFloor,
    hours: given.priorHours,
    distance: given.priorDistance,
    background: given.backgroundError
  },
  ({state, hours, ...options}): LabelledCovarianceLike => fluxErrors(state, {...options, duration: `${hours}h`})
);

const mismatch = cell(
  "mismatch",
  {measurement: given.measurementError, transport: given.transportError, hours: given.transportHours},
  ({hours, ...options}): LabelledCovarianceLike => mismatchErrors({...options, duration: `${hours}h`})
);

const aggregation = cell("aggregation", {dataLabels, period: given.aggregate}, ({dataLabels, period}) =>
  period ? aggregationOf(dataLabels, {period}) : undefined
);

const alignedJacobian = cell("alignedJacobian", {jacobian, dataLabels, state}, ({jacobian, dataLabels, state}) =>
  withBackgroundColumns(jacobian).reindex(dataLabels, state.labels, {what: "the Jacobian"})
);

const forward = cell(
  "forward",
  {alignedJacobian, aggregation},
  ({alignedJacobian: {entries}, aggregation}): OperatorLike => aggregation?.forward(entries) ?? entries
);

const priorCovariance = cell("priorCovariance", {priorErrors, state}, ({priorErrors, state}) =>
  alignCovariance(priorErrors, state.labels, "prior")
);

const noiseCovariance = cell(
  "noiseCovariance",
  {mismatch, dataLabels, aggregation},
  ({mismatch, dataLabels, aggregation}) => {
    const covariance = alignCovariance(mismatch, dataLabels, "noise");
    return aggregation ? {...aggregation.noise(covariance), warnings: covariance.warnings} : covariance;
  }
);

const innovation = cell(
  "innovation",
  {forward, filtered, priorMean, aggregation, offsets},
  ({forward, filtered: {observations}, priorMean, aggregation, offsets}) =>
    innovationOf(forward, {
      data: aggregation?.values(observations.values) ?? observations.values,
      constant: aggregation?.values(offsets.values) ?? offsets.values,
      priorMean: priorMean.values,
      dataLabels: aggregation?.labels ?? observations.labels,
      stateLabels: priorMean.labels,
      warnings: [...observations.warnings, ...offsets.warnings]
    })
);

const pushforward = cell("pushforward", {forward, priorCovariance}, ({forward, priorCovariance}, context) =>
  pushForward(forward, priorCovariance, context)
);

const decomposition = cell("decomposition", {pushforward, noiseCovariance}, ({pushforward, noiseCovariance}, context) =>
  decomposeGaussian(pushforward, noiseCovariance, context)
);

export const posterior = cell(
  "posterior",
  {decomposition, innovation, priorScale, noiseScale},
  ({decomposition, innovation, ...scales}) => decomposition.condition(innovation, scales)
);

/** The posterior, unless the user has an estimator of their own. */
export const estimate = cell(
  "estimate",
  {
    posterior: onDemand(posterior),
    estimator: given.estimator,
    innovation,
    priorCovariance,
    noiseCovariance,
    priorScale,
    noiseScale
  },
  ({posterior, innovation, priorCovariance, noiseCovariance, ...options}, context): Promise<GaussianEstimate> =>
    options.estimator
      ? estimateGaussian({...innovation, trend: undefined, priorCovariance, noiseCovariance}, {...context, ...options})
      : posterior()
);

/** One for each unknown, if they are known. */
const trueFluxes = cell(
  "trueFluxes",
  {file: given.truth, space, state, unitScale: units},
  async ({file, space, state, unitScale}, context) => {
    if (file === undefined) return undefined;
    const field = isSource(file) ? await readFluxField(file, context) : file;
    return priorFlux(field, space, {unitScale}).reindex(state.labels).values;
  }
);

const fluxUnits = (scale: number) => `${{1: "", 1e6: "u", 1e9: "n", 1e12: "p"}[scale] ?? `${1 / scale} `}mol m-2 s-1`;

export const maps = cell("maps", {estimate, space, truth: trueFluxes, units}, ({estimate, space, truth, units}) =>
  fluxMaps(estimate, space, {truth, units: fluxUnits(units)})
);

export const totals = cell(
  "totals",
  {estimate, space, region: given.region, unitScale: units, truth: trueFluxes},
  ({estimate, space, ...options}) => fluxTotals(estimate, space, options)
);

export const report = cell("report", {estimate, space}, ({estimate, space}) => summariseFlux(estimate, space));

/** Where the sites are, as far as the footprints say. */
export const sites = cell("sites", {chosenFootprints}, ({chosenFootprints}) =>
  Object.fromEntries(chosenFootprints.flatMap(({site, location}) => (location ? [[site, location] as const] : [])))
);
