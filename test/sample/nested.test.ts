import {expect, test} from "vitest";
import {
  DensityError,
  followEvidence,
  loadValue,
  model,
  nestedSampling,
  normal,
  reweightEvidence,
  saveValue,
  uniform,
  workerPool
} from "backsolve";
import {boxModel} from "../reference/sampling-targets.js";
import {expectClose} from "../support/close.js";

const quick = {livePoints: 200, effectiveSize: 1000, networks: 0};
const square = (likelihood) => model({parameters: {x: uniform(0, 1), y: uniform(0, 1)}, likelihood});
const gaussian = (dim, half = 5) =>
  boxModel({name: "gaussian", dim, mean: 0, sd: 1, rho: 0.5, lower: -half, upper: half});

function expectEvidence({logEvidence, logEvidenceError: error, converged}, truth) {
  expect(converged).toBe(true);
  expect(Math.abs(logEvidence - truth)).toBeLessThanOrEqual(3.5 * error + 1e-12);
  expect(error).toBeLessThan(0.06);
}

test.each([
  ["a step", "x < 0.25 ? log(4) : 0", 0.559616],
  ["a region of -Infinity", "x < 0.25 ? 0 : -Infinity", -1.386294],
  ["a small island", "x < 0.05 && y < 0.05 ? 0 : -Infinity", Math.log(0.0025)],
  ["a flat likelihood", "0 * x", 0]
])("%s ends with the right evidence", async (_, likelihood, truth) => {
  expectEvidence(await nestedSampling(square(likelihood), quick), truth);
});

test("a flat likelihood returns the prior, in one dimension", async () => {
  const {draws} = await nestedSampling(model({parameters: {x: uniform(-0.1, 0.1)}}), {...quick, effectiveSize: 4000});
  expectClose(draws.sd("x"), 0.057735, {rtol: 0.03});
});

test("the far lower tail of a prior is reached", async () => {
  const far = model({parameters: {x: normal(0, 1)}, observed: {y: normal("x", 0.1)}, data: {y: -10}});
  expectEvidence(await nestedSampling(far, quick), normal(0, Math.sqrt(1.01)).logDensity(-10));
});

test.each([
  ["a Gaussian", gaussian(3), -3 * Math.log(10)],
  [
    "a funnel",
    boxModel({name: "funnel", dim: 4, a: 1, b: 0.5, lower: [-4, -30, -30, -30], upper: [4, 30, 30, 30]}),
    -14.36254
  ]
])("over many seeds, the stated error matches the scatter for %s", async (_, problem, truth) => {
  const pulls = [];
  for (let seed = 0; seed < 24; seed++) {
    const {logEvidence, logEvidenceError: error} = await nestedSampling(problem, {
      ...quick,
      livePoints: 150,
      effectiveSize: 500,
      seed
    });
    pulls.push((logEvidence - truth) / error);
  }
  // For 24 standard normals, these hold 99 times in 100.
  expect(Math.abs(pulls.reduce((a, b) => a + b) / 24)).toBeLessThan(0.55);
  expectClose(Math.hypot(...pulls) / Math.sqrt(24), 1, {atol: 0.38});
});

test("separate modes are told apart and weighed", async () => {
  const modes = boxModel({
    name: "mixture",
    dim: 2,
    weights: [0.2, 0.8],
    means: [
      [-5, 0],
      [5, 3]
    ],
    sds: [0.2, 0.4],
    lower: -10,
    upper: 10
  });
  const result = await nestedSampling(modes, {...quick, livePoints: 400});
  expectEvidence(result, -Math.log(400));
  expectClose(result.draws.mean("x[0]"), 3, {atol: 0.4});
  expect(result.history().array("modes").at(-1)).toBe(2);
});

test("thin shells, which no ellipsoid fits, end in a bounded number of calls", async () => {
  const shells = boxModel({name: "shells", dim: 5, offset: 3.5, radius: 2, width: 0.1, lower: -6, upper: 6});
  const result = await nestedSampling(shells, {...quick, effectiveSize: 500, maxCalls: 60_000});
  // Each shell's area is 8 pi^2 r^4 / 3, averaged over its width.
  expectEvidence(result, Math.log(((16 * Math.PI ** 2) / 3) * (16 + 0.24 + 0.0003)) - 5 * Math.log(12));
});

test("networks save calls, and are used unasked when calls are slow", async () => {
  const [plain, learnt] = [
    await nestedSampling(gaussian(6), quick),
    await nestedSampling(gaussian(6), {...quick, networks: 1})
  ];
  expectEvidence(learnt, -6 * Math.log(10));
  expect(learnt.calls).toBeLessThan(0.8 * plain.calls);
  const batchLikelihood = (points) =>
    new Promise((done) => setTimeout(done, points.rows, new Float64Array(points.rows)));
  const slow = await nestedSampling(gaussian(1), {livePoints: 50, batchLikelihood, maxCalls: 300});
  expect(slow.state.networks).toBe(4);
});

test("a periodic peak across the seam is one mode", async () => {
  const result = await nestedSampling(square("200 * (cos(2 * PI * x) - 1) - 2000 * (y - 0.5) ** 2"), {
    ...quick,
    periodic: ["x"]
  });
  expectEvidence(result, Math.log((1 + 1 / 1600) / Math.sqrt(400 * Math.PI)) + Math.log(Math.PI / 2000) / 2);
  expect(result.history().array("ellipsoids").at(-1)).toBe(1);
});

test("extra outputs are kept with their points, from single and batched likelihoods", async () => {
  const likelihood = async ([x, y]) => ({logLikelihood: -x, product: x * y});
  const batchLikelihood = (points) => ({logLikelihood: points.getColumn(1).map((y) => -y), first: points.getColumn(0)});
  const result = await nestedSampling(square(), {...quick, liveFraction: 0.3, likelihood, batchLikelihood});
  expectEvidence(result, 2 * Math.log(1 - 1 / Math.E));
  const draws = result.draws.resample();
  expect(draws.column("product")).toEqual(draws.column("x").map((x, i) => x * draws.column("y")[i]));
  expect(draws.column("first")).toEqual(draws.column("x"));
});

test("a run stopped at a limit says so, and resumes from a file to the uninterrupted result", async () => {
  const options = {...quick, networks: 1};
  const straight = await nestedSampling(gaussian(2), options);
  let result;
  for (const maxCalls of [350, 1234, straight.calls - 200]) {
    result = await nestedSampling(gaussian(2), {...options, maxCalls, resume: result?.state});
    expect([result.converged, result.calls <= maxCalls]).toEqual([false, true]);
    result = await loadValue(saveValue(result));
  }
  result = await nestedSampling(gaussian(2), {...options, resume: result.state});
  expect([result.logEvidence, result.calls]).toEqual([straight.logEvidence, straight.calls]);
  const longer = await nestedSampling(gaussian(2), {...options, effectiveSize: 3000, resume: result.state});
  expect(longer.draws.effectiveSize).toBeGreaterThanOrEqual(3000);
  expect(longer.calls - result.calls).toBeLessThan(3000);
  expect((await nestedSampling(gaussian(2), {maxSeconds: 1e-3})).warnings[0]).toMatch(/maxSeconds/);
});

test("workers give the same result as one thread", async () => {
  const executor = workerPool(2);
  const shared = await nestedSampling(gaussian(2), {...quick, executor}).finally(() => executor.dispose());
  expect(shared.logEvidence).toBe((await nestedSampling(gaussian(2), quick)).logEvidence);
});

test("resuming after a datum, a prior or a function has changed is refused by name", async () => {
  const line = (y, sd = 5) => model({parameters: {mu: normal(0, sd)}, observed: {y: normal("mu", 1)}, data: {y}});
  const {state: resume} = await nestedSampling(line([1, 2]), {maxCalls: 200});
  await expect(nestedSampling(line([1, 3]), {resume})).rejects.toThrow(/data\.y changed/);
  await expect(nestedSampling(line([1, 2], 6), {resume})).rejects.toThrow(/parameters\.mu\S* changed/);
  const {state} = await nestedSampling(
    square(({x}) => -x),
    {maxCalls: 200}
  );
  await expect(
    nestedSampling(
      square(({x}) => -2 * x),
      {resume: state}
    )
  ).rejects.toThrow(/the likelihood changed/);
});

test("a NaN is an error with the point and the earlier draws, unless it is to be rejected", async () => {
  const broken = square("x > 0.9999 ? sqrt(-x) : 30 * x");
  const error = await nestedSampling(broken, quick).catch((error) => error);
  expect(error).toBeInstanceOf(DensityError);
  expect([error.point.x > 0.9999, error.draws.count > 0]).toEqual([true, true]);
  expectEvidence(await nestedSampling(broken, {...quick, onNaN: "reject"}), 29.997 - Math.log(30));
});

test("a changed prior or temperature needs no call, until reweighting cannot be trusted", async () => {
  let calls = 0;
  const likelihood = ({x}) => (calls++, (-x * x) / 2);
  const under = (prior) => model({parameters: {x: prior}, likelihood});
  const kept = {
    model: under(normal(0, 3)),
    result: await nestedSampling(under(normal(0, 3)), {...quick, effectiveSize: 3000})
  };
  calls = 0;
  expectEvidence(reweightEvidence(kept, under(normal(0, 1))), -Math.log(2) / 2);
  expectEvidence(reweightEvidence(kept, kept.model, {temperature: 1.5}), -Math.log(1 + 9 / 1.5) / 2);
  expect(calls).toBe(0);
  const far = await followEvidence(under(normal(8, 0.5)), kept, quick);
  expect(far.reweighted).toBe(false);
  expectEvidence(far.result, -32 / 1.25 - Math.log(1.25) / 2);
  const boxed = {model: gaussian(1, 1), result: await nestedSampling(gaussian(1, 1), quick)};
  expect(reweightEvidence(boxed, gaussian(1, 2))).toBeUndefined();
  expectEvidence(reweightEvidence(boxed, gaussian(1, 0.8)), Math.log(0.576289 / 1.6));
});
