import {
  responseFromCounts,
  responseUncertainty,
  simulateMigrations,
  transpose,
  type DenseMatrix,
  type Experiment,
  type ResponseMatrix
} from "backsolve";
import type {Truth} from "../graph/index.js";
import {statedTruth} from "./truth.js";

const MOST_CELLS = 40;

/** Unweighted simulations of the same size from a known response. The likeliest cell of some truth bins is checked. */
export function responseExperiment(response: ResponseMatrix, stated?: Truth): Experiment {
  const [truth, reco, generated] = [
    response.truth.binning,
    response.reco.binning,
    response.truth.entries.map(Math.round)
  ];
  const columns = transpose(response.matrix).to2DArray();
  const filled = [...generated.keys()].filter((j) => generated[j] > 0);
  const cells = filled
    .filter((_, k) => k % Math.ceil(filled.length / MOST_CELLS) === 0)
    .map((j) => [columns[j].indexOf(Math.max(...columns[j])), j]);
  const names = cells.map(([i, j]) => `reco ${i} from truth ${j}`);
  const picked = (all: DenseMatrix): number[] => cells.map(([i, j]) => all.get(i, j));
  const known = statedTruth(stated, names, picked(response.matrix));
  cells.forEach(([i, j], k) => (columns[j][i] = known[k]));
  return {
    kind: "fixed",
    names,
    description: "a simulation with the same response and size",
    trial(stream) {
      const counts = simulateMigrations(columns, generated, stream);
      const model = responseUncertainty(responseFromCounts(counts, generated, {truth, reco}));
      return {truth: known, estimates: {values: picked(model.mean()), errors: picked(model.variance()).map(Math.sqrt)}};
    }
  };
}
