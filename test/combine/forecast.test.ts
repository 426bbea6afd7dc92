import {
  composePredictors,
  fitLikelihood,
  fitSupernovae,
  histogramFromFiles,
  laplace,
  mcmc,
  nestedSampling,
  poissonFisher,
  poissonForecast,
  poissonLikelihood,
  readBinning,
  readResponseStack,
  responsePredictor,
  simulateSupernovae,
  supernovaLikelihood,
  templatePredictor,
  uniform,
  withPriors,
  writeNpz
} from "backsolve";
import {expect, test} from "vitest";
import {expectClose} from "../support/close.js";
import {describeWithShared, sharedPath} from "../support/needs.js";

/** Forecasts two templates' strengths through a response, and fits the counts that the forecast expects. */
function forecastAndFit(stack, templates, truth) {
  const model = composePredictors([responsePredictor(stack), templatePredictor(templates)]);
  const forecast = poissonForecast(model, {fiducial: truth});
  const fit = fitLikelihood(poissonLikelihood(forecast.expectedCounts.data, model, {fractional: true}));
  expectClose([fit.point, fit.errors], [truth, forecast.fisher.errors], {rtol: 1e-5});
  expectClose(forecast.fisher.matrix, poissonFisher(model, truth).matrix);
  return forecast;
}

test("a response in ReMU's sparse .npz gives a Fisher forecast, which a fit to the expected counts bears out", async () => {
  // Truth bin 1 is empty, so the file has no column for it.
  const file = writeNpz({
    matrices: {shape: [1, 3, 2], data: Float64Array.of(0.6, 0, 0.2, 0.4, 0, 0.2)},
    truth_entries: {shape: [3], data: Float64Array.of(5000, 0, 5000), dtype: "i8"},
    sparse_indices: {shape: [2], data: Float64Array.of(0, 2), dtype: "i8"},
    is_sparse: {shape: [], data: Float64Array.of(1), dtype: "b1"}
  });
  const {fisher} = forecastAndFit(await readResponseStack(file), {low: [1, 0, 0], high: [0, 0, 1]}, [1000, 500]);
  // The bins expect 600, 400 and 100 events.
  const shared = (0.2 * 0.4) / 400;
  expectClose(fisher.matrix, [
    [0.6 ** 2 / 600 + 0.2 ** 2 / 400, shared],
    [shared, 0.4 ** 2 / 400 + 0.2 ** 2 / 100]
  ]);
});

describeWithShared("with files that ReMU wrote", () => {
  test("its tutorial's response forecasts how well two models are told apart", async () => {
    const path = (name) => sharedPath("data/counting", name);
    const binning = await readBinning(path("ex01-optimised-truth-binning.yml"));
    const shape = async (name) => {
      const filled = await histogramFromFiles(path(`ex00-model${name}_truth.txt`), binning);
      return filled.scale(1 / filled.total).values;
    };
    const stack = await readResponseStack(path("ex01-response_matrix.npz"));
    forecastAndFit(stack, {A: await shape("A"), B: await shape("B")}, [600, 400]);
  });
});

const {redshift, magnitude, variance} = simulateSupernovae(
  {windows: [{from: 0.02, to: 1.2, count: 120}], errors: {intrinsic: 0.1}},
  {seed: 2}
);
const data = {redshift, magnitude, error: variance.map(Math.sqrt)};
const posterior = withPriors(supernovaLikelihood(data), {omegaM: uniform(0, 1), offset: uniform(23, 25)});
const best = fitSupernovae(data);

function expectNearFit(draws) {
  expectClose(draws.mean("omegaM"), best.point[0], {atol: 0.25 * best.errors[0]});
  expectClose(draws.sd("omegaM"), best.errors[0], {rtol: 0.15});
}

test("NUTS samples the supernova likelihood under priors", async () => {
  const {draws, converged} = await mcmc(posterior, {warmup: 300, draws: 600, seed: 1});
  expect(converged).toBe(true);
  expectNearFit(draws);
});

test("nested sampling gives its evidence", async () => {
  const {draws, logEvidence} = await nestedSampling(posterior, {
    livePoints: 200,
    networks: 0,
    effectiveSize: 1000,
    seed: 1
  });
  expectNearFit(draws);
  expectClose(logEvidence, laplace(posterior).logEvidence, {atol: 0.15});
});
