import {saveValue} from "backsolve";
import {fitExperiment, fitPredictive} from "../experiments/evidence.js";
import {fitted} from "../fit.js";
import {pipeline} from "../graph/index.js";
import {truth} from "../posterior.js";
import {describeEstimates, posterior} from "./posterior.js";

/** From a model in formulas to a fit by any search, which can be killed and carried on, and is kept once finished. */
export const fit = pipeline([fitted, truth], {
  name: "fit",
  description: "Fit a model by any search, with checkpoints, and keep the result.",
  example() {
    const {formulas, data, truth} = posterior.example();
    return {formulas, data, truth, livePoints: 200};
  },
  async summary(run) {
    const found = await run.get("fit");
    const {logEvidence, logEvidenceError: error, bestLogLikelihood, calls, loaded, converged} = found;
    return [
      ...describeEstimates(found.table(), 0.9),
      `The best log likelihood is ${bestLogLikelihood.toFixed(2)}.`,
      ...(logEvidence === undefined
        ? []
        : [`ln Z = ${logEvidence.toFixed(2)}${error ? ` ± ${error.toFixed(2)}` : ""}.`]),
      `${loaded ? "It was read from the store, and had taken" : "It took"} ${calls} calls${converged ? "" : ", without converging"}.`
    ].join("\n");
  },
  outputs: {
    "summary.csv": async (run) => (await run.get("fit")).table(),
    "draws.csv": async (run) => (await run.get("fit")).draws.table(),
    "draws.backsolve": async (run) => saveValue((await run.get("fit")).draws),
    "stored-fits.csv": async (run) => (await run.get("fit"), (await run.get("openedStore"))?.table()),
    "corner.svg": async (run, plot) => {
      const {draws} = await run.get("fit");
      return draws.count > 10 ? plot.cornerFigure(draws, {truth: await run.get("truth")}) : undefined;
    }
  },
  experiment: fitExperiment,
  predictive: fitPredictive
});
