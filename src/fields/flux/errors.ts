// The usual covariances of a flux inversion, as components for `alignProblem`.
import {checkLength, checkNumber, checkVector} from "../../core/check.js";
import type {DurationLike} from "../../core/time.js";
import {LabelledVector} from "../../linalg/labelled/vector.js";
import {matrix, type MatrixLike} from "../../linalg/matrix.js";
import {sampleVariance} from "../../linalg/statistics.js";
import {tabulate} from "../../linalg/vector.js";
import type {CovarianceComponent} from "../../prior/covariance/labelled.js";
import {FLUX} from "./field.js";
import {BACKGROUND} from "./problem.js";

export interface FluxErrorOptions {
  /** Each flux's standard deviation, as a fraction of its prior: 0.5 unless given. */
  readonly fraction?: number;
  /** The least that it may be, so that the data can find a source where the inventory has none: 0 unless given. */
  readonly floor?: number;
  /** Over which errors stay correlated: "48h" and 50 km unless given. */
  readonly duration?: DurationLike;
  readonly distance?: number;
  /** The standard deviation of each background, if the prior has any: 10 unless given. */
  readonly background?: number;
}

const squared = (what: string, deviation: number) => checkNumber(what, deviation, {min: 0}) ** 2;

/** The usual prior errors of fluxes: proportional to the inventory, and decaying exponentially in time and space. */
export function fluxErrors({labels, values}: LabelledVector, options: FluxErrorOptions = {}): CovarianceComponent[] {
  const {fraction = 0.5, floor = 0, duration = "48h", distance = 50, background = 10} = options;
  const [relative, least] = [squared("The fractional error", fraction), squared("The floor", floor)];
  const ofFlux: CovarianceComponent = {
    where: {block: FLUX},
    variance: values.map((value) => Math.max(relative * value * value, least)),
    correlation: [
      {kind: "time", length: duration},
      {kind: "space", length: distance}
    ]
  };
  if (!labels.blocks.includes(BACKGROUND)) return [ofFlux];
  return [ofFlux, {where: {block: BACKGROUND}, variance: squared("The background's error", background)}];
}

export interface MismatchOptions {
  /** The standard deviation of independent errors. */
  readonly measurement: number;
  /** That of errors in the modelled transport, or one for each observation: none unless given. */
  readonly transport?: number | ArrayLike<number>;
  /** Over which those stay correlated at one site: "3h" unless given. */
  readonly duration?: DurationLike;
}

/** The usual errors between model and data: independent noise, and transport errors that persist at each site. */
export function mismatchErrors({measurement, transport = 0, duration = "3h"}: MismatchOptions): CovarianceComponent[] {
  const independent = {variance: squared("The measurement error", measurement)};
  if (transport === 0) return [independent];
  const ofTransport = (deviation: number) => squared("The transport error", deviation);
  const variance = typeof transport === "number" ? ofTransport(transport) : Float64Array.from(transport, ofTransport);
  return [
    independent,
    {
      variance,
      correlation: [
        {kind: "same", dimension: "site"},
        {kind: "time", length: duration}
      ]
    }
  ];
}

function particleVariances(contributions: MatrixLike): Float64Array {
  const particles = matrix(contributions);
  checkNumber("The number of particles", particles.columns, {min: 2});
  checkVector("The particles' contributions", particles.data);
  return tabulate(particles.rows, (i) => sampleVariance(particles.row(i)));
}

/**
 * The variance that wind errors add to each modelled concentration (Lin and Gerbig 2005): how much more the particles'
 * contributions spread when the winds are perturbed. Each matrix has a row of particles for each observation.
 */
export function transportVariances(plain: MatrixLike, perturbed: MatrixLike): Float64Array {
  const [before, after] = [plain, perturbed].map(particleVariances);
  checkLength("The perturbed runs", after, before.length);
  return after.map((variance, i) => Math.max(0, variance - before[i]));
}
