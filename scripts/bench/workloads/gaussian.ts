import {
  alignCovariance,
  alignProblem,
  cellGrid,
  gravityDeviance,
  gravityForward,
  gravityProblem,
  gridLabels,
  innovationOf,
  invertGravity,
  labelledMatrix,
  labelledVector,
  labelsOf,
  multiplyVector,
  solveGaussian,
  tabulateMatrix,
  type AlignedProblem,
  type GaussianPosterior
} from "backsolve";
import {flux, gravity} from "backsolve/cells";
import {checkClose, workload} from "../workload.js";

type Answer = Pick<GaussianPosterior, "mean" | "variances"> & {readonly figure: number};

const range = <T>(count: number, item: (index: number) => T) => Array.from({length: count}, (_, index) => item(index));
const average = (values: Float64Array) => values.reduce((total, value) => total + value) / values.length;
const digest = ({mean, variances, figure}: Answer) => [average(mean), average(variances), figure];

function checkAnswer(answer: Answer, want: number[]): void {
  const names = ["The average mean", "The average variance", "The last figure"];
  digest(answer).forEach((got, k) => checkClose(names[k], got, want[k], 2e-6));
}

/** Six days of 20 x 20 cells, seen by 400 observations. Returns the part to time: labels, covariances and alignment. */
function fluxCase(): () => AlignedProblem {
  const forward = tabulateMatrix(400, 2400, (o, k) => {
    const [t, i, j] = [Math.floor(k / 400), Math.floor(k / 20) % 20, k % 20];
    return Math.exp(-Math.hypot(i - ((7 * o) % 20), j - Math.floor(o / 20)) / 3 - Math.abs(t - (o % 6)));
  });
  const data = multiplyVector(
    forward,
    range(2400, (k) => 1 + 0.5 * Math.sin(0.01 * k))
  ).map((z, o) => z + 0.3 * Math.sin(o));
  const axes = {
    time: range(6, (t) => new Date(Date.UTC(2020, 0, 1 + t))),
    lat: range(20, (i) => 40 + 0.05 * i),
    lon: range(20, (j) => -112 + 0.05 * j)
  };
  // Each part gets labels of its own, so that they do have to be matched.
  const state = () => gridLabels(axes, {block: "flux"});
  const observations = () => labelsOf({observation: range(400, (o) => o)}, {block: "concentration"});
  return () =>
    alignProblem({
      data: labelledVector(data, observations()),
      priorMean: labelledVector(1, state()),
      forward: labelledMatrix(forward, observations(), state()),
      priorCovariance: [
        {
          variance: 0.25,
          correlation: [
            {kind: "time", length: "48h"},
            {kind: "space", length: 15}
          ]
        }
      ],
      noiseCovariance: [{variance: 0.09}]
    });
}

const fluxAnswer = ({mean, variances, degreesOfFreedom}: GaussianPosterior): Answer => ({
  mean,
  variances,
  figure: degreesOfFreedom
});

const box = {shape: [20, 20, 10], spacing: 50};
const prior = {kernel: "matern32", length: 200, noise: 0.1, trendUncertainty: false} as const;

async function gravitySurvey() {
  const stations = range(196, (k) => [45 + 70 * Math.floor(k / 14), 45 + 70 * (k % 14), 505]);
  const density = cellGrid(box)
    .centres()
    .to2DArray()
    .map(([x, y]) => 2000 + 300 * Math.sin(x / 200) * Math.cos(y / 300));
  return {stations, data: multiplyVector(await gravityForward(box, stations), density)};
}

const gravityAnswer = (posterior: GaussianPosterior): Answer => ({
  mean: posterior.mean,
  variances: posterior.variances,
  figure: gravityDeviance(posterior)
});

/** The first value has published figures. Later ones are checked now and then against a solve from cold, and always for order. */
function sliderCheck(first: number[], cold: (round: number) => Promise<Answer>, direction: 1 | -1) {
  let last = NaN;
  return async (answer: Answer, round: number) => {
    if (round === 0) checkAnswer(answer, first);
    else if (!(direction * (average(answer.variances) - last) > 0))
      throw new Error("The variances did not follow the slider.");
    else if (round % 25 === 1) checkAnswer(answer, digest(await cold(round)));
    last = average(answer.variances);
  };
}

export default {
  "gaussian/flux_cold": workload(() => {
    const align = fluxCase();
    return {
      run: async () => fluxAnswer(await solveGaussian(align())),
      check: (answer) => checkAnswer(answer, [1.012552, 0.0631276, 262.1532])
    };
  }),

  "gaussian/flux_change_gamma": workload(async () => {
    const problem = fluxCase()();
    const run = flux({
      forward: problem.forward,
      priorCovariance: alignCovariance(problem.priorCovariance, problem.stateLabels, "prior"),
      noiseCovariance: alignCovariance(problem.noiseCovariance, problem.dataLabels, "noise"),
      innovation: innovationOf(problem.forward, problem)
    });
    await run.get("posterior");
    return {
      run: async (round) => fluxAnswer(await run.set({noiseScale: 1 / (2 + round)}).get("posterior")),
      check: sliderCheck(
        [1.012496, 0.0585294, 297.3406],
        async (round) => fluxAnswer(await solveGaussian(problem, {noiseScale: 1 / (2 + round)})),
        -1
      ),
      dispose: () => run.dispose()
    };
  }),

  "gaussian/gravity_cold": workload(async () => {
    const survey = await gravitySurvey();
    return {
      run: async () => gravityAnswer(await invertGravity(await gravityProblem(survey, box), {...prior, priorSd: 200})),
      check: (answer) => checkAnswer(answer, [1997.7282, 18946.52, -694.1374])
    };
  }),

  "gaussian/gravity_change_sigma": workload(async () => {
    const run = gravity({survey: await gravitySurvey(), cells: box, ...prior, priorSd: 200});
    await run.get("posterior");
    const problem = await run.get("problem");
    const sigmaAt = (round: number) => 250 + 10 * round;
    return {
      run: async (round) => gravityAnswer(await run.set({priorSd: sigmaAt(round)}).get("posterior")),
      check: sliderCheck(
        [1997.7404, 29393.71, -669.3688],
        async (round) => gravityAnswer(await invertGravity(problem, {...prior, priorSd: sigmaAt(round)})),
        1
      ),
      dispose: () => run.dispose()
    };
  })
};
