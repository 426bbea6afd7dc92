// Each method prepares once, upstream of its own slider, and only when it is the one chosen.
import {
  bayesPath,
  histogram,
  quboPath,
  svdPath,
  tikhonovPath,
  unfoldBinByBin,
  unfoldInversion,
  type QuboSpectrum,
  type Source,
  type TableLike,
  type UnfoldedSpectrum
} from "backsolve";
import {executor, loadOptionalTable, seed} from "./common.js";
import {backgroundCounts, counts, response, truthBinning} from "./counts.js";
import {cell, input, onDemand, type CellContext} from "./graph/index.js";

const method = input.choice("method", ["tikhonov", "bayes", "svd", "qubo", "inversion", "bin-by-bin"], {
  description: "How to unfold.",
  default: "tikhonov"
});
const strength = input.number("strength", {
  label: "Strength (per event)",
  description:
    "Tikhonov's strength: a roughness of 1 / strength events costs 1 in chi-square. By default the L-curve chooses.",
  default: undefined,
  min: 0,
  range: [1e-5, 1],
  log: true,
  when: {method: ["tikhonov"]}
});
const order = input.number("order", {
  label: "Order of differences",
  description: "What Tikhonov penalises: size (0), slope (1) or curvature (2).",
  default: 2,
  integer: true,
  min: 0,
  max: 2,
  range: [0, 2],
  when: {method: ["tikhonov"]}
});
const bias = input.data<ArrayLike<number> | undefined>()("bias", {
  description: "The spectrum from which Tikhonov penalises departures, as a list. By default, zero.",
  default: undefined,
  when: {method: ["tikhonov"]}
});
const iterations = input.number("iterations", {
  description: "The number of Bayes iterations. More follow the data more closely.",
  default: 4,
  integer: true,
  min: 1,
  range: [1, 200],
  log: true,
  when: {method: ["bayes"]}
});
const prior = input.data<ArrayLike<number> | undefined>()("prior", {
  description: "The spectrum from which Bayes starts, as a list. By default, the simulated truth.",
  default: undefined,
  when: {method: ["bayes"]}
});
const rank = input.number("rank", {
  label: "Effective rank (k)",
  description: "Which singular value is SVD unfolding's strength. By default, the first whose data are only noise.",
  default: undefined,
  integer: true,
  min: 1,
  range: [1, 20],
  when: {method: ["svd"]}
});
const lambda = input.number("lambda", {
  label: "Strength (lambda)",
  description: "The weight of QUBO's curvature penalty.",
  default: 0.01,
  min: 0,
  range: [1e-4, 10],
  log: true,
  when: {method: ["qubo"]}
});
const solver = input.choice("solver", ["anneal", "exact"], {
  description: "Whether QUBO only anneals, or goes on to prove its result by branch and bound.",
  default: "anneal",
  when: {method: ["qubo"]}
});
const bits = input.number("bits", {
  label: "Bits for each bin",
  description: "How many bits spell each bin's count in QUBO. By default, enough for 1.2 times the corrected count.",
  default: undefined,
  integer: true,
  min: 1,
  max: 48,
  range: [4, 20],
  when: {method: ["qubo"]}
});
const toys = input.number("toys", {
  description: "How many Poisson toys give QUBO's errors. With 0 they are propagated as if counts need not be whole.",
  default: 100,
  integer: true,
  min: 0,
  range: [0, 500],
  step: 10,
  when: {method: ["qubo"]}
});
const simulationErrors = input.flag("simulationErrors", {
  label: "Include the simulation's errors",
  description: "Whether error bars include those from the simulation's finite size.",
  default: true
});
const truth = input.file<Source | TableLike | undefined>()("truth", {
  label: "True events",
  description: "The true variables of the events behind the measurement, where known, to draw beside the result.",
  default: undefined
});

const problem = cell("problem", {response, counts, background: backgroundCounts, simulationErrors}, (parts) => parts);

export const tikhonovFactors = cell("tikhonovFactors", {problem, order, bias}, ({problem, ...options}) =>
  tikhonovPath(problem.response, problem.counts, {...problem, ...options})
);
export const svdFactors = cell("svdFactors", {problem}, ({problem}) =>
  svdPath(problem.response, problem.counts, problem)
);
const bayesSteps = cell("bayesSteps", {problem, prior}, ({problem, prior}) =>
  bayesPath(problem.response, problem.counts, {...problem, prior})
);

export const quboProducts = cell("quboProducts", {problem, bits}, ({problem, bits}) =>
  quboPath(problem.response, problem.counts, {...problem, bits})
);
const quboSpectrum = cell(
  "quboSpectrum",
  {quboProducts, lambda, solver, toys, seed, executor},
  ({quboProducts, lambda, ...options}, {previous, ...work}: CellContext<QuboSpectrum>): Promise<QuboSpectrum> => {
    const start = previous?.model.response === quboProducts.model.response ? previous.values : undefined;
    return quboProducts.at(lambda, {...options, ...work, reads: 20, start});
  }
);

export const spectrum = cell(
  "spectrum",
  {
    method,
    problem,
    tikhonov: onDemand(tikhonovFactors),
    strength: onDemand(strength),
    bayes: onDemand(bayesSteps),
    iterations: onDemand(iterations),
    svd: onDemand(svdFactors),
    rank: onDemand(rank),
    qubo: onDemand(quboSpectrum)
  },
  async ({method, problem, tikhonov, strength, bayes, iterations, svd, rank, qubo}): Promise<UnfoldedSpectrum> => {
    if (method === "tikhonov") return (await tikhonov()).at(await strength());
    if (method === "bayes") return (await bayes()).at(await iterations());
    if (method === "qubo") return qubo();
    if (method === "svd") return (await svd()).at(await rank());
    return (method === "inversion" ? unfoldInversion : unfoldBinByBin)(problem.response, problem.counts, problem);
  }
);

const trueEvents = cell("trueEvents", {truth}, ({truth}, work) => loadOptionalTable(truth, work));

export const trueCounts = cell(
  "trueCounts",
  {trueEvents, truthBinning: onDemand(truthBinning)},
  async ({trueEvents, truthBinning}) => trueEvents && histogram(trueEvents, await truthBinning()).values
);
