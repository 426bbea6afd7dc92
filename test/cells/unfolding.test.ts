import {linearBinning, responseFromCounts, unfoldTikhonov} from "backsolve";
import {unfolding} from "backsolve/cells";
import {expect, test} from "vitest";
import {expectClose} from "../support/close.js";

test.each([
  [{}, {strength: 0.01}, ["spectrum"]],
  [{}, {order: 1}, ["tikhonovFactors", "spectrum"]],
  [{}, {iterations: 9}, []],
  [{method: "bayes"}, {iterations: 9}, ["spectrum"]],
  [{method: "svd"}, {rank: 5}, ["spectrum"]]
])("from %j, %j reruns %j", async (settings, change, expected) => {
  const run = unfolding({...unfolding.example(), ...settings});
  await run.get("spectrum");
  await run.set(change).get("spectrum");
  expect(run.trace().map(({cell}) => cell)).toEqual(expected);
});

test("a moved truth edge neither reads the events nor locates their reco bins again", async () => {
  const run = unfolding(unfolding.example());
  await run.get("spectrum");
  await run.set({truthBins: linearBinning("true_x", [0, 2, 5, 7, 10])}).get("spectrum");
  const ran = run.trace().map(({cell}) => cell);
  expect(ran).toContain("truthSlots");
  for (const kept of ["simulatedEvents", "recoSlots", "weights", "counts"]) expect(ran).not.toContain(kept);
});

test("simulated events that fail the cut count as lost, so the total stays right", async () => {
  const run = unfolding({...unfolding.example(), method: "bayes", cut: "sin(1000 * reco_x) > 0"});
  const {total, refolding} = await run.get("spectrum");
  expect(refolding.measured.reduce((a, b) => a + b)).toBeLessThan(3500);
  expect(Math.abs(total.value - 8000)).toBeLessThan(3 * total.error);
});

test("a response and counts in hand take the place of the events", async () => {
  const response = responseFromCounts(
    [
      [60, 10, 0],
      [20, 70, 5],
      [0, 10, 50]
    ],
    [100, 200, 100]
  );
  const {values} = await unfolding({response, counts: [625, 375, 90], strength: 0.01}).get("spectrum");
  expectClose(values, unfoldTikhonov(response, [625, 375, 90], {strength: 0.01}).values);
});
