import {
  aggregateObservations,
  alignProblem,
  decomposeGaussian,
  formatTime,
  inWellObservedBins,
  labelledCovariance,
  labelledMatrix,
  labelledVector,
  labelsOf,
  pushForward,
  readArray,
  solveGaussian,
  sumOverTimeBins,
  toDense
} from "backsolve";

const problemOf = ({z, x0, H, S0, Sz, c}) => ({
  data: z,
  priorMean: x0,
  forward: H,
  priorCovariance: S0,
  noiseCovariance: Sz,
  constant: c ?? 0
});

const labelsFrom = (block, dims, tuples) =>
  labelsOf(Object.fromEntries(dims.map((name, k) => [name, tuples.map((tuple) => tuple[k])])), {block});
const vectors = (blocks) =>
  blocks.map(({block, dims, labels, values}) => labelledVector(values, labelsFrom(block, dims, labels)));
const matrices = (blocks) =>
  blocks.map((b) =>
    labelledMatrix(
      b.values,
      labelsFrom(b.row_block, b.row_dims, b.row_labels),
      labelsFrom(b.col_block, b.col_dims, b.col_labels)
    )
  );

const factors = {
  time: ({hours}) => ({kind: "time", length: `${hours}h`}),
  space: ({km}) => ({kind: "space", length: km}),
  same: ({column}) => ({kind: "same", dimension: column}),
  same_day: () => ({kind: "same", dimension: "time", period: "D"})
};

/** A digest of an array, since the arrays themselves are too large to compare. */
function digest({shape, data}) {
  const result = {shape, missing: 0, sum: 0, min: Infinity, max: -Infinity, argmax: -1, weighted_sum: 0};
  data.forEach((value, position) => {
    if (Number.isNaN(value)) return result.missing++;
    result.sum += value;
    result.weighted_sum += value * ((position % 97) + 1);
    result.min = Math.min(result.min, value);
    if (value > result.max) Object.assign(result, {max: value, argmax: position});
  });
  return result;
}

export default {
  async "gaussian.solve"(input) {
    const posterior = await solveGaussian(problemOf(input), {noiseScale: 1 / (input.gamma ?? 1)});
    const totals = posterior.totals(input.weights ?? []);
    return {
      gain: posterior.gain().to2DArray(),
      mean: posterior.mean,
      cov: toDense(posterior.covariance).to2DArray(),
      averaging_kernel: posterior.averagingKernel().to2DArray(),
      prior_obs: posterior.priorPrediction,
      posterior_obs: posterior.prediction,
      dofs: posterior.degreesOfFreedom,
      reduced_chi2: posterior.reducedChiSquare,
      r2: posterior.rSquared,
      rmse: posterior.rootMeanSquareError,
      uncertainty_reduction: posterior.uncertaintyReduction,
      uncertainty_reduction_percent: posterior.uncertaintyReductions.map((fraction) => 100 * fraction),
      cost_at_prior: posterior.cost(input.x0),
      cost_at_mean: posterior.cost(),
      leverage: posterior.leverage().to2DArray(),
      influence: posterior.influence,
      desroziers: posterior.desroziers().to2DArray(),
      log_evidence: posterior.logEvidence,
      total_prior: totals.priorValues,
      total_prior_sd: totals.priorErrors,
      total: totals.values,
      total_cov: totals.covariance.to2DArray()
    };
  },

  async "gaussian.rescale"(input) {
    const decomposition = await decomposeGaussian(await pushForward(input.H, input.S0), input.Sz);
    const all = input.scales.map(([priorScale, noiseScale]) =>
      decomposition.condition(problemOf(input), {priorScale, noiseScale})
    );
    const each = (name) => all.map((posterior) => posterior[name]);
    return {
      mean: each("mean"),
      variance: each("variances"),
      dofs: each("degreesOfFreedom"),
      reduced_chi2: each("reducedChiSquare"),
      log_evidence: each("logEvidence")
    };
  },

  async "gaussian.labelled_solve"({obs, prior, forward, prior_cov, obs_cov, constant}) {
    const problem = alignProblem({
      data: vectors(obs),
      priorMean: vectors(prior),
      forward: matrices(forward),
      priorCovariance: matrices(prior_cov),
      noiseCovariance: matrices(obs_cov),
      constant: Array.isArray(constant) ? vectors(constant) : (constant ?? 0)
    });
    const {priorPrediction, mean, variances, prediction} = await solveGaussian(problem);
    return {
      forward: toDense(problem.forward).to2DArray(),
      prior_obs: priorPrediction,
      mean,
      variance: variances,
      posterior_obs: prediction
    };
  },

  "gaussian.covariance"({table, components}) {
    const parts = components.map((part) => ({
      variance: part.variance,
      correlation: part.factors.map((factor) => factors[factor.kind](factor))
    }));
    return {matrix: toDense(labelledCovariance(table, parts)).to2DArray()};
  },

  "gaussian.time_bins"({times, keys, values, edges, closed, min_count}) {
    const sums = sumOverTimeBins({labels: labelsOf({time: times, key: keys}), values}, {edges, closed});
    return {
      keep: inWellObservedBins(times, {edges, closed, minCount: min_count}),
      bin_start: sums.labels.columns.time?.map(formatTime) ?? [],
      key: sums.labels.columns.key ?? [],
      sum: sums.values
    };
  },

  "gaussian.aggregate"({block, site, time, freq, func, blocks, ...input}) {
    const {dataLabels, data, forward, noiseCovariance, constant} = aggregateObservations(
      {...problemOf(input), dataLabels: labelsOf({block, site, time})},
      {period: freq, method: func, blocks: blocks ?? undefined}
    );
    const {columns} = dataLabels;
    return {
      ...columns,
      time: columns.time.map(formatTime),
      z: data,
      H: forward.to2DArray(),
      Sz: toDense(noiseCovariance).to2DArray(),
      c: constant
    };
  },

  async "gaussian.read_array"({files, variables}) {
    return {arrays: await Promise.all(files.map(async (file, i) => digest(await readArray(file, variables[i]))))};
  }
};
