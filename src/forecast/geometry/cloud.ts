import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkLevel} from "../../core/levels.js";
import {chiSquareQuantile, normalCdf, normalLogCdf} from "../../core/special/index.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {columnNorms, submatrix, tabulateMatrix} from "../../linalg/dense.js";
import {symmetricEigenvalues} from "../../linalg/eigen.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {gram, multiplyTransposed} from "../../linalg/product.js";
import {ascendingOrder} from "../../linalg/statistics.js";
import {norm, scaled, subtract, sum, tabulate} from "../../linalg/vector.js";
import {centreRows} from "../../linalg/weighted.js";

export interface RegionOptions {
  /** How many parameters the model has. */
  readonly dimension: number;
  /** The probability within a confidence region: 95.45% unless given. */
  readonly level?: number;
}

/** How many signals an experiment can tell apart. */
export interface DistinctSignals {
  readonly count: number;
  /** Half the radius of a confidence region. */
  readonly radius: number;
  /** For each signal, how many lie within that radius, itself included. */
  readonly neighbours: Float64Array;
  readonly warnings: readonly string[];
  /** The chance of so small a local p-value anywhere, if the distinct signals were independent trials. It is rough. */
  globalPValue(local: number): number;
}

/** The look-elsewhere effect of a scan. */
export interface ScanTrials {
  /** The angle through which the signal's direction turns along the scan. */
  readonly length: number;
  /** An upper bound, which is close at high significance, and says nothing once it passes 1. */
  readonly globalPValue: number;
  readonly trialsFactor: number;
}

/** The share of space that the densest packing of balls fills, in 1 to 8 dimensions. */
const PACKING = [
  1,
  Math.PI / Math.sqrt(12),
  Math.PI / Math.sqrt(18),
  Math.PI ** 2 / 16,
  0.4653,
  0.3729,
  0.2953,
  0.2537
];

function regionRadius({dimension, level = 0.9545}: RegionOptions): number {
  return Math.sqrt(
    chiSquareQuantile(checkLevel(level), checkNumber("The dimension", dimension, {min: 1, integer: true}))
  );
}

/** The squared distance, or any larger number once it is known to pass `limit`. */
function squaredDistance(a: Float64Array, b: Float64Array, limit = Infinity): number {
  let total = 0;
  for (let k = 0; k < a.length && total <= limit; k++) total += (a[k] - b[k]) ** 2;
  return total;
}

const cloudSpec = defineKind("signalCloud", ({points}: {points: DenseMatrix}) => new SignalCloud(points));

/** Euclideanized signals, one to a row. Distances are in sigma, and signals are referred to by their rows. */
export class SignalCloud {
  readonly points: DenseMatrix;
  readonly #rows: Float64Array[];

  constructor(points: MatrixLike) {
    this.points = matrix(points);
    checkVector("The Euclideanized signals", this.points.data);
    this.#rows = Array.from({length: this.points.rows}, (_, i) => this.points.row(i));
  }

  /** For every pair, about -2 ln(likelihood ratio). */
  squaredDistances(): DenseMatrix {
    const rows = this.#rows;
    return tabulateMatrix(rows.length, rows.length, (i, j) => squaredDistance(rows[i], rows[j]));
  }

  /** The signals within a distance of one of them, or of any other point. */
  within(centre: number | ArrayLike<number>, radius: number): number[] {
    const [point, limit] = [this.#point(centre), checkNumber("The radius", radius, {min: 0}) ** 2];
    return [...this.#rows.keys()].filter((i) => squaredDistance(point, this.#rows[i], limit) <= limit);
  }

  /** The signals that would stay allowed if this one were true. */
  confidenceRegion(truth: number | ArrayLike<number>, options: RegionOptions): number[] {
    return this.within(truth, regionRadius(options));
  }

  /** How many confidence regions fit into the cloud without their centres falling in one another. */
  distinctSignals(options: RegionOptions): DistinctSignals {
    const radius = regionRadius(options) / 2;
    const packing = PACKING[checkNumber("The dimension", options.dimension, {max: PACKING.length}) - 1];
    const neighbours = this.#countNeighbours(radius);
    const sparse = neighbours.filter((count) => count < 10).length;
    const count = packing * sum(neighbours.map((each) => 1 / each));
    const advice = `${sparse} signals have fewer than 10 neighbours, so distinct signals are undercounted. Sample more densely.`;
    return {
      count,
      radius,
      neighbours,
      warnings: sparse ? [advice] : [],
      globalPValue: (local) =>
        -Math.expm1(Math.max(1, count) * Math.log1p(-checkNumber("The p-value", local, {min: 0, max: 1})))
    };
  }

  /** A few signals that stand for all: the strongest, then the strongest further than `radius` from it, and so on. */
  benchmarks({radius = 1.95} = {}): number[] {
    const covered = new Uint8Array(this.#rows.length);
    const strengths = this.#rows.map(norm);
    const strongestFirst = [...strengths.keys()].sort((i, j) => strengths[j] - strengths[i]);
    return strongestFirst.filter((i) => {
      if (covered[i]) return false;
      for (const j of this.within(i, radius)) covered[j] = 1;
      return true;
    });
  }

  /** In how many directions the nearest signals spread. */
  localDimension(centre: number | ArrayLike<number>, {neighbours = 10} = {}): number {
    const point = this.#point(centre);
    const order = ascendingOrder(this.#rows.map((row) => squaredDistance(point, row)));
    const nearest = submatrix(this.points, {
      rows: order.subarray(0, checkNumber("neighbours", neighbours, {min: 2, integer: true}))
    });
    const spreads = symmetricEigenvalues(gram(centred(nearest), {of: "rows"}));
    return spreads.filter((spread) => spread > 1e-3 * spreads[0]).length;
  }

  /** The trials factor at a local significance, by counting upcrossings, if the rows are a scan of one parameter in order. */
  scanTrials(localSigmas: number): ScanTrials {
    checkNumber("The local significance", localSigmas, {min: 0});
    const directions = this.#rows.map((row, i) => {
      if (norm(row) === 0)
        throw new InputError(`Signal ${i} is zero, so it has no direction. Leave it out of the scan.`);
      return scaled(row, 1 / norm(row));
    });
    const chord = (i: number): number => norm(subtract(directions[i], directions[i + 1]));
    const length = sum(tabulate(directions.length - 1, (i) => 2 * Math.asin(Math.min(1, chord(i) / 2))));
    const trialsFactor = 1 + (length / (2 * Math.PI)) * Math.exp(-(localSigmas ** 2) / 2 - normalLogCdf(-localSigmas));
    return {length, trialsFactor, globalPValue: trialsFactor * normalCdf(-localSigmas)};
  }

  get spec(): Spec | undefined {
    return cloudSpec({points: this.points});
  }

  #point(centre: number | ArrayLike<number>): Float64Array {
    if (typeof centre !== "number") return checkVector("The point", centre, {length: this.points.columns});
    return this.#rows[checkNumber("The signal's row", centre, {integer: true, min: 0, max: this.#rows.length - 1})];
  }

  /** Sweeps along the coordinate of widest spread, so that distant pairs are never compared. */
  #countNeighbours(radius: number): Float64Array {
    const spreads = columnNorms(centred(this.points));
    const axis = ascendingOrder(spreads).at(-1)!;
    const order = ascendingOrder(this.#rows.map((row) => row[axis]));
    const rows = Array.from(order, (i) => this.#rows[i]);
    const counts = new Float64Array(rows.length).fill(1);
    for (let i = 0; i < rows.length; i++) {
      for (let j = i + 1; j < rows.length && rows[j][axis] - rows[i][axis] <= radius; j++) {
        if (squaredDistance(rows[i], rows[j], radius ** 2) > radius ** 2) continue;
        counts[order[i]]++;
        counts[order[j]]++;
      }
    }
    return counts;
  }
}

function centred(points: DenseMatrix): DenseMatrix {
  return centreRows(points, multiplyTransposed(points, new Float64Array(points.rows).fill(1 / points.rows)));
}
