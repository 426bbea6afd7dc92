// With the Gaussian posterior N(m, S) known, the penalised solution is m - S L'v for the forces v that minimise
// v'LSL'v / 2 - v'Lm + g*(v). That takes products with S and never its inverse, so a singular prior is no obstacle.
import {random} from "../../core/random.js";
import type {Steps} from "../../core/staged.js";
import {identityOperator, stackOperators} from "../../linalg/operator-algebra.js";
import {largestEigenvalue} from "../../linalg/power.js";
import {addScaled, concatenate, norm, scaled, subtract} from "../../linalg/vector.js";
import type {Covariance} from "../../prior/covariance/covariance.js";
import type {ProximalPenalty} from "../../prior/penalties/combine.js";
import type {Solution, SolverState} from "./admm.js";
import {fista, type Limits} from "./fista.js";

export type DualSolver = (centre: Float64Array, start: SolverState | undefined, limits: Limits) => Steps<Solution>;

/** Minimises (x - centre)' covariance^-1 (x - centre) / 2 plus the penalties, by FISTA on the dual problem. */
export function dualSolver(covariance: Covariance, penalties: readonly ProximalPenalty[]): DualSolver {
  const [size] = covariance.shape;
  const maps = penalties.map(({operator}) => operator ?? identityOperator(size));
  const stacked = stackOperators(...maps);
  const [image, copy] = [0, 1].map(() => new Float64Array(stacked.shape[0]));
  const [pulled, x] = [0, 1].map(() => new Float64Array(size));
  function shares(whole: Float64Array): Float64Array[] {
    let end = 0;
    return maps.map(({shape}) => whole.subarray(end, (end += shape[0])));
  }
  const copies = shares(copy);

  const couple = (forces: Float64Array, out: Float64Array) =>
    stacked.apply(covariance.apply(stacked.adjoint(forces, pulled), x), out);
  const curvature = largestEigenvalue(couple, random(0).normals(image));
  const reach = 1.05 * curvature || 1;

  return function* (centre, start, limits) {
    // The forces are kept multiplied by `reach`, which gives them the units of the image.
    function advance(from: Float64Array, to: Float64Array): void {
      covariance.apply(stacked.adjoint(from, pulled), x);
      addScaled(stacked.apply(subtract(centre, scaled(x, 1 / reach, x), x), image), 1, from);
      copy.set(image);
      penalties.forEach((penalty, j) => penalty.proximal(copies[j], reach, copies[j]));
      subtract(image, copy, to);
    }
    const given = concatenate(start?.forces ?? []);
    const forces = given.length === image.length ? scaled(given, reach) : new Float64Array(image.length);
    const scale = Math.max(norm(stacked.apply(centre, image)), 1e-2 * norm(centre));
    const ending = yield* fista(advance, forces, () => scale, limits);
    const values = (copies.findLast((_, j) => !penalties[j].operator) ?? x).slice();
    return {...ending, values, forces: shares(scaled(forces, 1 / reach))};
  };
}
