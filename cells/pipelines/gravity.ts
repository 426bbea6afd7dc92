import {
  formatMeasurement,
  gravityDeviance,
  rounded,
  simulateSurvey,
  syntheticVolcano,
  table,
  writeCellsNetcdf,
  writeCellsVtk,
  writeNpy,
  writeVtkPoints,
  type DenseMatrix
} from "backsolve";
import {gaussianPredictive, gravityExperiment} from "../experiments/gaussian.js";
import {pipeline, type Graph, type ValuesOf} from "../graph/index.js";
import {slice, truth} from "../gravity-inputs.js";
import {excursion, nextStation, problem, purchase, training, validation} from "../gravity.js";

const ends = [problem, training, validation, excursion, purchase, nextStation, slice, truth] as const;
type GravityRun = Graph<ValuesOf<(typeof ends)[number]>>;

const coordinates = (places: DenseMatrix) => ({x: places.getColumn(0), y: places.getColumn(1), z: places.getColumn(2)});

async function summary(run: GravityRun): Promise<string> {
  const [posterior, {grid}, {single, spatial}] = [
    await run.get("posterior"),
    await run.get("problem"),
    await run.get("validation")
  ];
  const mass = grid && posterior.totals([grid.volumes()]);
  const mean = posterior.trend?.coefficients[0] ?? posterior.priorMean[0];
  const lines = [
    `${posterior.prediction.length} stations give ${rounded(posterior.degreesOfFreedom)} degrees of freedom for ${posterior.mean.length} cells, and are fitted to ${rounded(posterior.rootMeanSquareError, 2)} mGal.`,
    `The prior has a length of ${await run.get("chosenLength")} m, a spread of ${rounded(Math.sqrt(posterior.priorScale))} and a mean of ${rounded(mean, 4)} kg/m³; the deviance is ${gravityDeviance(posterior).toFixed(2)}.`,
    `Held-out stations are missed by ${rounded(single.rootMeanSquareError, 2)} mGal one at a time (reduced chi-square ${rounded(single.reducedChiSquare, 2)}), ` +
      `and by ${rounded(spatial.rootMeanSquareError, 2)} in neighbourhoods (${rounded(spatial.reducedChiSquare, 2)}).`,
    mass && `The mass is ${formatMeasurement(mass.values[0], mass.errors[0])} kg.`
  ];
  return lines.filter(Boolean).join("\n");
}

async function fieldsOf(run: GravityRun): Promise<Record<string, Float64Array>> {
  const [{mean, errors}, {probabilities, vorobev}] = [await run.get("posterior"), await run.get("excursion")];
  const inSet = new Float64Array(mean.length);
  for (const cell of vorobev) inSet[cell] = 1;
  return {density: mean, error: errors, exceedance: probabilities, vorobev: inSet};
}

const onGrid = async (run: GravityRun) => (await run.get("problem")).grid;
const trained = async (run: GravityRun) =>
  (await run.get("length")) === undefined || (await run.get("lengths")) ? run.get("training") : undefined;

/** From gravity measured on the ground to the density beneath it, and where to measure next. */
export const gravity = pipeline([...ends], {
  name: "gravity",
  description:
    "Estimate the density under a gravity survey, with its errors, and find the best place for the next station.",
  example() {
    const volcano = syntheticVolcano({shape: [26, 26, 13], spacing: 60, stations: 80, seed: 1});
    const survey = simulateSurvey(volcano, {noise: 0.03, seed: 1});
    return {survey, cells: volcano.grid, truth: volcano.truth, length: 400, priorSd: 95, threshold: 2350};
  },
  experiment: gravityExperiment,
  predictive: gaussianPredictive,
  summary,
  outputs: {
    "density.vtk": async (run) => writeCellsVtk(await run.get("problem"), await fieldsOf(run)),
    "density.nc": async (run) => (await onGrid(run)) && writeCellsNetcdf(await run.get("grid"), await fieldsOf(run)),
    "density.npy": async (run) => writeNpy((await run.get("posterior")).mean),
    "density.csv": async (run) => table({...coordinates((await run.get("problem")).centres), ...(await fieldsOf(run))}),
    "stations.vtk": async (run) => {
      const {stations, data} = await run.get("problem");
      return writeVtkPoints(stations, {gravity: data, residual: (await run.get("posterior")).residuals});
    },
    "stations.csv": async (run) => {
      const [{stations, data}, {prediction}, {single}] = [
        await run.get("problem"),
        await run.get("posterior"),
        await run.get("validation")
      ];
      return table({
        ...coordinates(stations),
        observed: data,
        predicted: prediction,
        held_out_residual: single.residuals,
        held_out_error: single.variances.map(Math.sqrt)
      });
    },
    "folds.csv": async (run) => (await run.get("validation")).spatial.table(),
    "training.csv": async (run) => (await trained(run))?.table(),
    "next-station.csv": async (run) => (await onGrid(run)) && (await run.get("nextStation")).table(),
    "slices.svg": async (run, plot) =>
      (await onGrid(run)) &&
      plot.densitySlicesFigure(await run.get("problem"), await run.get("posterior"), {
        at: await run.get("slice"),
        truth: await run.get("truth")
      }),
    "validation.svg": async (run, plot) =>
      plot.crossValidationFigure((await run.get("validation")).single, {unit: "mGal"}),
    "training.svg": async (run, plot) => {
      const fits = await trained(run);
      return fits && plot.gravityTrainingFigure(fits);
    }
  }
});
