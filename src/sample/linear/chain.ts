// Gibbs sampling and UGLA are one chain: an RTO draw of the unknowns, then whatever weights depend on them.
import {InputError} from "../../core/errors.js";
import {random, Random, type RandomState} from "../../core/random.js";
import {Staged} from "../../core/staged.js";
import {Pacer} from "../../core/work.js";
import {chainDiagnostics} from "../../diagnostics/chains.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {operator, toDense} from "../../linalg/operator.js";
import {subtract} from "../../linalg/vector.js";
import {Draws} from "../../model/draws/draws.js";
import {defineTask} from "../../parallel/executor.js";
import type {SolverState} from "../../solve/linear/admm.js";
import {dataBlocks, fieldBlock, priorBlock, type Block} from "../../solve/linear/blocks.js";
import {invertLinear, unconverged} from "../../solve/linear/estimate.js";
import {blockMinimiser, proximalPenalties, type SolverOptions} from "../../solve/linear/minimiser.js";
import {linearSystem, portableProblem, type LinearProblem, type LinearSystem} from "../../solve/linear/problem.js";
import {hyperparametersOf, LAPLACE_SOFTENING, type Hyperpriors} from "./hyperpriors.js";
import {solverOptionsOf, type Checked} from "./options.js";
import {addDraw, emptyTally, LinearPosterior, momentsOf, type Tally} from "./result.js";
import {improper} from "./rto.js";

interface Plan extends SolverOptions {
  readonly problem: LinearProblem;
  readonly hyperpriors: Hyperpriors;
  readonly draws: number;
  readonly warmup: number;
  readonly sendDraws: boolean;
}

interface Chain {
  readonly tally: Tally;
  readonly names: string[];
  /** The hyperparameters, sweep by sweep. */
  readonly levels: Float64Array;
  readonly failures: number;
}

type Report = {readonly done: number; readonly values?: Float64Array};

/** Up to this size, diagonalising once is quicker than solving afresh in every sweep. */
const MOST_MODES = 1024;
const FEWEST_EFFECTIVE = 50;

/** For a few dozen unknowns, a transform costs more to set up than a matrix does to apply. */
function storedIfTiny(block: Block): Block {
  const [rows, columns] = block.map!.shape;
  return rows * columns <= 128 ** 2 ? {...block, map: operator(toDense(block.map!))} : block;
}

/** The Gaussian that touches a Laplace field at x. */
function touchingGaussian(block: Block, x: Float64Array): Block {
  const steps = subtract(block.map!.apply(x), block.target);
  return {...block, rowWeights: steps.map((step) => 1 / Math.sqrt(step * step + LAPLACE_SOFTENING))};
}

const runChain = defineTask<Plan, RandomState, Chain, Report>("linear chain", async (plan, seed, {signal, publish}) => {
  const {problem, hyperpriors, draws, warmup, sendDraws} = plan;
  const system = linearSystem(problem);
  const {size, field} = system;
  const data = dataBlocks(system).map(storedIfTiny);
  const penalties = proximalPenalties(system);
  const isLaplace = field?.family === "laplace";
  let prior = isLaplace ? fieldBlock(field!) : priorBlock(system);
  const hyperparameters = hyperparametersOf(system, hyperpriors, data[0], prior);
  const modal = (plan.solver ?? "auto") === "auto" && size <= MOST_MODES && !isLaplace && !penalties.length;
  const options = modal ? {...plan, solver: "modes" as const} : plan;
  const [stream, pace, tally] = [new Random(seed), new Pacer({signal}, 50), emptyTally(size, draws)];
  const levels = new DenseMatrix(draws, hyperparameters.length);
  let state: SolverState = {values: (await invertLinear(problem, {signal, maxIterations: 200})).values};
  let failures = 0;
  for (let sweep = -warmup; sweep < draws; sweep++) {
    const blocks = prior ? [...data, isLaplace ? touchingGaussian(prior, state.values) : prior] : data;
    const minimiser = blockMinimiser(blocks, size, penalties, options);
    if (minimiser.singular) throw improper();
    const solution = await new Staged("drawing", () => minimiser.solve(state, stream)).prepare({signal});
    state = solution;
    hyperparameters.forEach(({conditional, ofNoise, isVariance}, k) => {
      const {shape, rate} = conditional(solution.values);
      const weight = stream.gamma(shape) / rate;
      if (ofNoise) data[0] = {...data[0], weight};
      else prior = {...prior!, weight};
      if (sweep >= 0) levels.set(sweep, k, isVariance ? 1 / weight : weight);
    });
    if (sweep >= 0) addDraw(tally, solution.values);
    if (sweep >= 0 && !solution.converged) failures++;
    if (sweep >= 0 && sendDraws) publish({done: sweep, values: solution.values.slice()});
    if (!pace.due()) continue;
    publish({done: sweep});
    await pace.pause();
  }
  return {tally, names: hyperparameters.map(({name}) => name), levels: levels.data, failures};
});

export async function sampleChain(system: LinearSystem, reason: string, options: Checked): Promise<LinearPosterior> {
  const {problem, field, penalties} = system;
  const {draws, warmup, executor, signal, hyperpriors = {}, onDraw, onProgress} = options;
  if (field?.family === "cauchy" || problem.trend)
    throw new InputError("A Cauchy field or a fitted trend has no Gibbs step. Use a model and mcmc.");
  const plan = {
    problem: portableProblem(problem),
    hyperpriors,
    draws,
    warmup,
    ...solverOptionsOf(options),
    sendDraws: Boolean(onDraw)
  };
  const [{tally, names, levels, failures}] = await executor.map(
    runChain,
    plan,
    [random(options.seed).split("chain").state],
    {
      signal,
      onPartial: ({done, values}) =>
        values
          ? onDraw!(values, done)
          : onProgress?.({done: done + warmup, total: draws + warmup, stage: done < 0 ? "warm-up" : "drawing"})
    }
  );
  const hyperparameters = names.length
    ? new Draws(new DenseMatrix(draws, names.length, levels), {names, chains: [draws]})
    : undefined;
  const sizes = names.map((name) => Math.round(chainDiagnostics([hyperparameters!.column(name)]).bulkEss) || 0);
  const slow = names.filter((_, k) => sizes[k] < FEWEST_EFFECTIVE);
  const isLaplace = field?.family === "laplace";
  const mixing = names.map((name, k) => ` The ${name} has ${sizes[k]} effective draws.`).join("");
  const warnings = [
    failures > 0 && unconverged("The solver", `did not converge for ${failures} of ${draws} draws`),
    ...slow.map((name) => `The ${name} has fewer than ${FEWEST_EFFECTIVE} effective draws. Ask for more draws.`),
    isLaplace && "UGLA samples an approximation to the posterior of a Laplace field.",
    penalties.length > 0 &&
      names.some((name) => name.startsWith("prior")) &&
      "With penalties, the update of the prior's precision is approximate."
  ];
  return new LinearPosterior({
    ...momentsOf(tally),
    method: names.length ? "gibbs" : "ugla",
    description: `${draws} ${names.length ? "Gibbs sweeps" : "steps of UGLA"} after ${warmup} of warm-up${reason}.${mixing}`,
    bounds: penalties.at(-1)?.bounds,
    chains: [draws],
    hyperparameters,
    converged: !failures && !slow.length,
    warnings: [...(problem.warnings ?? []), ...warnings.filter((warning) => typeof warning === "string")]
  });
}
