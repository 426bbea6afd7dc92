import {normalQuantile, percent, rounded, table, writeMetricField} from "backsolve";
import {reachExperiment} from "../experiments/forecast.js";
import {informationFlux, limitCurve, regions, trials} from "../forecast/reach.js";
import {pipeline} from "../graph/index.js";

/** From a background, a signal's shape and an exposure to the limits that a counting experiment can expect. */
export const reach = pipeline([informationFlux, limitCurve, regions, trials], {
  name: "reach",
  description: "Forecast a counting experiment's upper limit and discovery reach, and where more exposure pays.",
  example() {
    const x = Float64Array.from({length: 46}, (_, k) => 1 + k / 5);
    return {
      bins: table({x, background: x.map((energy) => 50 * energy ** -1.5)}),
      position: 5,
      exposure: 5,
      systematic: 0.05,
      normalisation: 0.1
    };
  },
  async summary(run) {
    const [limit, reach, level, sigmas] = await Promise.all([
      run.get("upperLimit"),
      run.get("discoveryReach"),
      run.get("level"),
      run.get("sigmas")
    ]);
    const [sensitivity, scan] = [await run.get("sensitivity"), await run.get("trials")];
    const [total, equivalent] = [sensitivity.totalCounts(limit), sensitivity.equivalentCounts(limit)];
    const global = scan && scan.globalPValue < 0.5 ? `${(-normalQuantile(scan.globalPValue)).toFixed(1)}σ` : "nothing";
    return [
      `Expected ${percent(level)} upper limit: strength ${rounded(limit)}, or ${rounded(total.signal)} events. Reach at ${sigmas}σ: ${rounded(reach)}.`,
      `At the limit, the experiment is as good as one bin with ${rounded(equivalent.signal)} signal events over a known background of ${rounded(equivalent.background)}.`,
      ...(scan
        ? [
            `Searching every position costs a trials factor of ${rounded(scan.trialsFactor)}, which turns ${sigmas}σ into ${global}.`
          ]
        : [])
    ].join("\n");
  },
  experiment: reachExperiment,
  outputs: {
    "limit.csv": async (run) =>
      table([
        {
          position: await run.get("signalPlace"),
          upperLimit: await run.get("upperLimit"),
          discoveryReach: await run.get("discoveryReach")
        }
      ]),
    "limit-curve.csv": (run) => run.get("limitCurve"),
    "information-flux.csv": async (run) =>
      table({x: (await run.get("places")).x, flux: (await run.get("informationFlux")).data}),
    "metric.npz": async (run) => {
      const found = await run.get("regions");
      return found && writeMetricField(found.field);
    },
    "limit-curve.svg": async (run, plot) => {
      const curve = await run.get("limitCurve");
      return curve && plot.limitCurveFigure(curve);
    },
    "information-flux.svg": async (run, plot) =>
      plot.informationFluxFigure(await run.get("informationFlux"), await run.get("places")),
    "regions.svg": async (run, plot) => {
      const found = await run.get("regions");
      return found && plot.metricFieldFigure(found.field, found);
    }
  }
});
