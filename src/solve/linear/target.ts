import {InputError} from "../../core/errors.js";
import {defineKind} from "../../core/spec.js";
import {TermActions} from "../../linalg/normal/term.js";
import {addScaled, entryAt, subtract, tabulate} from "../../linalg/vector.js";
import {parameterNames} from "../../model/function-target.js";
import type {Target} from "../../model/target.js";
import {penaltyCost} from "../../prior/penalties/combine.js";
import {dataBlocks, logNormaliserOf, priorBlock} from "./blocks.js";
import {linearSystem, portableProblem, type LinearProblem} from "./problem.js";

const targetSpec = defineKind("linearTarget", ({problem}: {problem: LinearProblem}) => linearTarget(problem));

/** Likelihood times prior as a target, for any optimiser or sampler. Bounds truncate it, and penalties lower it by their cost. */
export function linearTarget(problem: LinearProblem): Target {
  const system = linearSystem(problem);
  const {size, field, penalties} = system;
  const implicit = penalties.find(({value, bounds}) => !value && !bounds);
  if (implicit)
    throw new InputError(`The penalty "${implicit.name}" has no density, so it suits only proximal methods and RTO.`);
  if (problem.trend) throw new InputError("A fitted trend has no density. Give the prior a mean instead.");
  const blocks = [...dataBlocks(system), (!field && priorBlock(system)) || []].flat();
  const parts = blocks.map((block) => ({
    block,
    actions: new TermActions(block, size),
    misses: new Float64Array(block.target.length)
  }));
  const constant = blocks.reduce((total, block) => total + logNormaliserOf(block), field?.logNormaliser ?? 0);
  const bounds = penalties.at(-1)?.bounds;
  const [lower, upper] = bounds
    ? [bounds.lower, bounds.upper].map((bound) => tabulate(size, (i) => entryAt(bound, i)))
    : [];
  const [slope, scratch] = [new Float64Array(size), new Float64Array(size)];
  return {
    names: parameterNames(size),
    lower,
    upper,
    logDensity(x, gradient) {
      if (lower && x.some((value, i) => value < lower[i] || value > upper[i])) return -Infinity;
      slope.fill(0);
      let cost = (field?.cost(x, gradient && slope) ?? 0) + penaltyCost(penalties, x, gradient && slope, scratch);
      for (const {block, actions, misses} of parts) {
        const {map, target, weight, rowWeights} = block;
        subtract(map?.apply(x, misses) ?? x, target, misses);
        for (let i = 0; i < misses.length; i++)
          cost += (weight * (rowWeights ? rowWeights[i] : 1) * misses[i] ** 2) / 2;
        if (gradient) actions.addPull(misses, slope);
      }
      if (gradient) addScaled(gradient.fill(0), -1, slope);
      return constant - cost;
    },
    spec: targetSpec({problem: portableProblem(problem)})
  };
}
