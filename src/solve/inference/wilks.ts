import {InputError} from "../../core/errors.js";
import {chiSquareSurvival, normalQuantile} from "../../core/special/index.js";
import {table, type Table} from "../../io/table.js";
import type {Likelihood} from "../../likelihood/likelihood.js";
import type {FixedValues} from "../../response/predictors/predictor.js";
import {bestFit, namedValues, requiredFit, type LikelihoodFitOptions} from "./fit.js";
import {UNCONVERGED} from "./profile.js";

/** The outcome of a test of a hypothesis. */
export interface HypothesisTest {
  /** A log likelihood, or the logarithm of a ratio of two. Low values speak against the hypothesis. */
  readonly statistic: number;
  /** The maximum under the hypothesis. */
  readonly logLikelihood: number;
  readonly pValue: number;
  /** The p-value in one-sided standard deviations of a normal distribution. */
  readonly significance: number;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  table(): Table;
}

/** How many more parameters the alternative frees, if it allows everything that the hypothesis does. */
function checkNested(hypothesis: Record<string, number>, alternative: Record<string, number>): number {
  const degrees = Object.keys(hypothesis).length - Object.keys(alternative).length;
  if (degrees > 0 && Object.entries(alternative).every(([name, value]) => hypothesis[name] === value)) return degrees;
  throw new InputError(
    "Wilks's theorem needs a hypothesis that fixes all that the alternative does, and more. Otherwise use toyTest."
  );
}

/** The likelihood-ratio test of a hypothesis against an alternative (by default, all free), by Wilks's theorem. */
export function wilksTest(
  target: Likelihood,
  hypothesis: FixedValues,
  {alternative = {}, ...options}: Omit<LikelihoodFitOptions, "fixed"> & {readonly alternative?: FixedValues} = {}
): HypothesisTest & {readonly degreesOfFreedom: number} {
  const [narrow, wide] = [hypothesis, alternative].map((fixed) => namedValues(target.names, fixed));
  const degreesOfFreedom = checkNested(narrow, wide);
  const free = requiredFit(target, {...options, fixed: wide});
  const held = bestFit(target, {...options, fixed: narrow});
  const logLikelihood = held?.logDensity ?? -Infinity;
  const statistic = Math.min(0, logLikelihood - free.logDensity);
  const pValue = held ? chiSquareSurvival(-2 * statistic, degreesOfFreedom) : 0;
  const converged = free.converged && (held?.converged ?? true);
  const onLimit = target.names.filter(
    (name, i) => free.lower[i] < free.upper[i] && [free.lower[i], free.upper[i]].includes(narrow[name])
  );
  const warnings = onLimit.map(
    (name) => `The hypothesis puts ${name} on its limit, where Wilks's theorem fails. Use toyTest.`
  );
  if (!converged) warnings.push(UNCONVERGED);
  const row = {statistic, logLikelihood, pValue, significance: -normalQuantile(pValue), degreesOfFreedom};
  return {...row, converged, warnings, table: () => table([row])};
}
