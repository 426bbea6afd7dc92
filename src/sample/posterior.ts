// A posterior that follows its model: moving the prior reweights the draws in hand, for as long as that can be trusted.
import {lazy} from "../core/lazy.js";
import {percent} from "../core/numbers.js";
import {random} from "../core/random.js";
import {defineKind, type Spec} from "../core/spec.js";
import {diagnose, type Diagnosis} from "../diagnostics/diagnose.js";
import {PARETO_LIMIT, reweight} from "../diagnostics/importance.js";
import {diagnosedTable} from "../diagnostics/summarise.js";
import type {Table} from "../io/table.js";
import {tabulate} from "../linalg/vector.js";
import {modelChange} from "../model/compare.js";
import {withDerived, type Draws, type IntervalOptions} from "../model/draws/draws.js";
import type {Model} from "../model/model.js";
import {fingerprint} from "../store/hash.js";
import {mcmc, type McmcOptions} from "./mcmc/mcmc.js";
import type {McmcResult} from "./mcmc/result.js";

export interface PosteriorOptions extends Omit<McmcOptions, "previous" | "resume" | "onPartial"> {
  /** The posterior of an earlier form of the model. Its draws are reused if only the prior has changed. */
  readonly previous?: Posterior;
  /** Given the posterior so far, about ten times a second. */
  readonly onPartial?: (posterior: Posterior) => void;
}

/** The last real run. Every reweighting starts from it, so that errors do not pile up as a slider moves. */
interface Anchor {
  readonly model: Model;
  readonly settings: string;
  readonly result: McmcResult;
  readonly parameters: () => Draws;
  readonly logPriors: () => Float64Array;
  readonly effectiveSize: () => number;
}

const TOO_FEW = "reweighting would leave too few effective draws";

const anchors = new WeakMap<Posterior, Anchor>();

type Stored = Pick<Posterior, "model" | "draws" | "account"> & {
  readonly run?: Pick<Anchor, "model" | "settings" | "result">;
};

const posteriorSpec = defineKind("posterior", ({model, draws, account, run}: Stored) => {
  const posterior = new Posterior(model, draws, account);
  if (!run) return posterior;
  const diagnosis = lazy(() => diagnose(run.result.draws));
  return anchored(posterior, anchorAt(run, diagnosis));
});

/** Draws from a model's posterior, with how they were come by and the verdict on them. */
export class Posterior {
  readonly #diagnosis = lazy(() => diagnose(this.draws));

  /** `account` says in a sentence whether the draws are new or reweighted, and why. */
  constructor(
    readonly model: Model,
    readonly draws: Draws,
    readonly account: string
  ) {}

  get diagnostics(): Diagnosis {
    return this.#diagnosis();
  }

  get converged(): boolean {
    return !this.draws.origin.partial && this.diagnostics.converged;
  }

  get warnings(): readonly string[] {
    return this.draws.origin.partial ? [] : [...this.draws.warnings, ...this.diagnostics.warnings];
  }

  /** It holds the last real run too, so that a posterior that was saved can still follow its prior. */
  get spec(): Spec | undefined {
    const anchor = anchors.get(this);
    const run = anchor && {model: anchor.model, settings: anchor.settings, result: anchor.result};
    return posteriorSpec({model: this.model, draws: this.draws, account: this.account, run});
  }

  /** One row for each parameter and derived quantity: its summary and its diagnostics. */
  table(options?: IntervalOptions): Table {
    return diagnosedTable(this.draws, this.diagnostics, options);
  }
}

const logPriorsOf = (model: Model, {count, values}: Draws): Float64Array =>
  tabulate(count, (i) => model.logPrior(values.row(i)));

function anchorAt(run: NonNullable<Stored["run"]>, diagnosis: () => Diagnosis): Anchor {
  const parameters = lazy(() => run.result.draws.select(run.model.names));
  const logPriors = lazy(() => logPriorsOf(run.model, parameters()));
  return {...run, parameters, logPriors, effectiveSize: () => diagnosis().effectiveSize};
}

function anchored(posterior: Posterior, anchor: Anchor): Posterior {
  anchors.set(posterior, anchor);
  return posterior;
}

/** The anchor's draws under a new prior, or else the reason why they will not do. */
function reuse(anchor: Anchor, model: Model, wanted = 0): Posterior | string {
  const before = anchor.logPriors();
  const ratios = logPriorsOf(model, anchor.parameters()).map((now, i) => now - before[i]);
  if (ratios.some(Number.isNaN)) return "the new prior is undefined at some of the old draws";
  if (ratios.every((ratio) => ratio === ratios[0] && Number.isFinite(ratio))) {
    return new Posterior(
      model,
      withDerived(anchor.parameters(), model),
      "The draws of the last run, whose prior was the same."
    );
  }
  const {draws, reliable, paretoK, effectiveFraction} = reweight(anchor.parameters(), ratios);
  const k = Number.isFinite(paretoK) ? `Pareto k is ${paretoK.toFixed(2)}` : undefined;
  if (!reliable) return `the prior moved too far for reweighting${paretoK > PARETO_LIMIT && k ? ` (${k})` : ""}`;
  // Correlated draws are worth less than their number, and new ones are better than a warning about the old.
  const worth = anchor.effectiveSize();
  const needed = Math.min(100 * (draws.chains?.length ?? 1), worth / 2);
  if (worth * effectiveFraction < needed) return TOO_FEW;
  const kept = `${percent(effectiveFraction, 2)} of their worth remains`;
  const posterior = new Posterior(
    model,
    withDerived(draws, model),
    `The last run's draws, reweighted to this prior with no call of the likelihood: ${k ? `${k}, and ` : ""}${kept}.`
  );
  return wanted && !(posterior.diagnostics.effectiveSize >= wanted) ? TOO_FEW : posterior;
}

/**
 * Samples a model. Given the `previous` posterior, a change of prior alone is met by reweighting its draws; if Pareto k
 * passes 0.7 or the support has grown, the chains restart warm. Either is marked in the draws' `origin`.
 */
export async function samplePosterior(model: Model, options: PosteriorOptions = {}): Promise<Posterior> {
  const {previous, onPartial, signal, onProgress, checkpoint, executor, seed, tempering, ...chosen} = options;
  signal?.throwIfAborted();
  const settings = JSON.stringify(fingerprint({...chosen, seed: random(seed).state.key}));
  const last = previous && !tempering ? anchors.get(previous) : undefined;
  const change = last?.settings === settings ? modelChange(last.model, model) : undefined;
  const outcome =
    change === "prior"
      ? reuse(last!, model, chosen.effectiveSize)
      : change === "support"
        ? "the prior may now allow values that it excluded"
        : undefined;
  if (outcome instanceof Posterior) return anchored(outcome, last!);

  const account = outcome ? `New draws, from a warm start, since ${outcome}.` : "New draws.";
  const result = await mcmc(model, {
    ...chosen,
    ...{signal, onProgress, checkpoint, executor, seed, tempering},
    previous: outcome ? last!.result : undefined,
    onPartial: onPartial && ((draws) => onPartial(new Posterior(model, draws, account)))
  });
  const posterior = new Posterior(model, result.draws, account);
  if (tempering) return posterior;
  const anchor = anchorAt({model, settings, result}, () => posterior.diagnostics);
  return anchored(posterior, anchor);
}
