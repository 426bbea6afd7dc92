import {checkVector} from "../../core/check.js";
import {transpose} from "../../linalg/dense.js";
import {DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {checkImage} from "./image.js";

const POLE = Math.sqrt(3) - 2;
/** After this many samples a pole's influence is below rounding. */
const HORIZON = 30;

function mirrored(index: number, length: number): number {
  const place = Math.abs(index) % (2 * length - 2 || 1);
  return place < length ? place : 2 * length - 2 - place;
}

/** The coefficients of the cubic B-spline through the samples: one recursive filter forwards, and one back. */
function splineCoefficients(samples: Float64Array): Float64Array {
  const {length} = samples;
  if (length === 1) return samples;
  const c = new Float64Array(length);
  for (let k = HORIZON; k >= 0; k--) c[0] = 6 * samples[mirrored(k, length)] + POLE * c[0];
  for (let k = 1; k < length; k++) c[k] = 6 * samples[k] + POLE * c[k - 1];
  c[length - 1] = (POLE / (POLE * POLE - 1)) * (c[length - 1] + POLE * c[length - 2]);
  for (let k = length - 2; k >= 0; k--) c[k] = POLE * (c[k + 1] - c[k]);
  return c;
}

function bSpline(distance: number): number {
  return distance < 1 ? 2 / 3 - distance ** 2 + distance ** 3 / 2 : Math.max(0, 2 - distance) ** 3 / 6;
}

function resizeRows(image: DenseMatrix, columns: number): DenseMatrix {
  const result = new DenseMatrix(image.rows, columns);
  for (let i = 0; i < image.rows; i++) {
    const [c, row] = [splineCoefficients(image.row(i)), result.row(i)];
    for (let j = 0; j < columns; j++) {
      const at = (j * (c.length - 1)) / (columns - 1 || 1);
      for (let k = Math.floor(at) - 1; k < at + 2; k++) row[j] += c[mirrored(k, c.length)] * bSpline(Math.abs(at - k));
    }
  }
  return result;
}

/** An image at another size, by the cubic spline through its pixels, corner to corner. It may overshoot, and does not average. */
export function resizeImage(image: MatrixLike, shape: readonly number[]): DenseMatrix {
  const [rows, columns] = checkVector("The new shape", shape, {length: 2, min: 1, integer: true});
  return transpose(resizeRows(transpose(resizeRows(checkImage(image), columns)), rows));
}
