// What a chain of fits does with the prior of one number.
import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {normalQuantile} from "../../core/special/index.js";
import {sum} from "../../linalg/vector.js";
import {logNormal, logProbitNormal, logUniform, normal, probitNormal, uniform} from "./catalogue.js";
import type {Distribution} from "./distribution.js";

/**
 * A prior of the same family for the range between two values, such as an earlier fit's interval. A Gaussian is centred
 * there and as wide as the range; it keeps to the range only if it was truncated.
 */
export function priorBetween(prior: Distribution, lower: number, upper: number): Distribution {
  checkNumber("The upper end", upper, {above: checkNumber("The lower end", lower)});
  const cut = (prior.options.lower ?? prior.options.upper) === undefined ? {} : {lower, upper};
  const positive = Math.max(lower, 1e-6);
  switch (prior.family) {
    case "normal":
      return normal((lower + upper) / 2, upper - lower, cut);
    case "logNormal":
      return logNormal(Math.log(positive * upper) / 2, Math.log(upper / positive), cut);
    case "uniform":
      return uniform(lower, upper);
    case "logUniform":
      return logUniform(positive, upper);
    default:
      return prior.with({lower, upper});
  }
}

function moments(values: Float64Array, weights: Float64Array): [mean: number, sd: number] {
  const total = sum(weights);
  const average = (f: (x: number) => number): number =>
    sum(values.map((x, i) => weights[i] && weights[i] * f(x))) / total;
  const mean = average((x) => x);
  const sd = Math.sqrt(average((x) => (x - mean) ** 2));
  if (sd > 0) return [mean, sd];
  throw new InputError(
    "A projection needs at least two different values of positive weight, strictly within the prior's limits."
  );
}

/**
 * The prior moved onto weighted draws, by matching the mean and variance of the values, of their logarithms, or for the
 * two uniform kinds of their normal scores. Limits are kept.
 */
export function projectPrior(prior: Distribution, draws: ArrayLike<number>, weights?: ArrayLike<number>): Distribution {
  const values = checkVector("The draws", draws);
  const shares = weights ? checkVector("The weights", weights, {min: 0, length: values.length}) : values.map(() => 1);
  const {from, to} = prior.parameters;
  const scores = (base: Distribution): [number, number] => moments(base.cdf(values).map(normalQuantile), shares);
  switch (prior.family) {
    case "normal":
      return normal(...moments(values, shares), prior.options);
    case "logNormal":
      return logNormal(...moments(values.map(Math.log), shares), prior.options);
    case "uniform":
    case "probitNormal":
      return probitNormal(from, to, ...scores(uniform(from, to)), prior.options);
    case "logUniform":
    case "logProbitNormal":
      return logProbitNormal(from, to, ...scores(logUniform(from, to)), prior.options);
    default:
      throw new InputError(
        `A ${prior.family} prior cannot be projected. Start from normal, logNormal, uniform or logUniform.`
      );
  }
}
