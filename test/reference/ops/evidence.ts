import {
  bridgeEvidence,
  evidenceFromDraws,
  harmonicEvidence,
  importanceEvidence,
  mcmc,
  nestedSampling,
  sobolPoints
} from "backsolve";
import {boxModel, moments} from "../sampling-targets.js";

const less = (a, b) => a.map((value, i) => value - b[i]);

export default {
  "sampling.sobol": ({dim, n, skip}) => ({points: sobolPoints(n, dim, {skip}).to2DArray()}),

  "sampling.evidence_estimators": ({logp_p, logq_p, logp_q, logq_q}) => {
    const [chains, proposals] = [logp_p.map((chain, k) => less(chain, logq_p[k])), less(logp_q, logq_q)];
    const found = {
      bridge: bridgeEvidence(chains, proposals),
      importance: importanceEvidence(proposals),
      harmonic: harmonicEvidence(chains)
    };
    return Object.fromEntries(
      Object.entries(found).flatMap(([method, {logEvidence, logEvidenceError}]) => [
        [method, logEvidence],
        [`${method}_error`, logEvidenceError]
      ])
    );
  },

  "sampling.nested": async ({target}) => {
    const {logEvidence, draws} = await nestedSampling(boxModel(target), {
      livePoints: 2000,
      effectiveSize: 4000,
      networks: 0
    });
    const {mean_0, sd_0} = moments(draws);
    return {log_z: logEvidence, mean_0, sd_0};
  },

  "sampling.gaussianized_evidence": async ({method, target}) => {
    const posterior = boxModel(target);
    const {draws} = await mcmc(posterior, {draws: 2500, effectiveSize: 1000, targetAcceptance: 0.95});
    return {log_z: (await evidenceFromDraws(posterior, draws, {method})).logEvidence};
  }
};
