import {summarise} from "../../diagnostics/summarise.js";
import type {Table} from "../../io/table.js";
import type {Draws} from "../../model/draws/draws.js";
import {withCheckpoint, type ResumeOptions} from "../../store/checkpoint.js";
import {importanceEvidence, type EvidenceEstimate} from "../evidence/estimators.js";
import {evidenceFromDraws} from "../evidence/from-draws.js";
import type {McmcResult} from "../mcmc/result.js";
import type {ModuleTarget} from "./module-target.js";
import {misfitOf, Recipe, type Approximation, type RecipeOptions, type RecipeStep} from "./recipe.js";
import type {PolynomialSurrogate} from "./surrogate.js";
import type {ScoredCall, TrueCalls} from "./true-calls.js";

export interface SurrogateFitOptions extends RecipeOptions, ResumeOptions<TrueCalls> {
  /** Whether to estimate the evidence too, which costs no further call. */
  readonly evidence?: boolean;
  /**
   * A fit of the same slow modules to other data or priors. Its calls are not made again, and if they cover the new
   * posterior and a surrogate matches them there, no call is made at all.
   */
  readonly previous?: SurrogateFit;
}

export interface SurrogateFit {
  readonly draws: Draws;
  readonly evidence?: EvidenceEstimate;
  /** New calls of the slow modules. */
  readonly calls: number;
  /** Whether the calls of `previous` sufficed. The draws are then the surrogate's own, without weights. */
  readonly reused: boolean;
  readonly steps: readonly RecipeStep[];
  readonly surrogate: PolynomialSurrogate;
  /** Every call so far. As `resume`, it lets the same fit be made again without paying for any. */
  readonly state: TrueCalls;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  /** One row for each parameter: mean, sd, median and 90% interval. */
  table(): Table;
}

interface Sampled {
  readonly fitted: Approximation;
  readonly chains: McmcResult;
}

/** A misfit in log density that moves no mean or interval noticeably. */
const NEGLIGIBLE_MISFIT = 0.15;

async function fromScratch(recipe: Recipe): Promise<Sampled> {
  const {rounds = ["quadratic", "quadratic"], reuse = 1} = recipe.options;
  const top = await recipe.climb();
  let fitted: Approximation = top;
  let chains = await recipe.sample(fitted, {start: top.peak}, rounds.length === 0);
  const history: ScoredCall[][] = [];
  for (const [k, terms] of rounds.entries()) {
    const {fresh, usable} = await recipe.train(
      fitted,
      chains.draws,
      terms,
      history.slice(Math.max(0, k - reuse)).flat()
    );
    history.push(fresh);
    fitted = recipe.approximate(usable, terms);
    chains = await recipe.sample(fitted, {previous: chains}, k === rounds.length - 1);
  }
  return {fitted, chains};
}

/** Draws from a surrogate of the calls already made, if it matches them and they surround the draws. */
async function fromKnownCalls(recipe: Recipe, previous: SurrogateFit): Promise<Sampled | undefined> {
  const terms = recipe.options.rounds?.at(-1) ?? "quadratic";
  const known = previous.state.calls
    .flatMap(({point}) => recipe.book.recall(point) ?? [])
    .sort((a, b) => b.logDensity - a.logDensity);
  // Nearly all of a Gaussian lies within this much of its peak, in log density.
  const depth = recipe.target.names.length / 2 + 3 * Math.sqrt(recipe.target.names.length) + 2;
  const near = known.filter(({logDensity}) => logDensity > known[0].logDensity - depth);
  if (near.length < 2 * recipe.pointsFor(terms)) return undefined;
  const fitted = recipe.approximate(near, terms);
  if (!(misfitOf(near, fitted) < NEGLIGIBLE_MISFIT)) return undefined;
  const chains = await recipe.sample(fitted, {previous: {draws: previous.draws}}, true);
  const {count, values} = chains.draws;
  let strays = 0;
  for (let i = 0; i < count; i++)
    strays += Number(fitted.surrogate.distance(recipe.book.inputAt(values.row(i))).distance > fitted.surrogate.radius);
  return strays <= 0.05 * count ? {fitted, chains} : undefined;
}

async function follow(recipe: Recipe, options: SurrogateFitOptions): Promise<Omit<SurrogateFit, "table">> {
  const {previous, signal, seed} = options;
  const kept = previous && (await fromKnownCalls(recipe, previous));
  const {fitted, chains} = kept ?? (await fromScratch(recipe));
  const {draws, logRatios} = kept
    ? {draws: chains.draws.with({origin: {...chains.draws.origin, warmStarted: true}}), logRatios: undefined}
    : await recipe.weigh(fitted, chains.draws);
  let evidence = options.evidence ? await evidenceFromDraws(fitted.target, chains.draws, {signal, seed}) : undefined;
  if (evidence && logRatios) {
    const correction = importanceEvidence(logRatios);
    evidence = {
      ...evidence,
      logEvidence: evidence.logEvidence + correction.logEvidence,
      logEvidenceError: Math.hypot(evidence.logEvidenceError, correction.logEvidenceError)
    };
  }
  return {
    draws,
    evidence,
    calls: recipe.book.paid,
    reused: kept !== undefined,
    steps: recipe.steps,
    surrogate: fitted.surrogate,
    state: recipe.book.state,
    converged: chains.converged && recipe.warnings.length === 0,
    warnings: [...recipe.warnings, ...chains.warnings]
  };
}

/**
 * The posterior of a model with slow modules, from some tens of calls to fit surrogates and some hundreds to correct
 * them. It suits a posterior with one peak, over which the slow modules' output is smooth. No point is paid for twice.
 */
export async function surrogateFit(target: ModuleTarget, options: SurrogateFitOptions = {}): Promise<SurrogateFit> {
  const {checkpoint, resume, previous} = options;
  // Calls stay valid whoever made them, so those from every source are pooled.
  const {result, warnings} = await withCheckpoint({checkpoint}, (saved: TrueCalls | undefined, saver) => {
    const known = [resume, previous?.state, saved].filter((state) => state !== undefined);
    return follow(new Recipe(target, options, known, saver), options);
  });
  return {...result, warnings: [...result.warnings, ...warnings], table: () => summarise(result.draws).table()};
}
