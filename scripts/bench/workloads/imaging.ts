import {
  DenseMatrix,
  drawSky,
  fitSky,
  gaussianMarkovField,
  linearPosterior,
  nonNegative,
  norm,
  simulateBlur,
  skyLoss,
  skyTransform,
  squaredVariation,
  tabulateMatrix,
  Visibilities
} from "backsolve";
import {deblurring} from "backsolve/cells";
import {checkClose, workload} from "../workload.js";

const NOISE = 0.01;

/** A bright square under the default Gaussian blur. */
function blurredSquare(side: number) {
  const inside = (k: number) => k >= side / 4 && k < (3 * side) / 4;
  const problem = simulateBlur(
    tabulateMatrix(side, side, (i, j) => Number(inside(i) && inside(j))),
    {noise: NOISE, seed: 1}
  );
  return {...problem, prior: gaussianMarkovField(problem.shape, {precision: 50})};
}

const rootMeanSquare = (values: Float64Array) => norm(values) / Math.sqrt(values.length);

/** The residual of the normal equations beside their right-hand side, from the operators alone. */
function checkSolved(
  {forward, data, prior}: ReturnType<typeof blurredSquare>,
  precision: number,
  x: Float64Array
): void {
  const pull = (image: Float64Array) => forward.adjoint(image).map((value) => value / NOISE ** 2);
  const [wanted, fitted, smoothed] = [
    pull(data),
    pull(forward.apply(x)),
    prior.differences.adjoint(prior.differences.apply(x))
  ];
  const residual = norm(wanted.map((value, i) => value - fitted[i] - precision * smoothed[i])) / norm(wanted);
  if (!(residual < 1e-9)) throw new Error(`The relative residual is ${residual}.`);
}

function spiralCoverage(): Visibilities {
  const [u, v] = [Math.cos, Math.sin].map((f) =>
    Array.from({length: 2000}, (_, k) => 8e9 * Math.sqrt((k + 0.5) / 2000) * f(2.399963 * k))
  );
  const grid = {shape: [64, 64], pixelSize: 2};
  const ring = drawSky(grid, 0.6, (east, north) => Math.exp(-((Math.hypot(east, north) - 21) ** 2) / 32));
  const exact = skyTransform({u, v}, {...grid, method: "direct"}).apply(ring.image.data);
  const [re, im] = [0, 1].map((part) => exact.filter((_, i) => i % 2 === part));
  return new Visibilities({u, v, re, im, errors: u.map(() => 0.01)});
}

export default {
  "imaging/linear_rto_10_draws": workload(() => {
    const problem = blurredSquare(128);
    return {
      run: (seed) => linearPosterior(problem, {method: "rto", draws: 10, seed}),
      async check({mean, errors, converged}) {
        if (!converged) throw new Error("The draws did not converge.");
        checkSolved(problem, 50, mean);
        const periodic = {...problem, prior: gaussianMarkovField(problem.shape, {precision: 50, boundary: "periodic"})};
        checkClose("The typical error", rootMeanSquare(errors), (await linearPosterior(periodic)).errors[0], 0.02);
      }
    };
  }),

  "imaging/slider_prior_precision_map": workload(async () => {
    const problem = blurredSquare(128);
    const run = deblurring({
      picture: new DenseMatrix(128, 128, problem.data),
      noise: NOISE,
      priorBoundary: "zero",
      precision: 50
    });
    await run.get("estimate");
    const precisionFor = (round: number) => (round % 2 ? 50 : 60) + (round + 1) / 1000;
    return {
      run: (round) => run.set({precision: precisionFor(round)}).get("estimate"),
      check: ({channels}, round) => checkSolved(problem, precisionFor(round), channels[0].values),
      dispose: () => run.dispose()
    };
  }),

  "imaging/nonneg_rto_20_draws_100_iterations": workload(() => {
    const problem = {...blurredSquare(64), penalties: [nonNegative()]};
    return {
      run: (seed) => linearPosterior(problem, {draws: 20, seed, solver: "fista", tolerance: 0, maxIterations: 100}),
      check({mean, draws}) {
        if (draws.values.min() !== 0) throw new Error("The draws should reach zero, and not pass it.");
        const miss = rootMeanSquare(mean.map((value, i) => value - problem.truth[i]));
        if (!(miss < 0.09)) throw new Error(`The mean misses the truth by ${miss}.`);
      }
    };
  }),

  "imaging/rml_200_lbfgs_iterations": workload(() => {
    const [data, shape] = [spiralCoverage(), [64, 64]];
    const start = tabulateMatrix(64, 64, () => 0.6 / 4096);
    return {
      run: () =>
        fitSky(skyLoss(data, {shape, pixelSize: 2, penalties: [squaredVariation(shape, {strength: 1e4})]}), {
          start,
          maxIterations: 200,
          tolerance: 0
        }),
      check({loss, iterations}) {
        checkClose("The number of steps", iterations, 200);
        if (!(loss <= 1.42)) throw new Error(`The loss is ${loss}, above the 1.42 that scipy reaches.`);
      }
    };
  })
};
