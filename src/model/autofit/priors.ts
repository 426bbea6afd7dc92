// Priors in PyAutoFit's JSON.
import {checkChoice, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {unknownName} from "../../core/names.js";
import {logNormal, logUniform, normal, uniform} from "../distributions/catalogue.js";
import {Distribution} from "../distributions/distribution.js";

const TYPES = ["Uniform", "LogUniform", "Gaussian", "LogGaussian", "TruncatedGaussian"] as const;

/** A prior as PyAutoFit writes it. The limits of Gaussian and LogGaussian only reject. */
export interface PriorJson {
  readonly type: string;
  readonly id?: number;
  readonly mean?: number;
  readonly sigma?: number;
  readonly lower_limit?: number | string;
  readonly upper_limit?: number | string;
}

/** Infinite limits are spelled in several ways. */
function limit(value: number | string | undefined | null, absent: number): number {
  return checkNumber(
    "A limit",
    typeof value === "string" ? Number(value.replace(/inf$/i, "Infinity")) : (value ?? absent),
    {infinite: true}
  );
}

/** One of PyAutoFit's five priors. */
export function priorFromJson(json: PriorJson): Distribution {
  const type = checkChoice("type of prior", json?.type, TYPES);
  const [lower, upper] = [limit(json.lower_limit, -Infinity), limit(json.upper_limit, Infinity)];
  if (type === "Uniform") return uniform(lower, upper);
  if (type === "LogUniform") return logUniform(lower, upper);
  const [mean, sd] = [checkNumber("The mean", json.mean), checkNumber("sigma", json.sigma, {above: 0})];
  if (type === "TruncatedGaussian") return normal(mean, sd, {lower, upper});
  return (type === "Gaussian" ? normal : logNormal)(
    mean,
    sd,
    lower === -Infinity && upper === Infinity ? {} : {limits: [lower, upper]}
  );
}

/** The inverse of `priorFromJson`. Infinite limits are left out, since JSON has no number for them. */
export function priorToJson(prior: Distribution): PriorJson {
  const {family, parameters, options} = prior;
  const truncated = (options.lower ?? options.upper) !== undefined;
  const type = new Map([
    ["uniform", "Uniform"],
    ["logUniform", "LogUniform"],
    ["normal", truncated ? "TruncatedGaussian" : "Gaussian"],
    ["logNormal", truncated ? undefined : "LogGaussian"]
  ]).get(family);
  if (!type || prior.open.length || prior.shape.length)
    throw new InputError(`PyAutoFit has no counterpart of ${prior}. Store the model's spec instead.`);
  const [lower, upper] = prior.limits;
  return {
    type,
    ...(type.endsWith("Gaussian") && {mean: Number(parameters.mean), sigma: Number(parameters.sd)}),
    ...(lower > -Infinity && {lower_limit: lower}),
    ...(upper < Infinity && {upper_limit: upper})
  };
}

/** Default priors by class and then by attribute, as in PyAutoFit's configuration. */
export type PriorDefaults = Readonly<Record<string, Readonly<Record<string, PriorJson>>>>;

/** The default prior of an attribute. Give a class and then its ancestors, and the first that has one wins. */
export function defaultPrior(
  defaults: PriorDefaults,
  classes: string | readonly string[],
  attribute: string
): Distribution {
  const known = new Map(
    Object.entries(defaults).flatMap(([owner, priors]) =>
      Object.entries(priors).map(([name, json]) => [`${owner}.${name}`, json])
    )
  );
  const paths = [classes].flat().map((owner) => `${owner}.${attribute}`);
  const found = paths.find((path) => known.has(path));
  if (found === undefined) throw unknownName("default prior", paths[0], known.keys());
  return priorFromJson(known.get(found)!);
}
