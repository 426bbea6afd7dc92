// The ways to invert a sum of squares' matrix outright: wave by wave, by Cholesky, or mode by mode.
import {lazy} from "../../core/lazy.js";
import {clamp} from "../../core/numbers.js";
import {tryCholesky} from "../cholesky.js";
import {addScaledMatrix, columnNorms, diagonalOf, identityMatrix, transpose} from "../dense.js";
import {symmetricEigen} from "../eigen.js";
import {DenseMatrix} from "../matrix.js";
import {multiplyTransposed, multiplyVector} from "../product.js";
import {average} from "../statistics.js";
import {solveTriangularMatrix} from "../triangular.js";
import {addScaled, largestMagnitude, sum} from "../vector.js";
import {
  isGridOperator,
  NO_ENTRIES,
  waveDiagonal,
  waveFilter,
  type Basis,
  type Entries,
  type Filter
} from "./spectrum.js";
import {denseGram, denseSum, type SquaresTerm} from "./term.js";

export interface Inverse {
  readonly name: Basis | "cholesky" | "modes";
  readonly solve: Filter;
  /** Some direction has no curvature to speak of. `solve` leaves it at zero. */
  readonly singular: boolean;
  diagonal(): Float64Array;
  /** Of the matrix, not of its inverse. */
  logDeterminant(): number;
}

/** The terms as waves see them. */
export interface Waves extends Inverse {
  /** Whether this is the inverse itself, and not just close to it. */
  readonly exact: boolean;
  /** The sum of those terms that are a filter but for a few known entries. */
  readonly filter: Filter;
  readonly remainders: readonly (Entries & {readonly weight: number})[];
  readonly otherTerms: readonly SquaresTerm[];
}

const NEGLIGIBLE = 1e-14;

/** Undefined unless every map lies on the same regular grid. The first one chooses the basis. */
export function wavesOf(terms: readonly SquaresTerm[], size: number): Waves | undefined {
  const maps = terms.flatMap(({map}) => map ?? []);
  if (!maps.length || !maps.every(isGridOperator)) return undefined;
  const [{basis, grid}] = maps;
  if (maps.some((map) => String(map.grid) !== String(grid))) return undefined;
  const [known, gains] = [new Float64Array(size), new Float64Array(size)];
  const remainders: (Entries & {weight: number})[] = [];
  const otherTerms: SquaresTerm[] = [];
  for (const term of terms) {
    const {map, weight, rowWeights} = term;
    const spectrum = isGridOperator(map)
      ? map.gramSpectrum(basis)
      : {gains: new Float64Array(size).fill(1), remainder: NO_ENTRIES};
    if (spectrum.remainder && !rowWeights) {
      addScaled(known, weight, spectrum.gains);
      if (spectrum.remainder.values.length) remainders.push({...spectrum.remainder, weight});
    } else {
      addScaled(gains, weight * (rowWeights ? average(rowWeights) : 1), spectrum.gains);
      otherTerms.push(term);
    }
  }
  const exact = !remainders.length && !otherTerms.length;
  const floor = NEGLIGIBLE * largestMagnitude(addScaled(gains, 1, known));
  let least = Infinity;
  for (const gain of gains) if (gain > floor && gain < least) least = gain;
  const inverses = new Float64Array(size);
  for (let i = 0; i < size; i++) inverses[i] = gains[i] > floor ? 1 / gains[i] : exact ? 0 : 1 / least;
  const [filter, solve] = [known, inverses].map((factors) => lazy(() => waveFilter(factors, basis, grid)));
  return {
    name: basis,
    exact,
    remainders,
    otherTerms,
    singular: inverses.includes(0),
    filter: otherTerms.length === terms.length ? (_, out) => out.fill(0) : (x, out) => filter()(x, out),
    solve: (x, out) => solve()(x, out),
    diagonal: () => waveDiagonal(inverses, basis, grid),
    logDeterminant: () => sum(gains.map(Math.log))
  };
}

export function choleskyInverse(terms: readonly SquaresTerm[], size: number): Inverse | undefined {
  const entries = denseSum(terms, size);
  const factor = tryCholesky(entries);
  // Rounding can lend a singular matrix a tiny last pivot.
  if (!factor || diagonalOf(factor.lower).some((pivot, i) => pivot ** 2 < 10 * NEGLIGIBLE * entries.get(i, i)))
    return undefined;
  return {
    name: "cholesky",
    singular: false,
    solve: (x, out) => factor.solve(x, out),
    diagonal: () => columnNorms(factor.whitenMatrix(identityMatrix(size))).map((length) => length ** 2),
    logDeterminant: () => factor.logDeterminant
  };
}

/** T with T' first T = diag(1 - shares) and balance T' second T = diag(shares). */
interface Modes {
  readonly second: object;
  readonly basis: DenseMatrix;
  readonly shares: Float64Array;
  readonly balance: number;
  readonly logDeterminant: number;
}

const keptModes = new WeakMap<DenseMatrix, Modes>();

function diagonaliseTogether(first: DenseMatrix, second: DenseMatrix): Omit<Modes, "second"> | undefined {
  const {rows: size} = first;
  const balance = sum(diagonalOf(first)) / sum(diagonalOf(second));
  const factor = tryCholesky(addScaledMatrix(new DenseMatrix(size, size, first.data.slice()), balance, second));
  if (!factor) return undefined;
  const {values, vectors} = symmetricEigen(factor.whitenMatrix(transpose(factor.whitenMatrix(second))));
  return {
    basis: solveTriangularMatrix(factor.lower, vectors, {transpose: true}),
    shares: values.map((value) => clamp(balance * value, 0, 1)),
    balance,
    logDeterminant: factor.logDeterminant
  };
}

/** For two terms. The first call costs several factorisations; any other pair of weights then needs none. */
export function modalInverse([data, prior]: readonly SquaresTerm[], size: number): Inverse | undefined {
  const first = denseGram(data, size);
  const second = prior.map || prior.rowWeights ? denseGram(prior, size) : first;
  if (keptModes.get(first)?.second !== second) {
    const found = diagonaliseTogether(first, denseGram(prior, size));
    if (!found) return undefined;
    keptModes.set(first, {...found, second});
  }
  const {basis, shares, balance, logDeterminant} = keptModes.get(first)!;
  const gains = shares.map((share) => data.weight * (1 - share) + (prior.weight / balance) * share);
  const amounts = new Float64Array(size);
  return {
    name: "modes",
    singular: false,
    solve(x, out) {
      multiplyTransposed(basis, x, amounts);
      for (let k = 0; k < size; k++) amounts[k] /= gains[k];
      multiplyVector(basis, amounts, out);
    },
    diagonal() {
      const variances = new Float64Array(size);
      for (let i = 0, at = 0; i < size; i++)
        for (let k = 0; k < size; k++) variances[i] += basis.data[at++] ** 2 / gains[k];
      return variances;
    },
    logDeterminant: () => logDeterminant + sum(gains.map(Math.log))
  };
}
