import {table, type Table} from "../../io/table.js";
import type {FisherMatrix} from "../../likelihood/fisher.js";
import {leastSquaresPeak} from "../../solve/inference/least-squares.js";
import {supernovaLikelihood, type HubbleDiagram, type SupernovaFitOptions} from "./likelihood.js";

/** A cosmology fitted to supernovae. */
export interface SupernovaFit {
  readonly names: readonly string[];
  readonly point: Float64Array;
  readonly errors: Float64Array;
  /** Centred on the best fit, and ready to be added to other experiments. */
  readonly fisher: FisherMatrix;
  readonly chiSquare: number;
  readonly degreesOfFreedom: number;
  /** The fitted magnitude of each supernova. */
  readonly predicted: Float64Array;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  /** One row for each parameter: name, value and error. */
  table(): Table;
}

/** Fits a Hubble diagram. Where the errors are large and curved, sample `supernovaLikelihood` instead. */
export function fitSupernovae(data: HubbleDiagram, options?: SupernovaFitOptions): SupernovaFit {
  const likelihood = supernovaLikelihood(data, options);
  const {names, start, logDensity} = likelihood;
  const {point, converged, warnings} = leastSquaresPeak({names, start, logDensity}, likelihood.fisher);
  const fisher = likelihood.fisher(point);
  return {
    names,
    point,
    errors: fisher.errors,
    fisher,
    chiSquare: likelihood.chiSquare(point),
    degreesOfFreedom: data.redshift.length - names.length,
    predicted: likelihood.predict(point),
    converged,
    warnings: [...warnings, ...fisher.warnings],
    table: () => table({name: names, value: point, error: fisher.errors})
  };
}
