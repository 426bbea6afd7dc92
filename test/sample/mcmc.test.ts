import {describe, expect, test} from "vitest";
import {DensityError, functionTarget, inline, mcmc, memoryStore, ResumeError} from "backsolve";
import {expectClose} from "../support/close.js";
import {gaussian, plain} from "./targets.js";

/** Runs the tasks last to first, on copies of their inputs, as a pool of workers might. */
const backwards = {
  async map(task, shared, inputs, {onPartial, onResult, ...options}) {
    const turned = (handler) => (value, index) => handler(structuredClone(value), inputs.length - 1 - index);
    const handlers = {onPartial: turned(onPartial), onResult: turned(onResult)};
    return (await inline.map(task, shared, structuredClone(inputs).reverse(), {...options, ...handlers})).reverse();
  }
};

describe.each(["nuts", "hmc", "ensemble"])("%s", (method) => {
  const short = {method, warmup: 100, chains: 2, seed: 7};

  test("recovers a correlated Gaussian whose scales differ widely", async () => {
    const sd = [1e-3, 1, 300];
    const {draws, diagnostics} = await mcmc(gaussian(sd, 0.9), {method, effectiveSize: 1500});
    expect(diagnostics.effectiveSize).toBeGreaterThanOrEqual(1500);
    expectClose(
      draws.names.map((name, j) => draws.sd(name) / sd[j]),
      [1, 1, 1],
      {atol: 0.07}
    );
    expectClose(draws.covariance().get(0, 1) / 1e-3, 0.9, {atol: 0.12});
    expect(Math.abs(draws.mean("x[1]"))).toBeLessThan(4 * diagnostics.parameters[1].meanError);
  });

  test("returns the prior under a flat likelihood", async () => {
    const flat = plain(() => 0, {lower: -0.1, upper: 0.1, gradient: () => [0]});
    expectClose((await mcmc(flat, {method, chains: 2, effectiveSize: 2000})).draws.sd("x"), 0.057735, {rtol: 0.04});
  });

  test("500 draws continued for 500 are exactly 1000 straight", async () => {
    const target = gaussian([1, 2], 0.5);
    const {state} = await mcmc(target, {...short, draws: 500});
    const continued = await mcmc(target, {...short, draws: 1000, resume: structuredClone(state)});
    const straight = await mcmc(target, {...short, draws: 1000});
    expect(Buffer.from(continued.draws.values.data.buffer).equals(Buffer.from(straight.draws.values.data.buffer))).toBe(
      true
    );
    expect(continued.calls).toBe(straight.calls);
  });

  test("the draws do not depend on the order in which chains run, and the chains differ", async () => {
    const [one, other] = await Promise.all(
      [inline, backwards].map((executor) => mcmc(gaussian([1]), {...short, draws: 50, executor}))
    );
    expect(other.draws.values.data).toEqual(one.draws.values.data);
    expect(one.draws.byChain("x[0]")[0]).not.toEqual(one.draws.byChain("x[0]").at(-1));
  });

  test("a NaN density is an error that carries the point and the earlier draws", async () => {
    let calls = 0;
    const broken = plain(([x]) => (++calls > 20_000 && x > 2 ? NaN : (-x * x) / 2), {gradient: ([x]) => [-x]});
    const error = await mcmc(broken, {...short, draws: 50_000}).catch((error) => error);
    expect(error).toBeInstanceOf(DensityError);
    expect(error.point.x).toBeGreaterThan(2);
    expect(error.draws.count).toBeGreaterThan(100);
  });

  test("-Infinity is an ordinary rejection, and so is NaN on request", async () => {
    for (const [beyond, onNaN] of [
      [-Infinity, "throw"],
      [NaN, "reject"]
    ]) {
      const cut = plain(([x]) => (x > 2 ? beyond : (-x * x) / 2), {gradient: ([x]) => [-x]});
      expect((await mcmc(cut, {...short, draws: 200, onNaN})).draws.quantile("x", 1)).toBeLessThanOrEqual(2);
    }
  });

  test("a run cancelled in warm-up resumes to the same draws", async () => {
    const target = gaussian(Array(12).fill(1), 0.5);
    const options = {...short, chains: 1, warmup: {nuts: 20_000, hmc: 5000, ensemble: 2000}[method], draws: 5};
    const stop = new AbortController();
    const checkpoint = {store: memoryStore()};
    await expect(
      mcmc(target, {...options, checkpoint, signal: stop.signal, onProgress: () => stop.abort()})
    ).rejects.toThrow(/abort/);
    expect((await checkpoint.store.get("checkpoint")).chains[0].state.iteration).toBeGreaterThan(0);
    expect((await mcmc(target, {...options, checkpoint})).draws.values.data).toEqual(
      (await mcmc(target, options)).draws.values.data
    );
  });
});

test("NUTS gives the quantiles of a skewed, bounded density within their Monte Carlo errors", async () => {
  const exponential = plain(([x]) => -x, {lower: 0, gradient: () => [-1]});
  const {draws} = await mcmc(exponential, {draws: 20_000, targetAcceptance: 0.9});
  expectClose(
    [0.05, 0.5, 0.99].map((p) => 1 - Math.exp(-draws.quantile("x", p))),
    [0.05, 0.5, 0.99],
    {atol: 0.008}
  );
  expectClose([draws.mean("x"), draws.sd("x")], [1, 1], {atol: 0.025});
});

test("a dense metric makes a thin ridge cheap, and is chosen unasked", async () => {
  const ridge = gaussian([30, 0.007], -0.99999);
  const {calls, converged, draws} = await mcmc(ridge);
  expect(converged).toBe(true);
  expect(calls).toBeLessThan(80_000);
  expectClose(draws.sd("x[0]"), 30, {rtol: 0.06});
});

test.each(["nuts", "hmc"])(
  "tempered %s weighs separate modes and finds the evidence from a poor guess",
  async (method) => {
    const bump = (x, centre) => Math.exp(-2 * (x - centre) ** 2) / Math.sqrt(Math.PI / 2);
    const modes = plain(([x]) => 9 + Math.log(0.25 * bump(x, -5) + 0.75 * bump(x, 5)), {
      gradient: ([x]) => [4 * (5 * Math.tanh(20 * x + Math.log(3) / 2) - x)]
    });
    const {draws, evidence} = await mcmc(modes, {method, steps: 12, draws: 6000, tempering: {base: {mean: 0, sd: 5}}});
    expectClose(draws.mean("x"), 2.5, {atol: 0.6});
    expect(Math.abs(evidence.logEvidence - 9)).toBeLessThan(Math.min(0.3, 4 * evidence.logEvidenceError));
  }
);

test("resuming is refused after a setting, a limit or the density has changed", async () => {
  const options = {warmup: 20, draws: 10};
  const {state: resume} = await mcmc(gaussian([1]), options);
  await expect(mcmc(gaussian([1]), {...options, resume, seed: 2})).rejects.toThrow(/seed changed/);
  await expect(mcmc(gaussian([1], 0, {upper: 9}), {...options, resume})).rejects.toThrow(/target.upper changed/);
  await expect(mcmc(gaussian([1.01]), {...options, resume})).rejects.toThrow(ResumeError);
});

test("a fixed parameter raises no alarm, and a warm start is marked and cheap", async () => {
  const limits = {lower: [-Infinity, 3], upper: [Infinity, 3]};
  const cold = await mcmc(gaussian([5, 1], 0, limits));
  expect(cold.warnings).toEqual([]);
  expect(cold.diagnostics.parameters[1].fixed).toBe(true);
  const warm = await mcmc(gaussian([6, 1], 0, limits), {previous: cold});
  expect(warm.draws.origin.warmStarted).toBe(true);
  expect(warm.calls).toBeLessThan(0.8 * cold.calls);
  expectClose(warm.draws.sd("x[0]"), 6, {rtol: 0.08});
});

test("a funnel's divergences are reported with a remedy", async () => {
  const funnel = functionTarget(([v, x]) => (-v * v) / 18 - v - (x * x * Math.exp(-2 * v)) / 2, {
    names: ["v", "x"],
    gradient: ([v, x]) => [-v / 9 - 1 + x * x * Math.exp(-2 * v), -x * Math.exp(-2 * v)]
  });
  const {converged, warnings} = await mcmc(funnel, {draws: 500, warmup: 300});
  expect(converged).toBe(false);
  expect(warnings.join()).toMatch(/diverged.*targetAcceptance/);
});

test("partial draws are published while the run goes on", async () => {
  const partials = [];
  const {draws} = await mcmc(gaussian([1, 1]), {onPartial: (partial) => partials.push(partial)});
  expect(partials[0].origin.partial).toBeDefined();
  expect(partials[0].count).toBeLessThan(draws.count);
  expect(draws.origin.partial).toBeUndefined();
});
