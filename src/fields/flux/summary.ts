import {incompleteBeta} from "../../core/special/index.js";
import {DAY} from "../../core/time.js";
import {table, type Table} from "../../io/table.js";
import {average, centred, rootMeanSquare, squaredCorrelation} from "../../linalg/statistics.js";
import {dot, norm, subtract} from "../../linalg/vector.js";
import {type GaussianEstimate} from "../../solve/gaussian/estimate.js";
import {FLUX, type FluxSpace} from "./field.js";
import {fluxMaps} from "./maps.js";

/** How well modelled concentrations follow the observed ones. */
export interface ConcentrationFit {
  readonly rootMeanSquareError: number;
  /** The mean of model less observed. */
  readonly bias: number;
  /** 1 less the squared residuals over the squared spread of the observations. */
  readonly explainedVariance: number;
}

export interface FluxSummary {
  readonly prior: ConcentrationFit;
  readonly posterior: ConcentrationFit;
  /** The mean of the observations above the constant and any estimated background. */
  readonly meanEnhancement: number;
  readonly negativeCells: number;
  /** The plain mean over the cells, for each period. The change is in percent. */
  readonly periods: readonly {
    readonly start: Date;
    readonly prior: number;
    readonly posterior: number;
    readonly change: number;
  }[];
  /** A straight line through those means, if there are three or more. Its p-value takes them to be independent. */
  readonly trend?: {readonly slopePerYear: number; readonly rSquared: number; readonly pValue: number};
  table(): Table;
}

function fitOf(observed: Float64Array, modelled: Float64Array): ConcentrationFit {
  const misses = subtract(modelled, observed);
  const spread = norm(centred(observed));
  return {
    rootMeanSquareError: rootMeanSquare(misses),
    bias: average(misses),
    explainedVariance: spread && 1 - (norm(misses) / spread) ** 2
  };
}

function trendOf(starts: Float64Array, means: Float64Array): FluxSummary["trend"] {
  if (starts.length < 3) return;
  const years = centred(starts.map((start) => start / (365.25 * DAY)));
  const rSquared = squaredCorrelation(years, means);
  return {
    slopePerYear: dot(years, means) / dot(years, years),
    rSquared,
    pValue: incompleteBeta((starts.length - 2) / 2, 0.5, 1 - rSquared)
  };
}

/** The figures that are usually reported for a flux inversion, beside those of the estimate itself. */
export function summariseFlux(estimate: GaussianEstimate, space: FluxSpace): FluxSummary {
  const {data} = estimate.innovation;
  const {starts, prior, posterior} = fluxMaps(estimate, space);
  const [before, after] = [prior, posterior].map((maps) =>
    starts.map((_, k) => average(maps.row(k).filter((value) => !Number.isNaN(value))))
  );
  const blocks = estimate.innovation.stateLabels!.columns.block;
  const periods = Array.from(starts, (start, k) => ({
    start: new Date(start),
    prior: before[k],
    posterior: after[k],
    change: after[k] === before[k] ? 0 : (100 * (after[k] - before[k])) / Math.abs(before[k])
  }));
  return {
    prior: fitOf(data, estimate.priorPrediction),
    posterior: fitOf(data, estimate.prediction),
    meanEnhancement: average(
      subtract(data, estimate.predict(estimate.mean.map((value, i) => (blocks[i] === FLUX ? 0 : value))))
    ),
    negativeCells: posterior.data.filter((value) => value < 0).length,
    periods,
    trend: trendOf(starts, after),
    table: () => table(periods)
  };
}
