import {describe, expect, test} from "vitest";
import {DensityError, functionTarget, matrix, maximise, maximiseAsync, memoryStore, random} from "backsolve";
import {expectClose} from "../support/close.js";

function rosenbrock(size, options = {}) {
  function logDensity(x, gradient) {
    let sum = 0;
    gradient?.fill(0);
    for (let i = 0; i < size; i += 2) {
      const bend = x[i + 1] - x[i] ** 2;
      sum -= 100 * bend ** 2 + (1 - x[i]) ** 2;
      gradient?.set([400 * bend * x[i] + 2 * (1 - x[i]), -200 * bend], i);
    }
    return sum;
  }
  const start = Array.from({length: size}, (_, i) => (i % 2 ? 1 : -1.2));
  return functionTarget(logDensity, {names: size, gradient: true, start, ...options});
}

const nearest = (y) => functionTarget((x) => -x.reduce((sum, v, i) => sum + (v - y[i]) ** 2, 0), {names: y.length});

describe.each(["auto", "lbfgs", "newton", "simplex", "swarm"])("%s", (method) => {
  test("climbs Rosenbrock's ridge", () => {
    expectClose(maximise(rosenbrock(4), {method}), {point: [1, 1, 1, 1], converged: true}, {atol: 1e-4});
  });

  test("carried on from checkpoints, ends exactly where an unbroken search does", async () => {
    const [options, checkpoint] = [{method, starts: 2, seed: 3}, {store: memoryStore()}];
    const whole = maximise(rosenbrock(4), options);
    const fewest = Math.min(whole.iterations, whole.others[0].iterations);
    for (const maxIterations of [1, 4, 9, fewest >> 1, fewest - 2])
      expect((await maximiseAsync(rosenbrock(4), {...options, maxIterations, checkpoint})).converged).toBe(false);
    const steps = [];
    const resumed = await maximiseAsync(rosenbrock(4), {...options, checkpoint, onIterate: (step) => steps.push(step)});
    expect([resumed.point, resumed.iterations, resumed.calls]).toEqual([whole.point, whole.iterations, whole.calls]);
    expect(steps.every(({iteration}) => iteration > fewest - 2)).toBe(true);
  });

  test("stops on a bound and says so", () => {
    const counts = functionTarget(([mu]) => 15 * Math.log(20 + 5 * mu) - 5 * mu, {names: ["mu"], lower: 0});
    const best = maximise(counts, {method});
    expect([best.values, best.converged]).toEqual([{mu: 0}, true]);
    expect(best.onBound).toEqual([{name: "mu", index: 0, side: "lower"}]);
  });

  test("holds a fixed parameter", () => {
    const best = maximise(rosenbrock(2), {method, fixed: {"x[0]": 3}});
    expectClose(best.point, [3, 9], {atol: 1e-5});
    expect(best.table().array("bound")).toEqual(["fixed", null]);
  });

  test("marks a search that ran out of iterations", () => {
    const best = maximise(rosenbrock(2), {method, maxIterations: 2});
    expect(best.converged).toBe(false);
    expect(best.warnings[0]).toMatch(/ran out of iterations/);
  });
});

test.each(["lbfgs", "newton"])("%s meets the optimality conditions of random Poisson fits", (method) => {
  const stream = random(3);
  for (let trial = 0; trial < 150; trial++) {
    const size = 2 + stream.integer(8);
    const rows = Array.from({length: 8}, () => Array.from({length: size}, () => stream.uniform() ** 2));
    const counts = rows.map(() => stream.integer(3) * stream.integer(trial));
    const rates = (x) => rows.map((row) => row.reduce((sum, r, j) => sum + r * x[j], 0.01));
    const over = (x, term) => rates(x).reduce((sum, rate, i) => sum + term(rate, counts[i], rows[i]), 0);
    const gradient = (x) => x.map((_, j) => over(x, (rate, k, row) => row[j] * (k / rate - 1)));
    const target = {
      ...functionTarget((x) => over(x, (rate, k) => k * Math.log(rate) - rate), {names: size, gradient, lower: 0}),
      hessian: (x) =>
        matrix([...x].map((_, a) => x.map((_, b) => over(x, (m, k, row) => (-k * row[a] * row[b]) / m ** 2))))
    };
    const {point, converged} = maximise(target, {method});
    expect(converged).toBe(true);
    gradient(point).forEach((slope, j) => expect(point[j] > 0 ? Math.abs(slope) : slope).toBeLessThan(1e-4));
  }
});

test("the answer does not depend on units", () => {
  const target = functionTarget(([a, b]) => -((a / 1e-9 - 2) ** 2) - (b / 1e9 - a / 1e-9) ** 2, {names: 2});
  expectClose(maximise(target).point, [2e-9, 2e9], {rtol: 1e-7});
});

test("linear constraints give the isotonic regression, and an equality holds", () => {
  const rising = {
    matrix: [
      [-1, 1, 0, 0],
      [0, -1, 1, 0],
      [0, 0, -1, 1]
    ],
    lower: 0
  };
  const best = maximise(nearest([1, 4, 2, 5]), {constraints: [rising], start: [3, 2, 1, 0]});
  expectClose(best.point, [1, 3, 3, 5], {atol: 1e-8});
  expect(best.activeConstraints).toEqual([{constraint: 0, row: 1, side: "lower"}]);
  const unitSum = {matrix: [[1, 1, 1]], lower: 1, upper: 1};
  const shares = maximise(nearest([0.9, 0.5, -1]), {constraints: [unitSum], lower: 0});
  expectClose(shares.point, [0.7, 0.3, 0], {atol: 1e-8});
  expect(shares.onBound.map(({index}) => index)).toEqual([2]);
  expect(() => maximise(nearest([0, 0, 0]), {constraints: [unitSum], upper: 0})).toThrow(/No point obeys/);
});

test("several starts, or a swarm, find the higher peak", () => {
  const peaks = functionTarget(([x]) => -((x * x - 4) ** 2) + x, {names: 1, lower: -4, upper: 4, start: [-2]});
  expect(maximise(peaks, {method: "newton"}).point[0]).toBeLessThan(0);
  expect(maximise(peaks, {starts: 8}).point[0]).toBeGreaterThan(2);
  expect(maximise(peaks, {method: "swarm"}).point[0]).toBeGreaterThan(2);
});

test("a saddle is not passed off as a peak, nor a NaN as a result", () => {
  expect(maximise(functionTarget(([a, b]) => a * a - b * b, {names: 2})).converged).toBe(false);
  const broken = functionTarget(([x]) => (x > 2 ? NaN : x), {names: ["x"], gradient: () => [1]});
  expect(() => maximise(broken)).toThrow(DensityError);
});

test("a large bounded search reports its iterates and can be cancelled", async () => {
  const target = rosenbrock(20_000, {upper: 0.5});
  const heights = [];
  const best = await maximiseAsync(target, {onIterate: ({logDensity}) => heights.push(logDensity)});
  expectClose(best.point.slice(0, 2), [0.5, 0.25], {atol: 1e-6});
  expect(heights.at(-1)).toBe(best.logDensity);
  const stop = new AbortController();
  await expect(maximiseAsync(target, {signal: stop.signal, onProgress: () => stop.abort()})).rejects.toThrow(/abort/);
});

test("a cancelled search is saved, and is not carried on with another target or setting", async () => {
  const [stop, checkpoint] = [new AbortController(), {store: memoryStore()}];
  const target = rosenbrock(4);
  function dawdle() {
    for (const end = performance.now() + 4; performance.now() < end;);
  }
  const cancelled = {checkpoint, signal: stop.signal, onIterate: dawdle, onProgress: () => stop.abort()};
  await expect(maximiseAsync(target, cancelled)).rejects.toThrow(/abort/);
  await expect(maximiseAsync(target, {checkpoint, memory: 3})).rejects.toThrow(/memory changed/);
  const shifted = {...target, logDensity: (x, gradient) => target.logDensity(x, gradient) + 1};
  await expect(maximiseAsync(shifted, {checkpoint})).rejects.toThrow(/the log density changed/);
  const iterations = [];
  const resumed = await maximiseAsync(target, {checkpoint, onIterate: ({iteration}) => iterations.push(iteration)});
  expect(iterations[0]).toBeGreaterThan(1);
  expect(resumed.point).toEqual(maximise(target).point);
});
