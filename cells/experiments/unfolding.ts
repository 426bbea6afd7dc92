import {
  compareUnfoldings,
  Histogram,
  simulateCounts,
  unfoldBayes,
  type Experiment,
  type ResponseMatrix,
  type UnfoldingComparison
} from "backsolve";
import type {Graph, Truth, ValuesOf} from "../graph/index.js";
import type {spectrum, trueCounts} from "../unfold.js";
import {statedTruth} from "./truth.js";

const binNames = (spectrum: Float64Array): string[] => Array.from(spectrum, (_, j) => `bin ${j}`);

/** Poisson counts from a fixed spectrum, unfolded through the same response. Undetermined bins claim nothing, and are left out. */
export async function unfoldingExperiment(
  run: Graph<ValuesOf<typeof spectrum | typeof trueCounts>>,
  {truth: stated}: {readonly truth?: Truth}
): Promise<Experiment> {
  const [{response, counts, background}, known] = await Promise.all([run.get("problem"), run.get("trueCounts")]);
  // The method on trial must not supply its own truth, or it would be tried on what it finds easiest.
  const first = unfoldBayes(response, counts, {background, iterations: 10});
  const names = binNames(first.values);
  const truth = statedTruth(stated, names, known ?? first.values);
  const {unconstrained} = first;
  const checked = <T>(all: ArrayLike<T>): T[] => Array.from(all).filter((_, j) => !unconstrained.includes(j));
  run.set({
    simulationErrors: false,
    backgroundCounts: background instanceof Histogram ? background.values : background
  });
  return {
    kind: "fixed",
    names: checked(names),
    description: stated ? "the stated spectrum" : known ? "the true spectrum" : "a first estimate of the spectrum",
    async trial(seed) {
      const {values, errors} = await run
        .set({counts: simulateCounts(response, truth, {background, seed})})
        .get("spectrum");
      return {truth: checked(truth), estimates: {values: checked(values), errors: checked(errors)}};
    }
  };
}

/** Poisson counts from one spectrum, unfolded by every method. Each is judged on the tallest bin, where bias shows most. */
export function comparisonExperiment(
  response: ResponseMatrix,
  {truth: usual, results, strength}: UnfoldingComparison,
  stated?: Truth
): Experiment {
  const truth = statedTruth(stated, binNames(usual), usual);
  const bin = truth.indexOf(Math.max(...truth));
  return {
    kind: "fixed",
    names: results.map(({name}) => name),
    description: `${stated ? "the stated" : "the chosen"} spectrum, in its tallest bin (${bin})`,
    async trial(seed) {
      const counts = simulateCounts(response, truth, {seed});
      const found = await compareUnfoldings(response, counts, truth, {strength, seed, simulationErrors: false});
      const spectra = found.results.map(({spectrum}) => spectrum);
      return {
        truth: results.map(() => truth[bin]),
        estimates: {values: spectra.map(({values}) => values[bin]), errors: spectra.map(({errors}) => errors[bin])}
      };
    }
  };
}
