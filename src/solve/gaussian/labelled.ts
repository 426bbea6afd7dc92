import {checkEach} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import type {Labels, MatchOptions} from "../../linalg/labelled/labels.js";
import {joinMatrices, LabelledMatrix} from "../../linalg/labelled/matrix.js";
import {joinVectors, LabelledVector} from "../../linalg/labelled/vector.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {toDense} from "../../linalg/operator.js";
import {checkMemory} from "../../core/memory.js";
import type {SparseMatrix} from "../../linalg/sparse.js";
import {toCovariance, type Covariance, type CovarianceLike} from "../../prior/covariance/covariance.js";
import {labelledCovariance, type CovarianceComponent} from "../../prior/covariance/labelled.js";
import type {GaussianPosterior} from "./posterior.js";
import type {GaussianProblem} from "./problem.js";
import {checkProblemSize} from "./pushforward.js";

type Blocks<Block> = Block | readonly Block[];

/** Labelled blocks to be aligned, components to be built on the labels, or a covariance that is already in order. */
export type LabelledCovarianceLike = Blocks<LabelledMatrix> | readonly CovarianceComponent[] | CovarianceLike;

/** A problem whose parts are matched by label. The data fix the order of the rows, and the prior that of the unknowns. */
export interface LabelledParts {
  readonly data: Blocks<LabelledVector>;
  readonly priorMean: Blocks<LabelledVector>;
  readonly forward: Blocks<LabelledMatrix>;
  readonly priorCovariance: LabelledCovarianceLike;
  readonly noiseCovariance: LabelledCovarianceLike;
  readonly constant?: Blocks<LabelledVector> | number;
}

/** A problem with every part in one order, ready for `solveGaussian`. */
export interface AlignedProblem extends GaussianProblem {
  readonly data: Float64Array;
  readonly priorMean: Float64Array;
  readonly constant: Float64Array;
  readonly forward: DenseMatrix | SparseMatrix;
  readonly priorCovariance: Covariance;
  readonly noiseCovariance: Covariance;
  readonly dataLabels: Labels;
  readonly stateLabels: Labels;
  /** What was filled with zeros, and what was dropped. */
  readonly warnings: readonly string[];
}

/** A covariance in the order of the labels, with what aligning it filled or dropped. Messages call it by `name`, such as "prior". */
export function alignCovariance(
  given: LabelledCovarianceLike,
  labels: Labels,
  name: string,
  options: MatchOptions = {}
): Covariance & {readonly warnings: readonly string[]} {
  const first: unknown = Array.isArray(given) ? given[0] : given;
  const expected = {size: labels.size, what: `The ${name} covariance`};
  if (first instanceof LabelledMatrix) {
    const whole = joinMatrices(given as Blocks<LabelledMatrix>, options);
    const {entries, warnings} = whole.reindex(labels, labels, {...options, what: `the ${name} covariance`});
    return {...toCovariance(entries, expected), warnings};
  }
  const components = typeof first === "object" && first !== null && "variance" in first && Array.isArray(given);
  return {
    ...(components ? labelledCovariance(labels, given) : toCovariance(given as CovarianceLike, expected)),
    warnings: []
  };
}

/** Gathers a problem's parts into one order by their labels. Extra labels are dropped and missing ones become 0. */
export function alignProblem(
  parts: LabelledParts,
  {stateLabels: order, ...options}: MatchOptions & {readonly stateLabels?: Labels} = {}
): AlignedProblem {
  const data = joinVectors(parts.data);
  const given = joinVectors(parts.priorMean);
  const prior = given.reindex(order ?? given.labels, {...options, what: "the prior mean"});
  checkProblemSize(data.labels.size, prior.labels.size);
  const forward = joinMatrices(parts.forward, options).reindex(data.labels, prior.labels, {
    ...options,
    what: "the forward operator"
  });
  const priorCovariance = alignCovariance(parts.priorCovariance, prior.labels, "prior", options);
  const noiseCovariance = alignCovariance(parts.noiseCovariance, data.labels, "noise", options);
  const {constant: offset = 0} = parts;
  const constant =
    typeof offset === "number"
      ? new LabelledVector(data.labels, checkEach("The constant", offset, {length: data.labels.size}))
      : joinVectors(offset).reindex(data.labels, {...options, what: "the constant"});
  return {
    data: data.values,
    priorMean: prior.values,
    constant: constant.values,
    forward: forward.entries,
    priorCovariance,
    noiseCovariance,
    dataLabels: data.labels,
    stateLabels: prior.labels,
    warnings: [data, prior, forward, priorCovariance, noiseCovariance, constant].flatMap(({warnings}) => warnings)
  };
}

/** A posterior's results with their labels, to take blocks from or select by label. The matrices are made on request. */
export interface LabelledPosterior {
  readonly mean: LabelledVector;
  readonly errors: LabelledVector;
  readonly priorPrediction: LabelledVector;
  readonly prediction: LabelledVector;
  covariance(): LabelledMatrix;
  gain(): LabelledMatrix;
  averagingKernel(): LabelledMatrix;
}

/** The posterior of an aligned problem, with the labels put back. */
export function labelPosterior(posterior: GaussianPosterior): LabelledPosterior {
  const {stateLabels: state, dataLabels: data} = posterior.innovation;
  if (!state || !data) throw new InputError("This problem has no labels. Build it with alignProblem.");
  return {
    mean: new LabelledVector(state, posterior.mean),
    errors: new LabelledVector(state, posterior.errors),
    priorPrediction: new LabelledVector(data, posterior.priorPrediction),
    prediction: new LabelledVector(data, posterior.prediction),
    covariance() {
      checkMemory(
        `The covariance of ${state.size} unknowns`,
        5 * state.size ** 2,
        "Ask for totals or covarianceRows instead."
      );
      return new LabelledMatrix(toDense(posterior.covariance), state, state);
    },
    gain: () => new LabelledMatrix(posterior.gain(), state, data),
    averagingKernel: () => new LabelledMatrix(posterior.averagingKernel(), state, state)
  };
}
