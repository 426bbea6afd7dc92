import {
  InputError,
  modelExperiment,
  modelPredictive,
  type Experiment,
  type Model,
  type ModelAnalysis,
  type Predictive
} from "backsolve";
import type {Graph, Truth, ValuesOf} from "../graph/index.js";
import type {posterior} from "../posterior.js";
import {statedTruth} from "./truth.js";

type PosteriorRun = Graph<ValuesOf<typeof posterior>>;

function canDrawPrior(model: Model): boolean {
  try {
    model.drawPrior();
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Truths drawn from the prior where it is proper and none is stated; otherwise one fixed truth. */
export async function posteriorExperiment(run: PosteriorRun, {truth}: {readonly truth?: Truth}): Promise<Experiment> {
  const model = await run.get("model");
  const analyse: ModelAnalysis = (model, seed) => run.set({model, seed}).get("posterior");
  if (!truth && canDrawPrior(model)) return modelExperiment(model, analyse);
  const {draws} = await run.get("posterior");
  const medians = model.names.map((name) => draws.median(name));
  const experiment = modelExperiment(model, analyse, {truth: statedTruth(truth, model.names, medians)});
  return truth ? experiment : {...experiment, description: "the posterior medians"};
}

export async function posteriorPredictive(run: PosteriorRun): Promise<Predictive> {
  const {model, draws} = await run.get("posterior");
  return modelPredictive(model, draws);
}
