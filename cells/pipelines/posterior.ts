import {parseModel, percent, table, tableRows, type Table} from "backsolve";
import {posteriorExperiment, posteriorPredictive} from "../experiments/posterior.js";
import {pipeline} from "../graph/index.js";
import {estimates, replications, truth} from "../posterior.js";

const DECAY = `lifetime ~ logNormal(log(priorCentre), priorWidth)
amplitude ~ gamma(3, 0.15)
background ~ gamma(4, 2)
halfLife = lifetime * LN2
counts ~ poisson(amplitude * exp(-time / lifetime) + background)`;

const MOST_LINES = 20;

export function describeEstimates(estimates: Table, level: number): string[] {
  const rows = tableRows<{
    name: string;
    mean: number;
    sd: number;
    lower: number;
    upper: number;
  }>(estimates, MOST_LINES);
  const lines = rows.map(({name, mean, sd, lower, upper}) => {
    // Two digits of the uncertainty, and as many decimals of everything else.
    const decimals = sd > 0 ? 1 - Math.floor(Math.log10(sd)) : 4;
    const shown = (x: number): string => (Math.abs(decimals) > 8 ? x.toPrecision(6) : x.toFixed(Math.max(0, decimals)));
    return `${name}: ${shown(mean)} ± ${shown(sd)}, ${percent(level, 4)} from ${shown(lower)} to ${shown(upper)}`;
  });
  return estimates.numRows() > MOST_LINES ? [...lines, `... and ${estimates.numRows() - MOST_LINES} more.`] : lines;
}

/** From a model in formulas and a table of data to posterior draws, with a verdict on them. */
export const posterior = pipeline([estimates, replications, truth], {
  name: "posterior",
  description: "Sample the posterior of a model written in formulas, and say whether the draws can be trusted.",
  example() {
    const truth = {lifetime: 2.2, amplitude: 20, background: 1.5};
    const time = Float64Array.from({length: 24}, (_, i) => 0.25 * (i + 0.5));
    const blank = parseModel(DECAY, {time, counts: new Float64Array(time.length), priorCentre: 2, priorWidth: 1});
    const {counts} = blank.simulate(Float64Array.from(Object.values(truth)), 3);
    return {formulas: DECAY, data: table({time, counts: counts as Float64Array}), truth, targetAcceptance: 0.9};
  },
  async summary(run) {
    const {diagnostics, account} = await run.get("posterior");
    return [
      ...describeEstimates(await run.get("estimates"), await run.get("level")),
      account,
      diagnostics.verdict
    ].join("\n");
  },
  outputs: {
    "summary.csv": (run) => run.get("estimates"),
    "draws.csv": async (run) => (await run.get("posterior")).draws.table(),
    "marginals.svg": async (run, plot) =>
      plot.marginalsFigure(await run.get("posterior"), {truth: await run.get("truth")}),
    "corner.svg": async (run, plot) =>
      plot.cornerFigure((await run.get("posterior")).draws, {truth: await run.get("truth")}),
    "trace.svg": async (run, plot) => plot.traceFigure((await run.get("posterior")).draws),
    "rank.svg": async (run, plot) => plot.rankFigure((await run.get("posterior")).draws),
    "forest.svg": async (run, plot) =>
      plot.forestFigure((await run.get("posterior")).draws, {level: await run.get("level")}),
    "predictive.svg": async (run, plot) => {
      const [all, level] = [await run.get("replications"), await run.get("level")];
      return all.length
        ? plot.panels(all.map((each) => plot.predictiveFigure(each, {x: each.x, xLabel: each.xLabel, level})))
        : undefined;
    }
  },
  experiment: posteriorExperiment,
  predictive: posteriorPredictive
});
