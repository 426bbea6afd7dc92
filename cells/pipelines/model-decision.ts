import {Draws, formatMeasurement, percent, sobolNormals, sobolPoints, tabulateMatrix} from "backsolve";
import {decisionExperiment} from "../experiments/forecast.js";
import {utility} from "../forecast/decision.js";
import {pipeline} from "../graph/index.js";

/** From today's posterior, rival models and a survey's errors to the chance that it will decide between them. */
export const modelDecision = pipeline([utility], {
  name: "model-decision",
  description:
    "Forecast whether a survey would decide between rival models: expected Bayes factors and information gain.",
  example() {
    const names = ["w0", "wa"];
    const unit = sobolPoints(256, 2);
    const prior = (point: (u: number, v: number) => number[]): Draws =>
      new Draws(
        tabulateMatrix(unit.rows, 2, (i, j) => point(unit.get(i, 0), unit.get(i, 1))[j]),
        {names}
      );
    const covariance = [
      [0.0064, -0.018],
      [-0.018, 0.09]
    ];
    return {
      chain: new Draws(sobolNormals(600, [-0.92, -0.2], {covariance}), {names}),
      models: {
        constant: new Draws([[-1, 0]], {names}),
        thawing: prior((u, v) => [-1 + 0.3 * u, -0.3 * u * (1 + 2 * v)]),
        freezing: prior((u, v) => [-1 + 0.2 * u, 0.2 * u * (0.2 + 2.8 * v)])
      },
      sharpness: 3
    };
  },
  async summary(run) {
    const {pairs, divergence} = await run.get("utility");
    const lines = pairs.map(
      ({name, decisivity, separation: {mean, sd}, neitherViable}) =>
        `${name}: decided with a chance of ${percent(decisivity.mean, 2)}; |ln B| = ${formatMeasurement(mean, sd)}; neither fits in ${percent(neitherViable, 2)}.`
    );
    return [
      ...lines,
      `Information gain: ${formatMeasurement(divergence.mean, divergence.sd)} nats. Each ± is the spread among possible truths.`
    ].join("\n");
  },
  experiment: decisionExperiment,
  outputs: {
    "utilities.csv": async (run) => (await run.get("utility")).table(),
    "utilities.tex": async (run) => (await run.get("utility")).latex(),
    "points.csv": async (run) => (await run.get("utility")).pointTable(),
    "decisivity.svg": async (run, plot) =>
      plot.decisivityFigure(await run.get("utility"), (await run.get("evidence")).truths),
    "convergence.svg": async (run, plot) => plot.convergenceFigure(await run.get("utility"))
  }
});
