import {buildResponse, compareResponses, inBinVariation, linearBinning, mergePath, responseStack} from "backsolve";
import {responseUncertainty, simulateEvents, writeBinning, writeResponseStack} from "backsolve";
import {loadOptionalTable, seed} from "../common.js";
import {cut, recoBinning, response, truthBinning, weight, type Events} from "../counts.js";
import {responseExperiment} from "../experiments/response-matrix.js";
import {cell, input, pipeline} from "../graph/index.js";
import {draws, responses} from "../systematics.js";

const minEntries = input.number("minEntries", {
  label: "Fewest events in a truth bin",
  description: "Truth bins are merged until each has this many generated events. 0 merges none.",
  default: 0,
  integer: true,
  min: 0,
  range: [0, 3000],
  step: 10
});
const otherSimulation = input.file<Events | undefined>()("otherSimulation", {
  label: "A second simulation",
  description:
    "Events of another physics model in the same detector, to test whether the response depends on the model.",
  default: undefined
});
const otherGenerated = input.file<Events | undefined>()("otherGenerated", {
  label: "Its generated events",
  description: "All generated events of the second simulation, if that holds only those that were seen.",
  default: undefined
});

const merges = cell("merges", {response, seed}, ({response, seed}) => mergePath(response, {seed}));
const merged = cell("merged", {merges, minEntries}, ({merges, minEntries}, work) => merges.at(minEntries, work));

const uncertainty = cell("uncertainty", {merged}, ({merged}) => {
  const model = responseUncertainty(merged);
  return {mean: model.mean(), errors: model.variance().sqrt(), variation: inBinVariation(merged)};
});

const otherEvents = cell("otherEvents", {otherSimulation, otherGenerated}, async (files, work) => ({
  seen: await loadOptionalTable(files.otherSimulation, work),
  all: await loadOptionalTable(files.otherGenerated, work)
}));
const otherResponse = cell(
  "otherResponse",
  {otherEvents, truth: truthBinning, reco: recoBinning, weight, cut},
  ({otherEvents: {seen, all}, ...options}) =>
    seen && buildResponse(seen, {...options, generated: all ?? (options.cut ? seen : undefined)})
);
const compatibility = cell(
  "compatibility",
  {merged, otherResponse, seed},
  ({merged, otherResponse, seed}) =>
    otherResponse && compareResponses(merged, otherResponse.rebin({truth: merged.step}), {seed})
);

const stack = cell("stack", {responses, merged, draws, seed}, ({responses, merged, draws, seed}) =>
  responseStack(
    responses.map((variant) => variant.rebin({truth: merged.step})),
    {draws: draws || "mean", seed}
  )
);

/** Builds a response from simulated events, merges its sparse bins, and asks whether it depends on the model. */
export const responseMatrix = pipeline([uncertainty, compatibility, stack], {
  name: "response-matrix",
  description: "Build a response matrix from simulated events, judge it, and save it for fits.",
  example: () => ({
    simulation: simulateEvents("normal", 20_000, {resolution: 0.4, seed: 1}),
    otherSimulation: simulateEvents("exponential", 20_000, {resolution: 0.4, seed: 2}),
    truthBins: linearBinning("true_x", {bins: 40, from: 0, to: 10}),
    recoBins: linearBinning("reco_x", {bins: 12, from: 0, to: 10}),
    minEntries: 50
  }),
  experiment: async (run, {truth}) => responseExperiment(await run.get("merged"), truth),
  async summary(run) {
    const {truth, reco, joint, step} = await run.get("merged");
    const [{variation}, test] = [await run.get("uncertainty"), await run.get("compatibility")];
    const fewest = truth.entries.reduce((least, count) => Math.min(least, count));
    return [
      `The response has ${reco.binning.size} reco and ${truth.binning.size} truth bins (${step.from.size} before merging); the emptiest has ${fewest} events.`,
      `${((100 * joint.total) / (truth.total || 1)).toFixed(1)}% of events are seen. Neighbouring truth bins differ by up to ${variation.max().toFixed(1)} standard deviations.`,
      ...(test
        ? [
            `Against the second simulation, the distance is ${test.distance.toFixed(1)} for ${test.degreesOfFreedom} degrees of freedom (p ${test.pValue < 1e-6 ? "< 1e-6" : `= ${test.pValue.toPrecision(2)}`}).`
          ]
        : [])
    ].join("\n");
  },
  outputs: {
    "response.npz": async (run) => writeResponseStack(await run.get("stack")),
    "truth-binning.yml": async (run) => writeBinning((await run.get("merged")).truth.binning),
    "reco-binning.yml": async (run) => writeBinning(await run.get("recoBinning")),
    async "response.csv"(run) {
      const {mean, errors, variation} = await run.get("uncertainty");
      return (await run.get("merged")).table().assign({mean: mean.data, error: errors.data, variation: variation.data});
    },
    "compatibility.csv": async (run) => (await run.get("compatibility"))?.table(),
    "response.svg": async (run, plot) => plot.responseFigure(await run.get("merged")),
    "efficiency.svg": async (run, plot) => plot.efficiencyFigure(await run.get("merged")),
    async "compatibility.svg"(run, plot) {
      const test = await run.get("compatibility");
      return test && plot.compatibilityFigure(test, (await run.get("merged")).truth.binning);
    }
  }
});
