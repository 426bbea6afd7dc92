// Iterative Gaussianization (Jia and Seljak 2020): turn the draws to their least Gaussian axes, make each axis
// Gaussian, and repeat. The chain of maps is a normalised density that can be both evaluated and drawn from.
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {clamp} from "../../core/numbers.js";
import {random, type Random, type Seed} from "../../core/random.js";
import {normalLogDensity} from "../../core/special/index.js";
import {Pacer, type WorkOptions} from "../../core/work.js";
import {cholesky} from "../../linalg/cholesky.js";
import {scaleMatrix, transpose} from "../../linalg/dense.js";
import {symmetricEigen} from "../../linalg/eigen.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";
import {gram, multiply} from "../../linalg/product.js";
import {dot} from "../../linalg/vector.js";
import {centreRows, rowMoments} from "../../linalg/weighted.js";
import {sobolNormals} from "../../model/draws/sobol.js";
import {MarginalMap} from "./marginal-map.js";

export interface FlowOptions extends WorkOptions {
  /** By default from 2 to 10, as many as the number of draws can support. */
  readonly layers?: number;
  readonly seed?: Seed;
}

/** A normalised density that was fitted to draws. Points are rows. */
export interface Flow {
  logDensity(points: MatrixLike): Float64Array;
  /** Evenly spread (Sobol) draws. */
  draw(count: number): DenseMatrix;
}

interface Layer {
  readonly mean: Float64Array;
  /** Rows of points times this are whitened and turned; times `back`, they are restored. */
  readonly there: DenseMatrix;
  readonly back: DenseMatrix;
  readonly logDeterminant: number;
  readonly maps: readonly MarginalMap[];
}

/** The nearest matrix with orthonormal rows. */
function orthonormal(rows: DenseMatrix): DenseMatrix | undefined {
  const {values, vectors} = symmetricEigen(gram(rows, {of: "rows"}));
  if (!(values[values.length - 1] > 1e-8 * values[0])) return undefined;
  return multiply(gram(scaleMatrix(vectors, {columns: values.map((value) => value ** -0.25)}), {of: "rows"}), rows);
}

/** FastICA on white points, with the contrast sqrt(1 + u^2): shaped like log cosh, at a fraction of its cost. */
async function independentAxes(white: DenseMatrix, stream: Random, pace: Pacer): Promise<DenseMatrix> {
  const {rows: count, columns: size} = white;
  let axes: DenseMatrix | undefined;
  while (!axes) axes = orthonormal(new DenseMatrix(size, size, stream.normals(size * size)));
  for (let iteration = 0; iteration < 30; iteration++) {
    const projected = multiply(white, axes, {transposeRight: true});
    const bends = new Float64Array(size);
    for (let at = 0; at < projected.data.length;) {
      for (let j = 0; j < size; j++, at++) {
        const inverse = 1 / Math.sqrt(1 + projected.data[at] ** 2);
        projected.data[at] *= inverse;
        bends[j] += inverse * inverse * inverse;
      }
    }
    const pulled = multiply(projected, white, {transposeLeft: true}).sub(scaleMatrix(axes, {rows: bends}));
    const [previous, next]: [DenseMatrix, DenseMatrix | undefined] = [axes, orthonormal(pulled.div(count))];
    if (!next) break;
    axes = next;
    if (bends.every((_, j) => Math.abs(dot(next.row(j), previous.row(j))) > 0.9999)) break;
    if (pace.due()) await pace.pause();
  }
  return axes;
}

async function fitLayer(points: DenseMatrix, stream: Random, pace: Pacer): Promise<Layer> {
  const {mean, covariance} = rowMoments(points);
  const root = cholesky(covariance, {what: "The covariance of the draws"});
  const centred = centreRows(points, mean);
  const axes = await independentAxes(transpose(root.whitenMatrix(transpose(centred))), stream, pace);
  const back = multiply(axes, root.lower, {transposeRight: true});
  const there = root.solveMatrix(transpose(back));
  const turned = multiply(there, centred, {transposeLeft: true, transposeRight: true});
  const maps = Array.from(mean, (_, j) => new MarginalMap(turned.row(j)));
  return {mean, there, back, logDeterminant: -root.logDeterminant / 2, maps};
}

/** The points after one layer. The log of its Jacobian is added to `logs`. */
function forwards({mean, there, logDeterminant, maps}: Layer, points: DenseMatrix, logs: Float64Array): DenseMatrix {
  const moved = multiply(centreRows(points, mean), there);
  for (let i = 0, at = 0; i < moved.rows; i++) {
    logs[i] += logDeterminant;
    for (const map of maps) logs[i] += Math.log(map.forwards(moved.data, at++));
  }
  return moved;
}

function backwards(points: DenseMatrix, {mean, back, maps}: Layer): DenseMatrix {
  const unmapped = points.data.map((y, at) => maps[at % maps.length].backwards(y));
  return centreRows(
    multiply(new DenseMatrix(points.rows, points.columns, unmapped), back),
    mean.map((x) => -x)
  );
}

/** Fits a Gaussianizing flow to equally weighted draws, whose coordinates should be unbounded. */
export async function gaussianizingFlow(draws: MatrixLike, options: FlowOptions = {}): Promise<Flow> {
  let points = matrix(draws);
  const {rows: count, columns: size} = points;
  const {layers: total = clamp(Math.round(count / (100 * size)), 2, 10)} = options;
  checkNumber("The number of layers", total, {min: 1, integer: true});
  if (count < 10 * size + 20)
    throw new InputError(`A flow in ${size} dimensions needs ${10 * size + 20} draws, not ${count}.`);
  const [stream, pace] = [random(options.seed).split("flow"), new Pacer(options)];
  const layers: Layer[] = [];
  for (let done = 0; done < total; done++) {
    layers.push(await fitLayer(points, stream, pace));
    points = forwards(layers[done], points, new Float64Array(count));
    await pace.pause({done: done + 1, total, stage: "fitting the flow"});
  }
  return {
    logDensity(given) {
      const logs = new Float64Array(matrix(given).rows);
      const {data} = layers.reduce((moved, layer) => forwards(layer, moved, logs), matrix(given));
      data.forEach((y, at) => (logs[Math.floor(at / size)] += normalLogDensity(y)));
      return logs;
    },
    draw: (wanted) => layers.reduceRight(backwards, sobolNormals(wanted, new Float64Array(size)))
  };
}
