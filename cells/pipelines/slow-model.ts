import {evaluateFormula, percent, random, table} from "backsolve";
import {slowExperiment, slowPredictive} from "../experiments/evidence.js";
import {pipeline} from "../graph/index.js";
import {truth} from "../posterior.js";
import {replications} from "../slow.js";
import {describeEstimates} from "./posterior.js";

const LIGHT_CURVE = "height * exp(-(day - onset) / fall) / (1 + exp(-(day - onset) / rise))";

/** From a simulator that is slow to run, and data with Gaussian errors, to its posterior in few calls. */
export const slowModel = pipeline([replications, truth], {
  name: "slow-model",
  description: "Fit a model that is slow to run, through polynomial surrogates, counting every true call.",
  example() {
    const truth = {height: 10, onset: 12, rise: 3, fall: 20};
    const day = Float64Array.from({length: 20}, (_, i) => 3 * i);
    const noise = random(1);
    const y = (evaluateFormula(LIGHT_CURVE, {day, ...truth}) as Float64Array).map(
      (value) => value + 0.2 * noise.normal()
    );
    const ranges = {height: [5, 20], onset: [5, 20], rise: [1, 6], fall: [10, 40]} as const;
    return {formula: LIGHT_CURVE, ranges, data: table({day, y, error: day.map(() => 0.2)}), truth};
  },
  async summary(run) {
    const found = await run.get("fit");
    const {calls, reused, state, steps, evidence, draws} = found;
    const checking = steps.find(({stage}) => stage === "weigh")?.calls ?? 0;
    return [
      ...describeEstimates(found.table(), 0.9),
      `ln Z = ${evidence!.logEvidence.toFixed(3)} ± ${evidence!.logEvidenceError.toFixed(3)}.`,
      reused
        ? `No new call: the ${state.calls.length} already made cover this posterior.`
        : `${calls} new calls: ${calls - checking} to fit the surrogates, and ${checking} to check them.`,
      ...(draws.logWeights
        ? [`The check kept ${percent(draws.effectiveSize / draws.count, 2)} of the draws' worth.`]
        : [])
    ].join("\n");
  },
  outputs: {
    "summary.csv": async (run) => (await run.get("fit")).table(),
    "draws.csv": async (run) => (await run.get("fit")).draws.table(),
    "steps.csv": async (run) => {
      const {steps} = await run.get("fit");
      return steps.length
        ? table(steps.map(({stage, calls, misfit}) => ({stage, calls, misfit: misfit ?? null})))
        : undefined;
    },
    "corner.svg": async (run, plot) => plot.cornerFigure((await run.get("fit")).draws, {truth: await run.get("truth")}),
    "predictive.svg": async (run, plot) => {
      const replicated = (await run.get("replications"))!;
      return plot.predictiveFigure(replicated, replicated);
    },
    "calls.svg": async (run, plot) => plot.trueCallsFigure(await run.get("fit"))
  },
  experiment: slowExperiment,
  predictive: slowPredictive
});
