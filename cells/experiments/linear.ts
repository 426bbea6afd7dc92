import {drawGaussianField, InputError, simulateLinearData, type Experiment} from "backsolve";
import type {Graph, Truth, ValuesOf} from "../graph/index.js";
import type {estimate} from "../linear.js";
import {statedTruth} from "./truth.js";

/** The truth is drawn from the prior where that is a plain Gaussian. Otherwise it is fixed: stated, known, or the estimate. */
export async function linearExperiment(
  run: Graph<ValuesOf<typeof estimate>>,
  {level, truth: stated}: {readonly level: number; readonly truth?: Truth}
): Promise<Experiment> {
  if ((await run.get("method")) === "mode") throw new InputError("The mode has no error bars. Choose another method.");
  const [problem, forward, known] = await Promise.all([run.get("problem"), run.get("forward"), run.get("truth")]);
  const {prior, priorCovariance, penalties} = problem;
  const names = Array.from({length: forward.shape[1]}, (_, j) => `x[${j}]`);
  const field = prior && "differences" in prior && prior.family === "gaussian" ? prior : undefined;
  const fromPrior = !stated && !penalties?.length && Boolean(field ?? priorCovariance);
  const fixed = fromPrior ? undefined : statedTruth(stated, names, known ?? (await run.get("estimate")).values);
  const fixedTruth = stated ? "the stated profile" : known ? "the true profile" : "the estimate";
  return {
    kind: fromPrior ? "prior" : "fixed",
    names,
    description: fromPrior ? "profiles drawn from the prior" : fixedTruth,
    async trial(seed) {
      const truth = fixed ?? (field?.draws(1, seed) ?? drawGaussianField(priorCovariance!, {seed})).data;
      run.set({data: simulateLinearData(problem, truth, {seed: seed.split("noise")}), level, seed: seed.bits()});
      const estimates = await run.get("estimate");
      return {truth, estimates, converged: estimates.converged};
    }
  };
}
