import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {listed, unknownName} from "../../core/names.js";
import {random, type Seed} from "../../core/random.js";
import {defineKind, type Spec} from "../../core/spec.js";
import type {Table} from "../../io/table.js";
import type {FisherMatrix} from "../../likelihood/fisher.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {addScaled, hadamard} from "../../linalg/vector.js";
import type {PointLike} from "../../model/target.js";
import {drawGaussianField} from "../../prior/covariance/covariance.js";
import {requiredFit} from "../../solve/inference/fit.js";
import {checkBinned, type Binned, type ShapedArray} from "../../binning/binned.js";
import {marginalRow, informationAt} from "./information.js";
import {countingLikelihood, errorModes, type CountingLikelihood} from "./likelihood.js";
import {Sensitivity} from "./limits.js";
import {checkRates, componentsAt, fluxAt, movedPoint, setUp} from "./setup.js";
import type {PoissonForecastOptions, Setup, SignalModel} from "./setup.js";

export interface CountingLikelihoodOptions {
  /** What was seen. By default the expected (Asimov) counts. */
  readonly counts?: Binned;
  /** Adds this share of the counting noise to the background's covariance, as swordfish does with 0.001. */
  readonly jitter?: number;
}

/** How strongly the expected data reject a hypothesis. */
export interface AsimovProfile {
  /** Minus twice the log of the likelihood ratio to the truth. */
  readonly statistic: number;
  /** The parameters and the expected counts where the hypothesis does best. */
  readonly point: Float64Array;
  readonly counts: Float64Array;
  readonly converged: boolean;
  readonly warnings: readonly string[];
}

const forecastSpec = defineKind(
  "poissonForecast",
  ({setup, point}: {setup: Setup; point: Float64Array}) => new PoissonForecast(setup, point)
);

/** What a counting experiment is expected to measure, if its parameters have given values. Each result is made on first use. */
export class PoissonForecast {
  readonly names: readonly string[];
  readonly fiducial: Float64Array;
  /** The shape of the bins, as the background or the templates were given. */
  readonly shape: readonly number[];
  readonly #setup: Setup;
  readonly #rates: Float64Array;
  readonly #components = lazy(() => componentsAt(this.#setup, this.fiducial));
  readonly #information = lazy(() => informationAt(this.#setup, this.fiducial, this.#rates, this.#components()));

  /** Each component less what the background can mimic, over the root of the rate: their products are the flux. */
  readonly #fluxRoots = lazy((): DenseMatrix => {
    const [{exposure, covariance}, {filters}, components] = [this.#setup, this.#information(), this.#components()];
    const mimicked = exposure.includes(0) ? covariance?.applyToRows(filters) : undefined;
    return tabulateMatrix(filters.rows, filters.columns, (i, k) => {
      const noise = Math.sqrt(this.#rates[k]);
      if (exposure[k] > 0) return (filters.get(i, k) * noise) / exposure[k];
      return noise && (components.get(i, k) - (mimicked?.get(i, k) ?? 0)) / noise;
    });
  });

  /** @internal */
  constructor(setup: Setup, point: Float64Array) {
    [this.#setup, this.names, this.fiducial, this.shape] = [setup, setup.predictor.names, point, setup.shape];
    this.#rates = checkRates(fluxAt(setup, point));
  }

  /** The same experiment with other true values. The priors stay where they are. */
  at(values: PointLike): PoissonForecast {
    return new PoissonForecast(this.#setup, movedPoint(this.names, this.fiducial, values));
  }

  get expectedCounts(): ShapedArray {
    return {shape: this.shape, data: hadamard(this.#rates, this.#setup.exposure)};
  }

  /** The derivative of the flux by one parameter: its template, or the one that linearises the model here. */
  template(name?: string): ShapedArray {
    return {shape: this.shape, data: this.#components().row(this.#index(name))};
  }

  /** With the priors, and with the background's errors marginalised. `keep` gives the effective matrix of a subset. */
  get fisher(): FisherMatrix {
    return this.#information().fisher();
  }

  /** For each bin, what a unit of extra exposure there would add to one entry of the Fisher matrix. */
  informationFlux(row?: string, column = row): ShapedArray {
    const roots = this.#fluxRoots();
    return {shape: this.shape, data: hadamard(roots.row(this.#index(row)), roots.row(this.#index(column)))};
  }

  /** For each bin, what a unit of extra exposure there would add to 1 / variance of a parameter, the others being marginalised. */
  effectiveFlux(name?: string): ShapedArray {
    const {row: root} = marginalRow(this.#information(), this.names[this.#index(name)], this.#fluxRoots());
    return {shape: this.shape, data: hadamard(root, root)};
  }

  /** Limits, reach and significance for a parameter that is a signal's normalisation. */
  sensitivity(name?: string): Sensitivity {
    const here = {point: this.fiducial, rates: this.#rates, components: this.#components()};
    return new Sensitivity(this.#setup, this.names[this.#index(name)], here);
  }

  /** The full likelihood, not linearised, for any optimiser, sampler or test from toys. */
  likelihood({counts = this.expectedCounts, jitter}: CountingLikelihoodOptions = {}): CountingLikelihood {
    return countingLikelihood({
      setup: this.#setup,
      counts: checkBinned("The counts", counts, {min: 0}, this.shape).data,
      modes: errorModes(this.#setup, this.#rates, jitter),
      from: this.fiducial
    });
  }

  /** Tests a hypothesis on the expected counts, fitting the background's errors and every parameter that it leaves out. */
  profile(
    fixed: Readonly<Record<string, number>>,
    {jitter}: Pick<CountingLikelihoodOptions, "jitter"> = {}
  ): AsimovProfile {
    const target = this.likelihood({jitter});
    const {point, logDensity, converged, warnings} = requiredFit(target, {fixed});
    const statistic = 2 * (target.logDensity(target.start!) - logDensity);
    return {
      statistic,
      point: point.slice(0, this.names.length),
      counts: target.expectedCounts(point),
      converged,
      warnings
    };
  }

  /** Counts from one run, in which the background and each parameter with a prior stray as their errors allow. A rate stops at 0. */
  simulate(seed?: Seed): ShapedArray {
    const [{covariance, exposure, priorWidths}, stream] = [this.#setup, random(seed)];
    const truth = this.fiducial.map((value, i) =>
      priorWidths[i] < Infinity ? value + priorWidths[i] * stream.normal() : value
    );
    const flux = fluxAt(this.#setup, truth);
    if (covariance) addScaled(flux, 1, drawGaussianField(covariance, {seed: stream}).data);
    return {shape: this.shape, data: flux.map((rate, k) => stream.poisson(Math.max(0, rate) * exposure[k]))};
  }

  /** One row for each parameter: name, fiducial, error and conditionalError. */
  table(): Table {
    return this.fisher.table();
  }

  get spec(): Spec | undefined {
    return forecastSpec({setup: this.#setup, point: this.fiducial});
  }

  #index(name: string | undefined): number {
    if (name === undefined && this.names.length > 1) throw new InputError(`Name one of ${listed(this.names)}.`);
    if (name !== undefined && !this.names.includes(name)) throw unknownName("parameter", name, this.names);
    return name === undefined ? 0 : this.names.indexOf(name);
  }
}

/**
 * Forecasts a counting experiment whose bins expect (background + signal) * exposure events. A predictor's systematic
 * variants are averaged, and their spread at the fiducial point joins the background's covariance.
 */
export function poissonForecast(signals: SignalModel, options: PoissonForecastOptions = {}): PoissonForecast {
  const setup = setUp(signals, options);
  return new PoissonForecast(setup, setup.priorCentres);
}
