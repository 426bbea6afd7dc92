import {checkBinned} from "../../binning/binned.js";
import type {Binning} from "../../binning/binning.js";
import {InputError} from "../../core/errors.js";
import {unravel, WeightedChoice} from "../../core/lookup.js";
import {gaussLegendre} from "../../core/quadrature.js";
import type {Random} from "../../core/random.js";
import type {TableLike} from "../../io/table.js";
import {finiteGrid, scatterIn} from "../../likelihood/events/grid.js";
import {UnphysicalError, type SourceValues} from "../../likelihood/events/source.js";
import type {EventTemplate} from "../../likelihood/events/template.js";
import {concatenate, scaled, sum} from "../../linalg/vector.js";
import type {Batch} from "./blocks/batch.js";
import {observationsOf} from "./blocks/columns.js";

const TURN = 2 * Math.PI;

/** Where interactions happen: a histogram of events over (r, theta, z) or (x, y, z), even in volume within each bin. */
export class Positions {
  readonly #polar: boolean;
  /** In polar coordinates its first axis is r² / 2, in which volumes are plain products. */
  readonly #grid: Binning;
  readonly #shares: Float64Array;
  readonly #choice: WeightedChoice;

  constructor({edges, values}: EventTemplate) {
    const {variables: names, axes, shape} = finiteGrid(edges);
    const [radii, angles] = axes.map((axis) => axis.edges);
    this.#polar = String(names) === "r,theta,z";
    if (!this.#polar && String(names) !== "x,y,z")
      throw new InputError(
        `A histogram of positions has the axes r, theta, z or x, y, z in that order, not ${names.join(", ")}.`
      );
    if (this.#polar && (radii[0] < 0 || angles.at(-1)! - angles[0] > TURN + 1e-3))
      throw new InputError("In a histogram of positions, r starts at 0 or more and theta spans at most 2 pi radians.");
    this.#grid = finiteGrid(this.#polar ? {...edges, r: radii.map((r) => (r * r) / 2)} : edges);
    const {data: counts} = checkBinned("The histogram of positions", values, {min: 0}, shape);
    if (sum(counts) === 0) throw new InputError("The histogram of positions is empty. Put events in some bin.");
    this.#shares = scaled(counts, 1 / sum(counts));
    this.#choice = new WeightedChoice(counts);
  }

  static cylinder({fv_radius, fv_low, fv_high}: SourceValues): Positions {
    if (!(fv_radius > 0 && fv_high > fv_low))
      throw new UnphysicalError("fv_radius must be above 0, and fv_high above fv_low.");
    return new Positions({edges: {r: [0, fv_radius], theta: [-Math.PI, Math.PI], z: [fv_low, fv_high]}, values: [1]});
  }

  /** How much likelier each event's position is than under an even spread; 0 outside the edges. */
  multipliers(events: TableLike): Float64Array {
    const {variables, axes} = this.#grid;
    const columns = Object.fromEntries(variables.map((name) => [name, observationsOf(events).numbers(name)]));
    if (this.#polar) {
      const [first] = axes[1].edges;
      columns.r = columns.r.map((r) => (r * r) / 2);
      columns.theta = columns.theta.map((theta) => theta - TURN * Math.floor((theta - first) / TURN));
    }
    const volumes = this.#grid.sizes();
    const whole = sum(volumes);
    return Float64Array.from(this.#grid.locate(columns), (bin) =>
      bin < 0 ? 0 : (this.#shares[bin] * whole) / volumes[bin]
    );
  }

  /** A quadrature over z whose weights sum to 1. */
  depths(): {readonly z: Float64Array; readonly weights: Float64Array} {
    const {shape, axes} = this.#grid;
    const {edges} = axes[2];
    const layers = new Float64Array(shape[2]);
    this.#shares.forEach((share, bin) => (layers[unravel(bin, shape)[2]] += share));
    const rules = Array.from(layers, (share, k) => {
      const thickness = edges[k + 1] - edges[k];
      const count = 4 + Math.ceil((16 * thickness) / (edges.at(-1)! - edges[0]));
      const {nodes, weights} = gaussLegendre(count, edges[k], edges[k + 1]);
      return {nodes, weights: scaled(weights, share / thickness)};
    });
    return {z: concatenate(rules.map(({nodes}) => nodes)), weights: concatenate(rules.map(({weights}) => weights))};
  }

  /** Adds the columns x, y, z, r and theta. */
  draw(batch: Batch, stream: Random): void {
    const [x, y, z, r, theta] = ["x", "y", "z", "r", "theta"].map((name) => batch.add(name));
    const own = (this.#polar ? [r, theta, z] : [x, y, z]).map((column) => stream.uniforms(column));
    const single = this.#shares.length === 1;
    for (let i = 0; i < z.length; i++) {
      scatterIn(this.#grid, single ? 0 : this.#choice.pick(stream.uniform()), own, i);
      if (this.#polar) {
        r[i] = Math.sqrt(2 * r[i]);
        // One tangent gives both the cosine and the sine.
        const t = Math.tan(theta[i] / 2);
        const scale = r[i] / (1 + t * t);
        x[i] = scale * (1 - t) * (1 + t);
        y[i] = scale * 2 * t;
      } else {
        r[i] = Math.hypot(x[i], y[i]);
        theta[i] = Math.atan2(y[i], x[i]);
      }
    }
  }
}

/** The factor by which a histogram of positions raises or lowers each event's rate, against an even spread. */
export function spatialMultipliers(events: TableLike, positions: EventTemplate): Float64Array {
  return new Positions(positions).multipliers(events);
}
