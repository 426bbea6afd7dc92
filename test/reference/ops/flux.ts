import {
  alignProblem,
  floorTime,
  fluxErrors,
  fluxTotals,
  footprintJacobian,
  matchObservations,
  mismatchErrors,
  periodEdges,
  priorFlux,
  readConcentrations,
  readFluxField,
  readFootprints,
  solveGaussian,
  toDuration,
  toTime,
  withBackgroundColumns,
  withBackgroundPrior
} from "backsolve";

export default {
  async "gaussian.flux_inversion"({files, species, unit_scale: unitScale, ...input}) {
    const start = toTime(input.start);
    const end = start + toDuration(`${input.days}D`);
    const footprints = (await readFootprints(files[0])).filter(({time}) => time >= start && time < end);
    const space = {grid: footprints[0].grid, edges: periodEdges(floorTime(start, "D"), end - 1, "D")};
    const data = matchObservations(await readConcentrations(files[2], {species}), footprints, {
      minCount: input.min_count
    });
    const jacobian = footprintJacobian(footprints, space);
    const fluxes = priorFlux(await readFluxField(files[1]), space, {regrid: "nearest", records: "all", unitScale});
    const priorMean = withBackgroundPrior(fluxes, data, jacobian, input.background);
    const posterior = await solveGaussian(
      alignProblem({
        data,
        priorMean,
        forward: withBackgroundColumns(jacobian),
        priorCovariance: fluxErrors(priorMean, {
          fraction: input.prior_fraction,
          floor: input.prior_floor,
          duration: `${input.prior_hours}h`,
          distance: input.prior_km,
          background: input.background_sd
        }),
        noiseCovariance: mismatchErrors({
          measurement: input.obs_sd,
          transport: input.transport_sd,
          duration: `${input.transport_hours}h`
        })
      })
    );
    const {periods, mean} = fluxTotals(posterior, space, {unitScale});
    const totals = (name) => [...periods, mean].map((total) => total[name]);
    return {
      n_obs: data.values.length,
      obs: data.values,
      prior_obs: posterior.priorPrediction,
      posterior_obs: posterior.prediction,
      mean: posterior.mean,
      sd: posterior.errors,
      dofs: posterior.degreesOfFreedom,
      reduced_chi2: posterior.reducedChiSquare,
      r2: posterior.rSquared,
      rmse: posterior.rootMeanSquareError,
      total_prior: totals("prior"),
      total_prior_sd: totals("priorError"),
      total: totals("value"),
      total_sd: totals("error")
    };
  }
};
