// The steps from observations, an inventory and a Jacobian to a problem that the Gaussian solver takes.
import {inWellObservedBins} from "../../binning/time-bins.js";
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {toTime, type DurationLike, type TimeLike} from "../../core/time.js";
import {labelsOf} from "../../linalg/labelled/labels.js";
import {joinMatrices, LabelledMatrix} from "../../linalg/labelled/matrix.js";
import {joinVectors, LabelledVector} from "../../linalg/labelled/vector.js";
import {operator} from "../../linalg/operator.js";
import {buildSparse} from "../../linalg/sparse.js";
import {indexRange, subtract, sum} from "../../linalg/vector.js";
import type {CovarianceComponent} from "../../prior/covariance/labelled.js";
import {FLUX} from "./field.js";

export const BACKGROUND = "background";

/** Observations and fluxes without the periods that hold fewer than `minimum` observations. */
export function keepObservedPeriods(
  observations: LabelledVector,
  prior: LabelledVector,
  {edges, minimum}: {readonly edges: ArrayLike<TimeLike>; readonly minimum: number}
): {observations: LabelledVector; prior: LabelledVector} {
  if (minimum === 0) return {observations, prior};
  const times = (observations.labels.column("time") as TimeLike[]).map(toTime);
  const kept = inWellObservedBins(times, {edges, minCount: minimum});
  const starts = Array.from(edges, toTime);
  const periods = new Set(times.filter((_, i) => kept[i]).map((time) => starts.findLast((start) => start <= time)));
  if (periods.size === 0)
    throw new InputError(`No period holds ${minimum} observations. Lower that minimum, or lengthen the periods.`);
  const {labels, values, warnings} = observations.take(indexRange(0, times.length).filter((i) => kept[i]));
  const dropped = starts.length - 1 - periods.size;
  const note = dropped
    ? [`${dropped} of ${starts.length - 1} periods hold fewer than ${minimum} observations, and were left out.`]
    : [];
  const periodOf = prior.labels.column("time");
  return {
    observations: new LabelledVector(labels, values, [...warnings, ...note]),
    prior: dropped
      ? prior.take(
          indexRange(0, periodOf.length).filter((i) => periodOf[i] === null || periods.has(toTime(periodOf[i])))
        )
      : prior
  };
}

/** The Jacobian with a column for each site's background: the concentration of the air before it reached the grid. */
export function withBackgroundColumns(jacobian: LabelledMatrix): LabelledMatrix {
  const column = jacobian.rows.column("site") as string[];
  const sites = [...new Set(column)];
  const ones = buildSparse([column.length, sites.length], (add) =>
    column.forEach((site, i) => add(i, sites.indexOf(site), 1))
  );
  return joinMatrices([
    jacobian,
    new LabelledMatrix(ones, jacobian.rows, labelsOf({site: sites}, {block: BACKGROUND}))
  ]);
}

/** The prior fluxes followed by each site's background. With no `level`, that is the mean that the prior leaves unexplained. */
export function withBackgroundPrior(
  prior: LabelledVector,
  observations: LabelledVector,
  jacobian: LabelledMatrix,
  level?: number
): LabelledVector {
  const site = [...new Set(observations.labels.column("site"))];
  function unexplained(): number {
    const {entries} = jacobian.reindex(observations.labels, prior.labels);
    return sum(subtract(observations.values, operator(entries).apply(prior.values))) / observations.labels.size;
  }
  const values = new Float64Array(site.length).fill(checkNumber("The background", level ?? unexplained()));
  return joinVectors([prior, new LabelledVector(labelsOf({site}, {block: BACKGROUND}), values)]);
}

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
      {kind: "time", scale: duration},
      {kind: "space", scale: distance}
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
        {kind: "time", scale: duration}
      ]
    }
  ];
}
