import {
  addFishers,
  euclideanize,
  expectedUtility,
  fisherMatrix,
  fitSupernovae,
  formulaPredictor,
  futureEvidence,
  informationGain,
  metricField,
  namedJacobian,
  normalQuantile,
  poissonForecast,
  readChains,
  readFisher,
  readJacobian,
  readPantheon,
  readSamples,
  SignalCloud,
  supernovaDerivatives,
  supernovaFisher,
  supernovaMagnitudes,
  supernovaVariances,
  surveyFisher,
  tabulateMetric,
  Draws
} from "backsolve";

const byName = (names, values) =>
  Object.fromEntries(names.map((name, i) => [name, values?.[i]]).filter(([, value]) => value != null));
const chunks = (values, size) =>
  Array.from({length: values.length / size}, (_, i) => Array.from(values.slice(i * size, (i + 1) * size)));
const experiment = ({E, K}) => ({exposure: E ?? undefined, covariance: K ?? undefined});
const backgrounds = ({backgrounds, T}) => backgrounds.map((flux, j) => ({flux, error: T?.[j] ?? 0}));
const named = ({fisher, names, fiducial}) => fisherMatrix(fisher, {names, fiducial, placeholder: 1e-15});

function linearForecast(input, theta) {
  const names = input.S.map((_, i) => `c${i}`);
  const options = {...experiment(input), background: input.B, priors: byName(names, input.T)};
  return poissonForecast(byName(names, input.S), options).at(theta ?? {});
}

const ours = (name) => ({omega_m: "omegaM", omega_k: "omegaK"})[name] ?? name;
const renamed = (values) =>
  Object.fromEntries(Object.entries(values ?? {}).map(([name, value]) => [ours(name), value]));

function supernovaOptions({parameters, errors = {}, free}) {
  const trend = (stem) => [errors[`${stem}_offset`] ?? 0, errors[`${stem}_zcorr`] ?? 0];
  return {
    parameters: renamed(parameters),
    free: free.map(ours),
    errors: {
      intrinsic: errors.magnitude_sigma,
      velocity: errors.c_sigmaz,
      lensing: errors.sigma_lens_0,
      colour: trend("dcolor"),
      stretch: trend("dshape"),
      magnitudeStretch: trend("cov_ms"),
      magnitudeColour: trend("cov_mc"),
      stretchColour: trend("cov_sc")
    }
  };
}

async function utilitySamples({files, rows, weighted, chain, weights, priors, fisher}) {
  if (!files) return [new Draws(chain, {logWeights: weights?.map(Math.log)}), ...priors];
  const columns = fisher.map((_, j) => j + 1);
  const today = readSamples(files[0], {rows: rows ?? undefined, columns, weight: weighted ? 0 : undefined});
  return Promise.all([today, ...files.slice(1).map((file) => readSamples(file))]);
}

export default {
  "forecast.poisson_fisher"(input) {
    const forecast = linearForecast(input, input.theta);
    const {names, fisher} = forecast;
    const interest = input.interest.map((i) => names[i]);
    return {
      fisher: fisher.matrix,
      variance: fisher.covariance.diag(),
      effective_fisher: fisher.keep(interest).matrix,
      info_flux: names.map((row) => names.map((column) => forecast.informationFlux(row, column).data)),
      effective_info_flux: forecast.effectiveFlux(interest[0]).data
    };
  },

  "forecast.limits"({alpha_limit = 0.05, alpha_discovery = 1e-6, ...input}) {
    const sensitivity = poissonForecast(input.S, {...experiment(input), background: backgrounds(input)}).sensitivity();
    return {
      variance: sensitivity.variance(),
      total_counts: Object.values(sensitivity.totalCounts()),
      equivalent_counts: Object.values(sensitivity.equivalentCounts()),
      significance: sensitivity.significance(),
      gaussian_upper_limit: sensitivity.upperLimit({level: 1 - alpha_limit, gaussian: true}),
      upper_limit: sensitivity.upperLimit({level: 1 - alpha_limit}),
      discovery_reach: sensitivity.discoveryReach({sigmas: -normalQuantile(alpha_discovery)})
    };
  },

  "forecast.profile"(input) {
    const forecast = linearForecast(input, input.theta_true);
    const fixed = byName(
      forecast.names,
      input.theta.map((value, i) => (input.free?.[i] ? null : value))
    );
    const {statistic, point, counts} = forecast.profile(fixed, {jitter: input.epsilon});
    return {ts: statistic, theta: point, mu: counts};
  },

  "forecast.euclideanize"(input) {
    const cloud = euclideanize(input.signals, {...experiment(input), background: backgrounds(input)});
    return {x: cloud.points, distance2: cloud.squaredDistances()};
  },

  "forecast.nonlinear_fisher"({x, theta, T, relative_step, grid, ...input}) {
    const names = ["A", "m", "w", "C", "g"];
    const model = formulaPredictor("A * exp(-((x - m) ** 2) / (2 * w ** 2)) + C * x ** -g", {names, data: {x}});
    const options = {
      ...experiment(input),
      fiducial: theta,
      priors: byName(names, T),
      relativeStep: relative_step ?? undefined
    };
    const forecast = poissonForecast(model, options);
    const metric =
      grid &&
      tabulateMetric(forecast, {x: {name: names[grid.ix], values: grid.x}, y: {name: names[grid.iy], values: grid.y}});
    return {
      fisher: forecast.fisher.matrix,
      sigma: forecast.fisher.errors,
      ...(metric && {metric: chunks(chunks(chunks(metric.data, 2), 2), grid.x.length)})
    };
  },

  "forecast.metric_field"({x, y, g, log_x, log_y, centre, distance, directions, streamline}) {
    const field = metricField(g, {x: {values: x, log: log_x}, y: {values: y, log: log_y}});
    const along = (share) => field.streamline(centre, {...streamline, length: share * streamline.length}).points.at(-1);
    const points = streamline && [0.25, 0.5, 0.75, 1].map(along);
    return {
      metric_at_centre: field.at(centre),
      contour: field.contour(centre, {distance, directions, spread: "coordinates"}).points,
      area: field.area(),
      ...(points && {streamline: points, spacing: points.map((point) => field.spacing(point, streamline.axis))})
    };
  },

  "forecast.trials"({X, dimension, confidence, cover_radius, local_z}) {
    const cloud = new SignalCloud(X);
    const {radius, neighbours, count} = cloud.distinctSignals({dimension, level: confidence});
    const scan = local_z == null ? undefined : cloud.scanTrials(local_z);
    return {
      radius,
      neighbours,
      distinct_signals: count,
      benchmarks: cloud.benchmarks({radius: cover_radius}),
      ...(scan && {scan_length: scan.length, global_p: scan.globalPValue, trials_factor: scan.trialsFactor})
    };
  },

  async "forecast.named_fisher"({files = [], matrices = [], priors = {}, fix = [], keep, pair, confidence}) {
    const parts = [...(await Promise.all(files.map((file) => readFisher(file)))), ...matrices.map(named)];
    const whole = addFishers(parts).withPriors(priors).fix(fix);
    const kept = keep ? whole.keep(keep) : whole;
    const ellipse = pair && whole.ellipse(...pair, {level: confidence});
    return {
      names: kept.names,
      fiducial: kept.fiducial,
      sigma: kept.errors,
      bound: kept.bounds(confidence),
      conditional_sigma: kept.names.map((name) => whole.conditionalErrors[whole.indexOf(name)]),
      ...(keep && {fisher: kept.matrix}),
      ellipse: ellipse && {
        semi_major: ellipse.semiMajor,
        semi_minor: ellipse.semiMinor,
        angle: ellipse.angle,
        correlation: ellipse.correlation,
        figure_of_merit: whole.figureOfMerit(pair)
      }
    };
  },

  async "forecast.derived"({files, matrix, jacobian, priors = {}, want}) {
    const base = files ? await readFisher(files[0]) : named(matrix);
    const slopes = files ? await readJacobian(files[1]) : namedJacobian(jacobian.matrix, {base, derived: jacobian});
    const {fiducial, errors, correlation} = base.withPriors(priors).derive(slopes).keep(want);
    return {fiducial, sigma: errors, correlation};
  },

  "forecast.information_gain"({first, second, prior}) {
    const {sameMeanBits, expectedBits} = informationGain(named(first), named(second), {prior: named(prior)});
    return {same_mean_bits: sameMeanBits, expected_bits: expectedBits};
  },

  "forecast.sn_catalogue"(input) {
    const [catalogue, options] = [{...input, redshift: input.z}, supernovaOptions(input)];
    return {
      magnitude: supernovaMagnitudes(catalogue, options),
      variance: supernovaVariances(catalogue, options),
      derivative: supernovaDerivatives(catalogue, options),
      fisher: supernovaFisher(catalogue, options).matrix
    };
  },

  "forecast.sn_survey"(input) {
    const alone = surveyFisher({
      ...supernovaOptions(input),
      windows: input.windows.map(({z_min, z_max, count}) => ({from: z_min, to: z_max, count})),
      colourDispersion: input.colour_dispersion,
      stretchDispersion: input.stretch_dispersion
    });
    const fisher = alone.withPriors(renamed(input.priors));
    const darkEnergy = ["w0", "wa"];
    return {
      fisher_diagonal: alone.matrix.diag(),
      sigma: fisher.errors,
      ...(darkEnergy.every((name) => input.free.includes(name)) && {figure_of_merit: fisher.figureOfMerit(darkEnergy)})
    };
  },

  async "forecast.sn_fit"({files: [table, systematics], z_min, free}) {
    const data = await readPantheon(table, {systematics, minRedshift: z_min});
    const {point, errors, chiSquare} = fitSupernovae(data, {free: free.map(ours)});
    return {count: data.redshift.length, best: point, sigma: errors, chi2: chiSquare};
  },

  async "forecast.expected_utility"(input) {
    const {fisher, centre, growth, evidence: estimator} = input;
    const [chain, ...models] = await utilitySamples(input);
    const varying = (f) =>
      fisher.map((row, i) => row.with(i, row[i] * (1 + growth * (f[i] - (centre?.[i] ?? 0)) ** 2)));
    const {pairs, divergence} = expectedUtility(
      await futureEvidence(chain, {...models}, {forecast: growth ? varying : fisher, estimator})
    );
    return {
      abs_ln_bayes: pairs.map(({separation}) => separation.mean),
      abs_ln_bayes_sd: pairs.map(({separation}) => separation.sd),
      decisivity: pairs.map(({decisivity}) => decisivity.mean),
      abs_ln_bayes_ml: pairs.map(({viable}) => viable?.separation.mean ?? NaN),
      decisivity_ml: pairs.map(({viable}) => viable?.decisivity.mean ?? NaN),
      ml_failure: pairs.map(({neitherViable}) => neitherViable),
      kl: divergence.mean,
      kl_sd: divergence.sd
    };
  },

  async "forecast.read_chain"({files, burn_in, columns}) {
    const {draws, totalWeight} = await readChains(files, {burnIn: burn_in});
    return {
      names: draws.names,
      rows: draws.count,
      total_weight: totalWeight,
      min_minus_log_post: draws.column("minusLogPosterior").reduce((a, b) => Math.min(a, b)),
      mean: columns.map((name) => draws.mean(name)),
      sd: columns.map((name) => draws.sd(name)),
      correlation: draws.select(columns).correlation()
    };
  }
};
