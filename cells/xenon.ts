// A search for WIMPs among the events of a xenon detector. The sources keep their own factors from one run to the next.
import {electronRecoilSource, eventLikelihood, fitLikelihood, limitCurve, neutronSource} from "backsolve";
import {readConfiguration, readEvents, table, wimpSource, withReservoir} from "backsolve";
import type {LimitCurve, SourceValues, Source, Table, TableLike, XenonSource} from "backsolve";
import {loadTable, seed} from "./common.js";
import {cell, input, type CellContext} from "./graph/index.js";
import {level, limitOptions} from "./limits.js";

const events = input.file<Source | TableLike>()("events", {
  description: "A table of events with s1, s2, drift_time and, for the annual modulation, event_time."
});
const configuration = input.file<readonly Source[]>()("configuration", {
  description:
    "Files of name = value lines that describe the detector. Later ones win, and the detector's own flags win over all.",
  default: [],
  multiple: true
});
const lifetime = input.number("lifetime", {
  label: "Electron lifetime (µs)",
  description: "How long a drifting electron survives, in microseconds. By default as configured, or 452.",
  default: undefined,
  above: 0,
  range: [250, 1000],
  step: 2
});
const lightGain = input.number("lightGain", {
  label: "Light gain (detected per photon)",
  description: "The chance that a photon is detected. By default as configured, or 0.1.",
  default: undefined,
  above: 0,
  max: 1,
  range: [0.07, 0.14],
  step: 0.001
});
const chargeGain = input.number("chargeGain", {
  label: "Charge gain (PE per electron)",
  description: "The S2 that one extracted electron gives, in photoelectrons. By default as configured, or 20.",
  default: undefined,
  above: 0,
  range: [14, 28],
  step: 0.1
});
const exposure = input.number("exposure", {
  label: "Exposure (tonne-years)",
  description: "The target's mass times the live time. By default as configured, or 1.",
  default: undefined,
  above: 0,
  range: [0.2, 5],
  log: true
});
const mass = input.number("mass", {
  label: "WIMP mass (GeV)",
  description: "The mass at which the events are fitted and coloured, in GeV.",
  default: 50,
  above: 0,
  range: [6, 1000],
  log: true
});
const masses = input.data<readonly number[]>()("masses", {
  description: "The masses of the limit curve in GeV, as an ascending list.",
  default: [6, 8, 12, 20, 35, 70, 200, 1000]
});
const highestEnergy = input.number("highestEnergy", {
  label: "End of the ER spectrum (keV)",
  description: "Electronic recoils are flat in energy up to here, in keV. Their number is fitted freely.",
  default: 10,
  above: 0
});
const neutrons = input.number("neutrons", {
  label: "Neutrons (per tonne-year)",
  description: "The background's nuclear recoils per tonne-year before losses, falling by a factor e in 15 keV.",
  default: 2,
  min: 0
});
const neutronError = input.number("neutronError", {
  description: "The relative error of the number of neutrons.",
  default: 0.3,
  above: 0
});
const reservoir = input.number("reservoir", {
  description: "How many simulated electronic recoils the toys draw from; the other sources get a quarter as many.",
  default: 10_000,
  integer: true,
  min: 100
});

/** Nuclear recoils need not be followed far into the band of electronic ones, which explain those events anyway. */
const negligibleRate = 1e-14;

export const eventTable = cell("eventTable", {events}, ({events}, work) => loadTable(events, work, readEvents));

const configured = cell("configured", {configuration}, ({configuration}) => readConfiguration(configuration));
const timed = cell("timed", {eventTable}, ({eventTable}) =>
  eventTable.columnNames().some((name) => /^event_time$/i.test(name))
);

const sources = cell(
  "sources",
  {configured, timed, highestEnergy, neutrons},
  ({configured, timed, highestEnergy, neutrons}) => {
    const wimp = wimpSource({model: configured.model, modulation: timed, negligibleRate});
    const model = Object.fromEntries(
      Object.entries(configured.model).filter(([name]) => !(name in wimp.spectrum.defaults!))
    );
    return {
      er: electronRecoilSource({model, spectrum: {from: 0, to: highestEnergy, lines: Math.ceil(100 * highestEnergy)}}),
      nr: neutronSource(neutrons, {model, negligibleRate}),
      wimp,
      warnings: timed ? [] : ["The events have no event_time, so WIMPs get the year's mean spectrum."]
    };
  }
);

const given = (values: Record<string, number | undefined>): SourceValues =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as SourceValues;

const detector = cell("detector", {lifetime, lightGain, chargeGain}, ({lifetime, lightGain, chargeGain}) =>
  given({elife: lifetime && 1000 * lifetime, photon_detection_eff: lightGain, g2: chargeGain})
);
const conditions = cell("conditions", {detector, exposure}, ({detector, exposure}) =>
  given({...detector, exposure_tonneyear: exposure})
);

const backgroundRates = cell(
  "backgroundRates",
  {sources, eventTable, conditions},
  async ({sources, eventTable, conditions}, work) => ({
    er: await sources.er.prepare(eventTable, conditions, work),
    nr: await sources.nr.prepare(eventTable, conditions, work)
  })
);
const wimpRates = cell(
  "wimpRates",
  {sources, eventTable, conditions, mass},
  ({sources, eventTable, conditions, mass}, work) => sources.wimp.prepare(eventTable, {...conditions, mw: mass}, work)
);

/** The likelihood at any mass. */
const search = cell(
  "search",
  {sources, eventTable, conditions, neutronError, backgroundRates},
  ({sources: {er, nr, wimp}, ...rest}) =>
    eventLikelihood(
      {events: rest.eventTable, sources: {er, nr, wimp}},
      {values: rest.conditions, constraints: [{parameter: "nr_rate_multiplier", mean: 1, sd: rest.neutronError}]}
    )
);

export const likelihood = cell("likelihood", {search, mass, wimpRates}, ({search, mass}) =>
  search.with({values: {mw: mass}})
);

export const fit = cell("fit", {likelihood}, ({likelihood}) => {
  const found = fitLikelihood(likelihood);
  const counts = Object.keys(likelihood.dataSets[0].sources).map((source) => [
    source,
    likelihood.expected(found.point, {source})
  ]);
  // A signal that rests on 0 is what a search expects, and its limit is a profile's.
  const warnings = found.warnings.filter((text) => !text.includes("lies on its lower limit"));
  return Object.assign(found, {likelihood, warnings, counts: Object.fromEntries(counts) as Record<string, number>});
});

export const limit = cell("limit", {likelihood, mass, level}, ({likelihood, mass, level}) =>
  limitCurve(() => likelihood, {masses: [mass], level, toys: 0, crossSection: likelihood.defaults.sigma_nucleon})
);

export const curve = cell(
  "curve",
  {search, masses, reservoir, limitOptions},
  (
    {search, masses, reservoir, limitOptions},
    {publish, signal, onProgress}: CellContext<LimitCurve>
  ): Promise<LimitCurve> => {
    const size = {er: reservoir, nr: reservoir / 4, wimp: limitOptions.method === "asymptotic" ? 0 : reservoir / 4};
    function likelihoodAt(mw: number) {
      const own = search.with({values: {mw}});
      return limitOptions.toys === 0
        ? own.prepare({signal})
        : withReservoir(own, {size, seed: limitOptions.seed, signal});
    }
    return limitCurve(likelihoodAt, {
      ...limitOptions,
      masses,
      crossSection: search.defaults.sigma_nucleon,
      signal,
      onProgress,
      onPartial: publish
    });
  }
);

/** The events with `cs2`: their S2 as it would be had no electron been lost on the way. */
function corrected(source: XenonSource, rows: Table, values: SourceValues): Table {
  return rows.assign(table({cs2: source.evaluate("drift_corrected_s2", rows, values)}));
}

export const classified = cell("classified", {fit, sources, detector}, ({fit, sources, detector}) =>
  corrected(sources.er, fit.likelihood.annotate(fit.point), detector)
);

export const annotated = cell("annotated", {classified, sources, detector}, ({classified, sources, detector}) =>
  sources.er.annotate(classified, {values: detector})
);

/** Simulated events of each kind, from which the bands are drawn. */
export const bands = cell("bands", {sources, detector, seed}, ({sources, detector: values, seed}) => {
  const band = (source: XenonSource): Table => corrected(source, source.simulate(4000, {values, seed}), values);
  return {er: band(sources.er), nr: band(sources.nr.with({model: {neutrons: 1, line_weight: "neutrons"}}))};
});
