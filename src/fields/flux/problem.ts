// The steps from observations, an inventory and a Jacobian to a problem that the Gaussian solver takes.
import {inWellObservedBins} from "../../binning/time-bins.js";
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {toTime, type TimeLike} from "../../core/time.js";
import {labelsOf} from "../../linalg/labelled/labels.js";
import {joinMatrices, LabelledMatrix} from "../../linalg/labelled/matrix.js";
import {joinVectors, LabelledVector} from "../../linalg/labelled/vector.js";
import {operator} from "../../linalg/operator.js";
import {buildSparse} from "../../linalg/sparse.js";
import {average} from "../../linalg/statistics.js";
import {indexRange, subtract} from "../../linalg/vector.js";

export const BACKGROUND = "background";

/** Observations and fluxes without the periods that hold fewer than `minCount` observations. */
export function keepObservedPeriods(
  observations: LabelledVector,
  prior: LabelledVector,
  {edges, minCount}: {readonly edges: ArrayLike<TimeLike>; readonly minCount: number}
): {observations: LabelledVector; prior: LabelledVector} {
  if (minCount === 0) return {observations, prior};
  const times = (observations.labels.column("time") as TimeLike[]).map(toTime);
  const kept = inWellObservedBins(times, {edges, minCount});
  const starts = Array.from(edges, toTime);
  const periods = new Set(times.filter((_, i) => kept[i]).map((time) => starts.findLast((start) => start <= time)));
  if (periods.size === 0)
    throw new InputError(`No period holds ${minCount} observations. Lower that minimum, or lengthen the periods.`);
  const {labels, values, warnings} = observations.take(indexRange(0, times.length).filter((i) => kept[i]));
  const dropped = starts.length - 1 - periods.size;
  const note = dropped
    ? [`${dropped} of ${starts.length - 1} periods hold fewer than ${minCount} observations, and were left out.`]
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
    return average(subtract(observations.values, operator(entries).apply(prior.values)));
  }
  const values = new Float64Array(site.length).fill(checkNumber("The background", level ?? unexplained()));
  return joinVectors([prior, new LabelledVector(labelsOf({site}, {block: BACKGROUND}), values)]);
}
