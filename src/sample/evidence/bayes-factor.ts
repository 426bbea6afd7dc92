import type {EvidenceEstimate} from "./estimators.js";

/** How strongly the data favour a rival model over a reference. */
export interface BayesFactor {
  /** The log of the rival's evidence over the reference's. */
  readonly logFactor: number;
  readonly error: number;
  /** Jeffreys's words for it, on Trotta's scale. */
  readonly verdict: string;
}

function verdictOn(logFactor: number): string {
  const size = Math.abs(logFactor);
  if (size < 1) return "The data do not decide between them.";
  const strength = size < 2.5 ? "weak" : size < 5 ? "moderate" : "strong";
  return `That is ${strength} evidence for the ${logFactor > 0 ? "rival" : "reference"}.`;
}

/** Compares independent estimates of two models' evidence for the same data. */
export function bayesFactor(
  rival: Omit<EvidenceEstimate, "warnings">,
  reference: Omit<EvidenceEstimate, "warnings">
): BayesFactor {
  const logFactor = rival.logEvidence - reference.logEvidence;
  const error = Math.hypot(rival.logEvidenceError, reference.logEvidenceError);
  return {logFactor, error, verdict: verdictOn(logFactor)};
}
