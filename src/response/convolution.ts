import {checkChoice, checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {clamp} from "../core/numbers.js";
import {defineKind} from "../core/spec.js";
import {fft, fourierFilter, realFft} from "../linalg/fft.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../linalg/matrix.js";
import {NO_ENTRIES, perBasis, type GramSpectrum, type GridOperator} from "../linalg/normal/spectrum.js";
import {defineOperator, type Operator, type OperatorParts} from "../linalg/operator.js";
import {fastFftLength} from "../linalg/signal.js";

/** What lies beyond the ends of a b c: 0 0, b c | a b, b a | c b, c b | b a, or a a | c c. */
export const convolutionBoundaries = ["zero", "periodic", "neumann", "mirror", "nearest"] as const;
export type ConvolutionBoundary = (typeof convolutionBoundaries)[number];

export interface ConvolutionOptions {
  /** The rows and columns of the image. A line is one row. */
  readonly shape: readonly number[];
  /** "periodic" unless given. */
  readonly boundary?: ConvolutionBoundary;
}

const wrap = (index: number, period: number) => ((index % period) + period) % period;

/** The pixel that a place on the endless line copies, or -1 for none. */
const SOURCES: Record<ConvolutionBoundary, (index: number, length: number) => number> = {
  zero: (index, length) => (index >= 0 && index < length ? index : -1),
  periodic: wrap,
  neumann: (index, length) => Math.min(wrap(index, 2 * length), wrap(-1 - index, 2 * length)),
  mirror: (index, length) => Math.min(wrap(index, 2 * length - 2 || 1), wrap(-index, 2 * length - 2 || 1)),
  nearest: (index, length) => clamp(index, 0, length - 1)
};

/** The kernel wrapped round a periodic grid, with its centre at the origin. */
function wrapped(kernel: DenseMatrix, [rows, columns]: readonly number[]): Float64Array {
  const grid = new Float64Array(rows * columns);
  for (let a = 0; a < kernel.rows; a++) {
    const row = wrap(a - (kernel.rows >> 1), rows) * columns;
    for (let b = 0; b < kernel.columns; b++) grid[row + wrap(b - (kernel.columns >> 1), columns)] += kernel.get(a, b);
  }
  return grid;
}

const periodicFilter = (kernel: DenseMatrix, shape: readonly number[]) =>
  fourierFilter(realFft(wrapped(kernel, shape), {shape}), {shape});

/** Extends the image onto a larger periodic grid, filters and crops. The adjoint adds each border cell back onto its source. */
function extended(
  kernel: DenseMatrix,
  shape: readonly number[],
  boundary: ConvolutionBoundary
): Omit<OperatorParts, "shape"> {
  const [down, across] = [kernel.rows, kernel.columns].map((reach, axis) => {
    const length = shape[axis];
    const period = fastFftLength(length + reach - 1);
    return Int32Array.from({length: period}, (_, i) =>
      SOURCES[boundary](i < length + (reach >> 1) ? i : i - period, length)
    );
  });
  const [[rows, columns], wide] = [shape, across.length];
  const filter = periodicFilter(kernel, [down.length, wide]);
  const grid = new Float64Array(down.length * wide);
  return {
    apply(x, out) {
      down.forEach((source, i) => {
        for (let j = 0, from = source * columns; j < wide; j++)
          grid[i * wide + j] = source < 0 || across[j] < 0 ? 0 : x[from + across[j]];
      });
      filter.apply(grid, grid);
      for (let i = 0; i < rows; i++) out.set(grid.subarray(i * wide, i * wide + columns), i * columns);
    },
    adjoint(y, out) {
      grid.fill(0);
      for (let i = 0; i < rows; i++) grid.set(y.subarray(i * columns, (i + 1) * columns), i * wide);
      filter.adjoint(grid, grid);
      out.fill(0);
      down.forEach((source, i) => {
        if (source >= 0)
          for (let j = 0; j < wide; j++) if (across[j] >= 0) out[source * columns + across[j]] += grid[i * wide + j];
      });
    }
  };
}

function isSymmetric({rows, columns, data}: DenseMatrix): boolean {
  const mirrors = (value: number, a: number, b: number) =>
    value === data[(rows - 1 - a) * columns + b] && value === data[a * columns + columns - 1 - b];
  return (
    rows % 2 === 1 &&
    columns % 2 === 1 &&
    data.every((value, at) => mirrors(value, Math.floor(at / columns), at % columns))
  );
}

function fourierSpectrum(kernel: DenseMatrix, shape: readonly number[], exact: boolean): GramSpectrum {
  const real = wrapped(kernel, shape);
  const waves = new Float64Array(2 * real.length);
  real.forEach((value, i) => (waves[2 * i] = value));
  fft(waves, {shape, out: waves});
  return {
    gains: real.map((_, i) => waves[2 * i] ** 2 + waves[2 * i + 1] ** 2),
    remainder: exact ? NO_ENTRIES : undefined
  };
}

/** A cosine is four waves of the doubled grid, in two conjugate pairs; a symmetric kernel treats them all alike. */
function cosineSpectrum(kernel: DenseMatrix, [rows, columns]: readonly number[], exact: boolean): GramSpectrum {
  const shape = [2 * rows, 2 * columns];
  const waves = realFft(wrapped(kernel, shape), {shape});
  const power = (i: number, j: number) =>
    waves[2 * (i * (columns + 1) + j)] ** 2 + waves[2 * (i * (columns + 1) + j) + 1] ** 2;
  const gains = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) gains[i * columns + j] = (power(i, j) + power(i && 2 * rows - i, j)) / 2;
  }
  return {gains, remainder: exact ? NO_ENTRIES : undefined};
}

const convolutionSpec = defineKind("convolution", (fields: ConvolutionOptions & {kernel: DenseMatrix}) =>
  convolution(fields.kernel, fields)
);

/** Blurs an image, flattened by rows, with a kernel of any size that is used as given. Its centre is entry floor(size / 2). */
export function convolution(psf: MatrixLike, {shape, boundary = "periodic"}: ConvolutionOptions): Operator {
  const kernel = matrix(psf);
  if (!checkVector("The point spread function", kernel.data).some(Boolean)) {
    throw new InputError(
      "The point spread function is empty: it has no entry other than 0, so the data would say nothing."
    );
  }
  const [rows, columns] = checkVector("The image's shape", shape, {length: 2, min: 1, integer: true});
  const edge = checkChoice("boundary", String(boundary).toLowerCase(), convolutionBoundaries);
  const {apply, adjoint} = edge === "periodic" ? periodicFilter(kernel, shape) : extended(kernel, shape, edge);
  const blur: GridOperator = {
    ...defineOperator({
      shape: [rows * columns, rows * columns],
      apply,
      adjoint,
      spec: convolutionSpec({kernel, shape, boundary: edge})
    }),
    grid: shape,
    basis: edge === "periodic" ? "fourier" : "cosine",
    gramSpectrum: perBasis((basis) =>
      basis === "fourier"
        ? fourierSpectrum(kernel, shape, edge === "periodic")
        : cosineSpectrum(kernel, shape, edge === "neumann" && isSymmetric(kernel))
    )
  };
  return blur;
}
