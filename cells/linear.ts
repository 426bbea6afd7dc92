// Any response with any prior and any solver. The three meet in one plain record, and nothing else joins them.
import {
  cauchyMarkovField,
  gaussianMarkovField,
  gridCovariance,
  invertLinear,
  isSource,
  laplaceMarkovField,
  linearPosterior,
  nonNegative,
  operator,
  profileInstruments,
  profileResponse,
  readMatrix,
  simulateLinearData,
  InputError
} from "backsolve";
import type {LinearProblem, OperatorLike, Source, Table} from "backsolve";
import {executor, seed} from "./common.js";
import {cell, input, onDemand} from "./graph/index.js";

const instrument = input.choice("instrument", profileInstruments, {
  label: "Response",
  description: "A simulated instrument, for when no response matrix is given.",
  default: "blur"
});
const response = input.file<Source | OperatorLike | undefined>()("response", {
  label: "Response matrix",
  description: "A matrix with a row for each datum and a column for each unknown.",
  default: undefined
});
const measured = input.file<Source | ArrayLike<number> | undefined>()("measured", {
  label: "Data",
  description: "One column of measured values. Without it, data are simulated from the truth.",
  default: undefined
});
export const truth = input.data<ArrayLike<number> | undefined>()("truth", {
  description: "The true unknowns, where they are known, as a list.",
  default: undefined
});
const noise = input.number("noise", {
  label: "Noise (data units)",
  description: "The standard error of each datum.",
  default: 0.03,
  above: 0,
  range: [0.003, 0.3],
  log: true
});
const prior = input.choice("prior", ["gaussian-process", "gaussian-steps", "laplace-steps", "cauchy-steps"], {
  description:
    "What is assumed of the unknowns, which lie along a line: a smooth curve, or a law for the steps between neighbours.",
  default: "gaussian-process"
});
const scale = input.number("scale", {
  label: "Prior scale (unknowns' units)",
  description: "The typical step between neighbouring unknowns.",
  default: 0.1,
  above: 0,
  range: [0.01, 1],
  log: true
});
const length = input.number("length", {
  label: "Correlation length (unknowns)",
  description: "Over how many unknowns the Gaussian process is alike.",
  default: 8,
  above: 0,
  range: [1, 40],
  log: true,
  when: {prior: ["gaussian-process"]}
});
const constraint = input.choice("constraint", ["none", "non-negative"], {
  description: "Limits on every unknown.",
  default: "none"
});
const method = input.choice("method", ["auto", "mode", "exact", "rto", "ugla", "nuts"], {
  label: "Solver",
  description: "How to solve. The mode has no error bars, and auto takes the best that suits the prior.",
  default: "auto"
});
const draws = input.number("draws", {
  description: "How many draws a sampler keeps.",
  default: 400,
  integer: true,
  min: 2
});
export const level = input.number("level", {
  description: "The probability that intervals hold.",
  default: 0.68,
  above: 0,
  max: 0.9999
});

const forward = cell("forward", {response, instrument, truth}, async ({response, instrument, truth}, work) => {
  if (response !== undefined) return operator(isSource(response) ? await readMatrix(response, work) : response);
  if (!truth) throw new InputError("Give a response matrix, or a truth for a simulated instrument to measure.");
  return operator(profileResponse(instrument, truth.length));
});

const data = cell(
  "data",
  {measured, forward, noise, truth, seed},
  async ({measured, forward, noise, truth, seed}, work) => {
    if (measured !== undefined) return isSource(measured) ? (await readMatrix(measured, work)).data : measured;
    if (!truth) throw new InputError("Give the measured data, or a truth to simulate them from.");
    return simulateLinearData({forward, noiseCovariance: noise ** 2}, truth, {seed});
  }
);

const belief = cell(
  "belief",
  {forward, prior, scale, length: onDemand(length)},
  async ({forward, prior, scale, length}): Promise<Pick<LinearProblem, "prior" | "priorCovariance">> => {
    const shape = [forward.shape[1]];
    if (prior === "gaussian-steps") return {prior: gaussianMarkovField(shape, {precision: scale ** -2})};
    if (prior === "laplace-steps") return {prior: laplaceMarkovField(shape, {scale})};
    if (prior === "cauchy-steps") return {prior: cauchyMarkovField(shape, {scale})};
    // This kernel's slope has a variance of 3 / length^2 times its own.
    const kernel = {kernel: "matern32", length: await length(), variance: (scale * (await length())) ** 2 / 3} as const;
    return {priorCovariance: gridCovariance({shape, spacing: 1}, kernel)};
  }
);

export const problem = cell(
  "problem",
  {forward, data, noise, belief, constraint},
  ({noise, belief, constraint, ...linear}): LinearProblem => ({
    ...linear,
    ...belief,
    noiseCovariance: noise ** 2,
    penalties: constraint === "none" ? [] : [nonNegative()]
  })
);

/** The unknowns, with their intervals where the solver gives any. */
export interface LinearAnswer {
  readonly values: Float64Array;
  readonly errors?: Float64Array;
  readonly lower?: Float64Array;
  readonly upper?: Float64Array;
  readonly description: string;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  table(): Table;
}

export const estimate = cell(
  "estimate",
  {problem, method, draws, level, seed, executor},
  async ({problem, method, level, ...options}, {signal, onProgress}): Promise<LinearAnswer> => {
    if (method === "mode") {
      const mode = await invertLinear(problem, {signal, onProgress});
      return {...mode, description: `The most probable unknowns, by ${mode.solver}.`};
    }
    const posterior = await linearPosterior(problem, {...options, method, signal, onProgress});
    const {mean: values, errors, description, converged, warnings} = posterior;
    const {lower, upper} = posterior.interval(level);
    return {values, errors, lower, upper, description, converged, warnings, table: () => posterior.table({level})};
  }
);
