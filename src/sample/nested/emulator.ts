// The neural bound (Lange 2023): networks learn how the points of a mode rank, and a point that they rank below the
// live set is passed over without a call of the likelihood.
import {firstAbove} from "../../core/lookup.js";
import type {Random} from "../../core/random.js";
import type {Pacer} from "../../core/work.js";
import {tryCholesky} from "../../linalg/cholesky.js";
import {identityMatrix, submatrix} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {gram, multiply, multiplyTransposed, multiplyVector} from "../../linalg/product.js";
import {ascendingOrder} from "../../linalg/statistics.js";
import {gather} from "../../linalg/vector.js";
import {centreRows, rowMoments} from "../../linalg/weighted.js";
import {safeFactor} from "./ellipsoid.js";
import {predict, trainNetwork, type Network} from "./network.js";

/** How points become a network's inputs: whitened on the live set, with their radius and a quadratic's guess added. */
interface Frame {
  readonly centre: Float64Array;
  readonly inverse: Float64Array;
  /** Of 1, each coordinate and each product of two. Most peaks are nearly Gaussian, which leaves little to learn. */
  readonly quadratic?: Float64Array;
}

export interface Emulator extends Frame {
  readonly networks: readonly Network[];
  /** The least prediction that is let through. */
  readonly cut: number;
}

function whiten({centre, inverse}: Frame, points: DenseMatrix): DenseMatrix {
  return multiply(centreRows(points, centre), new DenseMatrix(centre.length, centre.length, inverse), {
    transposeRight: true
  });
}

const termCount = (size: number): number => ((size + 1) * (size + 2)) / 2;

function quadraticTerms({rows, columns: size, data}: DenseMatrix): DenseMatrix {
  const terms = new DenseMatrix(rows, termCount(size));
  for (let row = 0, at = 0; row < data.length; row += size) {
    terms.data[at++] = 1;
    for (let i = 0; i < size; i++) {
      terms.data[at++] = data[row + i];
      for (let j = 0; j <= i; j++) terms.data[at++] = data[row + i] * data[row + j];
    }
  }
  return terms;
}

function features(frame: Frame, points: DenseMatrix): DenseMatrix {
  const white = whiten(frame, points);
  const {rows, columns: size} = white;
  const guesses = frame.quadratic && multiplyVector(quadraticTerms(white), frame.quadratic);
  const inputs = new DenseMatrix(rows, size + 2);
  for (let i = 0, at = 0; i < rows; i++) {
    let squares = 0;
    // The coordinates are turned down, so that training leans on the last two inputs first.
    for (let j = 0; j < size; j++) squares += (inputs.data[at++] = white.data[i * size + j] / 2) ** 2;
    inputs.data[at++] = ((4 * squares) / size - 1) / 2;
    inputs.data[at++] = guesses ? 4 * Math.tanh(guesses[i] / 4) : 0;
  }
  return inputs;
}

/** The least-squares quadratic through the best points, scaled so that the live set runs from 0 to about 2. */
function fitQuadratic(
  white: DenseMatrix,
  levels: Float64Array,
  order: Int32Array,
  live: number
): Float64Array | undefined {
  const rows = order.slice(-2 * live).filter((i) => levels[i] > -Infinity);
  const floor = levels[order[order.length - live]];
  const unit = levels[order[order.length - (live >> 1)]] - floor;
  if (rows.length < 2 * termCount(white.columns) || !(unit > 0)) return undefined;
  const terms = quadraticTerms(submatrix(white, {rows}));
  return tryCholesky(gram(terms))?.solve(
    multiplyTransposed(
      terms,
      gather(levels, rows).map((level) => (level - floor) / unit)
    )
  );
}

/** From -1/2 to 0 by rank below the live set, and from 0 to 1/2 within it. Equal levels get equal scores. */
function rankScores(levels: Float64Array, live: number): Float64Array {
  const sorted = levels.toSorted();
  const dead = levels.length - live;
  const flipped = sorted.map((level) => -level).reverse();
  return levels.map((level) => {
    const rank = (firstAbove(sorted, level) + levels.length - firstAbove(flipped, -level)) / 2;
    return (rank - dead) / (2 * (rank < dead ? dead : live));
  });
}

export interface Training {
  readonly networks: number;
  readonly hiddenLayers: readonly number[];
}

/** Learns which points have a level above the threshold. Undefined where either side has too few to learn from. */
export async function trainEmulator(
  points: DenseMatrix,
  levels: Float64Array,
  threshold: number,
  {networks: count, hiddenLayers}: Training,
  stream: Random,
  pace: Pacer
): Promise<Emulator | undefined> {
  const order = ascendingOrder(levels);
  const live = levels.filter((level) => level > threshold).length;
  if (live < 2 * points.columns + 20 || points.rows - live < 0.1 * live) return undefined;
  const {mean: centre, covariance} = rowMoments(submatrix(points, {rows: order.subarray(-live)}));
  const plain = {centre, inverse: safeFactor(covariance).whitenMatrix(identityMatrix(points.columns)).data};
  const frame = {...plain, quadratic: fitQuadratic(whiten(plain, points), levels, order, live)};
  const [inputs, scores] = [features(frame, points), rankScores(levels, live)];
  const networks = [];
  for (let k = 0; k < count; k++) {
    networks.push(trainNetwork(inputs, scores, hiddenLayers, stream));
    if (pace.due()) await pace.pause();
  }
  // Let through a few more points than are live, and in any case nineteen in twenty of those that are.
  const predictions = predict(networks, inputs);
  const ofLive = gather(predictions, order.subarray(-live)).sort();
  const cut = Math.min(predictions.sort()[points.rows - Math.ceil(1.02 * live)], ofLive[Math.floor(live / 20)]);
  return {...frame, networks, cut};
}

/** For each point, whether it is expected to lie above the threshold. */
export function promising(emulator: Emulator, points: DenseMatrix): boolean[] {
  return Array.from(predict(emulator.networks, features(emulator, points)), (score) => score >= emulator.cut);
}
