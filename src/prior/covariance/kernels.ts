import {checkChoice, checkLength} from "../../core/check.js";
import {EARTH_RADIUS, RADIANS} from "../../core/earth.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {toTime, type TimeLike} from "../../core/time.js";

const [ROOT_3, ROOT_5] = [Math.sqrt(3), Math.sqrt(5)];

const kernels = {
  exponential: (r: number) => Math.exp(-r),
  matern32: (r: number) => (1 + ROOT_3 * r) * Math.exp(-ROOT_3 * r),
  matern52: (r: number) => (1 + ROOT_5 * r + (5 * r * r) / 3) * Math.exp(-ROOT_5 * r),
  squaredExponential: (r: number) => Math.exp((-r * r) / 2)
};

/** The built-in kernels. */
export type KernelName = keyof typeof kernels;

/** The built-in kernels, from the roughest to the smoothest. */
export const kernelNames = Object.keys(kernels) as readonly KernelName[];

/** How correlation falls with distance, measured in correlation lengths. A function must be 1 at 0. */
export type Kernel = KernelName | ((distance: number) => number);

export function kernelFunction(kernel: Kernel = "exponential"): (distance: number) => number {
  return typeof kernel === "function" ? kernel : kernels[checkChoice("kernel", kernel, kernelNames)];
}

/** Places given in degrees as rows of x, y and z on the unit sphere. */
export function unitVectors(latitudes: ArrayLike<number>, longitudes: ArrayLike<number>): DenseMatrix {
  checkLength("The longitudes", longitudes, latitudes.length);
  return tabulateMatrix(latitudes.length, 3, (i, axis) => {
    const [latitude, longitude] = [RADIANS * latitudes[i], RADIANS * longitudes[i]];
    return axis === 2 ? Math.sin(latitude) : Math.cos(latitude) * (axis ? Math.sin(longitude) : Math.cos(longitude));
  });
}

/** |x_i - sign x_j|^2 for two rows. */
export function squaredGap({data, columns}: DenseMatrix, i: number, j: number, sign = 1): number {
  let squares = 0;
  for (let axis = 0; axis < columns; axis++) {
    const gap = data[i * columns + axis] - sign * data[j * columns + axis];
    squares += gap * gap;
  }
  return squares;
}

/** The angle between two unit vectors. Unlike the haversine formula, this stays exact at the antipodes. */
export function angleBetween(vectors: DenseMatrix, i: number, j: number): number {
  return 2 * Math.atan(Math.sqrt(squaredGap(vectors, i, j) / squaredGap(vectors, i, j, -1)));
}

/** The great-circle distance between every two places given in degrees; in kilometres, unless `radius` says otherwise. */
export function greatCircleDistances(
  latitudes: ArrayLike<number>,
  longitudes: ArrayLike<number>,
  {radius = EARTH_RADIUS}: {readonly radius?: number} = {}
): DenseMatrix {
  const vectors = unitVectors(latitudes, longitudes);
  return tabulateMatrix(vectors.rows, vectors.rows, (i, j) => radius * angleBetween(vectors, i, j));
}

/** The squared distances from some points (by default all) to every point. Points are rows of coordinates. */
export function squaredDistances(points: MatrixLike, {rows}: {readonly rows?: ArrayLike<number>} = {}): DenseMatrix {
  const all = matrix(points);
  return tabulateMatrix(rows?.length ?? all.rows, all.rows, (i, j) => squaredGap(all, rows ? rows[i] : i, j));
}

/** The milliseconds between every two times; with `signed`, the row's less the column's. */
export function timeDifferences(
  times: ArrayLike<TimeLike>,
  {signed = false}: {readonly signed?: boolean} = {}
): DenseMatrix {
  const t = Float64Array.from(times, toTime);
  return tabulateMatrix(t.length, t.length, (i, j) => (signed ? t[i] - t[j] : Math.abs(t[i] - t[j])));
}
