import {checkEach, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkMemory} from "../../core/memory.js";
import {defineKind} from "../../core/spec.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import {fourierFilter, realFft} from "../../linalg/fft.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {sumOverAxes} from "../../linalg/normal/spectrum.js";
import {composeOperators} from "../../linalg/operator-algebra.js";
import {applyToRows, toDense, type Operator} from "../../linalg/operator.js";
import {fastFftLength} from "../../linalg/signal.js";
import {selectionMatrix} from "../../linalg/sparse.js";
import {indexRange, product, sum, tabulate} from "../../linalg/vector.js";
import {gatheredCovariance} from "./combine.js";
import {defineCovariance, rootByExpanding, type Covariance} from "./covariance.js";
import {covarianceAtDistance, MOST_STORED, pointCovariance, type KernelOptions} from "./pointwise.js";

/** Evenly spaced nodes in any number of dimensions, numbered with the last axis fastest. */
export interface RegularGrid {
  readonly shape: readonly number[];
  /** Between nodes: one length, or one for each axis. */
  readonly spacing: number | readonly number[];
  /** The nodes in use, in the order wanted; by default, all. */
  readonly keep?: ArrayLike<number>;
}

/** Draws may have covariances that are wrong by this fraction of the variance. */
const DRAW_TOLERANCE = 1e-3;
const LARGEST_EMBEDDING = 2 ** 25;
const MOST_FACTORISED = 8192;

/** The spectrum of the kernel on a periodic grid. It is real, because the kernel is even. */
function embeddedSpectrum(periods: readonly number[], spacing: Float64Array, options: KernelOptions): Float64Array {
  const atDistance = covarianceAtDistance(options);
  const squares = sumOverAxes(
    periods.map((period, axis) => tabulate(period, (lag) => (Math.min(lag, period - lag) * spacing[axis]) ** 2))
  );
  const spectrum = realFft(
    squares.map((square) => atDistance(Math.sqrt(square))),
    {shape: periods}
  );
  return spectrum.map((part, at) => (at % 2 ? 0 : part));
}

const periodsFor = (reach: readonly number[]) => reach.map((nodes) => (nodes > 1 ? fastFftLength(2 * nodes - 2) : 1));

function coordinatesOf(nodes: Int32Array, shape: readonly number[], spacing: ArrayLike<number>): DenseMatrix {
  const strides = shape.map((_, axis) => product(shape.slice(axis + 1)));
  return tabulateMatrix(
    nodes.length,
    shape.length,
    (i, axis) => (Math.floor(nodes[i] / strides[axis]) % shape[axis]) * spacing[axis]
  );
}

/** Circulant embedding (Dietrich and Newsam 1997): the period grows until the spectrum is all but nowhere negative. */
function circulantRoot(
  shape: readonly number[],
  spacing: Float64Array,
  nodes: Int32Array,
  options: KernelOptions
): Operator | undefined {
  // A few nodes are quicker to draw through their own matrix than through a grid with this many times as many.
  const largest = nodes.length <= MOST_FACTORISED ? nodes.length ** 2 / 32 : LARGEST_EMBEDDING;
  for (const lengths of [0, 2, 3, 4, 6, 9]) {
    const reach = shape.map((count, axis) =>
      count > 1 ? Math.max(count, Math.ceil((lengths * options.length) / spacing[axis])) : 1
    );
    if (product(reach) > largest / 2 ** shape.length) return;
    const periods = periodsFor(reach);
    const spectrum = embeddedSpectrum(periods, spacing, options);
    const clipped = spectrum.map((power) => Math.max(power, 0));
    if (2 * (sum(clipped) - sum(spectrum)) > DRAW_TOLERANCE * sum(spectrum)) continue;
    const strides = periods.map((_, axis) => product(periods.slice(axis + 1)));
    const offsets = coordinatesOf(nodes, shape, strides);
    const places = nodes.map((_, i) => sum(offsets.row(i)));
    const picker = selectionMatrix(places, product(periods));
    return composeOperators(picker, fourierFilter(clipped.map(Math.sqrt), {shape: periods}));
  }
}

const gridSpec = defineKind("gridCovariance", ({grid, options}: {grid: RegularGrid; options: KernelOptions}) =>
  gridCovariance(grid, options)
);

/** A kernel's covariance on a regular grid. It is a convolution, so it is applied by FFT, exactly, and never stored. */
export function gridCovariance(grid: RegularGrid, options: KernelOptions): Covariance {
  const {shape, keep} = grid;
  checkVector("The grid's shape", shape, {min: 1, integer: true});
  const spacing = checkEach("The grid's spacing", grid.spacing, {above: 0, length: shape.length});
  const periods = periodsFor(shape);
  checkMemory(`A grid of ${shape.join(" x ")}`, 8 * product(periods), "Use larger cells.");
  const total = product(shape);
  const nodes = keep
    ? Int32Array.from(checkVector("The nodes to keep", keep, {min: 0, max: total - 1, integer: true}))
    : indexRange(0, total);
  const scattered = () => pointCovariance(coordinatesOf(nodes, shape, spacing), options);
  const spec = gridSpec({grid: {shape, spacing: grid.spacing, keep}, options});
  if (nodes.length <= MOST_STORED) return {...scattered(), spec};

  const filter = fourierFilter(embeddedSpectrum(periods, spacing, options), {shape: periods, window: shape});
  const whole = defineCovariance({
    variances: new Float64Array(total).fill(covarianceAtDistance(options)(0)),
    applyToRows: (rows) => applyToRows(filter, rows),
    root: () => rootByExpanding(total, () => toDense(filter))
  });
  function root(): Operator {
    const found = circulantRoot(shape, spacing, nodes, options);
    if (found || nodes.length <= MOST_FACTORISED) return found ?? scattered().root();
    throw new InputError(
      "The correlation length is too long for draws on so fine a grid. Shorten it, or use larger cells."
    );
  }
  return defineCovariance({...(keep ? gatheredCovariance(whole, nodes) : whole), root, spec});
}
