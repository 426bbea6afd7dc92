import {lazy} from "../../core/lazy.js";
import {diagonalOf} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {gram} from "../../linalg/product.js";
import {dot, hadamard, tabulate} from "../../linalg/vector.js";
import type {UnfoldingProblem} from "./problem.js";
import {structureOf} from "./structure.js";

/** The uncertainty from one source. The variances cost much less than the whole matrix. */
export interface Spread {
  readonly variances: () => Float64Array;
  readonly covariance: () => DenseMatrix;
}

/** What a method knows of its result's uncertainty. Nothing is worked out until it is called for. */
export interface Uncertainty {
  readonly data: Spread;
  readonly simulation?: Spread;
  /** How many parameters the method has in effect fitted: the trace of the map from data to refolded counts. */
  readonly fitted: () => number;
}

/** The derivatives of one unfolded bin. */
export interface Derivatives {
  /** With respect to each measured bin. */
  readonly toData: (bin: number) => Float64Array;
  /** With respect to each stored entry of the sparse response. */
  readonly toResponse: (bin: number) => Float64Array;
}

/** A covariance that is known in full. */
export function spreadOf(covariance: DenseMatrix): Spread {
  return {variances: () => diagonalOf(covariance), covariance: () => covariance};
}

/** The covariance S S', from the rows of S. The variances need only one row at a time. */
export function spreadOfRoot(bins: number, row: (bin: number) => Float64Array): Spread {
  const squared = (vector: Float64Array): number => dot(vector, vector);
  return {
    variances: lazy(() => tabulate(bins, (j) => squared(row(j)))),
    covariance: lazy(() => {
      const root = new DenseMatrix(bins, row(0).length);
      for (let j = 0; j < bins; j++) root.row(j).set(row(j));
      return gram(root, {of: "rows"});
    })
  };
}

/** Each column of the response is a multinomial sample, whose outcomes are the reco bins and being lost. */
function simulationSpread({matrix, response}: UnfoldingProblem, {toResponse}: Derivatives): Spread {
  const {efficiency, sparse} = structureOf(matrix);
  const {values: weights, sumw2} = response!.truth;
  const perEvent = weights.map((weight, b) => (weight > 0 ? sumw2[b] / weight ** 2 : 0));
  const scales = lazy(() => sparse().values.map((p, at) => Math.sqrt(p * perEvent[sparse().indices[at]])));
  const lost = efficiency.map((seen, b) => Math.sqrt(Math.max(0, 1 - seen) * perEvent[b]));
  return spreadOfRoot(matrix.columns, (j) => {
    const [{values, indices}, scale, slopes] = [sparse(), scales(), toResponse(j)];
    const root = new Float64Array(values.length + matrix.columns);
    const means = root.subarray(values.length);
    for (let at = 0; at < values.length; at++) means[indices[at]] += values[at] * slopes[at];
    for (let at = 0; at < values.length; at++) root[at] = scale[at] * (slopes[at] - means[indices[at]]);
    hadamard(means, lost, means);
    return root;
  });
}

/** Carries the errors of the data, and of the simulated response, through a method to first order. */
export function propagate(problem: UnfoldingProblem, derivatives: Derivatives): Uncertainty {
  const {matrix, variance, simulationErrors} = problem;
  const errors = variance.map(Math.sqrt);
  return {
    data: spreadOfRoot(matrix.columns, (j) => hadamard(derivatives.toData(j), errors)),
    simulation: simulationErrors ? simulationSpread(problem, derivatives) : undefined,
    fitted: lazy(() => {
      let trace = 0;
      for (let j = 0; j < matrix.columns; j++) trace += dot(derivatives.toData(j), matrix.getColumn(j));
      return trace;
    })
  };
}

/**
 * The derivatives of a least-squares estimate x = K d with normal matrix H. Raising R[a][b] moves x by
 * H^-1[b] pulls[a] - K[a] x[b], where the pulls are the weighted residuals.
 */
export function leastSquaresDerivatives(
  {matrix}: UnfoldingProblem,
  fit: {values: Float64Array; pulls: () => Float64Array; gain: () => DenseMatrix; inverseNormal: () => DenseMatrix}
): Derivatives {
  return {
    toData: (j) => fit.gain().row(j),
    toResponse(j) {
      const {starts, indices} = structureOf(matrix).sparse();
      const [gain, inverse, pulls] = [fit.gain().row(j), fit.inverseNormal().row(j), fit.pulls()];
      const slopes = new Float64Array(indices.length);
      for (let a = 0, at = 0; a < matrix.rows; a++) {
        for (; at < starts[a + 1]; at++)
          slopes[at] = inverse[indices[at]] * pulls[a] - gain[a] * fit.values[indices[at]];
      }
      return slopes;
    }
  };
}
