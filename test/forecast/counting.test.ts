import {
  compressCovariance,
  defineOperator,
  diagonalMatrix,
  dot,
  fitLikelihood,
  formulaPredictor,
  gridCovariance,
  loadValue,
  lowRankCovariance,
  normalCdf,
  numericalGradient,
  operator,
  poissonForecast,
  saveValue,
  scaleCovariance,
  smoothSystematic,
  tabulateMatrix,
  toDense,
  toSparse,
  toyTest,
  uncertainBackground
} from "backsolve";
import {expect, test} from "vitest";
import {expectClose} from "../support/close.js";

const x = Float64Array.from({length: 80}, (_, k) => 1 + k / 10);
const background = x.map((value) => 50 * value ** -1.5);
const line = (mass) => x.map((value) => Math.exp(-((value - mass) ** 2) / 0.5));
const covariance = tabulateMatrix(
  80,
  80,
  (i, j) => 0.01 * background[i] * background[j] * Math.exp(-((x[i] - x[j]) ** 2) / 4)
);
const oneBin = (signal, counts) => poissonForecast([signal], {background: [counts]}).sensitivity();

test("every form of a covariance and every solver gives one answer", () => {
  const lines = {a: line(4), b: line(5)};
  function answer(options) {
    const forecast = poissonForecast(lines, {background, exposure: x.map((_, k) => (k % 9 ? 300 : 0)), ...options});
    return [forecast.fisher.matrix, forecast.effectiveFlux("a").data, forecast.sensitivity("a").upperLimit()];
  }
  const direct = answer({covariance: operator(covariance), method: "direct"});
  expect(compressCovariance(covariance).modes.rows).toBeLessThan(30);
  const smooth = scaleCovariance(smoothSystematic(background, x, {length: Math.SQRT2}), 0.01);
  for (const form of [covariance, toSparse(covariance), smooth])
    expectClose(answer({covariance: form}), direct, {rtol: 1e-7, atol: 1e-12});
  expectClose(answer({covariance: operator(covariance), method: "iterative"}), direct, {rtol: 1e-7, atol: 1e-12});
  expectClose(answer({covariance: background}), answer({covariance: operator(diagonalMatrix(background))}));
});

test("the effective flux is the slope of the precision in each bin's exposure, also where that is zero", () => {
  const at = (exposure) =>
    poissonForecast({a: line(4), b: line(5)}, {background, covariance, exposure, priors: {b: 2}});
  const exposure = x.map((_, k) => (k === 30 ? 0 : 2));
  for (const k of [25, 30]) {
    const gain =
      at(exposure.with(k, exposure[k] + 1e-6)).fisher.error("a") ** -2 - at(exposure).fisher.error("a") ** -2;
    expectClose(at(exposure).effectiveFlux("a").data[k], gain / 1e-6, {rtol: 1e-5});
  }
});

test("one bin has its known limits, whatever the template's size", () => {
  expectClose(
    [oneBin(1, 0).upperLimit(), oneBin(1, 100).upperLimit(), oneBin(1e6, 1).upperLimit() * 1e6],
    [2.7055, 17.857, 3.482],
    {atol: 5e-4}
  );
  expect([oneBin(1, 0).discoveryReach(), oneBin(1, 0).warnings.length]).toEqual([0, 1]);
  expectClose(oneBin(3, 7).equivalentCounts(), {signal: 3, background: 7});
});

test("the limit never jumps to its Gaussian form, and a weak signal does not cancel", () => {
  const z = 1.6448536269514722;
  for (let counts = 10; counts < 1e7; counts *= 3)
    expectClose(oneBin(1, counts).upperLimit(), z ** 2 / 2 + z * Math.sqrt(counts + z ** 2 / 4));
  expectClose(oneBin(1e-4, 1e9).significance(), 1e-4 / Math.sqrt(1e9));
});

test("a background's normalisation error equals a component with that prior; without one it is fixed, and a component free", () => {
  const folded = poissonForecast(line(5), {background: [{flux: background, error: 0.2}]}).sensitivity();
  const component = (priors) =>
    poissonForecast({signal: line(5), scale: background}, {background, priors}).sensitivity("signal");
  expectClose(
    [component({scale: 0.2}).discoveryReach(), component({scale: 0.2}).equivalentCounts(2)],
    [folded.discoveryReach(), folded.equivalentCounts(2)]
  );
  expect(component({}).upperLimit()).toBeGreaterThan(folded.upperLimit());
  expect(
    poissonForecast(line(5), {background: [{flux: background}]})
      .sensitivity()
      .upperLimit()
  ).toBeLessThan(folded.upperLimit());
});

test("empty and unexposed bins add nothing, and a map keeps its shape", () => {
  const map = poissonForecast(
    [
      [1, 0, 2],
      [3, 1, 1]
    ],
    {
      background: [
        [2, 0, 4],
        [3, 5, 1]
      ],
      exposure: [
        [1, 1, 1],
        [1, 0, 2]
      ]
    }
  );
  expectClose(map.fisher.matrix, [[0.5 + 1 + 3 + 2]]);
  expectClose(map.informationFlux(), {shape: [2, 3], data: [0.5, 0, 1, 3, 0.2, 1]});
});

test("the profile is exact at high counts and adds no jitter at low ones", () => {
  expectClose(poissonForecast([1], {background: [1e12], covariance: [1e12]}).profile({signal: 5e6}).statistic, 12.5, {
    rtol: 1e-5
  });
  // With one bin the best shift d solves d (s + b + d + v) + s v = 0.
  const [s, b, v] = [3, 0.5, 0.04];
  const d = (-(s + b + v) + Math.sqrt((s + b + v) ** 2 - 4 * s * v)) / 2;
  const wanted = 2 * (s + d - b * Math.log((s + b + d) / b)) + d ** 2 / v;
  expectClose(poissonForecast([1], {background: [b], covariance: [v]}).profile({signal: s}).statistic, wanted);
});

test("a non-linear model has a slope at zero, and a full likelihood whose curvature is the Fisher matrix", async () => {
  const model = formulaPredictor("a * exp(-((x - 5 - shift) ** 2))", {
    names: ["a", "shift"],
    data: {x},
    defaults: [4, 0]
  });
  const forecast = poissonForecast(model, {background: {flux: background, error: 0.1}});
  const stepped = poissonForecast(model, {background: {flux: background, error: 0.1}, relativeStep: 1e-5});
  expectClose(stepped.fisher.errors, forecast.fisher.errors, {rtol: 1e-7});
  const likelihood = await loadValue(await saveValue(forecast.likelihood()));
  expectClose(fitLikelihood(likelihood).errors.slice(0, 2), forecast.fisher.errors, {rtol: 1e-5});
  const [point, gradient] = [Float64Array.of(3, 0.2, 0.5), new Float64Array(3)];
  likelihood.logDensity(point, gradient);
  expectClose(gradient, numericalGradient(likelihood.logDensity, point), {rtol: 1e-6});
});

test("uncertain backgrounds multiply their variances", () => {
  const [u, v] = [
    uncertainBackground([2, 3], {error: 0.5}),
    uncertainBackground([5, 7], {
      covariance: [
        [4, 1],
        [1, 9]
      ]
    })
  ];
  const second = ({flux, covariance}, i, j) => flux[i] * flux[j] + toDense(covariance).get(i, j);
  // The second moments of a product of independent factors are the products of theirs.
  expectClose(
    tabulateMatrix(2, 2, (i, j) => second(u.times(v), i, j)),
    tabulateMatrix(2, 2, (i, j) => second(u, i, j) * second(v, i, j))
  );
  expectClose(
    tabulateMatrix(4, 4, (i, j) => second(u.outer(v), i, j)),
    tabulateMatrix(4, 4, (i, j) => second(u, i >> 1, j >> 1) * second(v, i & 1, j & 1))
  );
  expectClose(toDense(u.times(2).plus(v).covariance), [
    [8, 7],
    [7, 18]
  ]);
});

test("a sky map of 100,000 bins needs no square array", () => {
  const shape = [250, 400];
  const map = (value) => ({
    shape,
    data: Float64Array.from({length: 1e5}, (_, k) => value(Math.floor(k / 400), k % 400))
  });
  const source = map((i, j) => Math.exp(-((i - 100) ** 2 + (j - 150) ** 2) / 200));
  const sky = map(() => 4);
  const mode = sky.data.map((flux) => 0.1 * flux);
  const apply = (vector, out) => {
    const amplitude = dot(mode, vector);
    mode.forEach((value, k) => (out[k] = amplitude * value));
  };
  // Sherman and Morrison's formula for one mode.
  const wanted = dot(source.data, source.data) / 4 - (dot(source.data, mode) / 4) ** 2 / (1 + dot(mode, mode) / 4);
  for (const form of [lowRankCovariance([mode]), defineOperator({shape: [1e5, 1e5], apply, adjoint: apply})]) {
    const forecast = poissonForecast(source, {background: sky, covariance: form});
    expectClose(forecast.fisher.matrix, [[wanted]], {rtol: 1e-9});
    expect(forecast.effectiveFlux().shape).toEqual(shape);
  }
  const patchy = gridCovariance({shape, spacing: 1}, {length: 5, variance: 0.01});
  const information = poissonForecast(source, {background: sky, covariance: patchy}).fisher.matrix.get(0, 0);
  expect(information).toBeLessThan(0.9 * wanted);
});

test("impossible input is refused with its cause", () => {
  expect(() => poissonForecast([1, 2], {background: [3, 1], fiducial: [-1]})).toThrow(/rate in bin 1 is -1/);
  expect(() => poissonForecast([1, 2], {background: [3, -1]})).toThrow(/background: entry 1/);
  expect(() => poissonForecast([1, 2], {background: [3, 1, 2]})).toThrow(/3 bins, but there are 2/);
  expect(() =>
    poissonForecast(line(5), {
      background,
      covariance: tabulateMatrix(80, 80, (i, j) => (i === 70 && j === 2 ? 1 : covariance.get(i, j)))
    })
  ).toThrow(/symmetric/);
  expect(() =>
    poissonForecast([1, 2], {
      background: [3, 1],
      covariance: [
        [1, 2],
        [2, 1]
      ]
    })
  ).toThrow(/positive semi-definite/);
  expect(() => poissonForecast([0, 0], {background: [3, 1]}).sensitivity()).toThrow(/zero in every bin/);
  expect(() => poissonForecast([1, 2]).fisher).toThrow(/information is infinite/);
  expect(() =>
    poissonForecast({a: [1, 2], b: [2, 4]}, {background: [3, 1]})
      .sensitivity("a")
      .upperLimit()
  ).toThrow(/Nothing constrains a and b/);
  expect(() => oneBin(1, 1).upperLimit({level: 0.05})).toThrow(/above 0.5/);
});

test("a forecast's likelihood repeats its counts and its priors, so tests from toys take it", async () => {
  const forecast = poissonForecast([1], {background: {flux: [1e4], error: 0.02}});
  // A normal excess of 1.5 sigma in either direction, where the variance is 100^2 + 200^2.
  const likelihood = forecast.likelihood({counts: [Math.round(1e4 + 1.5 * Math.hypot(100, 200))]});
  const {pValue, error} = await toyTest(likelihood, {signal: 0}, {toys: 400});
  expectClose(pValue, 2 * normalCdf(-1.5), {atol: 3 * error});
});
