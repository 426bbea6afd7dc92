// Estimates of the integral Z of a density p, from the log of p over a normalised q at draws from either.
import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {findRoot} from "../../core/roots.js";
import {inverseLogit, logSumExp} from "../../core/special/index.js";
import {autocorrelationTime} from "../../diagnostics/autocorrelation.js";
import {average} from "../../linalg/statistics.js";
import {concatenate, sum} from "../../linalg/vector.js";

export interface EvidenceEstimate {
  readonly logEvidence: number;
  /** Its standard error. */
  readonly logEvidenceError: number;
  readonly warnings: readonly string[];
}

type Chains = readonly ArrayLike<number>[];

function checked(logRatios: ArrayLike<number>): Float64Array {
  if (logRatios.length < 2) throw new InputError("An estimate of the evidence needs at least two draws.");
  return checkVector("The log ratios", logRatios, {infinite: true});
}

/** The squared relative error of the mean of independent terms. */
function relativeVariance(terms: Float64Array): number {
  const mean = average(terms);
  return average(terms.map((term) => (term / mean - 1) ** 2)) / terms.length;
}

/** The autocorrelation time with the chains averaged, and with them joined, which also sees an offset between them. */
function times(chains: readonly Float64Array[]): number[] {
  return [autocorrelationTime(chains) || 1, autocorrelationTime([concatenate(chains)]) || 1];
}

function estimate(logEvidence: number, independent: number, chains: readonly Float64Array[] = []): EvidenceEstimate {
  if (!Number.isFinite(logEvidence))
    throw new InputError("The two densities do not overlap, so the evidence cannot be estimated.");
  const chained = chains.length ? relativeVariance(concatenate(chains)) : 0;
  const errors = (chains.length ? times(chains) : [1]).map((time) =>
    Math.sqrt(independent + Math.max(0, time) * chained)
  );
  const error = Math.max(...errors);
  const warnings = [];
  if (error > 0.25)
    warnings.push(`The log evidence is uncertain by ${error.toFixed(2)}, and that figure is itself rough. Draw more.`);
  if (error > 1.25 * Math.min(...errors))
    warnings.push("The chains disagree on the evidence. Check that they have converged.");
  return {logEvidence, logEvidenceError: error, warnings};
}

/** Importance sampling, from ln(p / q) at independent draws from q. The tails of q must be the heavier. */
export function importanceEvidence(atProposals: ArrayLike<number>): EvidenceEstimate {
  const logs = checked(atProposals);
  const total = logSumExp(logs);
  return estimate(total - Math.log(logs.length), relativeVariance(logs.map((log) => Math.exp(log - total))));
}

/** The harmonic mean, from ln(p / q) along chains that follow p. The tails of q must be the lighter. */
export function harmonicEvidence(alongChains: Chains): EvidenceEstimate {
  const logs = checked(concatenate(alongChains));
  const total = logSumExp(logs.map((log) => -log));
  const terms = alongChains.map((chain) => Float64Array.from(chain, (log) => Math.exp(-log - total)));
  return estimate(Math.log(logs.length) - total, 0, terms);
}

/** Meng and Wong's optimal bridge, from both. It asks only that p and q overlap. */
export function bridgeEvidence(alongChains: Chains, atProposals: ArrayLike<number>): EvidenceEstimate {
  const [posterior, proposed] = [checked(concatenate(alongChains)), checked(atProposals)];
  const odds = Math.log(posterior.length / proposed.length);
  const fromPosterior = (logs: ArrayLike<number>, logZ: number): Float64Array =>
    Float64Array.from(logs, (log) => inverseLogit(logZ - log - odds));
  const fromProposal = (logZ: number): Float64Array => proposed.map((log) => inverseLogit(log + odds - logZ));
  const guess = importanceEvidence(proposed).logEvidence;
  const imbalance = (logZ: number): number => sum(fromPosterior(posterior, logZ)) - sum(fromProposal(logZ));
  const logZ = findRoot(imbalance, [guess - 1, guess + 1], {within: [-Infinity, Infinity], tolerance: 1e-12});
  return estimate(
    logZ,
    relativeVariance(fromProposal(logZ)),
    alongChains.map((chain) => fromPosterior(chain, logZ))
  );
}
