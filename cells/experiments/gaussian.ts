import {
  crossValidate,
  dot,
  type Experiment,
  type GaussianEstimate,
  type GaussianPosterior,
  type Innovation,
  type Predictive
} from "backsolve";
import type {totals} from "../flux.js";
import type {Graph, Truth, ValuesOf} from "../graph/index.js";
import type {posterior as density} from "../gravity.js";
import {statedTruth} from "./truth.js";

const SAMPLE = 24;

interface Setting {
  readonly posterior: GaussianPosterior;
  /** The weights of each total to check, by its name. */
  readonly sums: Readonly<Record<string, Float64Array>>;
  readonly stated?: Truth;
  solve(innovation: Innovation): Promise<GaussianEstimate>;
}

/** Data from a stated state or one drawn from the prior, solved as the real data were. It checks totals and a spread of unknowns. */
function gaussianExperiment({posterior, sums, stated, solve}: Setting): Experiment {
  const {priorMean, priorErrors, innovation} = posterior;
  const names = Array.from(priorMean, (_, i) => innovation.stateLabels?.describe(i) ?? `cell ${i}`);
  const fixed = stated === undefined ? undefined : statedTruth(stated, names, priorMean);
  const free = [...priorErrors.keys()].filter((i) => priorErrors[i] > 0);
  const count = Math.min(SAMPLE, free.length);
  const sample = Array.from({length: count}, (_, k) => free[Math.floor(((k + 0.5) * free.length) / count)]);
  const weights = Object.values(sums);
  const checked = (ofSums: ArrayLike<number>, ofAll: Float64Array) => [
    ...Array.from(ofSums),
    ...sample.map((i) => ofAll[i])
  ];
  return {
    kind: fixed ? "fixed" : "prior",
    names: [...Object.keys(sums), ...sample.map((i) => names[i])],
    description: fixed ? "the stated truth" : "a truth drawn from the prior",
    async trial(stream) {
      const truth = fixed ?? posterior.priorDraws(1, stream.split("truth")).data;
      const estimate = await solve(posterior.simulate(truth, {seed: stream.split("noise")}));
      const {values, errors} = estimate.totals(weights);
      return {
        truth: checked(
          weights.map((row) => dot(row, truth)),
          truth
        ),
        estimates: {values: checked(values, estimate.mean), errors: checked(errors, estimate.errors)}
      };
    }
  };
}

export async function fluxExperiment(
  run: Graph<ValuesOf<typeof totals>>,
  {truth}: {readonly truth?: Truth}
): Promise<Experiment> {
  const [posterior, {weights}] = await Promise.all([run.get("posterior"), run.get("totals")]);
  const sums = {total: weights.row(weights.rows - 1)};
  return gaussianExperiment({
    posterior,
    sums,
    stated: truth,
    solve: (innovation) => run.set({innovation}).get("estimate")
  });
}

export async function gravityExperiment(
  run: Graph<ValuesOf<typeof density>>,
  {truth}: {readonly truth?: Truth}
): Promise<Experiment> {
  const [posterior, {grid}] = await Promise.all([run.get("posterior"), run.get("problem")]);
  const sums: Setting["sums"] = grid ? {mass: grid.volumes()} : {};
  return gaussianExperiment({
    posterior,
    sums,
    stated: truth,
    solve: (innovation) => run.set({innovation}).get("posterior")
  });
}

/**
 * With as many unknowns as these models have, the fit follows the data's own noise, and data simulated from it would
 * always look rougher than the real ones. So this compares how far each datum is missed when it is held out.
 */
export async function gaussianPredictive(run: {
  get(name: "posterior"): Promise<GaussianPosterior>;
}): Promise<Predictive> {
  const posterior = await run.get("posterior");
  return {
    observed: crossValidate(posterior).pulls,
    simulate(stream) {
      const state = posterior.priorDraws(1, stream.split("state")).data;
      return crossValidate(posterior.withData(posterior.simulate(state, {seed: stream.split("noise")}))).pulls;
    }
  };
}
