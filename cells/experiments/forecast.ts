// Each of these sets a forecast's errors against what repeated analyses of simulated data really do.
import {
  addFishers,
  compareFishers,
  expectedUtility,
  fitLikelihood,
  fitSupernovae,
  InputError,
  refitSurvey,
  rounded,
  supernovaLikelihood,
  takeTruths
} from "backsolve";
import type {ExpectedUtility, Experiment} from "backsolve";
import type {utility} from "../forecast/decision.js";
import type {trueStrength} from "../forecast/reach.js";
import type {comparison, fit} from "../forecast/supernovae.js";
import type {Graph, Truth, ValuesOf} from "../graph/index.js";
import {statedTruth} from "./truth.js";

type Options = {readonly truth?: Truth};

/** Poisson counts over a background that strays as its errors allow, fitted by the full likelihood. */
export async function reachExperiment(
  run: Graph<ValuesOf<typeof trueStrength>>,
  options: Options
): Promise<Experiment> {
  const names = ["strength"];
  const truth = statedTruth(options.truth, names, [await run.get("trueStrength")]);
  const forecast = (await run.get("forecast")).at(truth);
  return {
    kind: "forecast",
    names,
    description: `a signal of strength ${rounded(truth[0])}`,
    trial(rng) {
      const {point, converged} = fitLikelihood(forecast.likelihood({counts: forecast.simulate(rng)}));
      return {truth, estimates: {values: [point[0]], errors: forecast.fisher.errors}, converged};
    }
  };
}

/** Mock catalogues fitted together with simulated results of the other experiments and priors. */
export async function surveyExperiment(run: Graph<ValuesOf<typeof comparison>>, options: Options): Promise<Experiment> {
  if (options.truth) throw new InputError('The truth of a survey is its fiducial point. Set "parameters" instead.');
  const [planned, own, files, assumed] = await Promise.all([
    run.get("survey"),
    run.get("surveyMatrix"),
    run.get("fisherFiles"),
    run.get("assumptions")
  ]);
  const predicted = (await run.get("comparison")).matrices.at(-1)!;
  const survey = {...planned, free: own.names.filter((name) => predicted.names.includes(name))};
  const [others] = compareFishers([addFishers([own.scale(0), ...files.matrices])], assumed).matrices;
  const {
    names,
    fiducial: truth,
    errors
  } = predicted.keep(survey.free.filter((name) => predicted.error(name) < Infinity));
  return {
    kind: "forecast",
    names,
    description: "the survey and the other experiments",
    trial(seed) {
      const {values, converged} = refitSurvey(survey, {others, seed});
      return {truth, estimates: {values: names.map((name) => values[name]), errors}, converged};
    }
  };
}

/** The same supernovae with new magnitudes, against the errors that the truth's Fisher matrix predicts. */
export async function supernovaFitExperiment(run: Graph<ValuesOf<typeof fit>>, options: Options): Promise<Experiment> {
  const [diagram, settings, {names, point}] = await Promise.all([
    run.get("diagram"),
    run.get("fitOptions"),
    run.get("fit")
  ]);
  const truth = statedTruth(options.truth, names, point);
  const likelihood = supernovaLikelihood(diagram, settings);
  const {errors} = likelihood.fisher(truth);
  return {
    kind: "forecast",
    names,
    description: options.truth ? "the stated cosmology" : "the fitted cosmology",
    trial(seed) {
      const {point: values, converged} = fitSupernovae(likelihood.simulate(truth, seed), settings);
      return {truth, estimates: {values, errors}, converged};
    }
  };
}

/** Other chains as long as this one, drawn from it with replacement, against the Monte Carlo errors of its averages. */
export async function decisionExperiment(run: Graph<ValuesOf<typeof utility>>, options: Options): Promise<Experiment> {
  if (options.truth)
    throw new InputError("An expected utility has no truth to state: it is checked against its own chain.");
  const [evidence, whole, reference] = await Promise.all([
    run.get("evidence"),
    run.get("utility"),
    run.get("reference")
  ]);
  const averages = ({pairs}: ExpectedUtility) =>
    pairs.flatMap(({name, separation, decisivity}) => [
      {name: `|ln B|, ${name}`, ...separation},
      {name: `decisivity, ${name}`, ...decisivity}
    ]);
  const checked = averages(whole)
    .flatMap((each, k) => (each.sd > 1e-9 ? [{...each, k}] : []))
    .slice(0, 50);
  const {truths} = evidence;
  return {
    kind: "forecast",
    names: checked.map(({name}) => name),
    description: "the chain, resampled",
    trial(rng) {
      const rows = Array.from(truths.weights, () => rng.integer(truths.count));
      const found = averages(
        expectedUtility(takeTruths(evidence, rows), {threshold: whole.threshold, reference: reference || undefined})
      );
      return {
        truth: checked.map(({mean}) => mean),
        estimates: {values: checked.map(({k}) => found[k].mean), errors: checked.map(({error}) => error)}
      };
    }
  };
}
