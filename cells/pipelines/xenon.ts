import {electronRecoilSource, eventLikelihood, rounded, wimpSource, type Table} from "backsolve";
import {eventExperiment} from "../experiments/events.js";
import {pipeline} from "../graph/index.js";
import {describeLimit} from "../limits.js";
import {annotated, bands, curve, fit, limit} from "../xenon.js";

/** About 60 electronic recoils, and 5 WIMPs of 50 GeV at 2e-47 cm², in the default detector. */
function simulateSearch(seed: number): Table {
  const sources = {er: electronRecoilSource(), wimp: wimpSource({mass: 50, crossSection: 2e-47})};
  const {data} = eventLikelihood({events: [], sources}).simulate({er_rate_multiplier: 0.07}, seed);
  return data.select("s1", "s2", "x", "y", "z", "drift_time", "event_time", "energy", "source");
}

/** Tells WIMPs from backgrounds event by event, and limits their cross-section. */
export const xenon = pipeline([fit, limit, curve, annotated, bands], {
  name: "xenon",
  description:
    "Search a xenon detector's events for WIMPs with an unbinned likelihood, and set limits against their mass.",
  example: () => ({
    events: simulateSearch(4),
    lifetime: 452,
    lightGain: 0.1,
    chargeGain: 20,
    exposure: 1,
    reservoir: 400,
    toys: 50
  }),
  experiment: async (run, options) => eventExperiment(await run.get("likelihood"), options),
  async summary(run) {
    const {counts, logLikelihood} = await run.get("fit");
    const {limits, level} = await run.get("limit");
    const found = `${rounded(counts.er)} electronic recoils, ${rounded(counts.nr)} neutrons and ${rounded(counts.wimp)} WIMPs`;
    return [
      `The best fit to ${(await run.get("eventTable")).numRows()} events has ${found}. Its log likelihood is ${logLikelihood.toFixed(2)}.`,
      `${describeLimit(limits[0], level)} That limit is asymptotic.`
    ].join("\n");
  },
  outputs: {
    "fit.csv": async (run) => (await run.get("fit")).table(),
    "events.csv": (run) => run.get("annotated"),
    "limits.csv": async (run) => (await run.get("curve")).table(),
    "events.svg": async (run, plot) =>
      plot.recoilPlaneFigure(await run.get("classified"), {bands: await run.get("bands")}),
    "limits.svg": async (run, plot) => plot.limitCurveFigure(await run.get("curve"))
  }
});
