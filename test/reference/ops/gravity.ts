import {correlation as correlationMatrix} from "ml-matrix";
import {
  applyToRows,
  boxStations,
  coneCells,
  crossValidate,
  densityCorrelation,
  exceedance,
  gravityDeviance,
  gravityProblem,
  invertGravity,
  prismGravity,
  pushForward,
  rankStations,
  readGravityProblem,
  readGravitySurvey,
  submatrix,
  surfaceStations,
  toVtkOrder,
  trainGravity,
  writeNpy
} from "backsolve";

async function problemOf({grid, file, sites, data}) {
  const survey = file ? await readGravitySurvey(file) : {stations: sites, data};
  return gravityProblem({...survey, errors: undefined}, {...grid, spacing: grid.size, keep: grid.keep ?? undefined});
}

const optionsOf = ({kernel, length, sigma, noise_sd, prior_mean, trend}) => ({
  kernel: kernel === "squared_exponential" ? "squaredExponential" : kernel,
  length,
  priorSd: sigma,
  noise: noise_sd,
  priorMean: prior_mean ?? undefined,
  trend,
  trendUncertainty: false
});

export default {
  "gaussian.prism_gravity": ({prisms, sites}) => ({forward: prismGravity(prisms, sites).to2DArray()}),

  "gaussian.synthetic_cone"({shape, size, box_counts, box_offset}) {
    const cone = coneCells({shape, spacing: size});
    return {
      inside: cone.keep,
      surface: cone.surface().keep,
      sites: surfaceStations(cone).to2DArray(),
      mask_vtk_order: toVtkOrder(cone.toVolume(1, 0), shape),
      inside_npy_base64: Buffer.from(
        writeNpy({shape: [cone.count], data: Float64Array.from(cone.keep), dtype: "i8"})
      ).toString("base64"),
      box_sites: boxStations({shape, spacing: size}, {counts: box_counts, offset: box_offset}).to2DArray()
    };
  },

  async "gaussian.gp_condition"(input) {
    const [problem, options] = [await problemOf(input), optionsOf(input)];
    const posterior = await invertGravity(problem, options);
    const mass = posterior.totals([problem.grid.volumes()]);
    const first = await pushForward(submatrix(problem.forward, {rows: [0]}), densityCorrelation(problem, options));
    return {
      prior_mean: posterior.priorMean[0],
      mean: posterior.mean,
      variance: posterior.variances,
      predicted: posterior.prediction,
      nll: gravityDeviance(posterior),
      pushforward_first: first.rows.row(0),
      mass: mass.values[0],
      mass_sd: mass.errors[0],
      exceedance: exceedance(posterior, input.threshold),
      variance_gain: (await rankStations(posterior, problem.grid, input.candidates, options)).gains
    };
  },

  async "gaussian.gp_train"(input) {
    const {fits, best} = await trainGravity(await problemOf(input), {...optionsOf(input), lengths: input.lengths});
    const each = (name) => fits.map((fit) => fit[name]);
    return {
      sigma: each("priorSd"),
      prior_mean: each("priorMean"),
      nll: each("deviance"),
      rmse: each("rootMeanSquareError"),
      best: fits.indexOf(best)
    };
  },

  async "gaussian.gp_cross_validate"(input) {
    const posterior = await invertGravity(await problemOf(input), optionsOf(input));
    const {residuals, variances} = crossValidate(posterior);
    return {
      loo_residual: residuals,
      loo_variance: variances,
      fold_residual: crossValidate(posterior, {folds: input.folds}).residuals
    };
  },

  async "gaussian.gp_sample"(input) {
    const problem = await problemOf(input);
    const draws = (await invertGravity(problem, optionsOf(input))).draws(input.draws, 1);
    return {
      mean: draws.mean("column"),
      sd: draws.standardDeviation("column"),
      correlation_first: correlationMatrix(submatrix(draws, {columns: [0]}).to2DArray(), draws.to2DArray()).getRow(0),
      predicted_sd: applyToRows(problem.forward, draws).standardDeviation("column"),
      mass_sd: applyToRows([problem.grid.volumes()], draws).standardDeviation("column")[0]
    };
  },

  async "gaussian.load_stromboli"({file}) {
    const {forward, data, centres, stations} = await readGravityProblem(file);
    return {forward: forward.to2DArray(), data, cells: centres.to2DArray(), sites: stations.to2DArray()};
  }
};
