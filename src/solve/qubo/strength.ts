import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {table, type Table} from "../../io/table.js";
import {sum, tabulate} from "../../linalg/vector.js";
import type {CountsLike, ResponseLike, UnfoldOptions} from "../unfold/problem.js";
import type {QuboOptions} from "./model.js";
import {solveQubo, type QuboSolveOptions} from "./solve.js";
import {quboPath} from "./unfold.js";

/** The sum of (value - truth)^2 / truth, over one less than the number of bins. Where the truth is 0, both gain 1. */
export function distanceFromTruth(values: ArrayLike<number>, truth: ArrayLike<number>): number {
  const known = checkVector("The truth", truth, {length: values.length, min: 0});
  return sum(known.map((count, j) => (values[j] - count) ** 2 / (count || 1))) / Math.max(1, known.length - 1);
}

/**
 * The strength that brings QUBO nearest to the truth on simulation. `measured` and `truth` are the reco and true counts
 * of one simulated experiment, which should be of the real one's size, and not the sample that filled the response.
 */
export async function searchQuboStrength(
  response: ResponseLike,
  measured: CountsLike,
  truth: ArrayLike<number>,
  options: QuboOptions & UnfoldOptions & QuboSolveOptions & {readonly strengths?: ArrayLike<number>} = {}
): Promise<{
  readonly strength: number;
  readonly distance: number;
  readonly warnings: readonly string[];
  table(): Table;
}> {
  const usual = tabulate(22, (i) => (i === 0 ? 0 : 10 ** ((i - 17) / 4)));
  const strengths = checkVector("The strengths", options.strengths ?? usual, {min: 0}).toSorted();
  if (strengths.length === 0) throw new InputError("Give at least one strength to try.");
  const {model} = quboPath(response, measured, options);
  const distances = new Float64Array(strengths.length);
  for (const [i, strength] of strengths.entries()) {
    const {values} = await solveQubo(model.with({strength}), {reads: 10, ...options, onProgress: undefined});
    distances[i] = distanceFromTruth(values, truth);
    options.onProgress?.({done: i + 1, total: strengths.length, stage: "strengths"});
  }
  const best = distances.indexOf(Math.min(...distances));
  const atEnd = best === strengths.length - 1 || (best === 0 && strengths[0] > 0);
  return {
    strength: strengths[best],
    distance: distances[best],
    warnings: atEnd ? ["The best strength is at an end of those tried. Try a wider range."] : [],
    table: () => table({strength: strengths, distance: distances})
  };
}
