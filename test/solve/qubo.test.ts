import fc from "fast-check";
import {expect, test} from "vitest";
import * as kit from "backsolve";
import {distanceFromTruth} from "../../src/solve/qubo/strength.js";
import {expectClose} from "../support/close.js";

function blur(size, width) {
  const bells = kit.tabulateMatrix(size, size, (i, j) => Math.exp(-(((i - j) / width) ** 2) / 2));
  return kit.scaleMatrix(bells, {columns: bells.sum("column").map((total) => 0.8 / total)});
}
const edges = (size) => Array.from({length: size + 1}, (_, i) => i);
const peak = (size, height) =>
  Array.from({length: size}, (_, j) => Math.round(height * (0.1 + Math.exp(-((j - size / 2) ** 2) / size))));
const folded = (response, truth) => kit.multiplyVector(response, truth).map(Math.round);
const bitStrings = (length) =>
  Array.from({length: 2 ** length}, (_, n) => Array.from({length}, (_, a) => (n >> a) & 1));

test("both solvers find what trying every bit string finds, singular and clipped problems included", async () => {
  const entries = fc.array(fc.array(fc.constantFrom(0, 0.05, 0.1, 0.3, 0.33), {minLength: 3, maxLength: 3}), {
    minLength: 3,
    maxLength: 3
  });
  const counts = fc.array(fc.nat(9), {minLength: 3, maxLength: 3});
  const agrees = async (response, measured, strength) => {
    const model = kit.quboModel(response, measured, {strength, bits: 3, edges: [0, 1, 3, 4]});
    const least = Math.min(...bitStrings(9).map((bits) => model.objective(model.decode(bits))));
    // One sweep leaves the search, not the annealer, to find the optimum.
    expectClose(
      await kit.solveQubo(model, {solver: "exact", reads: 1, sweeps: 1}),
      {objective: least, proved: true},
      {atol: 1e-9}
    );
    expectClose((await kit.solveQubo(model, {reads: 10})).objective, least, {atol: 1e-9});
  };
  await fc.assert(fc.asyncProperty(entries, counts, fc.constantFrom(0, 0.01, 1), agrees), {seed: 1, numRuns: 100});
});

test("annealing follows the valley of a badly conditioned response to the proved optimum", async () => {
  const response = blur(10, 1.5);
  const model = kit.quboModel(
    response,
    folded(response, peak(10, 300)).map((count, i) => count + (i % 3)),
    {strength: 1e-4, edges: edges(10)}
  );
  const exact = await kit.solveQubo(model, {solver: "exact", reads: 1, sweeps: 1});
  expect([exact.proved, (await kit.solveQubo(model, {reads: 20})).values]).toEqual([true, exact.values]);
  const cut = await kit.solveQubo(model, {solver: "exact", maxNodes: 5});
  expect([cut.proved, cut.warnings]).toEqual([false, [expect.stringContaining("not proved")]]);
});

test("a peak that the bits clip draws a warning, and more bits cure it", async () => {
  const response = blur(5, 1);
  const measured = folded(response, [0, 0, 100, 0, 0]);
  expect((await kit.solveQubo(kit.quboModel(response, measured))).warnings).toEqual([
    expect.stringContaining("clip the count in truth bin 2")
  ]);
  const {values, warnings} = await kit.solveQubo(kit.quboModel(response, measured, {bits: 8}));
  expect([values[2] > 95, warnings]).toEqual([true, []]);
});

test("the exported model's energy is the objective, and a sampler's bit strings come back as spectra", async () => {
  const model = kit.quboModel(blur(3, 1), [1, 3, 2], {strength: 0.1, edges: edges(3), bits: 3});
  function exhaustive(exported) {
    const {
      offset,
      linear_biases,
      quadratic_biases,
      quadratic_head: head,
      quadratic_tail: tail,
      variable_labels
    } = JSON.parse(JSON.stringify(exported));
    return bitStrings(9).map((bits) => {
      const pairs = quadratic_biases.reduce((total, bias, k) => total + bias * bits[head[k]] * bits[tail[k]], 0);
      expectClose(offset + kit.dot(linear_biases, bits) + pairs, model.objective(model.decode(bits)));
      return Object.fromEntries(variable_labels.map((label, a) => [label, bits[a]]));
    });
  }
  expect((await kit.solveQubo(model, {solver: exhaustive})).values).toEqual(
    (await kit.solveQubo(model, {solver: "exact"})).values
  );
  const two = () => [
    [0, 0, 0, 0, 0, 0, 0, 0, 0],
    [0, 1, 0, 0, 0, 1, 0, 1, 0]
  ];
  expect([...(await kit.solveQubo(model, {solver: two, combine: "mean"})).values]).toEqual([1, 2, 1]);
  await expect(kit.solveQubo(model, {solver: () => [[-1, 1]]})).rejects.toThrow(/9 entries/);
});

test("toys give the statistical covariance, which for large counts is that of inversion", async () => {
  const [response, measured] = [
    [
      [0.6, 0.1],
      [0.2, 0.7]
    ],
    [4000, 5000]
  ];
  const {covariance} = kit.unfoldInversion(response, measured);
  expectClose((await kit.unfoldQubo(response, measured, {toys: 2000})).covariance, covariance, {rtol: 0.15});
  expectClose((await kit.unfoldQubo(response, measured, {toys: 0})).covariance, covariance, {rtol: 1e-8});
});

test("the strength search judges against the truth it is given", async () => {
  const [response, truth] = [blur(12, 1), peak(12, 500)];
  const stream = kit.random(1);
  const measured = folded(response, truth).map((rate) => stream.poisson(rate));
  const found = await kit.searchQuboStrength(response, measured, truth, {edges: edges(12), reads: 2});
  const distances = found.table().array("distance");
  expect(found.distance).toBeLessThan(Math.min(distances[0], distances.at(-1)) / 3);
  expect(distanceFromTruth([3, 2, 5], [1, 0, 5])).toBe(4);
});
