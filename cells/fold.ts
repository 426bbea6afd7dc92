// Fits and tests of folded templates against the measured counts.
import {
  combineVariants,
  devianceTest,
  fitLikelihood,
  poissonLikelihood,
  profileInterval,
  profileLikelihood
} from "backsolve";
import {toyTest, wilksTest, type LikelihoodFit, type PoissonLikelihood, type ToyTest} from "backsolve";
import {executor, seed} from "./common.js";
import {counts} from "./counts.js";
import {cell, input, type CellContext} from "./graph/index.js";
import {predictor} from "./templates.js";

const systematics = input.choice("systematics", ["marginal", "profile"], {
  description: "Whether to average the likelihood over the detector's variants, or take the best of them.",
  default: "marginal"
});
const variantWeights = input.data<ArrayLike<number> | undefined>()("variantWeights", {
  description: "How much each response matrix is believed, as a list. By default as saved, or equally.",
  default: undefined
});
const parameter = input.text("parameter", {
  label: "Strength of interest",
  description: "The template whose strength gets an interval and a test. By default, the first.",
  default: ""
});
const side = input.choice("side", ["central", "upper", "lower"], {
  label: "Interval",
  description: "A central interval, or an upper or lower limit.",
  default: "central"
});
const level = input.number("level", {
  label: "Confidence level",
  description: "The interval's coverage.",
  default: 0.9,
  above: 0.5,
  max: 0.999999,
  range: [0.6, 0.99],
  step: 0.01
});
const hypothesis = input.number("hypothesis", {
  label: "Tested strength (true events)",
  description: "The strength of interest under the hypothesis to test. 0 tests for a discovery.",
  default: 0,
  min: 0,
  range: [0, 400],
  step: 5
});
const statistic = input.choice("statistic", ["ratio", "maximum"], {
  description: "Whether toys judge the hypothesis against the best fit (ratio) or on its own (maximum).",
  default: "ratio"
});
const toys = input.number("toys", {
  description: "The number of toy experiments.",
  default: 250,
  integer: true,
  min: 1,
  range: [50, 5000],
  log: true
});
const signalStrength = input.number("signalStrength", {
  label: "Signal (true events)",
  description: "A trial strength of the signal, at which the likelihood is reported.",
  default: undefined,
  min: 0,
  range: [0, 400],
  step: 5
});
const backgroundStrength = input.number("backgroundStrength", {
  label: "Background (true events)",
  description: "A trial strength of the background.",
  default: undefined,
  min: 0,
  range: [1500, 3500],
  step: 10
});

const poisson = cell("poisson", {counts, predictor}, ({counts, predictor}) => poissonLikelihood(counts, predictor));

const variantLikelihoods = cell(
  "variantLikelihoods",
  {poisson, signal: signalStrength, background: backgroundStrength},
  ({poisson, ...given}) => {
    const trial: Record<string, number | undefined> = given;
    const point = poisson.start.map((usual, i) =>
      Object.hasOwn(trial, poisson.names[i]) ? (trial[poisson.names[i]] ?? usual) : usual
    );
    return {
      point,
      logs: poisson.variantLogLikelihoods(point),
      expected: poisson.predictor.predict(point),
      weights: poisson.predictor.weights
    };
  }
);

/** The expected counts and the log likelihood at the trial strengths. */
export const trial = cell(
  "trial",
  {variantLikelihoods, systematics, variantWeights},
  ({variantLikelihoods, systematics, variantWeights}) => {
    const {logs, weights, ...rest} = variantLikelihoods;
    return {...rest, logLikelihood: combineVariants(logs, {systematics, weights: variantWeights ?? weights})};
  }
);

const likelihood = cell(
  "likelihood",
  {poisson, systematics, variantWeights},
  ({poisson, systematics, variantWeights}) => {
    if (systematics === poisson.systematics && !variantWeights) return poisson;
    return poissonLikelihood(
      poisson.counts,
      poisson.predictor.withWeights(variantWeights ?? poisson.predictor.weights),
      {systematics}
    );
  }
);

type Fit = LikelihoodFit & {readonly likelihood: PoissonLikelihood};

/** When only a shape has moved, the fit climbs from the last one, and is marked `warmStarted`. */
export const fit = cell("fit", {likelihood}, ({likelihood}, {previous}: CellContext<Fit>): Fit => {
  const last = previous?.likelihood;
  const alike =
    last?.counts === likelihood.counts &&
    last.systematics === likelihood.systematics &&
    String(last.names) === String(likelihood.names);
  return Object.assign(fitLikelihood(likelihood, alike ? {previous} : {}), {likelihood});
});

export const goodness = cell("goodness", {fit}, ({fit: {likelihood, point}}) =>
  devianceTest(likelihood.counts, likelihood.expected(point), {fitted: point.length})
);

const subject = cell("subject", {likelihood, parameter}, ({likelihood, parameter}) => ({
  likelihood,
  name: parameter || likelihood.names[0]
}));

export const interval = cell("interval", {subject, side, level}, ({subject, ...options}) =>
  profileInterval(subject.likelihood, subject.name, options)
);

export const profile = cell("profile", {subject}, ({subject}) => profileLikelihood(subject.likelihood, subject.name));

export const asymptoticTest = cell("asymptoticTest", {subject, hypothesis}, ({subject, hypothesis}) => {
  // The toys stand beside this test, so its advice to run them is dropped.
  const {warnings, ...result} = wilksTest(subject.likelihood, {[subject.name]: hypothesis});
  return {...result, warnings: result.converged ? [] : warnings};
});

export const toyStudy = cell(
  "toyStudy",
  {subject, hypothesis, statistic, toys, seed, executor},
  ({subject, hypothesis, ...options}, {publish, ...work}: CellContext<ToyTest>): Promise<ToyTest> =>
    toyTest(subject.likelihood, {[subject.name]: hypothesis}, {...options, ...work, onPartial: publish})
);
