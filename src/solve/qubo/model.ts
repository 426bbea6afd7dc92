import {checkEdges} from "../../binning/kinds.js";
import {checkLimits, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {listed} from "../../core/names.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";
import {gram, multiplyTransposed, multiplyVector} from "../../linalg/product.js";
import {addScaled, dot, subtract, sum} from "../../linalg/vector.js";
import {responseProbabilities} from "../../response/build.js";
import {columnTotals, ResponseMatrix} from "../../response/response-matrix.js";
import {maximise} from "../optimise/maximise.js";
import {binCurvature} from "../unfold/differences.js";
import {innerLaplacian, unevenLaplacian} from "./laplacians.js";

export interface QuboOptions {
  /** The weight of the curvature penalty, often written lambda; 0 unless given. */
  readonly strength?: number;
  /** The truth bins' edges, so that curvature allows for their widths. A one-dimensional response supplies its own. */
  readonly edges?: ArrayLike<number>;
  /** Any penalty matrix, with a column for each truth bin, in place of the curvature. */
  readonly laplacian?: MatrixLike;
  /** The bits for each bin, or for all. By default enough for 1.2 times the measured count over the efficiency. */
  readonly bits?: number | ArrayLike<number>;
}

interface QuboParts {
  readonly response: DenseMatrix;
  readonly laplacian: DenseMatrix;
  /** R'R and L'L, which no strength and no data change. */
  readonly grams: readonly [DenseMatrix, DenseMatrix];
  readonly measured: Float64Array;
  readonly strength: number;
  readonly bits?: Float64Array;
}

const quboSpec = defineKind("quboModel", (parts: QuboParts) => new QuboModel(parts));

/** Unfolding as a search among whole numbers x for the least |R x - d|^2 + strength |L x|^2. */
export class QuboModel {
  readonly response: DenseMatrix;
  readonly laplacian: DenseMatrix;
  readonly measured: Float64Array;
  readonly strength: number;
  /** How many bits spell each bin's count, and the largest count that they can spell. */
  readonly bits: Float64Array;
  readonly maxima: Float64Array;
  /** The objective is x' curvature x - 2 pull . x + |d|^2. */
  readonly curvature: DenseMatrix;
  readonly pull: Float64Array;
  readonly #parts: QuboParts;

  /** The best spectrum within the bits' range if counts need not be whole. */
  readonly relaxed = lazy(() => {
    const {curvature, pull, maxima} = this;
    const hessian = new DenseMatrix(
      curvature.rows,
      curvature.columns,
      curvature.data.map((value) => -2 * value)
    );
    const logDensity = (x: Float64Array, gradient?: Float64Array): number => {
      gradient?.set(addScaled(multiplyVector(hessian, x), 2, pull));
      return -this.objective(x);
    };
    const names = Array.from(maxima, (_, j) => `bin ${j}`);
    const start = maxima.map((most) => most / 2);
    return maximise({names, lower: maxima.map(() => 0), upper: maxima, start, logDensity, hessian: () => hessian})
      .point;
  });

  /** @internal */
  constructor(parts: QuboParts) {
    const {response, measured, grams} = (this.#parts = parts);
    ({response: this.response, laplacian: this.laplacian, measured: this.measured} = parts);
    this.strength = checkNumber("The strength", parts.strength, {min: 0});
    const efficiency = columnTotals(response.data, response.columns).map((total) => (total <= 1e-8 ? 1 : total));
    const enough = (j: number): number =>
      measured[j] <= 0 ? 1 : Math.ceil(Math.log2(1.2 * Math.ceil(measured[j] / efficiency[j])));
    this.bits = checkVector("The bits", parts.bits ?? efficiency.map((_, j) => enough(j)), {
      integer: true,
      min: 1,
      max: 48
    });
    this.maxima = this.bits.map((bits) => 2 ** bits - 1);
    this.curvature = new DenseMatrix(
      response.columns,
      response.columns,
      addScaled(grams[0].data.slice(), this.strength, grams[1].data)
    );
    this.pull = multiplyTransposed(response, measured);
  }

  /** The number of binary variables: the logical qubits that an annealer needs. */
  get qubits(): number {
    return sum(this.bits);
  }

  get spec(): Spec | undefined {
    return quboSpec(this.#parts);
  }

  /** With another strength or other counts. The matrix products are kept. */
  with({
    strength = this.strength,
    measured = this.measured
  }: {
    readonly strength?: number;
    readonly measured?: ArrayLike<number>;
  }): QuboModel {
    return new QuboModel({
      ...this.#parts,
      strength,
      measured: checkVector("The measured counts", measured, {length: this.response.rows})
    });
  }

  objective(spectrum: ArrayLike<number>): number {
    const [misfit, roughness] = [
      subtract(multiplyVector(this.response, spectrum), this.measured),
      multiplyVector(this.laplacian, spectrum)
    ];
    return dot(misfit, misfit) + this.strength * dot(roughness, roughness);
  }

  /** The QUBO energy of any spectrum: its objective less |d|^2. */
  energy(spectrum: ArrayLike<number>): number {
    return this.objective(spectrum) - dot(this.measured, this.measured);
  }

  /** The bin and the place of each bit: bin by bin, the least significant first. */
  places(): [bin: number, place: number][] {
    return Array.from(this.bits).flatMap((bits, bin) =>
      Array.from({length: bits}, (_, place): [number, number] => [bin, place])
    );
  }

  /** The symmetric matrix Q for which q' Q q is the energy of the bit string q. */
  matrix(): DenseMatrix {
    const places = this.places();
    return tabulateMatrix(places.length, places.length, (a, b) => {
      const [[j, k], [l, m]] = [places[a], places[b]];
      return this.curvature.get(j, l) * 2 ** (k + m) - (a === b ? 2 * this.pull[j] * 2 ** k : 0);
    });
  }

  /** The spectrum that a bit string spells. */
  decode(bits: ArrayLike<number>): Float64Array {
    const string = checkVector("The bit string", bits, {length: this.qubits, integer: true, min: 0, max: 1});
    const spectrum = new Float64Array(this.bits.length);
    this.places().forEach(([bin, place], a) => (spectrum[bin] += string[a] * 2 ** place));
    return spectrum;
  }

  /** @internal A warning if the bits' range holds a spectrum back: it is at the top of the range, and would go higher. */
  clipping(spectrum: Float64Array): string[] {
    const slopes = subtract(multiplyVector(this.curvature, spectrum), this.pull);
    const pressed = (j: number): boolean =>
      spectrum[j] >= this.maxima[j] && 2 * slopes[j] + this.curvature.get(j, j) < 0;
    const relaxed = this.relaxed();
    const bins = [...spectrum.keys()].filter(
      (j) => pressed(j) || (spectrum[j] >= this.maxima[j] && relaxed[j] >= this.maxima[j])
    );
    return bins.length > 0
      ? [
          `The bits clip the count in truth ${bins.length > 1 ? "bins" : "bin"} ${listed(bins)}. Give more with the bits option.`
        ]
      : [];
  }
}

function chooseLaplacian(
  given: ResponseMatrix | MatrixLike,
  size: number,
  {laplacian, edges}: QuboOptions
): DenseMatrix {
  if (laplacian) return matrix(laplacian);
  const binning = given instanceof ResponseMatrix ? given.truth.binning : undefined;
  const known = edges ?? binning?.edges;
  if (known)
    return unevenLaplacian(
      checkEdges("the truth", checkVector("The edges", known, {length: size + 1, infinite: true}))
    );
  return binning ? binCurvature(binning) : innerLaplacian(size);
}

/** The quadratic binary model of an unfolding. The residuals are not weighted by their errors. */
export function quboModel(
  given: ResponseMatrix | MatrixLike,
  measured: ArrayLike<number>,
  options: QuboOptions = {}
): QuboModel {
  const response = responseProbabilities(given);
  const {rows, columns} = response;
  if (rows !== columns && options.bits === undefined) {
    throw new InputError(
      `The response is ${rows} x ${columns}, so the measured counts cannot set each bin's bits. Make it square, or give bits.`
    );
  }
  const laplacian = chooseLaplacian(given, columns, options);
  if (laplacian.columns !== columns)
    throw new InputError(`The Laplacian needs ${columns} columns, not ${laplacian.columns}.`);
  return new QuboModel({
    response,
    laplacian,
    grams: [gram(response), gram(laplacian)],
    measured: checkVector("The measured counts", measured, {length: rows, min: 0}),
    strength: options.strength ?? 0,
    bits: options.bits === undefined ? undefined : checkLimits("The bits", options.bits, columns)
  });
}
