// Test images, drawn on the square from -1 to 1 with y up.
import {checkChoice, checkNumber} from "../../core/check.js";
import {RADIANS} from "../../core/earth.js";
import {random, type Random, type Seed} from "../../core/random.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import {inverseFft} from "../../linalg/fft.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {largestMagnitude, tabulate} from "../../linalg/vector.js";

/** The images that `phantom` can draw. */
export const phantomNames = ["shepp-logan", "grains", "three-phases", "p-power"] as const;

/** Each ellipse's value, half axes, centre and tilt in degrees. */
const ELLIPSES = [
  [1, 0.69, 0.92, 0, 0, 0],
  [-0.8, 0.6624, 0.874, 0, -0.0184, 0],
  [-0.2, 0.11, 0.31, 0.22, 0, -18],
  [-0.2, 0.16, 0.41, -0.22, 0, 18],
  [0.1, 0.21, 0.25, 0, 0.35, 0],
  [0.1, 0.046, 0.046, 0, 0.1, 0],
  [0.1, 0.046, 0.046, 0, -0.1, 0],
  [0.1, 0.046, 0.023, -0.08, -0.605, 0],
  [0.1, 0.023, 0.023, 0, -0.606, 0],
  [0.1, 0.023, 0.046, 0.06, -0.605, 0]
];

const draw = (size: number, value: (x: number, y: number) => number) =>
  tabulateMatrix(size, size, (i, j) => value(-1 + (2 * j) / (size - 1), 1 - (2 * i) / (size - 1)));

const scatter = (length: number, stream: Random) =>
  Array.from({length}, () => ({x: 2 * stream.uniform() - 1, y: 2 * stream.uniform() - 1, grey: stream.uniform()}));

const quantile = (values: Float64Array, share: number) => values.toSorted()[Math.floor(share * values.length)];

function sheppLogan(size: number): DenseMatrix {
  const ellipses = ELLIPSES.map(([value, a, b, x0, y0, tilt]) => {
    const [cosine, sine] = [Math.cos(tilt * RADIANS), Math.sin(tilt * RADIANS)];
    return (x: number, y: number) =>
      (((x - x0) * cosine + (y - y0) * sine) / a) ** 2 + (((y - y0) * cosine - (x - x0) * sine) / b) ** 2 <= 1
        ? value
        : 0;
  });
  return draw(size, (x, y) =>
    Math.max(
      0,
      ellipses.reduce((total, ellipse) => total + ellipse(x, y), 0)
    )
  );
}

function grains(size: number, stream: Random): DenseMatrix {
  const seeds = scatter(34, stream);
  return draw(size, (x, y) => {
    const distance = (seed: (typeof seeds)[number]) => (seed.x - x) ** 2 + (seed.y - y) ** 2;
    return seeds.reduce((nearest, seed) => (distance(seed) < distance(nearest) ? seed : nearest)).grey;
  });
}

function threePhases(size: number, stream: Random): DenseMatrix {
  const [bright, grey] = [0.75, 0.5].map((share) => {
    const bumps = scatter(70, stream);
    const {data} = draw(size, (x, y) =>
      bumps.reduce((total, bump) => total + Math.exp(-((bump.x - x) ** 2 + (bump.y - y) ** 2) / 0.02), 0)
    );
    const threshold = quantile(data, share);
    return data.map((height) => Number(height >= threshold));
  });
  return new DenseMatrix(
    size,
    size,
    bright.map((inside, i) => inside || grey[i] / 2)
  );
}

function powerLaw(size: number, stream: Random): DenseMatrix {
  const spectrum = new Float64Array(2 * size * size);
  const folded = (k: number) => Math.min(k, size - k);
  for (let at = 1; at < size * size; at++) {
    const [amplitude, phase] = [
      1 / (folded(Math.floor(at / size)) ** 2 + folded(at % size) ** 2),
      2 * Math.PI * stream.uniform()
    ];
    spectrum.set([amplitude * Math.cos(phase), amplitude * Math.sin(phase)], 2 * at);
  }
  const field = inverseFft(spectrum, {shape: [size, size]});
  const moduli = tabulate(size * size, (at) => Math.hypot(field[2 * at], field[2 * at + 1]));
  const [threshold, peak] = [quantile(moduli, 0.7), largestMagnitude(moduli)];
  return new DenseMatrix(
    size,
    size,
    moduli.map((modulus) => (modulus >= threshold ? modulus / peak : 0))
  );
}

/** A square test image with values from 0 to 1. All but the first are random. Case and underscores in the name do not matter. */
export function phantom(
  name: (typeof phantomNames)[number] = "shepp-logan",
  {size = 128, seed}: {readonly size?: number; readonly seed?: Seed} = {}
): DenseMatrix {
  const makers = {"shepp-logan": sheppLogan, grains, "three-phases": threePhases, "p-power": powerLaw};
  const make = makers[checkChoice("phantom", String(name).toLowerCase().replaceAll("_", "-"), phantomNames)];
  return make(checkNumber("The size", size, {min: 2, max: 8192, integer: true}), random(seed).split("phantom"));
}
