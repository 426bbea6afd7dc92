import {
  chiSquareTest,
  dimodModel,
  formatMeasurement,
  linearBinning,
  simulateEvents,
  table,
  type DenseMatrix,
  type Table,
  type UnfoldedSpectrum
} from "backsolve";
import {unfoldingExperiment} from "../experiments/unfolding.js";
import {pipeline} from "../graph/index.js";
import {spectrum, trueCounts} from "../unfold.js";

function againstTruth({values, covariance}: UnfoldedSpectrum, truth: Float64Array): string {
  const {chiSquare, degreesOfFreedom} = chiSquareTest(values, truth, covariance);
  return `Against the truth, with correlations, chi-square is ${chiSquare.toFixed(1)} for ${degreesOfFreedom}; bias raises it.`;
}

function summarise({method, values, total, refolding}: UnfoldedSpectrum): string {
  const {measured, chiSquare, degreesOfFreedom} = refolding;
  const seen = Number(measured.reduce((sum, count) => sum + count).toFixed(2));
  return [
    `${seen} measured events unfold to ${formatMeasurement(total.value, total.error, {digits: 3})} in ${values.length} bins (${method}).`,
    `Folded again, they give a chi-square of ${chiSquare.toFixed(1)} for ${degreesOfFreedom.toFixed(1)} degrees of freedom.`
  ].join("\n");
}

function byBin(covariance: DenseMatrix): Table {
  return table(Object.fromEntries(covariance.to2DArray().map((column, j) => [`bin ${j}`, column])));
}

/** From simulated events, measured events and two binnings to the true spectrum with its errors. */
export const unfolding = pipeline([spectrum, trueCounts], {
  name: "unfolding",
  description: "Estimate a true spectrum, with its errors, from measured and simulated events.",
  example() {
    const events = simulateEvents("two-peaks", 8000, {resolution: 0.6, seed: 2});
    return {
      simulation: simulateEvents("flat", 100_000, {resolution: 0.6, seed: 1}),
      measured: events.select("reco_x"),
      truth: events.select("true_x"),
      truthBins: linearBinning("true_x", {bins: 20, from: 0, to: 10}),
      recoBins: linearBinning("reco_x", {bins: 20, from: 0, to: 10})
    };
  },
  async summary(run) {
    const [result, truth] = [await run.get("spectrum"), await run.get("trueCounts")];
    return [summarise(result), ...(truth ? [againstTruth(result, truth)] : [])].join("\n");
  },
  experiment: unfoldingExperiment,
  outputs: {
    "spectrum.csv": async (run) => (await run.get("spectrum")).table(),
    "covariance.csv": async (run) => byBin((await run.get("spectrum")).covariance),
    "refolded.csv": async (run) => (await run.get("spectrum")).refolding.table(),
    "response.csv": async (run) => (await run.get("response")).table(),
    "l-curve.csv": async (run) =>
      (await run.get("method")) === "tikhonov" ? (await run.get("tikhonovFactors")).lCurve().table() : undefined,
    "qubo.json": async (run) =>
      (await run.get("method")) === "qubo"
        ? JSON.stringify(dimodModel((await run.get("quboProducts")).model.with({strength: await run.get("lambda")})))
        : undefined,
    "spectrum.svg": async (run, plot) =>
      plot.spectrumFigure(await run.get("spectrum"), {truth: await run.get("trueCounts")}),
    "correlation.svg": async (run, plot) => plot.correlationFigure((await run.get("spectrum")).correlation),
    "refolded.svg": async (run, plot) => plot.refoldingFigure((await run.get("spectrum")).refolding),
    "response.svg": async (run, plot) => plot.responseFigure(await run.get("response")),
    "l-curve.svg": async (run, plot) =>
      (await run.get("method")) === "tikhonov"
        ? plot.lCurveFigure(await run.get("tikhonovFactors"), {strength: await run.get("strength")})
        : undefined
  }
});
