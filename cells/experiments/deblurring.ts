import {
  checkVector,
  linearPosterior,
  pixelVariances,
  simulateLinearData,
  type Experiment,
  type Predictive
} from "backsolve";
import type {intervals, estimate} from "../deblurring.js";
import type {Graph, Truth, ValuesOf} from "../graph/index.js";

type DeblurringRun = Graph<ValuesOf<typeof intervals | typeof estimate>>;

const PIXELS = 24;
/** Steps of this share of the picture never repeat, and spread evenly. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The first channel, at some pixels. The truth is drawn from the prior where that is a plain Gaussian, and is otherwise fixed. */
export async function deblurringExperiment(
  run: DeblurringRun,
  {level, truth: stated}: {readonly level: number; readonly truth?: Truth}
): Promise<Experiment> {
  const [[{forward, prior, penalties, data}], [rows, columns], sharp] = await Promise.all([
    run.get("problems"),
    run.get("shape"),
    run.get("truth")
  ]);
  const noise = {noise: await run.get("noiseLevel"), noiseModel: await run.get("noiseModel")};
  const fromPrior = !stated && prior?.family === "gaussian" && !penalties.length && noise.noiseModel === "white";
  const fixed = stated
    ? checkVector("The true pixels", stated as ArrayLike<number>, {length: data.length})
    : fromPrior
      ? undefined
      : (sharp?.channels[0].data ?? (await run.get("estimate")).channels[0].values);
  const places = Array.from(
    {length: PIXELS},
    (_, k) => Math.floor(((k + 0.5) / PIXELS) * rows) * columns + Math.floor(((k * GOLDEN) % 1) * columns)
  );
  const pixels = [...new Set(places)];
  const checked = (image: Float64Array) => pixels.map((at) => image[at]);
  const fixedTruth = stated ? "the stated picture" : sharp ? "the true picture" : "the estimate";
  // A precision guessed from the data must not follow them from trial to trial.
  run.set({markovField: prior, level});
  return {
    kind: fromPrior ? "prior" : "fixed",
    names: pixels.map((at) => `row ${Math.floor(at / columns)}, column ${at % columns}`),
    description: fromPrior ? "pictures drawn from the prior" : fixedTruth,
    async trial(stream) {
      const truth = fixed ?? prior!.draws(1, stream).data;
      const noiseCovariance = pixelVariances(forward.apply(truth), noise);
      const data = simulateLinearData({forward, noiseCovariance}, truth, {seed: stream});
      run.set({observed: [{data, noiseCovariance}], seed: stream.bits()});
      const [{mean, errors, converged}] = (await run.get("posterior")).channels;
      const [{lower, upper}] = await run.get("intervals");
      return {
        truth: checked(truth),
        estimates: {values: checked(mean), errors: checked(errors), lower: checked(lower), upper: checked(upper)},
        converged
      };
    }
  };
}

/** The first channel, blurred again from a few posterior draws, with fresh noise each time. */
export async function deblurringPredictive(run: DeblurringRun): Promise<Predictive> {
  const [problem] = await run.get("problems");
  const [posterior] = (await run.get("posterior")).channels;
  const {draws} = posterior.hasDraws
    ? posterior
    : await linearPosterior(problem, {draws: 12, method: posterior.method === "exact" ? "rto" : "auto"});
  return {
    observed: problem.data,
    simulate(stream) {
      const sharp = draws.values.row(stream.integer(draws.count));
      return {expected: problem.forward.apply(sharp), data: simulateLinearData(problem, sharp, {seed: stream})};
    }
  };
}
