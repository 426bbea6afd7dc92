import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {checkMemory} from "../../core/memory.js";
import {random, type Random} from "../../core/random.js";
import type {Steps} from "../../core/staged.js";
import {conjugateSteps, type Ending} from "../conjugate-gradient.js";
import {largestEigenvalue} from "../power.js";
import {dot, norm, subtract} from "../vector.js";
import {choleskyInverse, modalInverse, wavesOf, type Inverse, type Waves} from "./inverses.js";
import {TermActions, type SquaresTerm} from "./term.js";

/** "cholesky" and "modes" form the matrix; "modes" pays where only the weights of two terms will change. */
export type Route = "auto" | "cholesky" | "modes" | "iterative";

/** The most unknowns for which a matrix is formed unasked. */
export const MOST_DENSE = 2048;
/** With a preconditioner at hand, iterating is quicker than factorising beyond this many. */
const MOST_DENSE_ON_GRID = 256;

type Goal = Readonly<Partial<Record<"threshold" | "reduction" | "maxIterations", number>>>;

/** H x = b, where H is the sum of map' W map over the terms of a least-squares problem. */
export class NormalEquations {
  readonly actions: readonly TermActions[];
  readonly #waves?: Waves;
  readonly #unfiltered: readonly TermActions[];

  constructor(
    readonly terms: readonly SquaresTerm[],
    readonly size: number,
    readonly route: Route = "auto"
  ) {
    this.actions = terms.map((term) => new TermActions(term, size));
    const waves = (this.#waves = wavesOf(terms, size));
    this.#unfiltered = this.actions.filter(({term}) => !waves || waves.otherTerms.includes(term));
  }

  /** Whether the waves of a grid solve it outright. */
  get diagonalised(): boolean {
    return Boolean(this.#waves?.exact);
  }

  /** Whether `inverse` will form the matrix. */
  get dense(): boolean {
    if (this.route !== "auto") return this.route !== "iterative" && !this.diagonalised;
    return !this.diagonalised && this.size <= (this.#waves ? MOST_DENSE_ON_GRID : MOST_DENSE);
  }

  /** The direct way to solve it, if there is one. A singular matrix has none, unless waves diagonalise it. */
  readonly inverse: () => Inverse | undefined = lazy(() => {
    const {terms, size, route} = this;
    if (!this.dense) return this.diagonalised && route !== "iterative" ? this.#waves : undefined;
    checkMemory(`A matrix for ${size} unknowns`, 8 * size * size, "Use an iterative method, or fewer unknowns.");
    return route === "modes" && terms.length === 2 ? modalInverse(terms, size) : choleskyInverse(terms, size);
  });

  /** H x. */
  apply(x: Float64Array, out: Float64Array): Float64Array {
    if (!this.#waves) out.fill(0);
    else {
      this.#waves.filter(x, out);
      for (const {rows, columns, values, weight} of this.#waves.remainders) {
        for (let k = 0; k < values.length; k++) out[rows[k]] += weight * values[k] * x[columns[k]];
      }
    }
    for (const action of this.#unfiltered) action.addGram(x, out);
    return out;
  }

  /** Noise whose covariance is H. Adding it to b turns the solution into a draw with covariance H^-1. */
  noise(stream: Random): Float64Array {
    const out = new Float64Array(this.size);
    for (const action of this.actions) action.addNoise(stream, out);
    return out;
  }

  /** The mean and the largest eigenvalue, roughly: from a random vector, and from the power iteration that it starts. */
  readonly curvatures: () => {mean: number; largest: number} = lazy(() => {
    const [x, image] = [random(0).normals(this.size), new Float64Array(this.size)];
    const mean = dot(x, this.apply(x, image)) / dot(x, x);
    return {mean, largest: largestEigenvalue(this.apply.bind(this), image)};
  });

  readonly #scratch = lazy(() => Array.from({length: 3}, () => new Float64Array(this.size)));

  /**
   * Improves x in place until |b - H x| is below `threshold`, or below `reduction` times what it was. Where there is no
   * direct way this is preconditioned conjugate gradients, whose iterates are those of CGLS.
   */
  *solve(
    b: Float64Array,
    x: Float64Array,
    {threshold = 0, reduction = 0, maxIterations = 10_000}: Goal
  ): Steps<Ending> {
    const inverse = this.inverse();
    if (inverse) return (inverse.solve(b, x), {iterations: 0, converged: true});
    // Where the matrix proved singular, plain steps keep out of its null space.
    const waves = this.dense ? undefined : this.#waves;
    const [residual, direction, image] = this.#scratch();
    const first = norm(subtract(b, this.apply(x, image), residual));
    if (!Number.isFinite(first))
      throw new InputError("The forward operator or the prior gives NaN or an infinity. Mend its entries.");
    const goal = Math.max(threshold, reduction * first, 1e-15 * norm(b));
    const actions = {apply: this.apply.bind(this), precondition: waves?.solve};
    return yield* conjugateSteps(actions, [x, residual, direction, image], goal, maxIterations);
  }
}
