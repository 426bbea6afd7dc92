import fc from "fast-check";
import {expect, test} from "vitest";
import {
  DenseMatrix,
  formulaModule,
  gaussianModule,
  memoryStore,
  moduleTarget,
  numericalGradient,
  polynomialSurrogate,
  random,
  sumModule,
  surrogateFit
} from "backsolve";
import {expectClose} from "../support/close.js";

const chain = moduleTarget(
  [
    {
      reads: ["b", "a"],
      writes: {u: 1, v: 2},
      scales: [
        [0, 2],
        [1, 3]
      ],
      removes: ["a"],
      evaluate: ([b, a]) => [a * b, Math.sin(a), b]
    },
    formulaModule("u * v + b", {reads: {u: [], v: [2], b: []}, writes: "w"}),
    sumModule({reads: ["w", "u"], writes: "logDensity", weights: [1, -2, 3]})
  ],
  {names: ["a", "b"], input: {a: 1, b: 1}}
);

test("Jacobians are chained through scales, splits and numerical stages", () => {
  const [point, gradient] = [Float64Array.of(2.2, 0.7), new Float64Array(2)];
  expectClose(chain.logDensity(point, gradient), 0.21 * (Math.sin(0.6) - 0.7 + 3) - 0.7);
  expectClose(
    gradient,
    numericalGradient((at) => chain.logDensity(at), point),
    {rtol: 1e-7}
  );
});

test("evaluation can stop and start at any module", () => {
  expect(Object.keys(chain.evaluate([2, 1], {to: 1}))).toEqual(["b", "u", "v"]);
  const {logDensity} = chain.evaluate({w: [1, 1], u: [2]}, {from: 2, jacobians: true});
  expectClose(logDensity, {value: [5], jacobian: [[1, -2, 3]]});
  expect(() => chain.evaluate([2, 1], {from: 1})).toThrow(/no variable named "u"/);
});

test("a correlated Gaussian is normalised over its box", () => {
  const options = {
    reads: "x",
    writes: "y",
    mean: [0, 0],
    covariance: [
      [1, 0.5],
      [0.5, 1]
    ]
  };
  const at = (limits) => gaussianModule({...options, ...limits}).evaluate(Float64Array.of(1, 1)).value;
  expectClose(at({lower: 0}) - at({}), Math.log(3), {atol: 1e-3});
});

test("a cubic is recovered exactly, wherever its inputs lie and whatever their units", () => {
  const property = fc.property(fc.integer({min: -6, max: 6}), fc.integer({min: -1000, max: 1000}), (power, offset) => {
    const cubic = (point) =>
      ((x, y, z) => [x * y * z - x * x * y + 2, z])(...point.map((v) => v / 10 ** power - offset));
    const points = new DenseMatrix(
      60,
      3,
      random(1)
        .normals(180)
        .map((z) => (z + offset) * 10 ** power)
    ).to2DArray();
    const at = [0.3, -0.5, 0.9].map((z) => (z + offset) * 10 ** power);
    expectClose(polynomialSurrogate(points, points.map(cubic), {terms: "cubic-3"}).evaluate(at).value, cubic(at), {
      rtol: 1e-7
    });
  });
  fc.assert(property, {seed: 1, numRuns: 20});
  expect(() => polynomialSurrogate([[0], [1]], [[0], [1]])).toThrow(/3 terms needs as many points/);
});

/** Two parameters seen through a slightly bent map, with a count of the calls at each point. */
function problem({data = [1, 0.4, 0.6], variance = 0.01, offset = 0} = {}, seen = new Map()) {
  const evaluate = ([a, b]) => (
    seen.set(`${a} ${b}`, (seen.get(`${a} ${b}`) ?? 0) + 1),
    [a + b, a - b + 0.3 * b * b, Math.sin(a)]
  );
  const modules = [
    {reads: "parameters", writes: "seen", evaluate},
    gaussianModule({reads: "seen", writes: "fit", mean: data, covariance: data.map(() => variance)}),
    formulaModule("fit + offset", {reads: {fit: []}, writes: "logDensity", data: {offset}})
  ];
  return {
    seen,
    target: moduleTarget(modules, {
      names: ["a", "b"],
      scales: [
        [-1, 2],
        [-1, 2]
      ],
      hardBounds: true
    })
  };
}

function byQuadrature({target}) {
  const sums = [0, 0];
  for (let a = 0; a < 1.4; a += 0.02)
    for (let b = -0.4; b < 1; b += 0.02)
      [1, b].forEach((f, k) => (sums[k] += f * Math.exp(target.logDensity(Float64Array.of(a, b)))));
  return {logEvidence: Math.log(sums[0] * 4e-4), mean: sums[1] / sums[0]};
}

const brief = {importanceDraws: 200, sampling: {chains: 2, warmup: 200, draws: 600}};

test("the recipe finds the posterior and evidence far from zero, counts its calls and repeats none", async () => {
  const {seen, target} = problem({offset: -2000});
  const found = await surrogateFit(target, {...brief, evidence: true, decay: true});
  const truth = byQuadrature(problem());
  expectClose([found.draws.mean("b"), found.evidence.logEvidence + 2000], [truth.mean, truth.logEvidence], {
    atol: 0.025
  });
  expect([found.calls, Math.max(...seen.values())]).toEqual([seen.size, 1]);
  expect(found.calls).toBeLessThan(260);
  expect(found.warnings).toEqual([]);
});

test("changed data need no call if the old ones cover them, and new calls if not", async () => {
  const previous = await surrogateFit(problem().target, brief);
  const near = {data: [1.02, 0.4, 0.6], variance: 0.008};
  const moved = await surrogateFit(problem(near).target, {...brief, previous});
  expect([moved.calls, moved.reused]).toEqual([0, true]);
  expectClose(moved.draws.mean("b"), byQuadrature(problem(near)).mean, {atol: 0.01});
  const far = await surrogateFit(problem({data: [2, 0.3, 0.84]}).target, {...brief, previous});
  expect([far.reused, far.calls > 0]).toEqual([false, true]);
  expectClose(far.draws.mean("b"), 1, {atol: 0.05});
});

test("an interrupted recipe pays only for what it had not reached, and a budget is kept", async () => {
  const [{seen, target}, stop, checkpoint] = [problem(), new AbortController(), {store: memoryStore()}];
  const onProgress = () => seen.size >= 30 && stop.abort();
  await expect(surrogateFit(target, {...brief, checkpoint, signal: stop.signal, onProgress})).rejects.toThrow(/abort/);
  const resumed = await surrogateFit(target, {...brief, checkpoint});
  expect([resumed.calls, Math.max(...seen.values())]).toEqual([seen.size - 30, 1]);
  expect((await surrogateFit(problem().target, {...brief, maxCalls: 120})).calls).toBeLessThanOrEqual(120);
  await expect(surrogateFit(problem().target, {maxCalls: 10})).rejects.toThrow(/maxCalls/);
});

test("a checkpoint's calls count even when an earlier fit is given too", async () => {
  const [{target}, checkpoint] = [problem(), {store: memoryStore()}];
  const earlier = await surrogateFit(target, {...brief, seed: 5, importanceDraws: 0});
  const again = {...brief, resume: earlier.state, checkpoint};
  expect((await surrogateFit(target, again)).calls).toBeGreaterThan(0);
  expect((await surrogateFit(target, again)).calls).toBe(0);
});
