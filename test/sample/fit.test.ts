import {expect, test} from "vitest";
import {
  chainPriors,
  expectationPropagation,
  fit,
  fitInTurn,
  gridSearch,
  jointModel,
  logUniform,
  memoryStore,
  model,
  normal,
  readAutofitFolder,
  searchNames,
  uniform
} from "backsolve";
import {expectClose} from "../support/close.js";
import {describeWithShared, sharedPath} from "../support/needs.js";

const measured = (y, prior = normal(0, 2)) =>
  model({parameters: {mu: prior}, observed: {y: normal("mu", 1)}, data: {y}});
const settings = {livePoints: 200, networks: 0};
const evidenceOf = (y) => normal(0, Math.sqrt(5)).logDensity(y);

test.each(searchNames)(
  "the search %s finds the conjugate posterior, with the prior pulling the right way",
  async (search) => {
    const {
      draws,
      converged,
      logEvidence = evidenceOf(-3)
    } = await fit(measured([-3]), {search, settings: search === "ensemble" ? {draws: 2000} : settings});
    expectClose([draws.mean("mu"), logEvidence], [-2.4, evidenceOf(-3)], {atol: 0.07});
    expect(converged).toBe(true);
  }
);

test.each(searchNames)("in test mode, %s stops almost at once and says so", async (search) => {
  const store = memoryStore();
  const {calls, converged, warnings} = await fit(measured([1]), {search, testMode: true, store});
  expect([calls < 200, converged, await store.keys()]).toEqual([true, false, []]);
  expect(warnings[0]).toMatch(/test run/);
});

test("hooks run in order, and latent variables keep the weights", async () => {
  const order = [];
  const result = await fit(measured([0]), {
    settings,
    latent: {"twice.mu": "2 * mu"},
    beforeFit: (given) => (order.push("before"), given.withData({y: [5]})),
    onUpdate: () => void order.push("update"),
    makeResult: ({draws}) => (order.push("result"), {twice: draws.mean("twice.mu")}),
    afterFit: ({twice}) => void order.push(`after ${Math.round(twice)}`)
  });
  expect([...new Set(order)]).toEqual(["before", "update", "result", "after 8"]);
  expectClose(result.twice, 8, {atol: 0.15});
});

test("a finished fit returns without running, other data run afresh, and both can be queried", async () => {
  const store = memoryStore();
  const first = await fit(measured([1]), {settings, store, tag: "a"});
  const again = await fit(measured([1]), {settings, store, tag: "a"});
  expect([first.loaded, again.loaded, again.logEvidence]).toEqual([false, true, first.logEvidence]);
  expect((await fit(measured([4]), {settings, store, tag: "a"})).loaded).toBe(false);
  const rows = (await store.table()).orderby("logEvidence").objects();
  expectClose(
    rows.map((row) => row["median mu"]),
    [3.2, 0.8],
    {atol: 0.1}
  );
});

test("a change inside a plain function is not mistaken for a finished fit", async () => {
  const store = memoryStore();
  const around = (centre) =>
    fit(model({parameters: {x: normal(0, 9)}, likelihood: ({x}) => -50 * (x - centre) ** 2}), {
      search: "simplex",
      store
    });
  expect([(await around(1)).loaded, (await around(2)).loaded, (await around(1)).loaded]).toEqual([false, false, true]);
});

test("an unfinished fit refuses other data until it is restarted", async () => {
  const options = {settings: {...settings, maxCalls: 300}, store: memoryStore()};
  expect((await fit(measured([1]), options)).converged).toBe(false);
  await expect(fit(measured([2]), options)).rejects.toThrow(/data\.y changed/);
  expect((await fit(measured([2]), {...options, settings, restart: true})).converged).toBe(true);
  expect(await options.store.keys()).toHaveLength(1);
});

test("chained priors keep limits, and survive a negative or zero median", async () => {
  const both = model({
    parameters: {a: uniform(-9, 9), b: normal(0, 5, {size: 2}), c: logUniform(0.1, 10)},
    likelihood: "-50 * ((a + 4) ** 2 + sum(b ** 2) + log(c) ** 2)"
  });
  const fitted = await fit(both, {search: "nuts"});
  const {a, b} = chainPriors(fitted).definition.parameters;
  expectClose([a.parameters.mean, a.parameters.sd, ...a.support, ...b.parameters.sd], [-4, 2, -9, 9, 0.1, 0.1], {
    atol: 0.02
  });
  const next = chainPriors(fitted, {rules: {a: {within: 1}, b: "fix", c: "project"}});
  expect(next.names).toEqual(["a", "c"]);
  expectClose([next.lower[0], next.definition.parameters.c.quantile(0.84)], [-5, Math.exp(0.1)], {atol: 0.1});
});

test("a joint fit, projected fits in turn and expectation propagation agree with the exact answer", async () => {
  const parts = [[1], [2, 3], [-1]].map((y) => measured(y));
  const joint = await fit(jointModel(parts), {search: "laplace"});
  const inTurn = (await fitInTurn(parts, {settings, chain: {rule: "project"}})).at(-1);
  const propagated = await expectationPropagation(parts, {
    search: ["laplace", "nested", "laplace"],
    settings,
    tolerance: 0.1
  });
  for (const {draws} of [joint, inTurn, propagated])
    expectClose([draws.mean("mu"), draws.sd("mu")], [5 / 4.25, 4.25 ** -0.5], {atol: 0.05});
  expect(propagated.converged).toBe(true);
  expect(() => jointModel([parts[0], measured([1], normal(0, 3))])).toThrow(/define mu differently/);
});

test("the cells of a grid add up to the whole evidence", async () => {
  const grid = await gridSearch(measured([3]), {mu: 3}, {settings: {...settings, liveFraction: 0.1}});
  expectClose(grid.logEvidence, evidenceOf(3), {atol: 0.07});
  expect(grid.best.ranges.mu[1]).toBe(Infinity);
});

describeWithShared("PyAutoFit's folders", () => {
  test("open with their log priors recomputed, and can be chained from", async () => {
    const output = await readAutofitFolder(sharedPath("data/sampling/autofit/kidiq"));
    const [intercept, , sigma] = output.draws.values.row(0);
    const logPrior = -0.5 * (intercept / 50) ** 2 - Math.log(50 * Math.sqrt(2 * Math.PI) * 4 * sigma * Math.log(100));
    expectClose([output.draws.statistics.logPrior[0], output.logEvidence], [logPrior, -1887.1260696166732]);
    expectClose(chainPriors(output).definition.parameters["line.slope"].parameters.mean, 0.6108, {atol: 1e-4});
    expect((await readAutofitFolder(sharedPath("data/sampling/autofit/gaussian_1d"))).warnings).toHaveLength(1);
    await expect(readAutofitFolder(sharedPath("data/sampling"))).rejects.toThrow(/no model.json/);
  });
});

test.each([{relative: 0.5}, {within: 3}])("an ordered vector stays in order when chained by %j", async (rule) => {
  const pair = model({
    parameters: {x: normal(0, 5, {size: 2, ordered: true})},
    observed: {y: normal("x", 0.1)},
    data: {y: [1, 2]}
  });
  const chained = chainPriors(await fit(pair, {search: "laplace"}), {rule});
  expect(chained.logPrior(Float64Array.of(1, 2))).toBeGreaterThan(-Infinity);
  expect(chained.logPrior(Float64Array.of(2, 1))).toBe(-Infinity);
});
