import {
  mcmc,
  parseModel,
  readModelData,
  linearGaussianPrior,
  linearPriorObjective,
  linearUniformPrior,
  priorFromJson
} from "backsolve";

import {posteriordb} from "../../../scripts/bench/posteriordb.js";

const texts = {
  eight_schools: posteriordb.eightSchools,
  arK: posteriordb.autoregression,
  garch11: posteriordb.garch,
  gauss_mix: posteriordb.gaussianMixture,
  kilpisjarvi: posteriordb.kilpisjarvi
};

export default {
  "sampling.posterior": async ({model, file, rows = [], predictors = ["mom_iq"]}) => {
    const all = Object.entries(await readModelData(file));
    const data = Object.fromEntries(
      all.map(([name, value]) => [name, value.length ? value.slice(...(rows ?? [])) : value])
    );
    const target = parseModel(model === "kidiq" ? posteriordb.kidiq(predictors) : texts[model], data);
    const {draws} = await mcmc(target, {
      effectiveSize: 2000,
      start: target.start,
      metric: model === "kilpisjarvi" ? "dense" : "auto"
    });
    const label = (name) => name.replace(/\[(\d+)\]/, (_, index) => Number(index) + 1);
    return Object.fromEntries(
      draws.names.flatMap((name) => [
        [`mean_${label(name)}`, draws.mean(name)],
        [`sd_${label(name)}`, draws.sd(name)]
      ])
    );
  },

  "sampling.prior": ({items}) => {
    const each = (key, f) => items.map((item) => f(priorFromJson(item.prior), item[key] ?? [], item.prior));
    return {
      value: each("units", (prior, units) => units.map((unit) => prior.quantile(unit))),
      unit: each("values", (prior, values) => values.map((value) => prior.cdf(value))),
      log_density: each("values", (prior, values) => values.map((value) => prior.logDensity(value))),
      within: each("values", (prior, values) => values.map((value) => prior.allows(value)))
    };
  },

  "sampling.linear_prior": ({x, gaussian = [], uniform = []}) => {
    const priors = gaussian.map(({mean, sd, mat}) => linearGaussianPrior({mean, sd, matrix: mat ?? undefined}));
    const limits = uniform.map(({lb, ub, mat}) => linearUniformPrior({lower: lb, upper: ub, matrix: mat ?? undefined}));
    const {objective, gradient, hessian} = linearPriorObjective(priors, x);
    return {objective, gradient, hessian: hessian.to2DArray(), violation: limits.map((prior) => prior.violation(x))};
  }
};
