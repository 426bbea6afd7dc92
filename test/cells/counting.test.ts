// What each slider of the counting pipelines reruns.
import {describe, expect, test} from "vitest";
import {linearBinning, simulateEvents} from "backsolve";
import {forwardFolding, responseMatrix, unfolding} from "backsolve/cells";
import {expectClose} from "../support/close.js";

const bins = (name, count) => linearBinning(name, {bins: count, from: 0, to: 10});
const small = {
  simulation: simulateEvents("flat", 20_000, {seed: 1}),
  truthBins: bins("true_x", 10),
  recoBins: bins("reco_x", 10)
};
const measured = simulateEvents("normal", 1000, {seed: 2});

async function reruns(run, name, change) {
  await run.get(name);
  await run.set(change).get(name);
  const ran = run.trace().map(({cell}) => cell);
  run.dispose();
  return ran.sort();
}

describe("the response", () => {
  test.each([
    ["a truth edge", {truthBins: bins("true_x", 8)}, ["generatedCounts", "response", "truthBinning", "truthSlots"]],
    ["a reco edge", {recoBins: bins("reco_x", 8)}, ["recoBinning", "recoSlots", "response"]],
    ["a cut", {cut: "reco_x > 1"}, ["response", "weights"]],
    ["a weight", {weight: "true_x"}, ["generatedCounts", "response", "weights"]]
  ])("%s reads no event again", async (_, change, want) => {
    expect(await reruns(responseMatrix(small), "response", change)).toEqual(want);
  });

  test("merging bins touches only the histograms", async () => {
    const run = responseMatrix({...small, otherSimulation: measured});
    expect(await reruns(run, "compatibility", {minEntries: 3000})).toEqual(["compatibility", "merged"]);
  });
});

describe("forward folding", () => {
  const start = (more = {}) =>
    forwardFolding({
      ...small,
      measured,
      draws: 2,
      signalShape: "exp(-(((true_x - position) / 1.5) ** 2) / 2)",
      backgroundShape: "exp(-slope * true_x)",
      ...more
    });

  test.each([
    ["a strength", "trial", {signalStrength: 900}, ["trial", "variantLikelihoods"]],
    ["profiling", "trial", {systematics: "profile"}, ["trial"]],
    ["the variants' weights", "trial", {variantWeights: [1, 3]}, ["trial"]],
    [
      "the background's shape",
      "fit",
      {slope: 0.1},
      ["backgroundTemplate", "fit", "foldedBackground", "likelihood", "poisson", "predictor"]
    ],
    [
      "the signal's shape",
      "fit",
      {position: 4.9},
      ["fit", "foldedSignal", "likelihood", "poisson", "predictor", "signalTemplate"]
    ],
    ["the confidence level", "interval", {level: 0.95}, ["interval"]]
  ])("%s reruns only what it must", async (_, name, change, want) => {
    expect(await reruns(start(), name, change)).toEqual(want);
  });

  test("a refit from the last optimum is marked, and agrees with a cold one", async () => {
    const run = start();
    const first = await run.get("fit");
    const [warm, cold] = [await run.set({position: 4.9}).get("fit"), await start({position: 4.9}).get("fit")];
    expect([first.warmStarted, warm.warmStarted]).toEqual([false, true]);
    expectClose(warm.point, cold.point, {atol: 1e-3});
    expectClose(first.values.signal, 1000, {atol: 3 * first.errors[0]});
  });

  test("more toys run only the new ones", async () => {
    const run = start({toys: 25});
    await run.get("toyStudy");
    const totals = [];
    run.subscribe((event) => event.type === "progress" && totals.push(event.progress.total));
    expect((await run.set({toys: 35}).get("toyStudy")).toys).toBe(35);
    expect([totals, run.trace().map(({cell}) => cell)]).toEqual([[10], ["toyStudy"]]);
  });
});

test.each([
  ["tikhonov", {strength: 0.02}, ["spectrum"]],
  ["svd", {rank: 3}, ["spectrum"]],
  ["bayes", {iterations: 5}, ["spectrum"]],
  ["qubo", {lambda: 0.1}, ["quboSpectrum", "spectrum"]]
])("the setting of %s unfolding reuses what was prepared", async (method, change, want) => {
  expect(await reruns(unfolding({...small, measured, method, toys: 10}), "spectrum", change)).toEqual(want);
});
