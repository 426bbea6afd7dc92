import {describe, expect, test} from "vitest";
import * as kit from "backsolve";
import {pack, unpack} from "../../src/core/spec.js";
import {expectClose} from "../support/close.js";

/** One bin that expects background + unit * mu. */
const counter = (count, background, unit = 1) =>
  kit.poissonLikelihood([count], kit.templatePredictor({mu: [unit]}, {constants: [background]}));

/** A unit Gaussian measurement of mu >= 0: a likelihood that owes nothing to bins. */
const gaussian = (x) => ({
  ...kit.functionTarget(([mu], gradient) => (gradient?.fill(x - mu), -((x - mu) ** 2) / 2), {
    names: ["mu"],
    lower: 0,
    gradient: true
  }),
  repeat: ([mu], seed) => gaussian(mu + kit.random(seed).normal())
});

const steps = (count, step) => Array.from({length: count}, (_, i) => i * step);

describe("fits", () => {
  test("a deficit puts the strength on its bound, and says so", () => {
    const fit = kit.fitLikelihood(counter(15, 20, 5));
    expect([fit.values, fit.onBound[0].side, fit.converged]).toEqual([{mu: 0}, "lower", true]);
    expect(fit.warnings).toEqual([expect.stringContaining("lower limit")]);
    expectClose(kit.fitLikelihood(counter(100, 0)).errors, [10], {rtol: 1e-6});
  });

  test.each(["marginal", "profile"])("the %s fit finds the higher of two distant peaks", (systematics) => {
    const predictor = kit.templatePredictor([[[1, 1.2]], [[0.01, 0.01]]]);
    const fit = kit.fitLikelihood(kit.poissonLikelihood([500, 500], predictor, {systematics}), {start: [450]});
    expectClose(fit.point, [50_000], {rtol: 1e-6});
  });

  test("an empty bin holds an unbounded fit at a rate of zero", () => {
    const fit = kit.fitLikelihood(
      kit.poissonLikelihood(
        [0, 8],
        kit.matrixPredictor([
          [1, -0.5],
          [1, 1]
        ])
      )
    );
    expectClose(fit, {logLikelihood: kit.poissonLogProbability(8, 8), converged: true}, {atol: 1e-8});
    expectClose(fit.point[1], 2 * fit.point[0], {atol: 1e-6});
  });

  test("predicting more than was simulated draws a warning, and an impossible count a refusal", () => {
    const response = kit.responsePredictor(kit.responseFromCounts([[5]], [10]));
    const fit = kit.fitLikelihood(
      kit.poissonLikelihood([50], kit.composePredictors([response, kit.templatePredictor([[1]])]))
    );
    expect(fit.warnings).toEqual([expect.stringMatching(/truth\[0\] beyond/)]);
    expect(() => kit.fitLikelihood(counter(3, 0, 0))).toThrow(/likelihood is zero/);
  });
});

describe("profile intervals", () => {
  test("those of a Gaussian are its quantiles", () => {
    expectClose(kit.profileInterval(gaussian(5), "mu"), {lower: 4, upper: 6}, {rtol: 1e-7});
    expectClose(kit.profileInterval(gaussian(5), "mu", {side: "upper"}), {lower: 0, upper: 6.2815515655}, {rtol: 1e-7});
    expectClose(kit.profileInterval(gaussian(5), "mu", {critical: (mu) => mu}).upper, (11 + Math.sqrt(21)) / 2, {
      rtol: 1e-7
    });
  });

  test("a limit does not depend on units", () => {
    for (const unit of [1e-30, 1, 1e30]) {
      const {upper} = kit.profileInterval(counter(0, 0, unit), "mu", {side: "upper", level: 0.95});
      expectClose(upper * unit, 1.6448536269514722 ** 2 / 2, {rtol: 1e-6});
    }
  });

  test("the other parameters are fitted again", () => {
    const onOff = kit.poissonLikelihood([4e6, 1e6], kit.templatePredictor({signal: [1, 0], background: [1, 1]}));
    const {lower, upper} = kit.profileInterval(onOff, "signal");
    expectClose((upper - lower) / 2, Math.sqrt(5e6), {rtol: 1e-4});
    expectClose(kit.profileLikelihood(onOff, "signal", {values: [lower, 3e6]}).statistics, [1, 0], {atol: 1e-5});
    const {statistics} = kit.profileLikelihood(onOff, "signal");
    expectClose([statistics[0], statistics.at(-1)], [3.2 ** 2, 3.2 ** 2], {rtol: 0.05});
  });

  test("an end beyond a bound says so", () => {
    const bounded = kit.poissonLikelihood([4], kit.templatePredictor({mu: [1]}, {upper: 5}));
    const limit = kit.profileInterval(bounded, "mu", {side: "upper"});
    expect([limit.upper, limit.upperAtBound, limit.warnings]).toEqual([
      5,
      true,
      [expect.stringContaining("not a limit")]
    ]);
    expect(kit.wilksTest(counter(9, 3), {mu: 0}).warnings).toEqual([expect.stringContaining("Use toyTest")]);
  });
});

describe("toys", () => {
  test("a discovery's p-value is the Poisson tail, ties included", async () => {
    const {pValue, error} = await kit.toyTest(counter(6, 3), {mu: 0}, {toys: 4000});
    expectClose(pValue, 0.083918, {atol: 3 * error});
    expectClose(error, 0.0044, {rtol: 0.1});
  });

  test("no hit is reported as a bound", async () => {
    const result = await kit.toyTest(counter(40, 3), {mu: 0}, {toys: 50});
    expect([result.pValue, result.error, result.warnings]).toEqual([0, 0.02, [expect.stringContaining("below 1/50")]]);
  });

  test("more toys add to the earlier ones, and the result is that of one run on any executor", async () => {
    const likelihood = counter(6, 3);
    let run = 0;
    const previous = await kit.toyTest(likelihood, {mu: 1}, {toys: 60});
    const more = await kit.toyTest(likelihood, {mu: 1}, {toys: 100, previous, onProgress: ({done}) => (run = done)});
    const elsewhere = {
      map: async (task, shared, ...rest) => kit.inline.map(task, await unpack(structuredClone(pack(shared))), ...rest)
    };
    expect(run).toBe(40);
    expect(more.statistics).toEqual(
      (await kit.toyTest(likelihood, {mu: 1}, {toys: 100, executor: elsewhere})).statistics
    );
    const other = await kit.toyTest(likelihood, {mu: 2}, {toys: 60, previous});
    expect(other.statistics).not.toEqual(previous.statistics);
  });

  test("the unified interval is that of Feldman and Cousins", async () => {
    // Their tables IV and X: six counts over a background of three, and a Gaussian measurement of 0.5.
    const counted = await kit.toyInterval(counter(6, 3), "mu", {values: [0, 0.3, 7.5, 8, 8.5, 9, 9.5], toys: 1000});
    expectClose(counted, {lower: 0.15, upper: 8.47}, {atol: 0.4});
    const measured = await kit.toyInterval(gaussian(0.5), "mu", {values: steps(9, 0.5), toys: 500});
    expectClose(measured, {lower: 0, upper: 2.14}, {atol: 0.15});
    expectClose(measured.sensitivity[2], {sigmas: 0, upper: 1.64}, {atol: 0.2});
  });

  test("CLs and the power constraint do not exclude what the experiment cannot see", async () => {
    const limit = (method, minPower?) =>
      kit.toyInterval(counter(0, 3), "mu", {values: steps(13, 0.5), toys: 300, method, minPower});
    const [unified, cls, power] = [await limit("unified"), await limit("cls"), await limit("power", 0.5)];
    expect(cls.upper).toBeGreaterThan(unified.upper + 0.5);
    expectClose(power.upper, unified.sensitivity[2].upper, {atol: 0.7});
    const short = await kit.toyInterval(counter(6, 3), "mu", {values: [0, 1, 2], toys: 50});
    expect([short.upperAtBound, short.warnings]).toEqual([true, [expect.stringContaining("lies beyond it")]]);
  });
});
