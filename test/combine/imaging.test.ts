// The imaging priors and solvers on other fields' problems, and other fields' priors on images, with no mathematics between.
import {expect, test} from "vitest";
import * as kit from "backsolve";
import {flux} from "backsolve/cells";
import {expectClose} from "../support/close.js";

test("non-negative RTO on a flux inversion keeps every flux at or above zero, and still fits the data", async () => {
  const run = flux(flux.example());
  const [innovation, priorCovariance, noiseCovariance] = await Promise.all(
    ["innovation", "priorCovariance", "noiseCovariance"].map((name) => run.get(name))
  );
  const problem = {...innovation, priorCovariance, noiseCovariance};
  const free = await kit.linearPosterior(problem, {method: "rto", draws: 3});
  const held = await kit.linearPosterior({...problem, penalties: [kit.nonNegative()]}, {draws: 3});
  expect(free.draws.values.min()).toBeLessThan(0);
  expect(held.draws.values.min()).toBe(0);
  expect(held.converged).toBe(true);
  const miss = ({mean}) =>
    kit.norm(problem.forward.apply(mean).map((value, i) => value + problem.constant[i] - problem.data[i]));
  expect(miss(held)).toBeLessThan(1.2 * miss(free));
});

test("total variation on the cells of a volcano recovers a block better than a Gaussian prior, alone or beside one", async () => {
  const {grid, stations} = kit.syntheticVolcano({shape: [9, 9, 5], spacing: 100, stations: 49, seed: 1});
  const forward = await kit.gravityForward(grid, stations);
  const block = Float64Array.from(grid.keep, (_, cell) => (grid.position(cell, 0) < 4 ? 300 : 0));
  const survey = {forward, noiseCovariance: 1e-4};
  survey.data = kit.simulateLinearData(survey, block, {seed: 1});
  const priorCovariance = kit.gridCovariance(grid, {length: 200, variance: 200 ** 2});
  const penalties = [kit.totalVariation(grid, {strength: 0.01})];
  async function miss(prior) {
    const {values, converged} = await kit.invertLinear({...survey, ...prior});
    expect(converged).toBe(true);
    return kit.norm(values.map((value, cell) => value - block[cell]));
  }
  const gaussian = await miss({priorCovariance});
  expect(await miss({penalties})).toBeLessThan(gaussian / 2);
  expect(await miss({priorCovariance, penalties})).toBeLessThan(gaussian / 2);
});

test("the evidence picks, of two deblurring priors, the one that the picture was drawn from", async () => {
  const shape = [16, 16];
  const field = {prior: kit.gaussianMarkovField(shape, {precision: 10})};
  const process = {
    priorCovariance: kit.gridCovariance({shape, spacing: 1}, {kernel: "matern32", length: 5, variance: 0.1})
  };
  const psf = kit.pointSpread("gauss", {width: 1, size: 7});
  const blurred = ({data}) =>
    kit.simulateBlur(new kit.DenseMatrix(16, 16, data), {psf, boundary: "nearest", noise: 0.01});
  const evidence = async (problem, prior) => (await kit.linearPosterior({...problem, ...prior})).logEvidence;
  const [rough, smooth] = [field.prior.draws(1, 1), kit.drawGaussianField(process.priorCovariance, {seed: 1})].map(
    blurred
  );
  expect((await evidence(rough, field)) - (await evidence(rough, process))).toBeGreaterThan(5);
  expect((await evidence(smooth, process)) - (await evidence(smooth, field))).toBeGreaterThan(5);

  // Both routes give one number: the same field, stated by its covariance.
  const priorCovariance = kit
    .cholesky(kit.gram(kit.toDense(field.prior.differences)))
    .inverse()
    .div(10);
  expectClose(await evidence(rough, field), (await kit.solveGaussian({...rough, priorCovariance})).logEvidence, {
    rtol: 1e-8
  });
});
