import {checkChoice, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkPriorWidths} from "../../likelihood/fisher.js";
import {scaleMatrix, tabulateMatrix, transpose} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {addScaled, product, scaled, sum} from "../../linalg/vector.js";
import {centreRows} from "../../linalg/weighted.js";
import type {PointLike} from "../../model/target.js";
import type {Covariance} from "../../prior/covariance/covariance.js";
import {lowRankCovariance} from "../../prior/covariance/low-rank.js";
import {Predictor} from "../../response/predictors/predictor.js";
import {resolvePoint} from "../../solve/optimise/starts.js";
import {uncertainBackground, type BackgroundLike} from "./background.js";
import {checkBinned, isBinned, type Binned} from "../../binning/binned.js";
import {sumOfCovariances, type FluxCovariance} from "./flux-covariance.js";
import {SOLVERS, type NoiseSolver} from "./noise.js";

/** The flux that is sought: one template (named "signal"), templates by name, or any predictor, linear or not. */
export type SignalModel = Binned | Readonly<Record<string, Binned>> | Predictor;

/** What a counting experiment has besides its signal. */
export interface CountingOptions {
  /** The flux that is there anyway. None unless given. */
  readonly background?: BackgroundLike;
  /** What turns flux into counts: one number, or one for each bin. 1 unless given. */
  readonly exposure?: number | Binned;
  /** The covariance of the background's flux, besides any that it carries. */
  readonly covariance?: FluxCovariance;
}

export interface PoissonForecastOptions extends CountingOptions {
  /** The true parameters. By default 0 for templates, and a predictor's defaults. */
  readonly fiducial?: PointLike;
  /** The widths of Gaussian priors, by name, centred on the fiducial values. */
  readonly priors?: Readonly<Record<string, number>>;
  /** "direct" factorises and "iterative" uses conjugate gradients; by default it goes by the covariance's size and form. */
  readonly method?: "auto" | "direct" | "iterative";
  /** Differentiate a non-linear model by one central difference, at this share of each value, and do not extrapolate. */
  readonly relativeStep?: number;
}

export interface Exposed {
  readonly shape: readonly number[];
  readonly background: Float64Array;
  readonly exposure: Float64Array;
  readonly covariance?: Covariance;
}

/** A counting experiment, checked and flattened. */
export interface Setup extends Exposed {
  readonly predictor: Predictor;
  readonly priorCentres: Float64Array;
  /** Infinite where there is no prior. */
  readonly priorWidths: Float64Array;
  readonly solver: NoiseSolver;
  readonly relativeStep?: number;
}

export function expose(
  like: readonly number[],
  {background: given, exposure = 1, covariance}: CountingOptions
): Exposed {
  const size = product(like);
  if (size === 0) throw new InputError("There are no bins.");
  const background = uncertainBackground(given ?? new Float64Array(size), {covariance});
  checkBinned("The background", {shape: background.shape, data: background.flux}, {}, like);
  const shape = background.shape.length > like.length ? background.shape : like;
  return {
    shape,
    background: background.flux,
    covariance: background.covariance,
    exposure:
      typeof exposure === "number"
        ? new Float64Array(size).fill(checkNumber("The exposure", exposure, {min: 0}))
        : checkBinned("The exposure", exposure, {min: 0}, shape).data
  };
}

function asPredictor(signals: SignalModel): {predictor: Predictor; shape: readonly number[]} {
  if (signals instanceof Predictor) return {predictor: signals, shape: [signals.size]};
  const named = Object.entries<Binned>(isBinned(signals) ? {signal: signals} : (signals ?? {}));
  if (named.length === 0) throw new InputError("There is no signal. Give a template, or several by name.");
  const {shape} = checkBinned(`The template "${named[0][0]}"`, named[0][1]);
  const columns = transpose(named.map(([name, flux]) => checkBinned(`The template "${name}"`, flux, {}, shape).data));
  const mapping = {matrix: columns, constants: new Float64Array(columns.rows)};
  const names = named.map(([name]) => name);
  return {predictor: new Predictor({names, size: columns.rows, weights: [1], defaults: 0, mapping}), shape};
}

export function movedPoint(names: readonly string[], from: Float64Array, values: PointLike): Float64Array {
  return checkVector("The parameters", resolvePoint("The parameters", names, values, from));
}

/** The spread among a predictor's systematic variants, as a covariance. */
function variantSpread(predictor: Predictor, point: Float64Array): Covariance | undefined {
  const {weights} = predictor;
  if (weights.length === 1) return undefined;
  const deviations = centreRows(predictor.predict(point), predictor.predictMean(point));
  return lowRankCovariance(scaleMatrix(deviations, {rows: weights.map((weight) => Math.sqrt(weight / sum(weights)))}));
}

export function setUp(signals: SignalModel, options: PoissonForecastOptions): Setup {
  const {fiducial = {}, priors = {}, method = "auto", relativeStep} = options;
  const {predictor, shape} = asPredictor(signals);
  const exposed = expose(shape, options);
  const priorCentres = movedPoint(predictor.names, predictor.defaults, fiducial);
  return {
    ...exposed,
    covariance: sumOfCovariances([exposed.covariance, variantSpread(predictor, priorCentres)]),
    predictor,
    priorCentres,
    priorWidths: checkPriorWidths(predictor.names, priors),
    solver: checkChoice("method", method, SOLVERS),
    relativeStep: relativeStep === undefined ? undefined : checkNumber("The relative step", relativeStep, {above: 0})
  };
}

const signalAt = (predictor: Predictor, point: Float64Array): Float64Array =>
  predictor.weights.length === 1 ? predictor.evaluate(point) : predictor.predictMean(point);

/** The whole flux, which is not checked. */
export function fluxAt({predictor, background}: Setup, point: Float64Array): Float64Array {
  return addScaled(background.slice(), 1, signalAt(predictor, point));
}

/** The derivative of the flux, as a row for each parameter. */
export function componentsAt({predictor, relativeStep}: Setup, point: Float64Array): DenseMatrix {
  const {size, weights, linear} = predictor;
  if (relativeStep && !linear) {
    const [differences, moved] = [new DenseMatrix(point.length, size), point.slice()];
    point.forEach((value, i) => {
      const step = relativeStep * (value || 1);
      const row = differences.row(i);
      for (const side of [1, -1]) {
        moved[i] = value + side * step;
        addScaled(row, side, signalAt(predictor, moved));
      }
      moved[i] = value;
      if (!Number.isFinite(sum(scaled(row, 0.5 / step, row)))) {
        throw new InputError(
          `The model is not finite around ${predictor.names[i]} = ${value}, so it has no derivative there.`
        );
      }
    });
    return differences;
  }
  const slopes = predictor.jacobian(point);
  if (weights.length === 1) return transpose(slopes);
  const total = sum(weights);
  return tabulateMatrix(point.length, size, (i, k) =>
    weights.reduce((mean, weight, s) => mean + (weight / total) * slopes.get(s * size + k, i), 0)
  );
}

/** The flux, if it is a possible rate in every bin. */
export function checkRates(rates: Float64Array): Float64Array {
  for (let k = 0; k < rates.length; k++) {
    if (rates[k] >= 0 && rates[k] < Infinity) continue;
    throw new InputError(
      `The expected rate in bin ${k} is ${rates[k]}, but a rate cannot be negative or undefined. Check the background and the parameter values.`
    );
  }
  return rates;
}
