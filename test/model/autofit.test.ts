import * as kit from "backsolve";
import {expect, test} from "vitest";
import {expectClose} from "../support/close.js";
import {describeWithShared, sharedPath} from "../support/needs.js";

const {logNormal, logUniform, model, normal, priorFromJson, priorToJson, uniform} = kit;

test.each([
  {type: "Uniform", lower_limit: -1, upper_limit: 2},
  {type: "LogUniform", lower_limit: 1, upper_limit: 2},
  {type: "Gaussian", mean: 1, sigma: 2},
  {type: "LogGaussian", mean: 1, sigma: 2, upper_limit: 9},
  {type: "TruncatedGaussian", mean: 1, sigma: 2, lower_limit: 0}
])("a $type prior goes to JSON and back", (json) => {
  expect(priorToJson(priorFromJson(json))).toEqual(json);
});

test("limits reject draws and leave the transform alone", () => {
  const prior = normal(1, 2, {limits: [0, 2]});
  expectClose(
    [prior.quantile(0.1), prior.width, prior.unitLimits],
    [normal(1, 2).quantile(0.1), 2, [0.3085375387259869, 0.6914624612740131]]
  );
  expect(prior.draws(200, 1).every((x) => prior.allows(x))).toBe(true);
  expect(() => prior.check(3)).toThrow(/at most 2/);
});

test("each family has its own prior for a range", () => {
  const priors = [normal(), normal(0, 1, {lower: 0}), uniform(), logUniform(1, 2)];
  expect(priors.map((prior) => String(kit.priorBetween(prior, 0, 4)))).toEqual([
    "normal(2, 4)",
    "normal(2, 4, {lower: 0, upper: 4})",
    "uniform(0, 4)",
    "logUniform(0.000001, 4)"
  ]);
});

test("a projection matches weighted moments on the family's own scale", () => {
  const [values, weights] = [
    [0, 1, 2, 3],
    [0.1, 0.2, 0.3, 0.4]
  ];
  const scores = values.map(kit.normalCdf);
  const cases = [
    [normal(), values],
    [logNormal(), values.map(Math.exp)],
    [uniform(1, 3), scores.map((u) => 1 + 2 * u)],
    [logUniform(1, 9), scores.map((u) => 9 ** u)]
  ];
  for (const [prior, draws] of cases) expectClose(kit.projectPrior(prior, draws, weights).parameters, {mean: 2, sd: 1});
});

test("a default prior is inherited from the nearest class that has one", () => {
  const defaults = {Profile: {centre: {type: "Uniform", lower_limit: 0, upper_limit: 9}}, Sersic: {}};
  expect(String(kit.defaultPrior(defaults, ["Sersic", "Profile"], "centre"))).toBe("uniform(0, 9)");
  expect(() => kit.defaultPrior(defaults, "Profile", "center")).toThrow(/Did you mean "Profile.centre"/);
});

test("a tree keeps its constants, shared priors and arithmetic, with Python's bare infinities", async () => {
  const shared =
    '{"type": "Gaussian", "id": 4, "mean": 0, "sigma": 1, "lower_limit": -Infinity, "upper_limit": Infinity}';
  const text = `{"type": "collection", "arguments": {"lens": {"type": "model", "arguments": {"x": ${shared}, "n": 4}},
    "source": {"type": "model", "arguments": {"x": ${shared}}},
    "twice": {"type": "compound", "compound_type": "MultiplePrior", "left": ${shared}, "right": 2}}}`;
  const fit = model(await kit.readAutofitModel({text: kit.writeAutofitModel(await kit.readAutofitModel({text}))}));
  expect(fit.names).toEqual(["lens.x"]);
  expect(fit.values(Float64Array.of(3))).toEqual({lens: {x: 3, n: 4}, source: {x: 3}, twice: 6});
  await expect(kit.readAutofitModel({text: "{"})).rejects.toThrow(kit.FileError);
});

const unit = (id) => ({type: "Uniform", id, lower_limit: 0, upper_limit: 1});
const compound = (compound_type, left, right) => ({type: "compound", compound_type, left, right});
const read = async (json) => model(await kit.readAutofitModel({text: JSON.stringify(json)}));
const allowed = (fit, points) => points.map((point) => fit.logPrior(Float64Array.from(point)) > -Infinity);

test("assertions are read from any depth, and may compare priors that come later", async () => {
  const between = {
    type: "compound",
    compound_type: "CompoundAssertion",
    assertion_1: compound("GreaterThanLessThanAssertion", 0.1, unit(0)),
    assertion_2: compound("GreaterThanLessThanEqualAssertion", unit(0), unit(1))
  };
  const first = {type: "model", arguments: {a: unit(0)}, assertions: [between]};
  const assertions = [compound("GreaterThanLessThanAssertion", compound("SumPrior", unit(0), unit(1)), 1.5)];
  const fit = await read({type: "collection", arguments: {first, b: unit(1)}, assertions});
  expect(fit.names).toEqual(["first.a", "b"]);
  // prettier-ignore
  expect(allowed(fit, [[0.2, 0.2], [0.1, 0.5], [0.5, 0.4], [0.7, 0.9]])).toEqual([true, false, false, false]);
  await expect(read(first)).rejects.toThrow(/assertion 1.* is not one of the model's/);
});

test("arithmetic on priors follows Python's", async () => {
  const negative = {type: "modified", modified_type: "NegativePrior", prior: unit(0)};
  const parts = {x: unit(0), rest: compound("ModPrior", negative, 1), whole: compound("FloorDivPrior", negative, 1)};
  expect((await read({arguments: parts})).values(Float64Array.of(0.25))).toEqual({x: 0.25, rest: 0.75, whole: -1});
  await expect(read({arguments: {x: compound("SinePrior", 1, 2)}})).rejects.toThrow(/"SinePrior"/);
});

test("formulas and assertions are written so that they read back alike, or are refused", async () => {
  const parameters = {a: uniform(), b: uniform(), gap: "abs(a - b) - 2"};
  const text = kit.writeAutofitModel({parameters, assertions: ["a > b && gap >= -1.5"]});
  const fit = model(await kit.readAutofitModel({text}));
  expect(fit.values(Float64Array.of(0.25, 0.75)).gap).toBe(-1.5);
  // prettier-ignore
  expect(allowed(fit, [[0.75, 0.25], [0.25, 0.75], [0.5, 0.25]])).toEqual([true, false, false]);
  expect(() => kit.writeAutofitModel({parameters, assertions: ["sin(a) > 0"]})).toThrow(/operation sin/);
});

test.each(['{"y": [1, 2], "n": 2}', '[{"y": 1}, {"y": 2}]', '{"y": 1}\n{"y": 2}\n', "y\n1\n2\n"])(
  "a model's data are recognised by their content: %j",
  async (text) => expect([...(await kit.readModelData({name: "data.txt", text})).y]).toEqual([1, 2])
);

describeWithShared("a model.json that PyAutoFit wrote", () => {
  test("gives its parameters, with properly signed log priors", async () => {
    const fit = model(await kit.readAutofitModel(sharedPath("data/sampling/autofit/kidiq/model.json")));
    expect(fit.names).toEqual(["line.intercept", "line.slope", "noise.sigma"]);
    expectClose(
      fit.logPrior(Float64Array.of(50, 0, 10)),
      -0.5 - Math.log(50 * Math.sqrt(2 * Math.PI) * 4 * 10 * Math.log(100))
    );
  });
});
