import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {logSumExp} from "../../core/special/index.js";
import {PARETO_LIMIT, paretoSmooth} from "../../diagnostics/importance.js";
import {norm, subtract, tabulate} from "../../linalg/vector.js";
import {modelChange} from "../../model/compare.js";
import {withDerived, type Draws} from "../../model/draws/draws.js";
import type {Model} from "../../model/model.js";
import {nestedSampling, type NestedOptions} from "./nested.js";
import {NestedResult, weighedDraws} from "./result.js";

/** A model, and the nested run that was made on it. */
export interface KeptEvidence {
  readonly model: Model;
  readonly result: NestedResult;
}

export interface EvidenceUnderOptions {
  readonly temperature?: number;
  /** The fewest effective draws at which reweighting is trusted. The default is 300. */
  readonly minEffectiveSize?: number;
}

/** With this many times the fewest effective draws, no one of them matters, whatever Pareto k says of their tail. */
const AMPLE = 3;

const everyPoint = new WeakMap<NestedResult, Draws>();

/** The explored points too, since they crowd the outer shells into which a slider moves the weight. */
function allPoints({model, result}: KeptEvidence): Draws {
  if (!everyPoint.has(result))
    everyPoint.set(result, weighedDraws(model.names, result.state, result.temperature, false).draws);
  return everyPoint.get(result)!;
}

/**
 * The evidence and posterior under another prior or temperature, from the kept points and with no call of the
 * likelihood. Undefined where that cannot be trusted: the likelihood differs, the prior allows new ground, or too few
 * points carry the weight.
 */
export function reweightEvidence(
  kept: KeptEvidence,
  model: Model,
  options: EvidenceUnderOptions = {}
): NestedResult | undefined {
  const {result} = kept;
  const {temperature = result.temperature, minEffectiveSize = 300} = options;
  const power = 1 / checkNumber("The temperature", temperature, {above: 0}) - 1 / result.temperature;
  if (model === kept.model && power === 0) return result;
  if (result.draws.origin.reweighted)
    throw new InputError("This result is itself reweighted. Start from the run that was really made.");
  if (!result.converged || modelChange(kept.model, model) !== "prior") return undefined;
  const draws = allPoints(kept);
  const {logPrior: before, logLikelihood} = draws.statistics;
  const logPrior = tabulate(draws.count, (i) => model.logPrior(draws.values.row(i)));
  const logWeights = draws.logWeights!.map(
    (logWeight, i) => logWeight + logPrior[i] - before[i] + power * logLikelihood[i]
  );
  // The bias of the explored points cancels in this ratio, as far as the two posteriors are alike.
  const logRatio = logSumExp(logWeights) - logSumExp(draws.logWeights!);
  if (!Number.isFinite(logRatio)) return undefined;
  const {paretoK} = paretoSmooth(logWeights);
  const origin = {...draws.origin, reweighted: {paretoK, reliable: true}};
  const moved = draws.with({logWeights, statistics: {...draws.statistics, logPrior}, origin});
  if (
    moved.effectiveSize < Math.min(minEffectiveSize * (paretoK <= PARETO_LIMIT ? 1 : AMPLE), 0.9 * draws.effectiveSize)
  )
    return undefined;
  const logEvidenceError = Math.hypot(result.logEvidenceError, norm(subtract(moved.weights, draws.weights)));
  return new NestedResult({
    ...result,
    logEvidence: result.logEvidence + logRatio,
    logEvidenceError,
    draws: withDerived(moved, model),
    temperature
  });
}

/** Evidence that follows a slider: `result` for `model`, and the last run that was really made, to pass in next time. */
export interface FollowedEvidence extends KeptEvidence {
  readonly kept: KeptEvidence;
  /** Whether the kept points served, so that the likelihood was not called. */
  readonly reweighted: boolean;
  readonly warnings: readonly string[];
}

/** Reweights the kept run where that can be trusted, and otherwise samples again. */
export async function followEvidence(
  model: Model,
  kept: KeptEvidence | undefined,
  options: NestedOptions & EvidenceUnderOptions = {}
): Promise<FollowedEvidence> {
  const moved = kept && reweightEvidence(kept, model, {...options, temperature: options.temperature ?? 1});
  if (moved) return {model, result: moved, kept, reweighted: true, warnings: moved.warnings};
  const result = await nestedSampling(model, options);
  return {model, result, kept: {model, result}, reweighted: false, warnings: result.warnings};
}
