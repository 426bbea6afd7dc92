import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {rounded} from "../../core/numbers.js";
import {Random, random, type RandomState} from "../../core/random.js";
import {table, type Table} from "../../io/table.js";
import {matrix} from "../../linalg/matrix.js";
import {multiply, multiplyVector} from "../../linalg/product.js";
import {svd} from "../../linalg/svd.js";
import {subtract, sum, tabulate} from "../../linalg/vector.js";
import {defineTask} from "../../parallel/executor.js";
import {inline} from "../../parallel/inline.js";
import {columnTotals} from "../../response/response-matrix.js";
import type {ToyOptions} from "../inference/toys.js";
import {
  unfoldingProblem,
  type CountsLike,
  type ResponseLike,
  type UnfoldingProblem,
  type UnfoldOptions
} from "../unfold/problem.js";
import {leastSquaresSensitivity, propagate, spreadOfRoot, type Spread, type Uncertainty} from "../unfold/propagate.js";
import {UnfoldedSpectrum} from "../unfold/spectrum.js";
import {Annealer} from "./anneal.js";
import {quboModel, type QuboModel, type QuboOptions} from "./model.js";
import {annealingMoves} from "./moves.js";
import {solveQubo, type QuboSolution, type QuboSolveOptions} from "./solve.js";

/** A whole-number spectrum with its errors, the model behind it, and what the solver found. */
export type QuboSpectrum = UnfoldedSpectrum & {readonly model: QuboModel; readonly solution: QuboSolution};

/** A QUBO unfolding, prepared so that another strength costs only a search. */
export interface QuboPath {
  readonly model: QuboModel;
  /** The data's errors come from `toys` (100 unless given), each annealed; with 0, from the linearised solution. */
  at(strength: number, options?: QuboSolveOptions & ToyOptions): Promise<QuboSpectrum>;
}

const BATCH = 10;

/** A count drawn again: Poisson in its effective number of events, or normal where a subtraction left none. */
function redrawn(count: number, variance: number, stream: Random): number {
  if (count > 0 && variance > 0) return (stream.poisson(count ** 2 / variance) * variance) / count;
  return count + Math.sqrt(variance) * stream.normal();
}

const quboToysTask = defineTask(
  "quboToys",
  (
    {model, variance, stream}: {model: QuboModel; variance: Float64Array; stream: RandomState},
    toys: readonly number[]
  ) => {
    const moves = annealingMoves(model.curvature);
    return toys.map((n) => {
      const own = new Random(stream).split(n);
      const toy = model.with({measured: model.measured.map((count, i) => redrawn(count, variance[i], own))});
      // A short read ends within a count or two of the optimum, which is far inside the statistical scatter.
      return new Annealer(toy, moves).read(own, 100);
    });
  }
);

async function toySpread(
  model: QuboModel,
  variance: Float64Array,
  options: ToyOptions & {toys: number}
): Promise<Spread> {
  const {toys, seed, executor = inline, signal, onProgress} = options;
  checkNumber("The number of toys", toys, {integer: true, min: 2});
  const all = Array.from({length: toys}, (_, n) => n);
  const batches = Array.from({length: Math.ceil(toys / BATCH)}, (_, k) => all.slice(k * BATCH, (k + 1) * BATCH));
  const shared = {model, variance, stream: random(seed).split("toys").state};
  const spectra = matrix((await executor.map(quboToysTask, shared, batches, {signal, onProgress})).flat());
  const totals = columnTotals(spectra.data, spectra.columns);
  return spreadOfRoot(spectra.columns, (j) =>
    tabulate(toys, (n) => (spectra.get(n, j) - totals[j] / toys) / Math.sqrt(toys - 1))
  );
}

/** The errors that the solution would have if its counts could be any real numbers. */
function linearised(problem: UnfoldingProblem, model: QuboModel, values: Float64Array): Uncertainty {
  const inverseNormal = lazy(() => svd(model.curvature).pseudoInverse());
  const gain = lazy(() => multiply(inverseNormal(), model.response, {transposeRight: true}));
  const pulls = lazy(() => subtract(model.measured, multiplyVector(model.response, values)));
  return propagate(problem, leastSquaresSensitivity(problem, {values, pulls, gain, inverseNormal}));
}

/** Bits that could put every measured event into any one bin, for a response whose bins do not pair up. */
function ampleBits({matrix: response, signal}: UnfoldingProblem): Float64Array {
  const total = sum(signal.map(Math.abs));
  return columnTotals(response.data, response.columns).map((seen) => Math.ceil(Math.log2(2 + total / (seen || 1))));
}

/** Prepares a QUBO unfolding for any number of strengths. */
export function quboPath(
  response: ResponseLike,
  measured: CountsLike,
  options: QuboOptions & UnfoldOptions = {}
): QuboPath {
  const problem = unfoldingProblem(response, measured, options);
  const {signal, variance} = problem;
  const bits = options.bits ?? (problem.matrix.isSquare() ? undefined : ampleBits(problem));
  const base = quboModel(response, signal.map(Math.abs), {...options, bits}).with({measured: signal});
  async function at(
    strength: number,
    {toys = 100, ...choices}: QuboSolveOptions & ToyOptions = {}
  ): Promise<QuboSpectrum> {
    const model = base.with({strength});
    const solution = await solveQubo(model, choices);
    const {values, warnings, proved} = solution;
    const uncertainty = {
      ...linearised(problem, model, values),
      ...(toys !== 0 && {data: await toySpread(model, variance, {...choices, toys})})
    };
    const method = `QUBO, lambda ${rounded(strength)}${proved ? ", proved" : ""}`;
    return Object.assign(new UnfoldedSpectrum(problem, {method, values, uncertainty, warnings}), {model, solution});
  }
  return {model: base, at};
}

/** Unfolds to whole numbers that are never negative, by minimising |R x - d|^2 + strength |L x|^2. */
export async function unfoldQubo(
  response: ResponseLike,
  measured: CountsLike,
  options: QuboOptions & UnfoldOptions & QuboSolveOptions & ToyOptions = {}
): Promise<QuboSpectrum> {
  return quboPath(response, measured, options).at(options.strength ?? 0, options);
}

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
