import {
  modelExperiment,
  modelPredictive,
  type Experiment,
  type Model,
  type ModelAnalysis,
  type Predictive
} from "backsolve";
import type {rivalEvidence} from "../evidence.js";
import type {fitted} from "../fit.js";
import type {Graph, Truth, ValuesOf} from "../graph/index.js";
import {replicate, withNoise, type slowFit} from "../slow.js";
import {statedTruth} from "./truth.js";

type Stated = {readonly truth?: Truth};

/** Parameters that a stated truth leaves out lie at the middle of their priors. */
function experimentOn(model: Model, {truth}: Stated, analyse: ModelAnalysis): Experiment {
  const middle = model.fromUnit(new Float64Array(model.names.length).fill(0.5));
  return modelExperiment(model, analyse, {truth: truth && statedTruth(truth, model.names, middle)});
}

type ComparisonRun = Graph<ValuesOf<typeof rivalEvidence>>;

export async function comparisonExperiment(run: ComparisonRun, stated: Stated): Promise<Experiment> {
  run.set({store: undefined, effectiveSize: Math.min(500, await run.get("effectiveSize"))});
  return experimentOn(
    await run.get("rivalModel"),
    stated,
    async (rivalModel, seed) => (await run.set({rivalModel, seed}).get("rivalEvidence")).result
  );
}

export async function comparisonPredictive(run: ComparisonRun): Promise<Predictive> {
  const {model, result} = await run.get("rivalEvidence");
  return modelPredictive(model, result.draws);
}

type FitRun = Graph<ValuesOf<typeof fitted>>;

export async function fitExperiment(run: FitRun, stated: Stated): Promise<Experiment> {
  run.set({store: undefined});
  return experimentOn(await run.get("preparedModel"), stated, (preparedModel, seed) =>
    run.set({preparedModel, seed}).get("fit")
  );
}

export async function fitPredictive(run: FitRun): Promise<Predictive> {
  const {model, draws} = await run.get("fit");
  return modelPredictive(model, draws);
}

type SlowRun = Graph<ValuesOf<typeof slowFit>>;

/** Gaussian noise on the prediction at one truth: that stated, or the posterior medians. Every trial pays for its calls. */
export async function slowExperiment(run: SlowRun, {truth}: Stated): Promise<Experiment> {
  const [target, errors, {draws}] = [
    await run.get("slowTarget"),
    await run.get("errors"),
    await run.set({store: undefined}).get("fit")
  ];
  const point = statedTruth(
    truth,
    target.names,
    target.names.map((name) => draws.median(name))
  );
  const prediction = target.evaluate(point, {to: 1})._prediction.value;
  return {
    kind: "fixed",
    names: target.names,
    description: truth ? "the stated parameters" : "the posterior medians",
    async trial(stream) {
      const {draws, converged} = await run
        .set({measured: withNoise(prediction, errors, stream), seed: stream.integer(2 ** 32)})
        .get("fit");
      return {truth: point, estimates: draws, converged};
    }
  };
}

export async function slowPredictive(run: SlowRun): Promise<Predictive> {
  const [fit, errors] = [await run.get("fit"), await run.get("errors")];
  return {observed: await run.get("measured"), simulate: (stream) => replicate(fit, errors, stream)};
}
