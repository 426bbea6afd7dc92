import {InputError} from "../../core/errors.js";
import {listed} from "../../core/names.js";
import {clamp} from "../../core/numbers.js";
import {Recent} from "../../core/recent.js";
import type {Steps} from "../../core/staged.js";
import {shareDone, type Ending} from "../../linalg/conjugate-gradient.js";
import {NormalEquations} from "../../linalg/normal/equations.js";
import {addScaled, dot, norm, scaled} from "../../linalg/vector.js";
import type {ProximalPenalty} from "../../prior/penalties/combine.js";
import type {Limits} from "./fista.js";

/** Where a solver stands, as plain data from which a later run can start. */
export interface SolverState {
  readonly values: Float64Array;
  /** For each penalty, the force with which it pulls. */
  readonly forces?: readonly Float64Array[];
  /** ADMM's weight on disagreement is 2 to this power times the mean curvature. */
  readonly stiffness?: number;
}

export type Solution = SolverState & Ending;

const RELAXATION = 1.6;
const CHECK_EVERY = 5;
const ADAPT_EVERY = 15;
const STIFFEST = 40;

/** One penalty's copy z of its operator's image, and the running sum u of their disagreement. */
class Split {
  readonly z: Float64Array;
  readonly u: Float64Array;
  readonly #rows: Float64Array;
  readonly #pulled: Float64Array;

  constructor(
    readonly penalty: ProximalPenalty,
    x: Float64Array,
    force: Float64Array | undefined,
    weight: number
  ) {
    const length = penalty.operator?.shape[0] ?? x.length;
    [this.z, this.#rows, this.#pulled] = [length, length, x.length].map((size) => new Float64Array(size));
    this.u = force?.length === length ? scaled(force, 1 / weight) : new Float64Array(length);
    penalty.proximal(addScaled(this.#image(x).slice(), 1, this.u), 1 / weight, this.z);
  }

  #image(x: Float64Array): Float64Array {
    return this.penalty.operator?.apply(x, this.#rows) ?? x;
  }

  /** out += factor L' rows. */
  pull(rows: Float64Array, factor: number, out: Float64Array): void {
    addScaled(out, factor, this.penalty.operator?.adjoint(rows, this.#pulled) ?? rows);
  }

  addAim(weight: number, out: Float64Array): void {
    const {z, u} = this;
    const aim = this.#rows;
    for (let i = 0; i < z.length; i++) aim[i] = z[i] - u[i];
    this.pull(aim, weight, out);
  }

  /** Moves z and u on, and gives the squared distance of z from the image of x. */
  follow(x: Float64Array, weight: number): number {
    const {z, u} = this;
    const image = this.#image(x);
    for (let i = 0; i < z.length; i++) z[i] = u[i] += RELAXATION * image[i] + (1 - RELAXATION) * z[i];
    this.penalty.proximal(z, 1 / weight, z);
    let gap = 0;
    for (let i = 0; i < z.length; i++) {
      u[i] -= z[i];
      gap += (image[i] - z[i]) ** 2;
    }
    return gap;
  }
}

/** The alternating direction method of multipliers, for x'Hx / 2 - b'x plus any number of penalties. */
export class Admm {
  /** The last few systems are kept, since draws return to the same weights. */
  readonly #systems: Recent<NormalEquations>;

  constructor(
    readonly equations: NormalEquations,
    readonly penalties: readonly ProximalPenalty[]
  ) {
    this.#systems = new Recent(equations.size > 256 ? 2 : 16);
  }

  #weight(stiffness: number): number {
    return (this.equations.curvatures().mean || 1) * 2 ** stiffness;
  }

  #system(stiffness: number): NormalEquations {
    return this.#systems.get(String(stiffness), () => {
      const {terms, size, route} = this.equations;
      const splits = this.penalties.map(({operator}) => ({map: operator, weight: this.#weight(stiffness)}));
      return new NormalEquations([...terms, ...splits], size, route);
    });
  }

  /** It ends when the copies agree with x, and the forces on x balance, both to the tolerance. */
  *solve(b: Float64Array, start: SolverState, {tolerance, maxIterations}: Limits): Steps<Solution> {
    const x = start.values.slice();
    let {stiffness = 0} = start;
    let weight = this.#weight(stiffness);
    const splits = this.penalties.map((penalty, j) => new Split(penalty, x, start.forces?.[j], weight));
    const [aim, force] = [new Float64Array(x.length), new Float64Array(x.length)];
    const typical = norm(b) / (this.equations.curvatures().largest || 1);
    let [iterations, converged, done] = [0, false, 0];
    while (!converged && iterations < maxIterations) {
      aim.set(b);
      for (const split of splits) split.addAim(weight, aim);
      const inner = this.#system(stiffness).solve(aim, x, {reduction: 0.1, maxIterations: 50});
      while (!inner.next().done) yield done;
      const gap = Math.sqrt(splits.reduce((total, split) => total + split.follow(x, weight), 0));
      if (++iterations % CHECK_EVERY === 0) {
        force.fill(0);
        for (const split of splits) split.pull(split.u, weight, force);
        const reach = Math.sqrt(splits.reduce((total, {z}) => total + dot(z, z), 0));
        const primal = gap && gap / Math.max(reach, 1e-2 * norm(x), 1e-3 * typical);
        const imbalance = norm(addScaled(addScaled(this.equations.apply(x, aim), -1, b), 1, force));
        const dual = imbalance && imbalance / Math.max(norm(force), 1e-5 * norm(b));
        if (Number.isNaN(primal + dual))
          throw new InputError("A penalty or the forward operator gives NaN. Mend its entries.");
        converged = Math.max(primal, dual) <= tolerance;
        done = Math.max(done, shareDone(Math.max(primal, dual), tolerance));
        // Changes come ever more rarely, since each one disturbs the iteration.
        const due = iterations % (ADAPT_EVERY * 2 ** Math.floor(Math.log2(1 + iterations / 300))) === 0;
        const change = due && !converged ? clamp(Math.trunc(Math.log2(primal / dual) / 2), -3, 3) : 0;
        if (stiffness + change > STIFFEST && primal > 1e-6) throw this.#contradiction();
        if (change && Math.abs(stiffness + change) <= STIFFEST) {
          for (const {u} of splits) scaled(u, 2 ** -change, u);
          weight = this.#weight((stiffness += change));
        }
      }
      yield done;
    }
    // A constraint's own copy obeys it exactly.
    const values = splits.findLast(({penalty}) => !penalty.operator)?.z ?? x;
    return {values, forces: splits.map(({u}) => scaled(u, weight, u)), stiffness, iterations, converged};
  }

  #contradiction(): InputError {
    const names = listed(this.penalties.map(({name}) => name));
    return new InputError(`The constraints contradict each other: nothing satisfies ${names} together. Loosen one.`);
  }
}
