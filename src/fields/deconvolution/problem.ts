import {checkChoice, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import type {Seed} from "../../core/random.js";
import {normalQuantile} from "../../core/special/index.js";
import {checkImage} from "../../io/pictures/image.js";
import {kroneckerOperator} from "../../linalg/kronecker.js";
import type {MatrixLike} from "../../linalg/matrix.js";
import type {Operator} from "../../linalg/operator.js";
import {rootMeanSquare} from "../../linalg/statistics.js";
import {dot, largestMagnitude} from "../../linalg/vector.js";
import {differenceOperator} from "../../prior/markov/differences.js";
import {convolution, type ConvolutionOptions} from "../../response/convolution.js";
import type {LinearProblem} from "../../solve/linear/problem.js";
import {simulateLinearData} from "../../solve/linear/simulate.js";
import {pointSpread} from "./psf.js";

export interface PixelNoise {
  /** The standard deviation: of every pixel, or if the noise is scaled, as a share of each pixel's value. It is 0.0036 unless given. */
  readonly noise?: number;
  readonly noiseModel?: "white" | "scaled";
  /** Scaled noise treats no pixel as darker than this share of the brightest; 0.01 unless given. */
  readonly noiseFloor?: number;
}

export interface BlurOptions extends PixelNoise, Pick<ConvolutionOptions, "boundary"> {
  /** `pointSpread()` unless given. */
  readonly psf?: MatrixLike;
}

/** A blurred image as a linear problem, which still needs a prior. */
export interface BlurProblem extends LinearProblem {
  readonly forward: Operator;
  readonly data: Float64Array;
  readonly shape: readonly [rows: number, columns: number];
}

/** The variance of the noise on an image: one number, or one for each pixel. */
export function pixelVariances(
  pixels: Float64Array,
  {noise = 0.0036, noiseModel = "white", noiseFloor = 0.01}: PixelNoise
): number | Float64Array {
  checkNumber("The noise", noise, {above: 0});
  if (checkChoice("noise model", String(noiseModel).toLowerCase(), ["white", "scaled"]) === "white") return noise ** 2;
  const floor = checkNumber("The noise floor", noiseFloor, {above: 0}) * largestMagnitude(pixels);
  if (floor === 0) throw new InputError("The image is all black, so noise cannot be scaled to it. Use white noise.");
  return pixels.map((value) => (noise * Math.max(floor, Math.abs(value))) ** 2);
}

/** A measured image as a linear problem. Scaled noise is worked out from the image itself. */
export function blurProblem(
  blurred: MatrixLike,
  {psf = pointSpread(), boundary, ...noise}: BlurOptions = {}
): BlurProblem {
  const {rows, columns, data} = checkImage(blurred);
  const shape = [rows, columns] as const;
  return {shape, data, forward: convolution(psf, {shape, boundary}), noiseCovariance: pixelVariances(data, noise)};
}

/** Blurs a sharp image and adds noise. The result is a linear problem, with the truth and the clean data beside it. */
export function simulateBlur(
  sharp: MatrixLike,
  options: BlurOptions & {readonly seed?: Seed} = {}
): BlurProblem & {readonly truth: Float64Array; readonly clean: Float64Array} {
  const {shape, forward, data: truth} = blurProblem(sharp, options);
  const clean = forward.apply(truth);
  const noiseCovariance = pixelVariances(clean, options);
  const data = simulateLinearData({forward, noiseCovariance}, truth, options);
  return {shape, forward, truth, clean, noiseCovariance, data};
}

/** The standard deviation of white noise on a blurred image, from the median of its finest chequered detail, which blur removes. */
export function estimatePixelNoise(blurred: MatrixLike): number {
  const {rows, columns, data} = checkImage(blurred);
  const [first, second] = [columns, rows].map((length) =>
    differenceOperator([length], {order: length > 2 ? 2 : 0, boundary: "neumann"})
  );
  const detail = kroneckerOperator(second, first).apply(data).map(Math.abs).sort();
  const gain = Math.sqrt((rows > 2 ? 6 : 1) * (columns > 2 ? 6 : 1));
  const level = detail[detail.length >> 1] / normalQuantile(0.75) / gain;
  // Where most of a picture is flat, as when it is clipped to black, the median says nothing.
  return level > 1e-9 * largestMagnitude(data) ? level : rootMeanSquare(detail) / gain || 1;
}

/** A rough first precision for a Gaussian field: that which a sharp image twice as rough as the blurred one would have. */
export function estimateFieldPrecision(blurred: MatrixLike, {order = 1}: {readonly order?: number} = {}): number {
  const {rows, columns, data} = checkImage(blurred);
  const steps = differenceOperator([rows, columns], {order, boundary: "neumann"}).apply(data);
  return data.length / (4 * dot(steps, steps) || data.length);
}
