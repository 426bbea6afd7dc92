import {readFileSync} from "node:fs";
import {
  chainDiagnostics,
  chainedGaussian,
  compileFormula,
  functionTarget,
  kishSize,
  laplace,
  mcmc,
  paretoSmooth,
  rankResample,
  readAutofitSamples,
  readStanCsv,
  fromStanName,
  truncateWeights
} from "backsolve";
import {bareTarget, moments} from "../sampling-targets.js";

async function stanChains(files, column) {
  const draws = await readStanCsv(files);
  return draws.byChain(fromStanName(column));
}

export default {
  "sampling.summary": async ({file, text, sigma, latent_ratio: [a, b], relative_width}) => {
    const draws = await readAutofitSamples(file ?? {text});
    const {names} = draws;
    const latent = draws.derive({"latent ratio": (draw) => draw[a] / draw[b]});
    const best = draws.best();
    return {
      names,
      max_likelihood: names.map((name) => best[name]),
      median: names.map((name) => draws.median(name)),
      interval: names.map((name) => draws.interval(name, {sigmas: sigma})),
      mean: names.map((name) => draws.mean(name)),
      covariance: draws.covariance({unbiased: true}).to2DArray(),
      kish_ess: draws.effectiveSize,
      latent: latent.interval("latent ratio", {sigmas: sigma}).toSpliced(1, 0, latent.median("latent ratio")),
      chained: names
        .map((name) => chainedGaussian(draws, name, {relative: relative_width, minSigmas: 0}))
        .map(({mean, sd}) => ({mean, sigma: sd}))
    };
  },

  "sampling.diagnostics": async ({chains, files, parameter}) => {
    const found = chainDiagnostics(chains ?? (await stanChains(files, parameter)));
    return {
      rhat: found.rhat,
      rhat_basic: found.basicRhat,
      ess_bulk: found.bulkEss,
      ess_tail: found.tailEss,
      ess_mean: found.meanEss,
      mcse_mean: found.meanError,
      mcse_sd: found.sdError,
      mcse_median: found.quantileError(0.5)
    };
  },

  "sampling.reweight": ({logp, logq, k_trunc, resample: {n, nodes, weights}}) => {
    const logWeights = logp.map((value, i) => value - logq[i]);
    const truncated = truncateWeights(logWeights, {power: k_trunc});
    const {paretoK, weights: smoothed} = paretoSmooth(logWeights);
    const picked = rankResample(logq, n, {nodes, weights: weights ?? undefined});
    return {truncated, kish_ess: kishSize(truncated), pareto_k: paretoK, smoothed, picked};
  },

  "sampling.laplace": ({file, response, predictors, centres, prior_sd, max_cond}) => {
    const columns = JSON.parse(readFileSync(file, "utf8"));
    const eta = `(${["b[0]", ...predictors.map((_, j) => `b[${j + 1}] * (x[${j}] - centres[${j}])`)].join(" + ")})`;
    const names = predictors.length + 1;
    const {value} = compileFormula(
      `sum(y * ${eta} - softplus(${eta})) - sum(0.5 * (b / sd) ** 2 + log(sd * sqrt(2 * PI)))`,
      {
        variables: {b: [names]},
        data: {y: columns[response], x: predictors.map((key) => columns[key]), centres, sd: prior_sd}
      }
    );
    const found = laplace(functionTarget(value, {names, gradient: true}), {maxCondition: max_cond});
    return {
      mode: found.mode,
      logp_max: found.optimum.logDensity,
      cov: found.covariance.to2DArray(),
      log_z: found.logEvidence
    };
  },

  "sampling.mcmc": async ({sampler, target, base_mean, base_sd, log_xi}) => {
    const tempered = {tempering: {base: {mean: base_mean, sd: base_sd}, logEvidence: log_xi}, draws: 15_000};
    const options = {
      hmc: {method: "hmc"},
      ensemble: {method: "ensemble"},
      tnuts: tempered,
      thmc: {...tempered, method: "hmc"}
    };
    const density = sampler.startsWith("t") ? bareTarget(target) : bareTarget(target, target);
    return moments((await mcmc(density, {effectiveSize: 2000, ...options[sampler]})).draws);
  }
};
