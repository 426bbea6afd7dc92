import {exampleProfile} from "backsolve";
import {linearExperiment} from "../experiments/linear.js";
import {pipeline} from "../graph/index.js";
import {estimate} from "../linear.js";

/** From any response matrix and data to the unknowns, under a choice of priors and solvers. */
export const linearInversion = pipeline([estimate], {
  name: "linear-inversion",
  description: "Invert any response matrix, with a choice of prior and solver.",
  example: () => ({truth: exampleProfile()}),
  summary: async (run) => (await run.get("estimate")).description,
  outputs: {
    "unknowns.csv": async (run) => (await run.get("estimate")).table(),
    "unknowns.svg": async (run, plot) =>
      plot.unknownsFigure(await run.get("estimate"), {truth: await run.get("truth")}),
    "data.svg": async (run, plot) => plot.linearFitFigure(await run.get("problem"), (await run.get("estimate")).values)
  },
  experiment: linearExperiment
});
