// Limits from tables laid out as in XENON1T's S2-only release.
import {limitCurve, s2OnlyLikelihood, type LimitCurve, type Source, type TableLike} from "backsolve";
import {loadOptionalTable, loadTable} from "./common.js";
import {cell, input, type CellContext} from "./graph/index.js";
import {limitOptions} from "./limits.js";

const file = input.file<Source | TableLike>();
const events = file("events", {description: "The events, with s2_area_pe: events_after_cuts.csv."});
const binning = file("binning", {description: "The S2 bins: s2_binning_info.csv."});
const response = file("response", {
  description: "The chance of each S2 bin at each recoil energy: s2_response_nr.csv."
});
const backgrounds = file("backgrounds", {
  description: "The known backgrounds in each bin: er_and_cevns_background.csv."
});
const published = input.file<Source | TableLike | undefined>()("published", {
  description: "A limit to draw beside ours, with mass_gev and limit_cm2: 5a_results_si_nr.csv.",
  default: undefined
});
const masses = input.data<readonly number[]>()("masses", {
  description: "The masses of the limit curve in GeV, as an ascending list.",
  default: [3, 3.5, 4, 5, 6, 8, 10, 14, 20]
});
const region = input.data<readonly [number, number]>()("region", {
  description: "The least and the greatest S2 to fit, in photoelectrons, as a list.",
  default: [150, 3000]
});
const energyCutoff = input.number("energyCutoff", {
  label: "Lowest recoil energy (keV)",
  description: "Recoils below this energy, in keV, are ignored.",
  default: 0.7,
  min: 0
});
const exposure = input.number("exposure", {
  label: "Exposure (tonne-years)",
  description: "The exposure in tonne-years, to which the backgrounds' table must belong too.",
  default: 0.97678,
  above: 0
});
const normalisation = input.choice("normalisation", ["correct", "published"], {
  description: "The halo's normalisation. The published one lowers every rate by 3%.",
  default: "correct"
});

const release = cell("release", {events, binning, response, backgrounds}, async (files, work) => {
  const tables = await Promise.all(
    [files.events, files.binning, files.response, files.backgrounds].map((one) => loadTable(one, work))
  );
  const [events, binning, response, backgrounds] = tables;
  return {events, binning, response, backgrounds, warnings: tables.flatMap(({warnings = []}) => warnings)};
});

export const analysis = cell("analysis", {region, energyCutoff, exposure, normalisation}, (options) => options);

export const comparison = cell("comparison", {published}, ({published}, work) => loadOptionalTable(published, work));

export const curve = cell(
  "curve",
  {release, analysis, masses, limitOptions},
  ({release, analysis, masses, limitOptions}, {publish, ...work}: CellContext<LimitCurve>): Promise<LimitCurve> =>
    limitCurve((mass) => s2OnlyLikelihood(release, {...analysis, mass}), {
      ...limitOptions,
      ...work,
      masses,
      onPartial: publish
    })
);
