import {unknownName} from "../core/names.js";
import {leaves} from "../formula/bind.js";
import {withoutIndices} from "./coordinates.js";
import type {ParameterTree} from "./definition.js";
import {flat} from "./distributions/catalogue.js";
import {Distribution} from "./distributions/distribution.js";
import {Model} from "./model.js";
import type {Target} from "./target.js";

/** A prior that stays within a target's limits, and begins at its start if that is allowed. */
function fittedPrior(prior: Distribution, lower: number, upper: number, start: number | undefined): Distribution {
  if (prior.open.length) return prior.with({lower: prior.options.lower ?? lower, upper: prior.options.upper ?? upper});
  const [from, to] = prior.support;
  const cut =
    lower > from || upper < to ? prior.with({lower: Math.max(lower, from), upper: Math.min(upper, to)}) : prior;
  return start !== undefined && start > cut.support[0] && start < cut.support[1]
    ? cut.with({start, ...cut.options})
    : cut;
}

function replaced(model: Model, changes: ReadonlyMap<string, unknown>): Model {
  const current = new Map(leaves(model.definition.parameters));
  for (const name of changes.keys()) if (!current.has(name)) throw unknownName("parameter", name, current.keys());
  return new Model({...model.definition, parameters: Object.fromEntries([...current, ...changes]) as ParameterTree});
}

/**
 * Gives priors to any likelihood, or new priors to a model. A number fixes a parameter. For a likelihood, "theta" covers
 * theta[0], theta[1] and so on; priors are truncated to its limits, and parameters left out are flat.
 */
export function withPriors(target: Target, priors: ParameterTree): Model {
  const given = new Map(leaves(priors));
  if (target instanceof Model) return replaced(target, given);

  const names = new Set([...target.names, ...target.names.map(withoutIndices)]);
  for (const name of given.keys()) if (!names.has(name)) throw unknownName("parameter", name, names);
  const parameters = target.names.map((name, i) => {
    const [lower, upper] = [target.lower?.[i] ?? -Infinity, target.upper?.[i] ?? Infinity];
    const prior = given.get(name) ?? given.get(withoutIndices(name)) ?? (lower === upper ? lower : flat());
    return [name, prior instanceof Distribution ? fittedPrior(prior, lower, upper, target.start?.[i]) : prior];
  });
  return new Model({parameters: Object.fromEntries(parameters), likelihood: target});
}
