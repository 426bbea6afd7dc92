import {checkChoice, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import type {Random} from "../../core/random.js";
import type {Steps} from "../../core/staged.js";
import type {WorkOptions} from "../../core/work.js";
import {NormalEquations} from "../../linalg/normal/equations.js";
import {addScaled, norm} from "../../linalg/vector.js";
import type {MarkovField} from "../../prior/markov/field.js";
import {fuseProximal, type ProximalPenalty} from "../../prior/penalties/combine.js";
import {softThreshold} from "../../prior/penalties/regularisers.js";
import type {GaussianPosterior} from "../gaussian/posterior.js";
import {assimilate, solveGaussian} from "../gaussian/solve.js";
import {Admm, type Solution, type SolverState} from "./admm.js";
import {allBlocks, pullOf, type Block} from "./blocks.js";
import {dualSolver} from "./dual.js";
import {fista, type Limits} from "./fista.js";
import {needsCovariances, type LinearSystem} from "./problem.js";

export const SOLVERS = ["auto", "cholesky", "modes", "cgls", "fista", "admm"] as const;

export interface SolverOptions {
  /**
   * "auto" takes a closed form where the FFT or the cosine transform gives one, and otherwise goes by size. "modes"
   * diagonalises the data and the prior together, once, after which another noise level or precision needs no factorising.
   */
  readonly solver?: (typeof SOLVERS)[number];
  /** The relative residual at which to stop. Each solver has its own default, which is tighter for an estimate than for a draw. */
  readonly tolerance?: number;
  /** For each solve; 10,000 unless given. */
  readonly maxIterations?: number;
}

/** A problem made ready to be solved many times. */
export interface Minimiser {
  /** In words. */
  readonly solver: string;
  /** Whether some direction is known to be left free by both the data and the prior. */
  readonly singular?: boolean;
  /** The minimum; or, given a stream, the minimum once noise has been added to the data and to the prior mean. */
  solve(start?: SolverState, stream?: Random): Steps<Solution>;
}

function limitsOf({tolerance, maxIterations = 10_000}: SolverOptions, usual: number): Limits {
  return {
    tolerance: checkNumber("The tolerance", tolerance ?? usual, {min: 0}),
    maxIterations: checkNumber("maxIterations", maxIterations, {min: 1, integer: true})
  };
}

export const INVERSES = {
  fourier: "the FFT's closed form",
  cosine: "the cosine transform's closed form",
  cholesky: "Cholesky factorisation",
  modes: "joint diagonalisation"
};

function smoothMinimiser(equations: NormalEquations, b: Float64Array, options: SolverOptions): Minimiser {
  const inverse = equations.inverse();
  return {
    solver: inverse ? INVERSES[inverse.name] : "CGLS",
    singular: inverse ? inverse.singular : equations.dense,
    *solve(start, stream) {
      const values = start?.values.slice() ?? new Float64Array(b.length);
      const noise = stream && equations.noise(stream);
      // A draw is judged against its own noise, which a bright image would otherwise drown.
      const {tolerance, maxIterations} = limitsOf(options, noise ? 1e-6 : 1e-10);
      const threshold = tolerance * norm(noise ?? b);
      return {
        values,
        ...(yield* equations.solve(noise ? addScaled(noise, 1, b) : b, values, {threshold, maxIterations}))
      };
    }
  };
}

function descend(from: Float64Array, step: number, b: Float64Array, image: Float64Array): void {
  for (let i = 0; i < from.length; i++) image[i] = from[i] + step * (b[i] - image[i]);
}

function proximalMinimiser(
  equations: NormalEquations,
  b: Float64Array,
  penalties: readonly ProximalPenalty[],
  options: SolverOptions
): Minimiser {
  const {solver = "auto"} = options;
  const [penalty] = penalties;
  const simple = penalties.length === 1 && !penalty.operator;
  if (solver === "fista" && !simple)
    throw new InputError('FISTA takes one penalty on the unknowns themselves. Use the solver "admm".');
  const aim = (stream?: Random) => (stream ? addScaled(equations.noise(stream), 1, b) : b);
  const zeros = () => ({values: new Float64Array(b.length)});
  if (solver !== "fista" && (!simple || solver !== "auto" || equations.dense || equations.diagonalised)) {
    const admm = new Admm(equations, penalties);
    return {
      solver: "ADMM",
      solve: (start = zeros(), stream) => admm.solve(aim(stream), start, limitsOf(options, stream ? 1e-3 : 1e-4))
    };
  }
  return {
    solver: "FISTA",
    *solve(start = zeros(), stream) {
      const [values, pull] = [start.values.slice(), aim(stream)];
      const step = 0.99 / (equations.curvatures().largest || 1);
      function advance(from: Float64Array, to: Float64Array): void {
        descend(from, step, pull, equations.apply(from, to));
        penalty.proximal(to, step, to);
      }
      const least = step * norm(pull);
      return {
        values,
        ...(yield* fista(advance, values, (length) => Math.max(least, length), limitsOf(options, stream ? 1e-7 : 1e-8)))
      };
    }
  };
}

/** A Laplace field's mode is that of an l1 penalty on its differences from those of its mean. */
function laplacePenalty({differences, strength, mean}: MarkovField): ProximalPenalty {
  const centre = differences.apply(mean);
  return {
    name: "Laplace field",
    operator: differences,
    proximal(v, step, out) {
      for (let k = 0; k < v.length; k++) out[k] = centre[k] + softThreshold(v[k] - centre[k], step * strength);
    }
  };
}

export function proximalPenalties({penalties}: LinearSystem): readonly ProximalPenalty[] {
  const smooth = penalties.find(({proximal}) => !proximal);
  if (smooth)
    throw new InputError(
      `The penalty "${smooth.name}" has no proximal map, which this method needs. Sample with "nuts".`
    );
  return fuseProximal(penalties as readonly ProximalPenalty[]);
}

export function blockMinimiser(
  blocks: readonly Block[],
  size: number,
  penalties: readonly ProximalPenalty[],
  options: SolverOptions
): Minimiser {
  const solver = checkChoice("solver", options.solver ?? "auto", SOLVERS);
  if (!penalties.length && (solver === "fista" || solver === "admm")) {
    throw new InputError(`The solver "${solver}" is for penalties or constraints, and none is given.`);
  }
  const route = solver === "cholesky" || solver === "modes" ? solver : solver === "cgls" ? "iterative" : "auto";
  const [equations, b] = [new NormalEquations(blocks, size, route), pullOf(blocks, size)];
  if (!b.every(Number.isFinite))
    throw new InputError("The forward operator holds NaN or an infinity. Mend its entries.");
  return penalties.length
    ? proximalMinimiser(equations, b, penalties, options)
    : smoothMinimiser(equations, b, options);
}

/** The posterior under the prior covariance alone, with the log evidence of all the data. */
export async function unpenalisedPosterior(
  {problem, covariance, priorMean}: LinearSystem,
  {signal, onProgress}: WorkOptions
): Promise<{posterior: GaussianPosterior; logEvidence: () => number}> {
  const {prior: _prior, penalties: _penalties, moreData = [], ...first} = problem;
  const stages = [await solveGaussian({...first, priorCovariance: covariance!, priorMean}, {signal, onProgress})];
  for (const batch of moreData) stages.push(await assimilate(stages.at(-1)!, batch, {signal, onProgress}));
  return {
    posterior: stages.at(-1)!,
    logEvidence: () => stages.reduce((total, {logEvidence}) => total + logEvidence, 0)
  };
}

async function covarianceMinimiser(system: LinearSystem, options: SolverOptions & WorkOptions): Promise<Minimiser> {
  const {mean, covariance} = (await unpenalisedPosterior(system, options)).posterior;
  const penalties = proximalPenalties(system);
  const penalise = penalties.length ? dualSolver(covariance, penalties) : undefined;
  return {
    solver: penalise ? "FISTA on the dual of the Gaussian posterior" : "the Gaussian posterior's closed form",
    *solve(start, stream) {
      const values = stream
        ? addScaled(covariance.root().apply(stream.normals(covariance.root().shape[1])), 1, mean)
        : mean.slice();
      if (!penalise) return {values, iterations: 0, converged: true};
      return yield* penalise(values, start, limitsOf(options, stream ? 1e-4 : 1e-5));
    }
  };
}

export async function minimiserOf(system: LinearSystem, options: SolverOptions & WorkOptions): Promise<Minimiser> {
  const {solver = "auto"} = options;
  if (needsCovariances(system) && (solver === "auto" || system.problem.trend))
    return covarianceMinimiser(system, options);
  const edges = system.field?.family === "laplace" ? [laplacePenalty(system.field)] : [];
  return blockMinimiser(allBlocks(system), system.size, [...edges, ...proximalPenalties(system)], options);
}
