import {boundOutlines, parseModel, table} from "backsolve";
import {bayesFactor, widthScan, type Evidence} from "../evidence.js";
import {comparisonExperiment, comparisonPredictive} from "../experiments/evidence.js";
import {pipeline} from "../graph/index.js";
import {truth} from "../posterior.js";

const CONTINUUM = `level ~ normal(10, 1)
slope ~ normal(0, 0.5)
flux ~ normal(level + slope * x, 0.5)`;

const LINE = `centre ~ uniform(-2, 2)
height ~ halfNormal(priorWidth)
level ~ normal(10, 1)
slope ~ normal(0, 0.5)
flux ~ normal(level + slope * x + height * exp(-0.5 * ((x - centre) / 0.15) ** 2), 0.5)`;

function account(label: string, {result: {logEvidence, logEvidenceError: error, calls}, reweighted}: Evidence): string {
  const cost = reweighted ? "reweighted, with no call of the likelihood" : `from ${calls} calls`;
  return `${label}: ln Z = ${logEvidence.toFixed(2)} ± ${error.toFixed(2)}, ${cost}.`;
}

/** From two models of one data set to their evidences, and to how the Bayes factor hangs on a prior's width. */
export const modelComparison = pipeline([bayesFactor, widthScan, truth], {
  name: "model-comparison",
  description: "Compare two models by their evidence, from nested sampling.",
  example() {
    const truth = {centre: 0.7, height: 0.8, level: 10, slope: 0.3};
    const x = Float64Array.from({length: 60}, (_, i) => (4 * i) / 59 - 2);
    const {flux} = parseModel(LINE, {x, flux: x, priorWidth: 1}).simulate(Float64Array.from(Object.values(truth)), 1);
    return {
      referenceFormulas: CONTINUUM,
      rivalFormulas: LINE,
      data: table({x, flux: flux as Float64Array}),
      truth,
      livePoints: 300
    };
  },
  async summary(run) {
    const {logFactor, error, verdict} = await run.get("bayesFactor");
    return [
      account("Reference", await run.get("referenceEvidence")),
      account("Rival", await run.get("rivalEvidence")),
      `The log Bayes factor is ${logFactor.toFixed(2)} ± ${error.toFixed(2)}. ${verdict}`
    ].join("\n");
  },
  outputs: {
    "evidence.csv": async (run) => {
      const results = {
        reference: (await run.get("referenceEvidence")).result,
        rival: (await run.get("rivalEvidence")).result
      };
      return table(
        Object.entries(results).map(([model, {logEvidence, logEvidenceError, calls}]) => ({
          model,
          logEvidence,
          logEvidenceError,
          calls
        }))
      );
    },
    "reference-draws.csv": async (run) => (await run.get("referenceEvidence")).result.draws.table(),
    "rival-draws.csv": async (run) => (await run.get("rivalEvidence")).result.draws.table(),
    "widths.csv": (run) => run.get("widthScan"),
    "widths.svg": async (run, plot) => {
      const scan = await run.get("widthScan");
      return (
        scan &&
        plot.bayesFactorFigure(scan, {current: {width: await run.get("priorWidth"), ...(await run.get("bayesFactor"))}})
      );
    },
    "bounds.svg": async (run, plot) => {
      const {model, result} = (await run.get("rivalEvidence")).kept;
      const [x, y] = model.names;
      return y === undefined
        ? undefined
        : plot.boundsFigure(boundOutlines(model, result, [x, y]), result.draws, {x, y});
    },
    "corner.svg": async (run, plot) =>
      plot.cornerFigure((await run.get("rivalEvidence")).result.draws, {truth: await run.get("truth")})
  },
  experiment: comparisonExperiment,
  predictive: comparisonPredictive
});
