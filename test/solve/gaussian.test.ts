import {inverse, Matrix} from "ml-matrix";
import {describe, expect, test} from "vitest";
import {
  aggregateObservations,
  alignProblem,
  assimilate,
  crossValidate,
  decomposeGaussian,
  defineOperator,
  dotTest,
  estimateGaussian,
  exceedance,
  gaussianEstimators,
  gram,
  labelledMatrix,
  labelledVector,
  labelPosterior,
  labelsOf,
  loadValue,
  multiply,
  nonNegative,
  pushForward,
  random,
  registerGaussianEstimator,
  saveValue,
  solveGaussian,
  spatialFolds,
  submatrix,
  toDense,
  toSparse,
  trainGaussian,
  varianceGains,
  vorobevSet
} from "backsolve";
import {forSizes, randomMatrix} from "../linalg/matrices.js";
import {expectClose} from "../support/close.js";

const near = {rtol: 1e-7, atol: 1e-8};
const range = (count, item = (i) => i) => Array.from({length: count}, (_, i) => item(i));

function problemOf(m, n, {rank = n + 2, seed = 0} = {}) {
  return {
    forward: randomMatrix(m, n, seed),
    data: random(seed + 1).normals(m),
    priorMean: random(seed + 2).normals(n),
    constant: 0.3,
    priorCovariance: gram(randomMatrix(rank, n, seed + 3)),
    noiseCovariance: gram(randomMatrix(m + 3, m, seed + 4))
  };
}

/** The textbook formulas, in ml-matrix. */
function textbook({forward, data, priorMean, constant, priorCovariance, noiseCovariance}, a = 1, b = 1) {
  const [H, S, R] = [forward, priorCovariance, noiseCovariance].map(
    (entries) => new Matrix(entries.to2DArray?.() ?? entries)
  );
  const gain = S.mul(a)
    .mmul(H.transpose())
    .mmul(inverse(H.mmul(S).mmul(H.transpose()).add(R.mul(b))));
  const surprise = Matrix.columnVector([...data])
    .sub(H.mmul(Matrix.columnVector([...priorMean])))
    .sub(constant);
  return {
    gain,
    mean: gain
      .mmul(surprise)
      .getColumn(0)
      .map((step, i) => priorMean[i] + step),
    covariance: Matrix.sub(S, gain.mmul(H).mmul(S)),
    influence: H.mmul(gain).diag()
  };
}

const decomposed = async (problem) =>
  decomposeGaussian(await pushForward(problem.forward, problem.priorCovariance), problem.noiseCovariance);

const rowsOf = (problem, rows) => ({
  ...problem,
  forward: submatrix(problem.forward, {rows}),
  data: rows.map((i) => problem.data[i]),
  noiseCovariance: rows.map((i) => problem.noiseCovariance[i])
});

test("one solve and the reusable decomposition both follow the textbook, at any shape and rank", async () => {
  const problems = [];
  forSizes((m, n, rank, seed) => problems.push(problemOf(m, n, {rank, seed})), {max: 12});
  for (const problem of problems) {
    const scales = {priorScale: 3, noiseScale: 0.2};
    const want = textbook(problem, 3, 0.2);
    const both = [
      await solveGaussian({...problem, forward: toSparse(problem.forward)}, scales),
      (await decomposed(problem)).condition(problem, scales)
    ];
    for (const posterior of both) {
      const {mean, influence, covariance, variances} = posterior;
      expectClose({mean, influence, gain: posterior.gain(), covariance: toDense(covariance)}, want, near);
      expectClose(variances, want.covariance.diag(), near);
      expectClose(gram(toDense(covariance.root()), {of: "rows"}), want.covariance, near);
      expectClose(posterior.prediction, posterior.predict(mean), near);
      expectClose(posterior.cost(mean), posterior.cost(), {rtol: 1e-6});
    }
    expectClose(both[0].logEvidence, both[1].logEvidence, near);
  }
});

test.each([
  [4, 7],
  [7, 4]
])("units do not matter for %i data and %i unknowns", async (m, n) => {
  const problem = problemOf(m, n);
  const tiny = {
    ...problem,
    data: problem.data.map((z) => 1e-9 * z),
    constant: 0.3e-9,
    forward: problem.forward.clone().mul(1e-9),
    noiseCovariance: problem.noiseCovariance.clone().mul(1e-18)
  };
  const [usual, inSi] = [await solveGaussian(problem), await solveGaussian(tiny)];
  expectClose([inSi.reducedChiSquare, inSi.mean, inSi.errors], [usual.reducedChiSquare, usual.mean, usual.errors], {
    rtol: 1e-10
  });
});

test("with more data than unknowns, tiny variances lose no digits", async () => {
  const problem = {forward: [[1], [1], [1], [1]], data: [1, 2, 3, 4], priorCovariance: 1e14, noiseCovariance: 1};
  expectClose((await solveGaussian(problem)).variances, [1 / (4 + 1e-14)], {rtol: 1e-13});
});

test("exact data are allowed, for every scale", async () => {
  const problem = {...problemOf(3, 5), noiseCovariance: Matrix.diag([0, 1, 2])};
  const posterior = (await decomposed(problem)).condition(problem, {priorScale: 5, noiseScale: 0.1});
  expectClose(posterior.mean, textbook(problem, 5, 0.1).mean, near);
  expectClose(posterior.residuals[0], 0, near);
});

test("the cost is infinite where a singular prior allows no variation, and leverage takes any state", async () => {
  const posterior = await solveGaussian({
    forward: [
      [1, 0],
      [1, 2]
    ],
    data: [1, 3],
    priorCovariance: [
      [1, 1],
      [1, 1]
    ],
    noiseCovariance: 1
  });
  expectClose([posterior.cost([1, 1]), posterior.cost([1, -1])], [0.5, Infinity]);
  expectClose(posterior.leverage([2, 1]).trace(), 1);
});

describe.each([
  [9, 14],
  [14, 5]
])("with %i data and %i unknowns", (m, n) => {
  const problem = {...problemOf(m, n), noiseCovariance: range(m, (i) => 0.1 + i / 20)};
  const trend = randomMatrix(n, 2, 9);

  test("a fitted trend is the limit of a vague prior on its coefficients", async () => {
    const vague = {...problem, priorCovariance: gram(trend, {of: "rows"}).mul(1e7).add(problem.priorCovariance)};
    const [fitted, limit] = [await solveGaussian({...problem, trend}), await solveGaussian(vague)];
    const view = (posterior) => [
      posterior.mean,
      toDense(posterior.covariance),
      posterior.variances,
      posterior.gain(),
      posterior.degreesOfFreedom
    ];
    expectClose(view(fitted), view(limit), {atol: 1e-5});
    expectClose(gram(toDense(fitted.covariance.root()), {of: "rows"}), toDense(fitted.covariance), near);
    expect(dotTest(fitted.covariance.root())).toBeLessThan(1e-12);
  });

  test("batches give the joint answer", async () => {
    const first = await solveGaussian({...rowsOf(problem, range(4)), trend});
    const second = await assimilate(
      await assimilate(first, rowsOf(problem, [4, 5])),
      rowsOf(
        problem,
        range(m - 6, (i) => 6 + i)
      )
    );
    const joint = await solveGaussian({...problem, trend});
    expectClose([second.mean, second.variances], [joint.mean, joint.variances], near);
    const [rows, options] = [randomMatrix(3, n, 7), {noiseVariance: 0.1}];
    expectClose(
      await varianceGains(second, await pushForward(rows, first.conditioning.prior), options),
      await varianceGains(joint, rows, options),
      near
    );
  });

  test("cross-validation equals refitting, and a candidate's gain equals adding it", async () => {
    const full = await solveGaussian({...problem, trend});
    const without = await solveGaussian({
      ...rowsOf(
        problem,
        range(m - 1, (i) => i + 1)
      ),
      trend
    });
    const row = submatrix(problem.forward, {rows: [0]});
    const {residuals, variances} = crossValidate(full);
    expectClose(
      [residuals[0], variances[0]],
      [problem.data[0] - 0.3 - without.totals(row).values[0], without.totals(row).errors[0] ** 2 + 0.1],
      near
    );
    const fall = without.variances.reduce((total, variance, i) => total + variance - full.variances[i], 0);
    expectClose(await varianceGains(without, row, {noiseVariance: 0.1}), [fall], near);
  });
});

test("training finds both scales of simulated data, and says when the data fix none", async () => {
  const forward = randomMatrix(300, 100);
  const noise = random(2).normals(300);
  const data = multiply(forward, randomMatrix(100, 1, 5)).data.map((signal, i) => 3 * signal + 0.5 * noise[i]);
  const decomposition = await decomposed({forward, priorCovariance: 1, noiseCovariance: 1});
  const trained = trainGaussian(decomposition, {data}, {vary: "both"});
  expectClose([trained.priorScale, trained.noiseScale], [9, 0.25], {rtol: 0.35});
  expectClose(
    trainGaussian(decomposition, {data}, {vary: "noise", priorScale: trained.priorScale}).noiseScale,
    trained.noiseScale,
    {rtol: 1e-5}
  );
  expect(trainGaussian(decomposition, {data: data.map(() => 0)})).toMatchObject({
    converged: false,
    warnings: [expect.stringContaining("lower end")]
  });
});

test("the Vorob'ev set is the expected number of most probable entries", () => {
  const probabilities = exceedance({mean: Float64Array.of(0, 5, 1, 1.5), variances: Float64Array.of(1, 0, 4, 1)}, 1);
  expectClose(probabilities, [0.158655, 1, 0.5, 0.691462], {atol: 1e-6});
  expect([...vorobevSet(probabilities)]).toEqual([1, 3]);
});

test("spatial folds are clusters", () => {
  const folds = spatialFolds(
    [
      [0, 0],
      [9, 9],
      [0, 1],
      [9, 8],
      [-9, 9]
    ],
    {folds: 3}
  );
  expect(folds.map(String).sort()).toEqual(["0,2", "1,3", "4"]);
});

test("a registered estimator gets the diagnostics and totals", async () => {
  registerGaussianEstimator("half", ({data, noiseCovariance}) => ({
    mean: data.map((z) => z / 2),
    covariance: noiseCovariance
  }));
  const problem = {
    forward: [
      [1, 0],
      [0, 1]
    ],
    data: [2, 6],
    priorCovariance: 4,
    noiseCovariance: 1
  };
  const estimate = await estimateGaussian(problem, {estimator: "half"});
  expectClose(
    [estimate.residuals, estimate.uncertaintyReduction, estimate.totals([[1, 1]]).errors],
    [[1, 3], 0.5, [Math.SQRT2]]
  );
  expect(gaussianEstimators()).toEqual(["bayesian", "half"]);
  await expect(estimateGaussian(problem, {estimator: "halve"})).rejects.toThrow(/Available: bayesian and half/);
});

describe("a labelled problem", () => {
  const observations = labelsOf({time: ["2020-01-01T01:00", "2020-01-01T02:00", "2020-01-03T00:00"]}, {block: "obs"});
  const cells = labelsOf({cell: [1, 2]}, {block: "flux"});
  const parts = {
    data: labelledVector([3, 5, 4], observations),
    priorMean: labelledVector(1, cells),
    forward: labelledMatrix(
      [
        [1, 0],
        [1, 1],
        [0, 2]
      ],
      observations,
      cells
    ),
    priorCovariance: [{variance: 2}],
    noiseCovariance: labelledMatrix([1, 1], observations.take([0, 1])),
    constant: 1
  };

  test("warns of an observation that its noise leaves out, and takes the state in any order", async () => {
    const posterior = await solveGaussian(alignProblem(parts, {stateLabels: cells.take([1, 0])}));
    expect(posterior.warnings[0]).toMatch(/1 of 3 rows of the noise covariance were missing.*2020-01-03/);
    expectClose(labelPosterior(posterior).mean.select({cell: 2}).values, [1.5]);
  });

  test("aggregates with no empty days, and a summed constant counts each datum", () => {
    const daily = aggregateObservations(alignProblem({...parts, noiseCovariance: 1}), {period: "D", method: "sum"});
    expectClose(
      [daily.data, daily.constant, daily.noiseCovariance.variances],
      [
        [8, 4],
        [2, 1],
        [2, 1]
      ]
    );
    const all = aggregateObservations(alignProblem({...parts, noiseCovariance: 1}), {by: () => ({month: "January"})});
    expect(all.dataLabels.columns).toEqual({block: ["obs"], month: ["January"]});
  });

  test("can be saved and loaded, and so can its pushforward", async () => {
    const problem = alignProblem(parts);
    const saved = await loadValue(
      saveValue({problem, pushforward: await pushForward(problem.forward, problem.priorCovariance)})
    );
    const again = (await decomposeGaussian(saved.pushforward, saved.problem.noiseCovariance)).condition(saved.problem);
    expectClose(again.table().objects(), (await solveGaussian(problem)).table().objects(), near);
  });
});

test("bad problems are refused at once, with the cause", async () => {
  const problem = problemOf(2, 2);
  const refusal = (change, message) => expect(solveGaussian({...problem, ...change})).rejects.toThrow(message);
  await refusal({data: [1, NaN]}, /The data: entry 1 .* NaN/);
  await refusal(
    {
      forward: [
        [1, 2],
        [NaN, 0]
      ]
    },
    /Row 1 of the forward operator holds NaN/
  );
  await refusal(
    {
      priorCovariance: [
        [1, 2],
        [2, 1]
      ]
    },
    /prior covariance is not positive semi-definite/
  );
  await refusal({penalties: [nonNegative()]}, /takes no "penalties". Use linearPosterior/);
  await refusal({moreData: [problem]}, /takes no "moreData"/);
  await refusal({noiseCovariance: [1, 2, 3]}, /noise covariance must be 2 x 2/);
  await refusal(
    {
      trend: [
        [1, 2],
        [1, 2]
      ]
    },
    /only 1 of the trend's 2 patterns/
  );
  const huge = defineOperator({shape: [1e5, 1e6], apply() {}, adjoint() {}});
  await expect(pushForward(huge, 1)).rejects.toThrow(/100000 data for 1000000 unknowns needs about \d+ GB/);
});
