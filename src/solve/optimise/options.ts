import type {Seed} from "../../core/random.js";
import type {PointLike} from "../../model/target.js";
import type {LinearConstraint} from "./constraints.js";
import type {BoxOptions} from "./starts.js";

export const METHODS = ["auto", "lbfgs", "newton", "simplex", "swarm"] as const;

/** A search after one of its iterations. `point` is overwritten by later ones: copy it to keep it. */
export interface Iterate {
  readonly iteration: number;
  readonly point: Float64Array;
  readonly logDensity: number;
}

export interface MaximiseOptions extends BoxOptions {
  /**
   * "auto" is Newton's method where the target has a Hessian or there are constraints, and otherwise L-BFGS, finished
   * by Newton on small problems. "simplex" and the global "swarm" ask for no derivatives.
   */
  readonly method?: (typeof METHODS)[number];
  readonly start?: PointLike;
  /** How many starts to try in all, the later ones random; or the further points to start from. */
  readonly starts?: number | readonly PointLike[];
  readonly constraints?: readonly LinearConstraint[];
  /** The search ends when it expects to raise the log density by less than this. The default is 1e-10. */
  readonly tolerance?: number;
  /** For each start. */
  readonly maxIterations?: number;
  /** How many steps L-BFGS remembers. The default is 10. */
  readonly memory?: number;
  /** A typical change in each parameter, which helps L-BFGS and the simplex where these differ widely. */
  readonly scale?: ArrayLike<number>;
  readonly seed?: Seed;
  readonly onIterate?: (iterate: Iterate) => void;
}

export const needsNoSlope = ({method}: MaximiseOptions): boolean => method === "simplex" || method === "swarm";
