// Priors for one fit from the result of another. The next fit then uses the data twice, so its evidence is not the
// evidence of the model.
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {unknownName} from "../../core/names.js";
import {leaves} from "../../formula/bind.js";
import {normal, uniform} from "../../model/distributions/catalogue.js";
import {Distribution} from "../../model/distributions/distribution.js";
import {projectPrior} from "../../model/distributions/operations.js";
import type {Draws} from "../../model/draws/draws.js";
import {Model} from "../../model/model.js";
import {withPriors} from "../../model/with-priors.js";
import type {Fit} from "./fit.js";

/** The width of a Gaussian at the posterior median: as it stands, or as a share of the median's size. */
export type ChainedWidth =
  | {readonly absolute: number}
  | {
      readonly relative: number;
      /** The least width, in posterior standard deviations, for a median near zero. The default is 1. */
      readonly minSigmas?: number;
    };

/**
 * What becomes of a prior: a Gaussian of some width; uniform `within` so much of the best point; fixed there; kept as
 * it was; or projected, which moves the prior's own family onto the weighted draws.
 */
export type ChainRule = ChainedWidth | {readonly within: number} | "fix" | "keep" | "project";

/** The Gaussian that one parameter's draws hand to a next fit. */
export function chainedGaussian(draws: Draws, name: string, width: ChainedWidth): {mean: number; sd: number} {
  const mean = draws.median(name);
  if ("absolute" in width) return {mean, sd: checkNumber("The absolute width", width.absolute, {above: 0})};
  const share = checkNumber("The relative width", width.relative, {above: 0});
  return {mean, sd: Math.max(share * Math.abs(mean), (width.minSigmas ?? 1) * draws.sd(name))};
}

type Finished = Pick<Fit, "model" | "draws" | "best">;

function nextPrior(
  {model, draws, best}: Finished,
  path: string,
  prior: Distribution,
  rule: ChainRule
): Distribution | number | number[] {
  const entries = model.names.filter((name) => name === path || name.startsWith(`${path}[`));
  const single = entries[0] === path;
  if (rule === "keep") return prior;
  if (rule === "project" && single) return projectPrior(prior, draws.column(path), draws.weights);
  const simplex = model.derivedNames.some((name) => name.startsWith(`${path}[`));
  if (rule === "project" || simplex || entries.some((name) => name.endsWith("]", name.lastIndexOf("[")))) {
    throw new InputError(`That rule cannot be applied to the entries of ${path}. Give it the rule "keep".`);
  }
  const each = (value: (name: string, i: number) => number): number | number[] => {
    const values = entries.map((name) => value(name, model.names.indexOf(name)));
    return single ? values[0] : values;
  };
  if (rule === "fix") return each((name) => best[name]);

  if ("within" in rule) {
    const reach = checkNumber("within", rule.within, {above: 0});
    return uniform(
      each((name, i) => Math.max(best[name] - reach, model.lower[i])),
      each((name, i) => Math.min(best[name] + reach, model.upper[i]))
    );
  }
  const limit = (limits: Float64Array): number | number[] | undefined => {
    const values = each((_, i) => limits[i]);
    return [values].flat().some(Number.isFinite) ? values : undefined;
  };
  const gaussian = (part: "mean" | "sd"): number | number[] => each((name) => chainedGaussian(draws, name, rule)[part]);
  return normal(gaussian("mean"), gaussian("sd"), {lower: limit(model.lower), upper: limit(model.upper)});
}

export interface ChainingOptions {
  /** For every parameter that has no rule of its own. The default is {relative: 0.5}. */
  readonly rule?: ChainRule;
  readonly rules?: Readonly<Record<string, ChainRule>>;
  /** The model to give the priors to, where the names match. By default the one that was fitted. */
  readonly onto?: Model;
}

/** A model whose priors come from a fit. Limits, ties and the order of an ordered vector are kept. */
export function chainPriors(
  fitted: Finished,
  {rule = {relative: 0.5}, rules = {}, onto = fitted.model}: ChainingOptions = {}
): Model {
  const priorsOf = (model: Model): Map<string, Distribution> =>
    new Map(
      [...leaves(model.definition.parameters)].filter(
        (leaf): leaf is [string, Distribution] => leaf[1] instanceof Distribution
      )
    );
  const [priors, wanted] = [priorsOf(fitted.model), priorsOf(onto)];
  for (const name of Object.keys(rules)) if (!priors.has(name)) throw unknownName("parameter", name, priors.keys());
  const shared = [...priors].filter(([path]) => wanted.has(path));
  const next = shared.map(([path, prior]) => [path, nextPrior(fitted, path, prior, rules[path] ?? rule)] as const);
  const {definition} = withPriors(onto, Object.fromEntries(next));
  // Entries that have priors of their own can be kept in order only by rejection.
  const orderings = next
    .filter(
      ([path, prior]) => priors.get(path)!.options.ordered && prior instanceof Distribution && !prior.options.ordered
    )
    .map(([path]) => `all(diff(column(${JSON.stringify(path)})) >= 0)`);
  return new Model(
    orderings.length ? {...definition, assertions: [...(definition.assertions ?? []), ...orderings]} : definition
  );
}
