import {checkChoice, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {jointRadius, ONE_SIGMA} from "../../core/levels.js";
import {gaussLegendre} from "../../core/quadrature.js";
import {random, type Seed} from "../../core/random.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {table, type Table} from "../../io/table.js";
import {checkSymmetric} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {tabulate} from "../../linalg/vector.js";
import {bicubicSplines} from "./bicubic.js";
import {geodesic, isPositive, principalAxis, spacedStreamlines, streamline} from "./paths.js";
import type {EllipseAxis, Plane, PlanePoint} from "./paths.js";

/** One axis of a grid of parameter values. */
export interface MetricAxis {
  readonly name?: string;
  /** Rising, and at least four. */
  readonly values: ArrayLike<number>;
  /** Whether to work in log10 of the parameter. */
  readonly log?: boolean;
}

export interface MetricAxes<Axis = MetricAxis> {
  readonly x: Axis;
  readonly y: Axis;
}

export interface ContourOptions {
  /** The probability within: 68.27% unless given. */
  readonly level?: number;
  /** The length of the geodesics in sigma, in place of a level. */
  readonly distance?: number;
  /** 64 unless given. */
  readonly directions?: number;
  /** Whether the directions are even once "whitened" by the metric, which draws thin regions better, or in "coordinates". */
  readonly spread?: "whitened" | "coordinates";
}

export interface StreamlinesOptions {
  readonly axis?: EllipseAxis;
  /** Where the first line passes; by default the middle of the grid. */
  readonly start?: Readonly<PlanePoint>;
  /** The most lines (30) and attempts at seeding one (1000). */
  readonly lines?: number;
  readonly attempts?: number;
  /** Where lines may go. */
  readonly mask?: (x: number, y: number) => boolean;
  readonly seed?: Seed;
}

/** Points in working coordinates. A curve that was cut short says so. */
export interface MetricCurve {
  readonly points: readonly PlanePoint[];
  readonly warnings: readonly string[];
}

const CUT_SHORT =
  "stopped early, at the grid's edge or where the metric is singular. Widen the grid, or make it finer.";

/** An axis in working coordinates. */
type Nodes = Required<MetricAxis> & {readonly values: Float64Array};

const fieldSpec = defineKind(
  "metricField",
  ({metric, ...axes}: MetricAxes<Nodes> & {metric: Float64Array}) => new MetricField(metric, axes)
);

function checkNodes({name, values}: Nodes): void {
  if (values.length >= 4 && values.every((value, i) => i === 0 || value > values[i - 1])) return;
  throw new InputError(`The grid needs at least four values of ${name}, in rising order.`);
}

/** A 2 x 2 Fisher matrix that varies over a plane. All its points are in working coordinates: log10 along a log axis. */
export class MetricField {
  readonly x: Nodes;
  readonly y: Nodes;
  /** At the nodes, laid out [y][x][2][2]. */
  readonly metric: Float64Array;
  readonly #plane: Plane;

  /** @internal */
  constructor(metric: Float64Array, {x, y}: MetricAxes<Nodes>) {
    [x, y].forEach(checkNodes);
    [this.x, this.y, this.metric] = [x, y, metric];
    const nodes = metric.length / 4;
    for (let k = 0; k < nodes; k++)
      checkSymmetric("The metric", new DenseMatrix(2, 2, metric.subarray(4 * k, 4 * k + 4)));
    const splines = bicubicSplines(
      x.values,
      y.values,
      [0, 1, 3].map((entry) => tabulate(nodes, (k) => metric[4 * k + entry]))
    );
    const [[left, right], [bottom, top]] = [x, y].map(({values}) => [values[0], values.at(-1)!]);
    const out = new Float64Array(9);
    this.#plane = {
      sample: (u, v) => splines(u, v, out),
      contains: (u, v) => u >= left && u <= right && v >= bottom && v <= top,
      cell: [(right - left) / (x.values.length - 1), (top - bottom) / (y.values.length - 1)]
    };
  }

  /** The metric at a point, interpolated by bicubic splines. */
  at(point: Readonly<PlanePoint>): DenseMatrix {
    const g = this.#sample(point);
    return new DenseMatrix(2, 2, Float64Array.of(g[0], g[3], g[3], g[6]));
  }

  /** A confidence region: the ends of geodesics of one length from a centre. Unlike an ellipse, it bends with the model. */
  contour(centre: Readonly<PlanePoint>, options: ContourOptions = {}): MetricCurve {
    const {level = ONE_SIGMA, distance = jointRadius(level), directions = 64, spread = "whitened"} = options;
    checkNumber("The distance", distance, {above: 0});
    const g = this.#sample(centre);
    const whitened = checkChoice("spread", spread, ["whitened", "coordinates"]) === "whitened";
    const [shear, stretch] = whitened ? [-g[3] / g[0], g[0] / Math.sqrt(g[0] * g[6] - g[3] ** 2)] : [0, 1];
    const paths = Array.from(
      {length: checkNumber("The number of directions", directions, {min: 1, integer: true})},
      (_, k) => {
        const angle = (2 * Math.PI * k) / directions;
        const up = stretch * Math.sin(angle);
        return geodesic(this.#plane, centre, [Math.cos(angle) + shear * up, up], distance);
      }
    );
    const cut = paths.filter(({complete}) => !complete).length;
    return {points: paths.map(({end}) => end), warnings: cut ? [`${cut} of ${directions} geodesics ${CUT_SHORT}`] : []};
  }

  /** The line of a length, in coordinates, along one axis of the error ellipses, setting out on the side of `towards`. */
  streamline(
    from: Readonly<PlanePoint>,
    {
      axis = "major",
      length,
      towards = [1, 0]
    }: {readonly axis?: EllipseAxis; readonly length: number; readonly towards?: Readonly<PlanePoint>}
  ): MetricCurve {
    this.spacing(from, axis);
    const {points, complete} = streamline(this.#plane, from, {
      axis,
      length: checkNumber("The length", length, {above: 0}),
      towards
    });
    return {points, warnings: complete ? [] : [`The streamline ${CUT_SHORT}`]};
  }

  /** One sigma across the streamlines of an axis. */
  spacing(point: Readonly<PlanePoint>, axis: EllipseAxis = "major"): number {
    const found = principalAxis(this.#sample(point), checkChoice("axis", axis, ["major", "minor"]));
    if (found) return found.spacing;
    throw new InputError(`At (${point.join(", ")}) the error ellipse is a circle, so it has no axes. Start elsewhere.`);
  }

  /** Streamlines that cover the grid about one sigma apart, so that they crowd where the experiment is sharp. */
  streamlines({
    axis = "major",
    start,
    lines = 30,
    attempts = 1000,
    mask = () => true,
    seed
  }: StreamlinesOptions = {}): PlanePoint[][] {
    const axes = [this.x.values, this.y.values];
    const first = start ?? (axes.map((values) => (values[0] + values.at(-1)!) / 2) as PlanePoint);
    const length = axes.reduce((total, values) => total + values.at(-1)! - values[0], 0);
    this.spacing(first, axis);
    return spacedStreamlines(this.#plane, first, {axis, lines, attempts, length, mask, stream: random(seed)});
  }

  /** The grid's area in square sigmas, which counts the signals that can be told apart. */
  area(): number {
    const [across, up] = [this.x, this.y].map(({values}) =>
      Array.from(values.subarray(1), (end, i) => gaussLegendre(6, values[i], end)).flatMap(({nodes, weights}) =>
        Array.from(nodes, (node, k) => [node, weights[k]])
      )
    );
    let total = 0;
    for (const [u, width] of across) {
      for (const [v, height] of up) {
        const g = this.#plane.sample(u, v);
        total += width * height * Math.sqrt(Math.max(0, g[0] * g[6] - g[3] ** 2));
      }
    }
    return total;
  }

  /** One row for each node: x, y, and the entries xx, xy and yy. */
  table(): Table {
    const column = (entry: (k: number) => number): Float64Array => tabulate(this.metric.length / 4, entry);
    const width = this.x.values.length;
    const [xx, xy, yy] = [0, 1, 3].map((entry) => column((k) => this.metric[4 * k + entry]));
    return table({
      x: column((k) => this.x.values[k % width]),
      y: column((k) => this.y.values[Math.floor(k / width)]),
      xx,
      xy,
      yy
    });
  }

  get spec(): Spec | undefined {
    return fieldSpec({metric: this.metric, x: this.x, y: this.y});
  }

  #sample(point: Readonly<PlanePoint>): Float64Array {
    const [u, v] = checkVector("The point", point, {length: 2});
    if (!this.#plane.contains(u, v))
      throw new InputError(`The point (${u}, ${v}) lies off the grid. On a log axis, give its log10.`);
    const g = this.#plane.sample(u, v);
    if (isPositive(g)) return g;
    throw new InputError(
      `The metric is not positive at (${u}, ${v}): the parameters are degenerate there, or the grid is too coarse.`
    );
  }
}
