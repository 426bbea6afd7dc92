import {chiSquareSurvival, InputError, random} from "backsolve";
import {expect, test} from "vitest";
import {incompleteBeta, incompleteGamma} from "../../src/core/special/index.js";
import {expectClose} from "../support/close.js";

/** The p-value of draws against a distribution function, over classes that end at the given edges. */
function fit(draw, cdf, edges, count = 100_000) {
  const stream = random(3);
  const seen = Array(edges.length + 1).fill(0);
  for (let i = 0; i < count; i++) {
    const x = draw(stream);
    seen[edges.findLastIndex((edge) => x > edge) + 1]++;
  }
  const below = [0, ...edges.map(cdf), 1];
  const expected = seen.map((_, i) => count * (below[i + 1] - below[i]));
  return chiSquareSurvival(
    seen.reduce((sum, n, i) => sum + (n - expected[i]) ** 2 / expected[i], 0),
    edges.length
  );
}

const around = (mean, sd) =>
  [...new Set([-3, -2, -1, -0.3, 0, 0.5, 1, 2, 3].map((z) => Math.floor(mean + z * sd)))].filter((k) => k >= 0);

test.each([0.02, 0.7, 1, 4.5])("gamma draws of shape %f follow their distribution", (shape) => {
  expect(
    fit(
      (r) => r.gamma(shape),
      (x) => incompleteGamma(shape, x),
      [0.3, 0.5, 1, 2, 4]
    )
  ).toBeGreaterThan(1e-3);
});

test.each([
  [0.001, 0.002],
  [0.5, 3],
  [5, 2]
])("beta(%f, %f) draws follow their distribution", (a, b) => {
  expect(
    fit(
      (r) => r.beta(a, b),
      (x) => incompleteBeta(a, b, x),
      [0.2, 0.4, 0.6, 0.8]
    )
  ).toBeGreaterThan(1e-3);
});

test.each([0.3, 9.9, 10, 77, 1e7])("Poisson draws at rate %f follow their distribution", (rate) => {
  const cdf = (k) => incompleteGamma(k + 1, rate, "upper");
  expect(fit((r) => r.poisson(rate), cdf, around(rate, Math.sqrt(rate)))).toBeGreaterThan(1e-3);
});

test.each([
  [12, 0.3],
  [21, 0.5],
  [200, 0.9],
  [1e6, 0.01]
])("binomial(%i, %f) draws follow their distribution", (n, p) => {
  const cdf = (k) => incompleteBeta(k + 1, n - k, p, "upper");
  expect(fit((r) => r.binomial(n, p), cdf, around(n * p, Math.sqrt(n * p * (1 - p))))).toBeGreaterThan(1e-3);
});

test("categories, shares and multinomial counts follow their weights", () => {
  const weights = [1, 0, 3, 4, 0];
  expect(
    fit(
      (r) => r.categorical(weights),
      (k) => [1 / 8, 0, 1 / 2][k],
      [0, 2]
    )
  ).toBeGreaterThan(1e-3);
  expect(
    fit(
      (r) => r.dirichlet(weights)[2],
      (x) => incompleteBeta(3, 5, x),
      [0.2, 0.4, 0.6]
    )
  ).toBeGreaterThan(1e-3);
  const counts = random(1).multinomial(8e6, weights);
  expectClose(counts, [1e6, 0, 3e6, 4e6, 0], {rtol: 0.005});
  expect(counts.reduce((a, b) => a + b)).toBe(8e6);
});

test("certain outcomes are exact, and impossible parameters are refused", () => {
  const r = random(1);
  expect([r.poisson(0), r.gamma(0), r.binomial(7, 0), r.binomial(7, 1), r.binomial(0, 0.4)]).toEqual([0, 0, 0, 7, 0]);
  for (const draw of [() => r.poisson(NaN), () => r.gamma(-1), () => r.binomial(2.5, 0.5), () => r.categorical([0, 0])])
    expect(draw).toThrow(InputError);
});

test("uniform numbers drawn together are those drawn one by one", () => {
  const [together, singly] = [random(4), random(4)];
  expect([...together.uniforms(7), together.uniform()]).toEqual(Array.from({length: 8}, () => singly.uniform()));
});
