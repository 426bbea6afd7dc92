import {checkNumber} from "../../core/check.js";
import {lazy} from "../../core/lazy.js";
import {rounded} from "../../core/numbers.js";
import {random, type Random} from "../../core/random.js";
import {transpose} from "../../linalg/dense.js";
import {multiply, multiplyVector} from "../../linalg/product.js";
import {centred} from "../../linalg/statistics.js";
import {svd} from "../../linalg/svd.js";
import {scaled, subtract, sum} from "../../linalg/vector.js";
import {columnTotals} from "../../response/response-matrix.js";
import {defineToys, runToys, type ToyOptions} from "../inference/toys.js";
import {
  unfoldingProblem,
  type CountsLike,
  type ResponseLike,
  type UnfoldingProblem,
  type UnfoldOptions
} from "../unfold/problem.js";
import {leastSquaresDerivatives, propagate, spreadOfRoot, type Spread, type Uncertainty} from "../unfold/propagate.js";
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

/** A count drawn again: Poisson in its effective number of events, or normal where a subtraction left none. */
function redrawn(count: number, variance: number, stream: Random): number {
  if (count > 0 && variance > 0) return (stream.poisson(count ** 2 / variance) * variance) / count;
  return count + Math.sqrt(variance) * stream.normal();
}

const toySpectra = defineToys("toy spectra", ({model, variance}: {model: QuboModel; variance: Float64Array}) => {
  const moves = annealingMoves(model.curvature);
  return (stream) => {
    const toy = model.with({measured: model.measured.map((count, i) => redrawn(count, variance[i], stream))});
    // A short read ends within a count or two of the optimum, which is far inside the statistical scatter.
    return new Annealer(toy, moves).read(stream, 100);
  };
});

async function toySpread(
  model: QuboModel,
  variance: Float64Array,
  options: ToyOptions & {toys: number}
): Promise<Spread> {
  const toys = checkNumber("The number of toys", options.toys, {integer: true, min: 2});
  const stream = random(options.seed).split("toys").state;
  const [spectra] = await runToys(toySpectra, {model, variance}, [{stream}], options);
  const byBin = transpose(spectra);
  return spreadOfRoot(byBin.rows, (j) => scaled(centred(byBin.row(j)), (toys - 1) ** -0.5));
}

/** The errors that the solution would have if its counts could be any real numbers. */
function linearised(problem: UnfoldingProblem, model: QuboModel, values: Float64Array): Uncertainty {
  const inverseNormal = lazy(() => svd(model.curvature).pseudoInverse());
  const gain = lazy(() => multiply(inverseNormal(), model.response, {transposeRight: true}));
  const pulls = lazy(() => subtract(model.measured, multiplyVector(model.response, values)));
  return propagate(problem, leastSquaresDerivatives(problem, {values, pulls, gain, inverseNormal}));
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
