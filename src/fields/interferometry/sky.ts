// Images of the sky have north in row 0 and east in column 0. Angles on the sky are in microarcseconds.
import {checkChoice, checkEach, checkNumber} from "../../core/check.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import type {Operator} from "../../linalg/operator.js";
import {scaled, sum} from "../../linalg/vector.js";
import {convolution} from "../../response/convolution.js";
import {scatteredFourier, type ScatteredFourierOptions} from "../../response/scattered-fourier.js";
import type {SkySource, VisibilityColumns} from "./visibilities.js";

const RADIANS_PER_MICROARCSECOND = Math.PI / 648e9;
const FWHM = Math.sqrt(8 * Math.LN2);

/** The shapes that a pixel can have. Each is the one before it, convolved with a pixel's square. */
export const pixelPulses = ["delta", "box", "triangle"] as const;

/** Janskys per pixel, with north up and east left. */
export interface SkyImage {
  readonly image: DenseMatrix;
  /** In microarcseconds. */
  readonly pixelSize: number;
  readonly source?: SkySource;
}

/** The pixels of an image of the sky. */
export interface SkyGrid {
  readonly shape: readonly number[];
  /** In microarcseconds. */
  readonly pixelSize: number;
  /** "delta" unless given. */
  readonly pulse?: (typeof pixelPulses)[number];
}

export interface SkyTransformOptions extends Omit<SkyGrid, "pixelSize">, Omit<ScatteredFourierOptions, "gains"> {
  /** In microarcseconds: one number, or the height and the width. */
  readonly pixelSize: number | readonly number[];
}

const sinc = (t: number) => (t === 0 ? 1 : Math.sin(Math.PI * t) / (Math.PI * t));

/** From an image to the sum of I exp(+2 pi i (u x + v y)), with x east and y north. Real and imaginary parts alternate. */
export function skyTransform(
  {u, v}: Pick<VisibilityColumns, "u" | "v">,
  {pixelSize, pulse = "delta", ...options}: SkyTransformOptions
): Operator {
  const [height, width] = checkEach("The pixel size", pixelSize, {length: 2, above: 0});
  const [down, across] = [
    scaled(v, height * RADIANS_PER_MICROARCSECOND),
    scaled(u, width * RADIANS_PER_MICROARCSECOND)
  ];
  const power = pixelPulses.indexOf(checkChoice("pulse", pulse, pixelPulses));
  return scatteredFourier(
    {down, across},
    {...options, gains: down.map((t, k) => (sinc(t) * sinc(across[k])) ** power)}
  );
}

/** An image with this total flux, from its brightness at so many microarcseconds east and north of the middle. */
export function drawSky(
  {shape: [rows, columns], pixelSize}: SkyGrid,
  flux: number,
  brightness: (east: number, north: number) => number
): SkyImage {
  const image = tabulateMatrix(rows, columns, (i, j) =>
    brightness(((columns - 1) / 2 - j) * pixelSize, ((rows - 1) / 2 - i) * pixelSize)
  );
  scaled(image.data, flux / sum(image.data), image.data);
  return {image, pixelSize};
}

/** A centred Gaussian of this full width at half maximum, which nowhere falls to zero. */
export function gaussianSky(
  grid: SkyGrid,
  {width, flux = 1}: {readonly width: number; readonly flux?: number}
): SkyImage {
  const spread = checkNumber("The Gaussian's width", width, {above: 0}) / FWHM;
  return drawSky(grid, flux, (east, north) =>
    Math.exp(-Math.min(200, (east * east + north * north) / (2 * spread * spread)))
  );
}

/** The image as seen through a Gaussian beam of this full width at half maximum. */
export function blurSky(sky: SkyImage, width: number): SkyImage {
  if (checkNumber("The beam's width", width, {min: 0}) === 0) return sky;
  const {rows, columns, data} = sky.image;
  const side = 2 * Math.min(Math.ceil((2 * width) / sky.pixelSize), Math.max(rows, columns)) + 1;
  const beam = gaussianSky({shape: [side, side], pixelSize: sky.pixelSize}, {width}).image;
  return {
    ...sky,
    image: new DenseMatrix(rows, columns, convolution(beam, {shape: [rows, columns], boundary: "zero"}).apply(data))
  };
}
