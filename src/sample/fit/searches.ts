import {checkChoice} from "../../core/check.js";
import type {Seed} from "../../core/random.js";
import type {WorkOptions} from "../../core/work.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {Draws, withDerived} from "../../model/draws/draws.js";
import type {Model} from "../../model/model.js";
import type {Executor} from "../../parallel/executor.js";
import {laplace, type LaplaceOptions} from "../../solve/laplace.js";
import {maximiseAsync} from "../../solve/optimise/maximise.js";
import type {Checkpoint} from "../../store/checkpoint.js";
import {mcmc, type McmcOptions} from "../mcmc/mcmc.js";
import {nestedSampling, type NestedOptions} from "../nested/nested.js";

/** What a search found. */
export interface Findings {
  /** Of the model's parameters, in order, and then whatever it derives. An optimiser gives its one best point. */
  readonly draws: Draws;
  readonly logEvidence?: number;
  readonly logEvidenceError?: number;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  /** Calls of the likelihood. */
  readonly calls: number;
  /** The search's own state, from which it can be carried on. */
  readonly state?: unknown;
}

/** What `fit` hands a search. */
export interface SearchContext extends WorkOptions {
  readonly seed?: Seed;
  readonly executor?: Executor;
  readonly checkpoint?: Checkpoint;
  /** Stop almost at once. */
  readonly testMode: boolean;
  readonly onPartial?: (draws: Draws) => void;
}

/** The options of the function behind a search: `nestedSampling`, `mcmc`, `maximiseAsync` or `laplace`. */
export type SearchSettings = Omit<NestedOptions & McmcOptions, "resume" | "onPartial" | "method"> &
  Omit<LaplaceOptions, "method" | "start">;

export type Search = (model: Model, settings: SearchSettings, context: SearchContext) => Promise<Findings>;

const nested: Search = async (model, settings, {testMode, onPartial, ...context}) => {
  const brief = testMode ? {batchSize: 20, maxCalls: 20} : {};
  const show = onPartial && (({draws}: {draws: Draws}) => draws.count > 0 && onPartial(draws));
  const found = await nestedSampling(model, {...settings, ...brief, ...context, onPartial: show});
  const {draws, logEvidence, logEvidenceError, converged, warnings, calls, state} = found;
  return {draws, logEvidence, logEvidenceError, converged, warnings, calls, state};
};

const chains =
  (method: McmcOptions["method"]): Search =>
  async (model, settings, {testMode, ...context}) => {
    const brief = testMode
      ? {chains: 1, warmup: 2, draws: 3, thin: 1, maxTreeDepth: 2, steps: 2, effectiveSize: undefined}
      : {};
    const {draws, converged, warnings, calls, evidence, state} = await mcmc(model, {
      ...settings,
      ...brief,
      ...context,
      method
    });
    return {
      draws,
      converged,
      warnings,
      calls,
      ...evidence,
      state
    };
  };

const climb =
  (method: LaplaceOptions["method"], gaussian = false): Search =>
  async (model, settings, {testMode, onPartial, ...context}) => {
    const single = (point: Float64Array): Draws =>
      withDerived(new Draws(new DenseMatrix(1, point.length, point.slice()), {names: model.names}), model);
    const onIterate = onPartial && (({point}: {point: Float64Array}) => onPartial(single(point)));
    const optimum = await maximiseAsync(model, {
      ...(settings as LaplaceOptions),
      ...(testMode && {maxIterations: 1}),
      ...context,
      method,
      onIterate
    });
    const {converged, warnings, calls} = optimum;
    if (!gaussian || testMode) return {draws: single(optimum.point), converged, warnings, calls};
    const found = laplace(model, {optimum, maxCondition: settings.maxCondition});
    const draws = found.draws(settings.draws);
    const allowed = [...draws.weights.keys()].filter((i) => model.logPrior(draws.values.row(i)) > -Infinity);
    return {
      draws: withDerived(draws.take(allowed), model),
      logEvidence: found.logEvidence,
      converged,
      warnings: found.warnings,
      calls
    };
  };

const SEARCHES = {
  nested,
  nuts: chains("nuts"),
  hmc: chains("hmc"),
  ensemble: chains("ensemble"),
  laplace: climb("auto", true),
  lbfgs: climb("lbfgs"),
  newton: climb("newton"),
  simplex: climb("simplex"),
  swarm: climb("swarm")
};

export type SearchName = keyof typeof SEARCHES;

/** The searches that `fit` knows by name. */
export const searchNames = Object.keys(SEARCHES) as readonly SearchName[];

export const searchFor = (search: SearchName | Search): Search =>
  typeof search === "function" ? search : SEARCHES[checkChoice("search", search, searchNames)];
