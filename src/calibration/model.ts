// Checks of a model on data that it simulates itself.
import {checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import type {Draws} from "../model/draws/draws.js";
import type {Model} from "../model/model.js";
import {replicateData} from "../sample/predictive.js";
import type {Experiment} from "./experiment.js";
import type {Predictive} from "./predictive.js";

/** Fits a model that holds simulated data: `(model, seed) => mcmc(model, {seed})`. */
export type ModelAnalysis = (
  model: Model,
  seed: number
) => Promise<{readonly draws: Draws; readonly converged: boolean}>;

const MOST_CHECKED = 50;

/** Simulated data can take the place of the real only if no observed value also serves as a predictor. */
function checkRepeatable(model: Model, point: Float64Array): void {
  if (!Object.keys(model.observed).length)
    throw new InputError('Only a model with observations, "y ~ ...", can simulate data.');
  const first = model.simulate(point);
  if (JSON.stringify(model.withData(first).simulate(point)) === JSON.stringify(first)) return;
  throw new InputError(
    "This model's observed values are also its predictors, so it cannot simulate a whole data set. Give the predictors columns of their own."
  );
}

/** Data simulated from a model and fitted by it, at truths from its prior unless one is given. It checks the first 50 parameters. */
export function modelExperiment(
  model: Model,
  analyse: ModelAnalysis,
  {truth}: {readonly truth?: ArrayLike<number>} = {}
): Experiment {
  const fixed = truth && checkVector("The truth", truth, {length: model.names.length});
  checkRepeatable(model, fixed ?? model.drawPrior());
  return {
    kind: fixed ? "fixed" : "prior",
    names: model.names.slice(0, MOST_CHECKED),
    description: fixed ? "the stated parameters" : "truths drawn from the prior",
    async trial(stream) {
      const point = fixed ?? model.drawPrior(stream);
      const {draws, converged} = await analyse(model.withData(model.simulate(point, stream)), stream.integer(2 ** 32));
      if (draws.count < 2)
        throw new InputError("An optimiser gives no error bars to check. Choose a sampler, or laplace.");
      return {truth: point.slice(0, MOST_CHECKED), estimates: draws, converged};
    }
  };
}

/** A model's observations, end to end, and more like them from draws of its posterior: for `predictiveCheck`. */
export function modelPredictive(model: Model, draws: Draws): Predictive {
  const parameters = draws.select(model.names);
  return {
    observed: replicateData(model, parameters, {replicates: 1}).flatMap(({observed}) => [...observed]),
    simulate: (seed) =>
      replicateData(model, parameters, {replicates: 1, seed}).flatMap(({simulated}) => [...simulated.data])
  };
}
