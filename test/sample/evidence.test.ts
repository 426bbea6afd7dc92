import {expect, test} from "vitest";
import {bridgeEvidence, DenseMatrix, evidenceFromDraws, gaussianizingFlow, mcmc, random, sobolPoints} from "backsolve";
import {expectClose} from "../support/close.js";
import {gaussian, plain} from "./targets.js";

test("Sobol points put one in each of 2 ** k equal slices of every axis", () => {
  const points = sobolPoints(64, 1024, {skip: 64});
  for (let axis = 0; axis < 1024; axis++)
    expect(new Set(points.getColumn(axis).map((u) => Math.floor(64 * u))).size).toBe(64);
  expect(() => sobolPoints(1, 1025)).toThrow(/at most 1024/);
});

test("a flow is normalised, and its draws follow its density", async () => {
  const bent = random(1)
    .normals(4000)
    .map((z, i, all) => (i % 2 ? 0.4 * z + 0.5 * all[i - 1] ** 2 : z));
  const flow = await gaussianizingFlow(new DenseMatrix(2000, 2, bent));
  const grid = new DenseMatrix(
    40_000,
    2,
    sobolPoints(40_000, 2).data.map((u) => 24 * u - 12)
  );
  const masses = flow.logDensity(grid).map((log) => (Math.exp(log) * 576) / 40_000);
  expectClose(
    masses.reduce((a, b) => a + b),
    1,
    {atol: 0.02}
  );
  const drawn = flow.draw(4000).mean("column")[1];
  expectClose([drawn, masses.reduce((sum, mass, i) => sum + mass * grid.get(i, 1), 0)], [0.5, drawn], {atol: 0.06});
});

test.each(["bridge", "importance", "harmonic"])(
  "the %s estimate is right for a bounded, skewed density",
  async (method) => {
    const gamma = plain(([x]) => 4 * Math.log(x) - x, {lower: 0, gradient: ([x]) => [4 / x - 1]});
    const {logEvidence, logEvidenceError: error} = await evidenceFromDraws(gamma, (await mcmc(gamma)).draws, {method});
    expectClose(logEvidence, Math.log(24), {atol: 0.02});
    expect(error).toBeLessThan(0.02);
  }
);

test("over many seeds, the bridge's stated error matches its scatter", async () => {
  const target = gaussian([1, 5, 0.2], 0.8);
  const pulls = [];
  for (let seed = 0; seed < 24; seed++) {
    const {draws} = await mcmc(target, {chains: 2, warmup: 200, draws: 400, seed});
    const {logEvidence, logEvidenceError: error} = await evidenceFromDraws(target, draws, {seed});
    pulls.push(logEvidence / error);
  }
  expectClose(Math.hypot(...pulls) / Math.sqrt(24), 1, {atol: 0.38});
});

test("HMC records the density of the draw, not of a rejected proposal", async () => {
  const target = gaussian([1, 2]);
  const {draws} = await mcmc(target, {method: "hmc", targetAcceptance: 0.5, chains: 1, draws: 200});
  expectClose(
    draws.column("logDensity"),
    draws.weights.map((_, i) => target.logDensity(draws.values.row(i)))
  );
});

test("a proposal that misses the posterior is refused, not answered with NaN", () => {
  expect(() => bridgeEvidence([[0, 1, 2]], [-Infinity, -Infinity])).toThrow(/do not overlap/);
});
