import {buildResponse, compareUnfoldings, histogram, linearBinning, random, simulateEvents, table} from "backsolve";
import type {UnfoldingComparison} from "backsolve";
import {executor, seed} from "../common.js";
import {comparisonExperiment} from "../experiments/unfolding.js";
import {cell, input, pipeline} from "../graph/index.js";

const SHAPES = ["normal", "gamma", "exponential", "breit-wigner", "two-peaks"] as const;
const truth = linearBinning("true_x", {bins: 16, from: 0, to: 10});
const reco = linearBinning("reco_x", {bins: 16, from: 0, to: 10});

const shape = input.choice("shape", SHAPES, {
  label: "Spectrum",
  description: "Which spectrum to draw.",
  default: "two-peaks"
});
const resolution = input.number("resolution", {
  label: "Blur (a bin is 0.625 wide)",
  description: "The standard deviation of the simulated detector's blur.",
  default: 0.5,
  min: 0,
  range: [0.1, 1],
  step: 0.05
});
const events = input.number("events", {
  description: "The true number of events in each spectrum.",
  default: 10_000,
  integer: true,
  min: 1
});

const response = cell("response", {resolution, seed}, ({resolution, seed}) =>
  buildResponse(simulateEvents("flat", 200_000, {resolution, seed: random(seed).split("response")}), {truth, reco})
);

const comparisons = cell("comparisons", {response, resolution, events, seed, executor}, async (inputs, work) => {
  const {response, resolution, events, seed, executor} = inputs;
  const all = new Map<string, UnfoldingComparison>();
  for (const name of SHAPES) {
    const [real, rehearsal] = ["real", "rehearsal"].map((role) => {
      const sample = simulateEvents(name, events, {resolution, seed: random(seed).split(`${role} ${name}`)});
      return {measured: histogram(sample, reco), truth: histogram(sample, truth).values};
    });
    all.set(
      name,
      await compareUnfoldings(response, real.measured, real.truth, {rehearsal, seed, executor, signal: work.signal})
    );
    work.onProgress({done: all.size, total: SHAPES.length, stage: "spectra"});
  }
  return all;
});

const comparison = cell("comparison", {comparisons, shape}, ({comparisons, shape}) => comparisons.get(shape)!);
const distances = cell("distances", {comparisons}, ({comparisons}) =>
  table(
    [...comparisons].map(([spectrum, {results}]) => ({
      spectrum,
      ...Object.fromEntries(results.map(({name, distance}) => [name, distance]))
    }))
  )
);

/** The six methods of unfolding on five simulated spectra. */
export const unfoldingComparison = pipeline([comparison, distances], {
  name: "unfolding-comparison",
  description: "Compare the methods of unfolding on five standard simulated spectra.",
  example: () => ({}),
  async summary(run) {
    const lines = [...(await run.get("comparisons"))].map(
      ([spectrum, {results}]) =>
        `${spectrum}: ${results.map(({name, distance}) => `${name} ${distance.toFixed(1)}`).join(", ")}`
    );
    return ["The sum of (result - truth)^2 / truth, over one less than the number of bins:", ...lines].join("\n");
  },
  experiment: async (run, {truth}) =>
    comparisonExperiment(await run.get("response"), await run.get("comparison"), truth),
  outputs: {
    "distances.csv": (run) => run.get("distances"),
    "methods.svg": async (run, plot) => plot.methodsFigure(await run.get("comparison"), {width: 900})
  }
});
