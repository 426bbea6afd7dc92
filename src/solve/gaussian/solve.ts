import {InputError} from "../../core/errors.js";
import type {WorkOptions} from "../../core/work.js";
import {checkScales, GaussianDecomposition, type ConditionOptions} from "./decomposition.js";
import {GaussianEstimate} from "./estimate.js";
import {modesAtScales, stateSideModes} from "./factorisation.js";
import type {GaussianPosterior} from "./posterior.js";
import {innovationOf, noiseOf, type GaussianProblem, type LinearData} from "./problem.js";
import {pushForward} from "./pushforward.js";

export interface GaussianOptions extends ConditionOptions, WorkOptions {}

/** Refuses the parts of a `LinearProblem` that would otherwise be left out in silence. */
export function checkGaussian(problem: GaussianProblem): void {
  const parts: Record<string, unknown> = {...problem};
  const extra = ["prior", "penalties", "moreData"].find((name) => [parts[name] ?? []].flat().length > 0);
  if (extra) throw new InputError(`The Gaussian solver takes no "${extra}". Use linearPosterior or invertLinear.`);
}

/** The posterior of a linear Gaussian problem. To try many scales or sets of data, use `decomposeGaussian`. */
export async function solveGaussian(
  problem: GaussianProblem,
  options: GaussianOptions = {}
): Promise<GaussianPosterior> {
  checkGaussian(problem);
  const scales = checkScales(options);
  const innovation = innovationOf(problem.forward, problem);
  const noise = noiseOf(problem.noiseCovariance, innovation.data.length);
  const pushforward = await pushForward(innovation.forward, problem.priorCovariance, options);
  const modes =
    stateSideModes(pushforward, noise) ?? modesAtScales(pushforward, noise, scales.priorScale, scales.noiseScale);
  await modes.loadings.prepare(options);
  return new GaussianDecomposition(pushforward, noise, modes).condition(innovation, options);
}

/** Takes in more data, with independent noise, using a posterior as the prior. The result is that of one joint solve. */
export function assimilate(
  {mean, covariance, innovation}: GaussianEstimate,
  {forward, data, noiseCovariance, constant, dataLabels}: LinearData,
  options: WorkOptions = {}
): Promise<GaussianPosterior> {
  const {stateLabels, warnings} = innovation;
  const prior = {priorMean: mean, priorCovariance: covariance, stateLabels, warnings};
  return solveGaussian({forward, data, noiseCovariance, constant, dataLabels, ...prior}, options);
}
