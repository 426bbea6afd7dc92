import {
  formatMeasurement,
  linearBinning,
  percent,
  random,
  rounded,
  simulateEvents,
  table,
  type ConfidenceInterval,
  type Table,
  type ToyTest
} from "backsolve";
import {recoBinning} from "../counts.js";
import {foldingExperiment} from "../experiments/forward-folding.js";
import {asymptoticTest, fit, goodness, interval, profile, toyStudy, trial} from "../fold.js";
import {pipeline} from "../graph/index.js";

function describeInterval({name, level, lower, upper, lowerAtBound, upperAtBound}: ConfidenceInterval): string {
  const range = lowerAtBound
    ? `below ${rounded(upper, 4)}`
    : upperAtBound
      ? `above ${rounded(lower, 4)}`
      : `between ${rounded(lower, 4)} and ${rounded(upper, 4)}`;
  return `At ${percent(level)} confidence, ${name} is ${range}.`;
}

function describeToys({pValue, error, toys}: ToyTest): string {
  return `${pValue === 0 ? `p < ${rounded(1 / toys, 2)}` : `p = ${rounded(pValue, 2)} ± ${rounded(error, 1)}`} from ${toys} toys`;
}

/** A peak of 50 events on 2500 that fall away, seen with a resolution of 0.5 and an efficiency of 0.8. */
function simulateMeasurement(seed: number): Table {
  const stream = random(seed);
  const peak = Array.from({length: stream.poisson(50)}, () => 5 + 0.5 * stream.normal());
  const falling = Array.from(
    {length: stream.poisson(2500)},
    () => -Math.log1p(stream.uniform() * Math.expm1(-2.5)) / 0.25
  );
  return table({
    reco_x: [...peak, ...falling].filter(() => stream.uniform() < 0.8).map((x) => x + 0.5 * stream.normal())
  });
}

/** Pushes templates through a response and its systematic variants, and fits and tests them against the counts. */
export const forwardFolding = pipeline(
  [fit, goodness, interval, profile, asymptoticTest, toyStudy, trial, recoBinning],
  {
    name: "forward-folding",
    description: "Fit and test models of a true spectrum by folding them through the detector's response.",
    example() {
      const detectors = [
        {},
        {shift: -0.05},
        {shift: 0.05},
        {resolution: 0.45, efficiency: 0.77},
        {resolution: 0.55, efficiency: 0.83}
      ];
      const [simulation, ...variants] = detectors.map((detector, seed) =>
        simulateEvents("flat", 150_000, {...detector, seed})
      );
      return {
        simulation,
        variants,
        measured: simulateMeasurement(1),
        truthBins: linearBinning("true_x", {bins: 40, from: 0, to: 10}),
        recoBins: linearBinning("reco_x", {bins: 20, from: 0, to: 10}),
        signalShape: "exp(-(((true_x - position) / width) ** 2) / 2)",
        backgroundShape: "exp(-slope * true_x)"
      };
    },
    experiment: foldingExperiment,
    async summary(run) {
      const {names, point, errors, logLikelihood} = await run.get("fit");
      const {chiSquare, degreesOfFreedom} = await run.get("goodness");
      const limits = await run.get("interval");
      const [asymptotic, toys] = [await run.get("asymptoticTest"), await run.get("toyStudy")];
      return [
        `True events: ${names.map((name, i) => `${name} ${formatMeasurement(point[i], errors[i], {digits: 3})}`).join(", ")}.`,
        `The log likelihood is ${logLikelihood.toFixed(3)}, and the deviance ${chiSquare.toFixed(1)} for ${degreesOfFreedom} degrees of freedom.`,
        describeInterval(limits),
        `For ${limits.name} = ${await run.get("hypothesis")}, ${describeToys(toys)}; Wilks's theorem gives ${rounded(asymptotic.pValue, 2)}.`
      ].join("\n");
    },
    outputs: {
      "fit.csv": async (run) => (await run.get("fit")).table(),
      async "expected.csv"(run) {
        return (await run.get("recoBinning"))
          .table()
          .assign((await run.get("goodness")).table().select("observed", "expected", "residual"));
      },
      "interval.csv": async (run) => (await run.get("interval")).table(),
      "profile.csv": async (run) => (await run.get("profile")).table(),
      "test.csv": async (run) => (await run.get("toyStudy")).table(),
      async "fit.svg"(run, plot) {
        const {likelihood, point} = await run.get("fit");
        return plot.foldedFigure(likelihood, point, {binning: await run.get("recoBinning")});
      },
      "profile.svg": async (run, plot) =>
        plot.profileFigure(await run.get("profile"), {interval: await run.get("interval")}),
      "toys.svg": async (run, plot) => plot.toyFigure(await run.get("toyStudy"))
    }
  }
);
