import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {listed} from "../../core/names.js";
import {gram, multiplyVector} from "../../linalg/product.js";
import {hadamard, subtract, sum, tabulate} from "../../linalg/vector.js";
import {simulationOf, unfoldingProblem, type CountsLike, type ResponseLike, type UnfoldOptions} from "./problem.js";
import {leastSquaresDerivatives, propagate} from "./propagate.js";
import {UnfoldedSpectrum} from "./spectrum.js";
import {structureOf} from "./structure.js";

/** Least squares with no regularisation: unbiased, but it oscillates, and may be negative. */
export function unfoldInversion(
  response: ResponseLike,
  measured: CountsLike,
  options?: UnfoldOptions
): UnfoldedSpectrum {
  const problem = unfoldingProblem(response, measured, options);
  const {matrix, signal} = problem;
  const {svd, unseen} = structureOf(matrix);
  if (svd().rank < matrix.columns) {
    const empty = problem.response?.emptyTruthBins ?? [];
    const lost = unseen.filter((bin) => !empty.includes(bin));
    const reasons = [
      empty.length ? ` No event was simulated in ${empty.length} truth bins (${listed(empty)}).` : "",
      lost.length ? ` No event is ever seen from ${lost.length} truth bins (${listed(lost)}).` : ""
    ];
    throw new InputError(
      `The response cannot be inverted: it is ${matrix.rows} x ${matrix.columns} but has rank ${svd().rank}.` +
        `${reasons.join("")} ` +
        "Use fewer truth bins, or a regularised method: bayes, tikhonov or svd."
    );
  }
  const gain = svd().pseudoInverse();
  const values = multiplyVector(gain, signal);
  const derivatives = leastSquaresDerivatives(problem, {
    values,
    gain: () => gain,
    pulls: lazy(() => subtract(signal, multiplyVector(matrix, values))),
    inverseNormal: lazy(() => gram(gain, {of: "rows"}))
  });
  return new UnfoldedSpectrum(problem, {method: "inversion", values, uncertainty: propagate(problem, derivatives)});
}

/** Scales each bin by the simulation's ratio of generated to seen events. It is biased towards the simulation. */
export function unfoldBinByBin(
  response: ResponseLike,
  measured: CountsLike,
  options?: UnfoldOptions
): UnfoldedSpectrum {
  const problem = unfoldingProblem(response, measured, options);
  const {migrations, truth, reco} = simulationOf(problem, "Bin-by-bin unfolding");
  const [truthAxes, recoAxes] = [truth, reco].map(({binning}) =>
    String(binning.axes.map(({edges}) => edges.join(" ")))
  );
  if (!migrations.isSquare() || truthAxes !== recoAxes) {
    const difference = migrations.isSquare()
      ? "their edges differ"
      : `there are ${migrations.columns} and ${migrations.rows}`;
    throw new InputError(
      `Bin-by-bin unfolding needs equal truth and reco bins, but ${difference}. Use another method.`
    );
  }
  const bins = migrations.rows;
  const seen = tabulate(bins, (j) => sum(migrations.row(j)));
  const factors = seen.map((weight, j) => weight && truth.values[j] / weight);
  const values = hadamard(factors, problem.signal);
  const uncertainty = propagate(problem, {
    toData: (j) => tabulate(bins, (a) => (a === j ? factors[j] : 0)),
    toResponse(j) {
      const {starts, indices} = structureOf(problem.matrix).sparse();
      const inRow = (at: number): boolean => at >= starts[j] && at < starts[j + 1];
      return tabulate(indices.length, (at) => (inRow(at) ? (-values[j] * truth.values[indices[at]]) / seen[j] : 0));
    }
  });
  return new UnfoldedSpectrum(problem, {method: "bin-by-bin", values, uncertainty});
}
