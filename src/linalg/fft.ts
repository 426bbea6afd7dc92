// Discrete Fourier transforms of any length and dimension, with numpy's signs, scaling and order of frequencies.
// Arrays are flat with the last axis fastest; complex ones alternate real and imaginary parts.
import {checkLength, checkNumber} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {defineKind} from "../core/spec.js";
import {defineOperator, type Operator} from "./operator.js";
import {BACKWARDS, FORWARDS, Signal, type Direction} from "./signal.js";
import {product} from "./vector.js";
import {inWorkspace} from "./workspace.js";

type Shape = readonly number[];

/** The shape is that of the array in space, by default one-dimensional. `out` may be the input. */
export interface FftOptions {
  readonly shape?: Shape;
  readonly out?: Float64Array;
}

function sizeOf(shape: Shape): number {
  if (shape.length === 0) throw new InputError("The shape of a transform needs at least one axis.");
  for (const length of shape) checkNumber("The length of a transform", length, {min: 1, integer: true});
  return product(shape);
}

/** How many doubles the spectrum of a real array takes. */
const spectrumSize = (shape: Shape) => (sizeOf(shape) / shape.at(-1)!) * 2 * ((shape.at(-1)! >> 1) + 1);

const roomFor = (shape: Shape) => (shape.at(-1)! % 2 ? 2 * sizeOf(shape) : spectrumSize(shape));

function complexTransform(values: ArrayLike<number>, options: FftOptions, direction: Direction): Float64Array {
  const {shape = [values.length / 2], out = new Float64Array(values.length)} = options;
  const size = sizeOf(shape);
  checkLength("The complex array", values, 2 * size);
  checkLength("The output", out, 2 * size);
  return inWorkspace(() => {
    const signal = new Signal(2 * size, values);
    shape.forEach((length, axis) =>
      signal.transform(product(shape.slice(0, axis)), length, product(shape.slice(axis + 1)), direction)
    );
    return signal.read(out, direction === FORWARDS ? 1 : 1 / size);
  });
}

/** The sum of x[j] exp(-2 pi i j k / n) for each k, along every axis. Real and imaginary parts alternate. */
export function fft(values: ArrayLike<number>, options: FftOptions = {}): Float64Array {
  return complexTransform(values, options, FORWARDS);
}

/** The inverse of `fft`. */
export function inverseFft(spectrum: ArrayLike<number>, options: FftOptions = {}): Float64Array {
  return complexTransform(spectrum, options, BACKWARDS);
}

/** Each axis is padded from `window` to `shape` only when its turn comes, which spares transforming lines of zeros. */
function toSpectrum(values: ArrayLike<number>, shape: Shape, window: Shape): Signal {
  checkLength("The array", values, sizeOf(window));
  const signal = new Signal(roomFor(shape), values);
  const last = shape.length - 1;
  let outer = values.length / window[last];
  signal.resize(outer, window[last], shape[last]);
  signal.transformReal(outer, shape[last]);
  for (let axis = last - 1, inner = (shape[last] >> 1) + 1; axis >= 0; inner *= shape[axis--]) {
    outer /= window[axis];
    signal.resize(outer, 2 * window[axis] * inner, 2 * shape[axis] * inner);
    signal.transform(outer, shape[axis], inner, FORWARDS);
  }
  return signal;
}

function fromSpectrum(signal: Signal, shape: Shape, window: Shape, out: Float64Array): Float64Array {
  checkLength("The output", out, sizeOf(window));
  const last = shape.length - 1;
  let outer = 1;
  for (let axis = 0, inner = spectrumSize(shape) / 2; axis < last; outer *= window[axis++]) {
    inner /= shape[axis];
    signal.transform(outer, shape[axis], inner, BACKWARDS);
    signal.resize(outer, 2 * shape[axis] * inner, 2 * window[axis] * inner);
  }
  signal.restoreReal(outer, shape[last]);
  signal.resize(outer, shape[last], window[last]);
  return signal.read(out, 2 / product(shape));
}

/** The `fft` of a real array. Its last axis keeps only frequencies 0 to n / 2, since the rest mirror those. */
export function realFft(values: ArrayLike<number>, {shape = [values.length], out}: FftOptions = {}): Float64Array {
  const spectrum = out ?? new Float64Array(spectrumSize(shape));
  checkLength("The output", spectrum, spectrumSize(shape));
  return inWorkspace(() => toSpectrum(values, shape, shape).read(spectrum));
}

/** The inverse of `realFft`. Without a shape, the length is taken to be even. */
export function inverseRealFft(
  spectrum: ArrayLike<number>,
  {shape = [spectrum.length - 2], out}: FftOptions = {}
): Float64Array {
  checkLength("The spectrum", spectrum, spectrumSize(shape));
  const values = out ?? new Float64Array(product(shape));
  return inWorkspace(() => fromSpectrum(new Signal(roomFor(shape), spectrum), shape, shape, values));
}

/** The grid on which a filter is periodic. */
export interface FilterOptions {
  readonly shape: Shape;
  /** The shape of the input and output, if smaller: the leading corner of the grid, with zeros elsewhere. */
  readonly window?: Shape;
}

const filterSpec = defineKind("fourierFilter", (fields: FilterOptions & {transfer: Float64Array}) =>
  fourierFilter(fields.transfer, fields)
);

/** Multiplies the `realFft` of its input by `transfer`. Given the `realFft` of a kernel, that is periodic convolution. */
export function fourierFilter(transfer: Float64Array, {shape, window = shape}: FilterOptions): Operator {
  checkLength("The transfer function", transfer, spectrumSize(shape));
  if (window.length !== shape.length || window.some((length, axis) => length > shape[axis])) {
    throw new InputError(`A window of ${window.join(" x ")} does not fit in a grid of ${shape.join(" x ")}.`);
  }
  const filter = (sign: number) => (values: Float64Array, out: Float64Array) =>
    inWorkspace(() => {
      const signal = toSpectrum(values, shape, window);
      signal.multiply(1, transfer, 1, sign);
      fromSpectrum(signal, shape, window, out);
    });
  const size = sizeOf(window);
  return defineOperator({
    shape: [size, size],
    apply: filter(1),
    adjoint: filter(-1),
    spec: filterSpec({transfer, shape, window})
  });
}
