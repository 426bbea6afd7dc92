import {checkChoice, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {gaussianLogDensity} from "../../core/special/normal.js";
import {MOST_DENSE, NormalEquations} from "../../linalg/normal/equations.js";
import {largestMagnitude} from "../../linalg/vector.js";
import type {Target} from "../../model/target.js";
import {inline} from "../../parallel/inline.js";
import {allBlocks, logNormaliserOf, pullOf, squaresOf} from "../../solve/linear/blocks.js";
import {invertLinear} from "../../solve/linear/estimate.js";
import {INVERSES, unpenalisedPosterior} from "../../solve/linear/minimiser.js";
import {linearSystem, needsCovariances, type LinearProblem, type LinearSystem} from "../../solve/linear/problem.js";
import {linearTarget} from "../../solve/linear/target.js";
import {mcmc} from "../mcmc/mcmc.js";
import {sampleChain} from "./chain.js";
import type {Checked, LinearPosteriorOptions} from "./options.js";
import {addDraw, emptyTally, LinearPosterior, momentsOf, type LinearMethod} from "./result.js";
import {improper, sampleRto} from "./rto.js";

async function exactPosterior(system: LinearSystem, options: Checked): Promise<LinearPosterior> {
  const {size, field, covariance, problem} = system;
  const exact = {method: "exact", gaussian: true, converged: true} as const;
  if (needsCovariances(system)) {
    const {posterior, logEvidence} = await unpenalisedPosterior(system, options);
    const {mean, errors, warnings} = posterior;
    return new LinearPosterior({
      ...exact,
      description: "The posterior is Gaussian, and exact by way of its covariances.",
      mean,
      errors,
      warnings,
      logEvidence
    });
  }
  const blocks = allBlocks(system);
  const inverse = new NormalEquations(blocks, size, options.solver === "modes" ? "modes" : "cholesky").inverse();
  if (!inverse || inverse.singular) throw improper();
  const mean = new Float64Array(size);
  inverse.solve(pullOf(blocks, size), mean);
  const logEvidence = lazy(() => {
    const peaks = blocks.map((block) =>
      field && block === blocks.at(-1) ? field.logNormaliser : logNormaliserOf(block)
    );
    const atMean = blocks.reduce(
      (total, block, k) => total + peaks[k] - (block.weight * squaresOf(block, mean)) / 2,
      0
    );
    return atMean - gaussianLogDensity(0, -inverse.logDeterminant(), size);
  });
  return new LinearPosterior({
    ...exact,
    description: `The posterior is Gaussian, and exact by ${INVERSES[inverse.name]}.`,
    mean,
    errors: inverse.diagonal().map(Math.sqrt),
    logEvidence: field || covariance ? logEvidence : undefined,
    warnings: problem.warnings ?? []
  });
}

/** A constrained mode usually lies on a bound, where no chain can start. */
function justInside(mode: Float64Array, {lower, upper}: Target): Float64Array {
  const step = 0.01 * (largestMagnitude(mode) || 1);
  return mode.map((value, j) => {
    const [low, high] = [lower?.[j] ?? -Infinity, upper?.[j] ?? Infinity];
    const margin = Math.min(step, (high - low) / 4);
    return Math.min(Math.max(value, low + margin), high - margin);
  });
}

async function sampleNuts({problem, size}: LinearSystem, reason: string, options: Checked): Promise<LinearPosterior> {
  const {draws: wanted, seed, executor, signal, onProgress, onDraw} = options;
  const {values: mode, warnings: caveats} = await invertLinear(problem, {signal, onProgress});
  const target = linearTarget(problem);
  const start = justInside(mode, target);
  const [chains, warmup] = [2, Math.max(options.warmup, 150)];
  const settings = {chains, warmup, draws: Math.ceil(wanted / chains), start, seed, executor, signal, onProgress};
  const {draws, converged, warnings} = await mcmc(target, {method: "nuts", ...settings});
  const tally = emptyTally(size, 0);
  for (let k = 0; k < draws.count; k++) {
    addDraw(tally, draws.values.row(k));
    onDraw?.(draws.values.row(k), k);
  }
  const description = `${draws.count} draws by NUTS, in ${chains} chains started at the mode${reason}.`;
  return new LinearPosterior({
    ...momentsOf(tally),
    method: "nuts",
    description,
    chains: draws.chains,
    converged,
    warnings: [...caveats, ...warnings]
  });
}

/** The methods that suit a problem, best first, and why. */
function suitable(
  system: LinearSystem,
  {hyperpriors = {}, method = "auto"}: LinearPosteriorOptions
): [LinearMethod[], string] {
  const {field, penalties, size} = system;
  if (Object.values(hyperpriors).some(Boolean)) return [["gibbs"], "there are hyperpriors"];
  if (field?.family === "cauchy") return [["nuts"], "the prior is a Cauchy field"];
  if (penalties.some(({proximal}) => !proximal)) return [["nuts"], "a penalty has only a gradient"];
  if (field?.family === "laplace") return [["ugla", "nuts"], "the prior is a Laplace field"];
  if (penalties.length) return [["rto", "nuts"], "there are penalties or constraints"];
  const closed =
    method !== "auto" ||
    size <= MOST_DENSE ||
    needsCovariances(system) ||
    new NormalEquations(allBlocks(system), size).diagonalised;
  return closed
    ? [["exact", "rto", "nuts"], "the prior is a fixed Gaussian"]
    : [["rto"], `a Gaussian of ${size} unknowns is too large to factorise`];
}

/**
 * The posterior of a linear problem: exact where there is a closed form, and otherwise sampled. RTO with penalties puts real
 * probability on bounds and at zero, so it is not the truncated posterior that "nuts" samples.
 */
export async function linearPosterior(
  problem: LinearProblem,
  options: LinearPosteriorOptions = {}
): Promise<LinearPosterior> {
  const {method: asked = "auto", draws = 1000, warmup = Math.ceil(draws / 5), executor = inline} = options;
  checkChoice("method", asked, ["auto", "exact", "rto", "ugla", "gibbs", "nuts"]);
  checkNumber("The number of draws", draws, {min: 2, integer: true});
  checkNumber("The warm-up", warmup, {min: 0, integer: true});
  options.signal?.throwIfAborted();
  const system = linearSystem(problem);
  const [methods, why] = suitable(system, options);
  const method = asked === "auto" ? methods[0] : asked;
  if (!methods.includes(method))
    throw new InputError(`The method "${method}" does not suit this problem, since ${why}. Use "${methods[0]}".`);
  const checked = {...options, draws, warmup, executor};
  if (method === "exact") return exactPosterior(system, checked);
  const sample = {rto: sampleRto, nuts: sampleNuts, ugla: sampleChain, gibbs: sampleChain}[method];
  return sample(system, asked === "auto" ? `, because ${why}` : "", checked);
}
