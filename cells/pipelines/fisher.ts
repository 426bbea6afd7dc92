import {
  rounded,
  supernovaFisher,
  surveyFisher,
  writeFisher,
  type FisherComparison,
  type FisherMatrix,
  type ParameterErrors
} from "backsolve";
import {bounds, triangle} from "../forecast/fisher.js";
import {pipeline, type Graph, type ValuesOf} from "../graph/index.js";
import type {Output} from "../graph/pipeline.js";

/** A stand-in for the microwave background: one distance to redshift 1090, and a rough matter density. */
export function simulatedBackgroundPrior(): FisherMatrix {
  const distance = supernovaFisher({redshift: [1090]}, {free: ["omegaM", "w0", "wa"], errors: {intrinsic: 0.01}});
  return distance.withPriors({omegaM: 0.01}).with({title: "simulated CMB"});
}

/** The figure of merit of each experiment that measures dark energy's two parameters. */
export function meritLines(experiments: readonly ParameterErrors[]): string[] {
  const merits = experiments.flatMap((each) => {
    const pair = each.names.filter((name) => /^w[0a](_ppf)?$/.test(name));
    const merit = pair.length === 2 ? each.figureOfMerit(pair) : 0;
    return merit > 0 ? [`${rounded(merit)} (${each.title ?? "untitled"})`] : [];
  });
  return merits.length ? [`Figure of merit for w0 and wa: ${merits.join(", ")}.`] : [];
}

type Values = Pick<ValuesOf<typeof bounds | typeof triangle>, "bounds" | "triangle"> & {comparison: FisherComparison};

async function sumAsText(run: Graph<Values>, part: "dat" | "paramnames"): Promise<string | undefined> {
  const {matrices} = await run.get("comparison");
  return matrices.length === 1 || matrices.at(-1)!.title === "combined"
    ? writeFisher(matrices.at(-1)!)[part]
    : undefined;
}

/** The files that any comparison of Fisher matrices gives. */
export function comparisonOutputs<All extends Values>(): Record<string, Output<All>> {
  const outputs: Record<string, Output<Values>> = {
    "bounds.csv": async (run) => (await run.get("bounds")).table(),
    "bounds.txt": async (run) => `${(await run.get("bounds")).text()}\n`,
    "bounds.tex": async (run) => (await run.get("bounds")).latex(),
    "combined.dat": (run) => sumAsText(run, "dat"),
    "combined.paramnames": (run) => sumAsText(run, "paramnames"),
    "triangle.svg": async (run, plot) => {
      const {experiments, ...options} = await run.get("triangle");
      return plot.triangleFigure(experiments, options);
    }
  };
  return outputs as unknown as Record<string, Output<All>>;
}

/** From Fisher matrices in files to their bounds and a triangle plot. */
export const fisher = pipeline([triangle, bounds], {
  name: "fisher",
  description: "Compare and combine Fisher matrices: a table of bounds, and a triangle plot.",
  example() {
    const windows = [{from: 0.02, to: 1.2, count: 2000}];
    const supernovae = surveyFisher({windows, errors: {intrinsic: 0.12}, free: ["omegaM", "w0", "wa", "M0"]});
    return {fisher: [supernovae, simulatedBackgroundPrior()], combine: true};
  },
  summary: async (run) =>
    [(await run.get("bounds")).text(), ...meritLines((await run.get("comparison")).experiments)].join("\n"),
  noExperiment:
    "A Fisher matrix does not say how its data arise, so nothing can be simulated to test it. " +
    "Calibrate the forecast that made it, such as supernova-survey or reach.",
  outputs: comparisonOutputs()
});
