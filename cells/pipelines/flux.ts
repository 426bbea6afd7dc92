import {
  GaussianPosterior,
  rounded,
  simulateFlux,
  writeFluxNetcdf,
  writeNpy,
  type FluxSummary,
  type FluxTotals,
  type GaussianEstimate
} from "backsolve";
import {fluxExperiment, gaussianPredictive} from "../experiments/gaussian.js";
import {estimate, maps, report, sites, totals} from "../flux.js";
import {pipeline} from "../graph/index.js";

const precise = (value: number) => (Math.abs(value) >= 100 ? Math.round(value) : rounded(value));

function summarise(
  estimate: GaussianEstimate,
  {mean, periods, uncorrelatedError}: FluxTotals,
  report: FluxSummary
): string {
  const {prior, posterior, trend} = report;
  const lines = [
    `Total: ${precise(mean.value)} ± ${precise(mean.error)} mol/s, the mean of ${periods.length} periods; the prior had ${precise(mean.prior)} ± ${precise(mean.priorError)}.`,
    `Ignoring correlations would put that error at ${precise(uncorrelatedError)}.`,
    estimate instanceof GaussianPosterior &&
      `${estimate.prediction.length} observations give ${rounded(estimate.degreesOfFreedom)} degrees of freedom for ${estimate.mean.length} unknowns, and a reduced chi-square of ${rounded(estimate.reducedChiSquare)}.`,
    `Before and after: RMSE ${rounded(prior.rootMeanSquareError)} and ${rounded(posterior.rootMeanSquareError)}, bias ${Number(prior.bias.toFixed(2))} and ${Number(posterior.bias.toFixed(2))}, ` +
      `explained variance ${rounded(prior.explainedVariance)} and ${rounded(posterior.explainedVariance)}.`,
    `The mean enhancement is ${rounded(report.meanEnhancement)}, and ${report.negativeCells} fluxes are negative.`,
    trend &&
      `The mean flux changes by ${rounded(trend.slopePerYear)} a year (R² ${rounded(trend.rSquared, 2)}, p ${rounded(trend.pValue, 2)}).`
  ];
  return lines.filter(Boolean).join("\n");
}

/** From concentrations at towers, their footprints and an inventory to surface fluxes and their totals. */
export const flux = pipeline([estimate, maps, totals, report, sites], {
  name: "flux",
  description: "Estimate surface fluxes, and a region's total with its error, from concentrations measured at towers.",
  example: () => ({
    ...simulateFlux({seed: 1}),
    priorFraction: 0.25,
    priorFloor: 1,
    priorDistance: 15,
    priorHours: 480,
    measurementError: 0.5
  }),
  summary: async (run) => summarise(await run.get("estimate"), await run.get("totals"), await run.get("report")),
  experiment: fluxExperiment,
  predictive: gaussianPredictive,
  outputs: {
    "totals.csv": async (run) => (await run.get("totals")).table(),
    "fluxes.csv": async (run) => (await run.get("estimate")).table(),
    "concentrations.csv": async (run) => (await run.get("estimate")).dataTable(),
    "periods.csv": async (run) => (await run.get("report")).table(),
    "fluxes.nc": async (run) => writeFluxNetcdf(await run.get("maps")),
    "fluxes.npy": async (run) => {
      const {starts, grid, posterior} = await run.get("maps");
      return writeNpy({shape: [starts.length, grid.lat.length, grid.lon.length], data: posterior.data});
    },
    "maps.svg": async (run, plot) => plot.fluxMapsFigure(await run.get("maps"), {sites: await run.get("sites")}),
    "totals.svg": async (run, plot) => plot.fluxTotalsFigure(await run.get("totals")),
    "concentrations.svg": async (run, plot) => plot.concentrationsFigure(await run.get("estimate"))
  }
});
