import {checkLength, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {cholesky, Cholesky} from "../../linalg/cholesky.js";
import {scaleMatrix, submatrix} from "../../linalg/dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";
import {indexOfLargest, sortedQuantile} from "../../linalg/statistics.js";
import {addScaled, dot, norm, subtract, tabulate} from "../../linalg/vector.js";
import {rowMoments} from "../../linalg/weighted.js";
import {leastSquaresSolver} from "./least-squares.js";
import {factorTable, isComplete, outputSets, termGroups, type PolynomialTerms} from "./terms.js";

export interface SurrogateOptions {
  /** The default is "quadratic". */
  readonly terms?: PolynomialTerms;
  /** Each multiplies its point's residual before that is squared. */
  readonly weights?: ArrayLike<number>;
  /** Whether to continue in straight lines beyond the training points. By default yes, unless the terms are all linear. */
  readonly bound?: boolean;
  /** Where that begins: at this percentile of the points' distances, or above 100 that much of the largest. */
  readonly boundPercentile?: number;
  /** The log density at each point. The straight lines then radiate from the value at the best, and not at the mean. */
  readonly logDensities?: ArrayLike<number>;
}

/** The polynomial for some of the outputs, in the inputs less `origin`. */
interface Piece {
  readonly outputs: readonly number[];
  readonly origin: Float64Array;
  readonly factors: Int32Array;
  /** One row for each term. */
  readonly coefficients: DenseMatrix;
}

interface SurrogateFields {
  readonly pieces: readonly Piece[];
  /** The mean of the training points, the root of their covariance, and the distance at which the bound begins. */
  readonly region?: {
    readonly mean: Float64Array;
    readonly root: DenseMatrix;
    readonly radius: number;
    readonly anchor: Float64Array;
  };
}

export interface ValueAndJacobian {
  readonly value: Float64Array;
  readonly jacobian: DenseMatrix;
}

const surrogateSpec = defineKind("polynomial-surrogate", (fields: SurrogateFields) => new PolynomialSurrogate(fields));

function withOne(point: ArrayLike<number>, origin: Float64Array): Float64Array {
  const x = new Float64Array(point.length + 1).fill(1);
  subtract(point, origin, x);
  return x;
}

/** A polynomial that stands in for a slow function of a few inputs. */
export class PolynomialSurrogate {
  readonly #fields: SurrogateFields;
  readonly #atAnchor?: Float64Array;

  /** @internal */
  constructor(fields: SurrogateFields) {
    this.#fields = fields;
    this.#atAnchor = fields.region && this.#polynomial(fields.region.anchor).value;
  }

  /** The distance beyond which it continues in straight lines. Infinite if it has no bound. */
  get radius(): number {
    return this.#fields.region?.radius ?? Infinity;
  }

  /** How many standard deviations of the training points lie between their mean and this point, and its gradient. */
  distance(point: ArrayLike<number>): {readonly distance: number; readonly slope: Float64Array} {
    const {region} = this.#fields;
    if (!region) return {distance: 0, slope: new Float64Array(point.length)};
    const offset = subtract(point, region.mean);
    const pull = new Cholesky(region.root).solve(offset);
    const distance = Math.sqrt(dot(offset, pull));
    return {distance, slope: pull.map((x) => x / (distance || 1))};
  }

  #polynomial(point: ArrayLike<number>): ValueAndJacobian {
    const {pieces} = this.#fields;
    const size = point.length;
    const value = new Float64Array(pieces.reduce((count, {outputs}) => count + outputs.length, 0));
    const jacobian = new DenseMatrix(value.length, size);
    const slope = new Float64Array(size + 1);
    for (const {outputs, origin, factors, coefficients} of pieces) {
      const x = withOne(point, origin);
      outputs.forEach((output, column) => {
        slope.fill(0);
        for (let term = 0; term < coefficients.rows; term++) {
          const i = factors[3 * term], j = factors[3 * term + 1], k = factors[3 * term + 2]; // prettier-ignore
          const coefficient = coefficients.data[term * outputs.length + column];
          value[output] += coefficient * x[i] * x[j] * x[k];
          slope[i] += coefficient * x[j] * x[k];
          slope[j] += coefficient * x[i] * x[k];
          slope[k] += coefficient * x[i] * x[j];
        }
        for (let i = 0; i < size; i++) jacobian.data[output * size + i] = slope[i];
      });
    }
    return {value, jacobian};
  }

  /** The outputs at a point, with their exact Jacobian. */
  evaluate(point: ArrayLike<number>): ValueAndJacobian {
    checkLength("The point", point, this.#fields.pieces[0].origin.length);
    const {distance, slope} = this.distance(point);
    if (!(distance > this.radius)) return this.#polynomial(point);
    const {mean, radius} = this.#fields.region!;
    const offset = subtract(point, mean);
    const {value: atEdge, jacobian} = this.#polynomial(addScaled(mean.slice(), radius / distance, offset));
    const rise = subtract(atEdge, this.#atAnchor!);
    rise.forEach((change, i) =>
      addScaled(jacobian.row(i), change / radius - dot(jacobian.row(i), offset) / distance, slope)
    );
    return {value: addScaled(this.#atAnchor!.slice(), distance / radius, rise), jacobian};
  }

  get spec(): Spec | undefined {
    return surrogateSpec(this.#fields);
  }
}

function regionOf(
  points: DenseMatrix,
  {boundPercentile = 100, logDensities}: SurrogateOptions
): SurrogateFields["region"] {
  checkNumber("boundPercentile", boundPercentile, {above: 0});
  const {mean, covariance} = rowMoments(points);
  const factor = cholesky(covariance.mul(points.rows / (points.rows - 1)), {
    what: "The covariance of the training points"
  });
  const distances = tabulate(points.rows, (i) => norm(factor.whiten(subtract(points.row(i), mean)))).sort();
  const radius = sortedQuantile(distances, Math.min(1, boundPercentile / 100)) * Math.max(1, boundPercentile / 100);
  const heights = logDensities && checkVector("The log densities", logDensities, {length: points.rows, infinite: true});
  const anchor = heights ? points.row(indexOfLargest(heights)).slice() : mean;
  return {mean, root: factor.lower, radius, anchor};
}

/** Does the work that depends on the points alone, and returns the function that fits `count` outputs given at them. */
export function surrogateFitter(
  at: MatrixLike,
  count: number,
  options: SurrogateOptions = {}
): (outputs: MatrixLike) => PolynomialSurrogate {
  const points = matrix(at);
  const {rows, columns: size} = points;
  const {terms = "quadratic", bound = termGroups(terms).some(({order}) => order !== "linear")} = options;
  checkVector("The training points", points.data);
  const weights = options.weights && checkVector("The weights", options.weights, {length: rows});
  const {mean} = rowMoments(points);
  const designs = outputSets(terms, size, checkNumber("The number of outputs", count, {min: 1})).map((set) => {
    if (rows < set.terms.length)
      throw new InputError(`A polynomial of ${set.terms.length} terms needs as many points, not ${rows}.`);
    const origin = isComplete(set.terms) ? mean : new Float64Array(size);
    const factors = factorTable(set.terms, size);
    const design = new DenseMatrix(rows, set.terms.length);
    for (let row = 0, entry = 0; row < rows; row++) {
      const [x, weight] = [withOne(points.row(row), origin), weights?.[row] ?? 1];
      for (let k = 0; k < factors.length; k += 3)
        design.data[entry++] = weight * x[factors[k]] * x[factors[k + 1]] * x[factors[k + 2]];
    }
    return {outputs: set.outputs, origin, factors, solve: leastSquaresSolver(design)};
  });
  const region = bound ? regionOf(points, options) : undefined;
  return (given) => {
    const values = matrix(given);
    if (values.rows !== rows || values.columns !== count)
      throw new InputError(`The outputs must be ${rows} x ${count}, not ${values.rows} x ${values.columns}.`);
    checkVector("The training outputs", values.data);
    const weighted = scaleMatrix(values, {rows: weights});
    const pieces = designs.map(({solve, ...piece}) => ({
      ...piece,
      coefficients: solve(submatrix(weighted, {columns: piece.outputs}))
    }));
    return new PolynomialSurrogate({pieces, region});
  };
}

/** The least-squares polynomial through outputs given at points, one row of each for every point. */
export function polynomialSurrogate(
  points: MatrixLike,
  outputs: MatrixLike,
  options: SurrogateOptions = {}
): PolynomialSurrogate {
  return surrogateFitter(points, matrix(outputs).columns, options)(outputs);
}
