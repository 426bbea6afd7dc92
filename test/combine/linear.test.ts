import * as kit from "backsolve";
import {linearInversion} from "backsolve/cells";
import * as d3 from "d3";
import {expect, test} from "vitest";
import {expectClose} from "../support/close.js";

test("a Gaussian-process prior unfolds a spectrum, empty bins and all", async () => {
  const truth = kit.linearBinning("true_x", {bins: 25, from: 0, to: 10});
  const reco = kit.linearBinning("reco_x", {bins: 30, from: -4, to: 14});
  const response = kit.buildResponse(kit.simulateEvents("flat", 100_000, {seed: 1}), {truth, reco});
  const events = kit.simulateEvents("normal", 5000, {seed: 2});
  const counts = kit.histogram(events, reco);
  const priorCovariance = kit.gridCovariance(
    {shape: [25], spacing: 0.4},
    {kernel: "matern52", length: 3, variance: 300 ** 2}
  );

  const {mean, errors} = await kit.solveGaussian({...kit.linearCounts(response, counts), priorCovariance});

  const actual = kit.histogram(events, truth).values;
  expect(counts.values).toContain(0);
  expect(
    d3.max(mean, (value, j) => Math.abs(value - actual[j]) / Math.hypot(errors[j], Math.sqrt(actual[j])))
  ).toBeLessThan(3);
  expect(d3.max(errors)).toBeLessThan(25);
});

const truth = kit.exampleProfile(30);
const pairs = d3.cross(kit.profileInstruments, ["gaussian-process", "gaussian-steps", "laplace-steps", "cauchy-steps"]);

test.each(pairs)(
  "the %s with a prior of %s recovers the profile, free or never negative",
  async (instrument, prior) => {
    const truth = kit.exampleProfile(); // On fewer unknowns, the probe would have only six readings.
    const run = linearInversion({truth, instrument, prior, method: "mode", noise: 0.01, scale: 0.2});
    for (const constraint of ["none", "non-negative"]) {
      const {values} = await run.set({constraint}).get("estimate");
      expect(Math.hypot(...values.map((value, j) => value - truth[j]))).toBeLessThan(0.6 * Math.hypot(...truth));
      if (constraint !== "none") expect(d3.min(values)).toBeGreaterThanOrEqual(0);
    }
  }
);

test.each(["gaussian-process", "gaussian-steps"])(
  "under a prior of %s, the mode, RTO and NUTS agree with the exact answer",
  async (prior) => {
    const run = linearInversion({truth, prior, noise: 0.1, draws: 1000, method: "exact"});
    const exact = await run.get("estimate");
    expectClose((await run.set({method: "mode"}).get("estimate")).values, exact.values, {atol: 1e-5});
    for (const method of ["rto", "nuts"]) {
      const {values, errors} = await run.set({method}).get("estimate");
      expect(d3.max(values, (value, j) => Math.abs(value - exact.values[j]) / exact.errors[j])).toBeLessThan(0.25);
      expectClose(errors, exact.errors, {rtol: 0.2});
    }
  }
);

test("NUTS samples a constrained problem whose mode lies on the bound", async () => {
  const problem = {
    forward: [[1]],
    data: [-1],
    noiseCovariance: 1,
    priorCovariance: 1e6,
    penalties: [kit.nonNegative()]
  };
  const {mean} = await kit.linearPosterior(problem, {method: "nuts", draws: 4000});
  expectClose(mean, [0.525135], {rtol: 0.08}); // The mean of a unit Gaussian about -1, cut at 0.
});
