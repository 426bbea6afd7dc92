import {checkChoice, checkNumber} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {nearestIndex} from "../core/lookup.js";
import {formatTime, toTime, type TimeLike} from "../core/time.js";
import {numberCombinations} from "../linalg/labelled/distinct.js";
import {compareLabels, labelKey, Labels} from "../linalg/labelled/labels.js";
import {LabelledVector} from "../linalg/labelled/vector.js";
import {gather, indexRange} from "../linalg/vector.js";

/** Consecutive intervals of time. `periodEdges` makes the edges of days, months and the like. */
export interface TimeBins {
  readonly edges: ArrayLike<TimeLike>;
  /** The end that each interval includes: "left" unless given, so that a time on an edge starts a new interval. */
  readonly closed?: "left" | "right";
}

/** The interval in which each time lies, or -1. */
export function locateTimes(times: ArrayLike<TimeLike>, {edges: given, closed = "left"}: TimeBins): Int32Array {
  const edges = Float64Array.from(given, toTime);
  checkChoice("closed end", closed, ["left", "right"]);
  if (edges.length < 2) throw new InputError("Time bins need at least two edges.");
  const fault = edges.findIndex((edge, k) => k > 0 && edge <= edges[k - 1]);
  if (fault >= 0)
    throw new InputError(`The edges must ascend, but ${formatTime(edges[fault])} does not follow the one before.`);
  return Int32Array.from(times, (value) => {
    const time = toTime(value);
    const nearest = nearestIndex(edges, time);
    const bin = time > edges[nearest] || (time === edges[nearest] && closed === "left") ? nearest : nearest - 1;
    return bin < edges.length - 1 ? bin : -1;
  });
}

/** For each time, whether it lies in an interval that holds at least `minCount` of the times. */
export function inWellObservedBins(
  times: ArrayLike<TimeLike>,
  {minCount, ...bins}: TimeBins & {readonly minCount: number}
): boolean[] {
  checkNumber("minCount", minCount, {min: 0});
  const located = locateTimes(times, bins);
  const counts = new Int32Array(bins.edges.length);
  for (const bin of located) if (bin >= 0) counts[bin]++;
  return Array.from(located, (bin) => bin >= 0 && counts[bin] >= minCount);
}

/**
 * Sums values over each interval, apart for each combination of their other labels. Sums are labelled by the start of
 * their interval and sorted by it; times outside every interval, and intervals with nothing in them, are left out.
 */
export function sumOverTimeBins(
  {labels, values}: Pick<LabelledVector, "labels" | "values">,
  {time = "time", ...bins}: TimeBins & {readonly time?: string}
): LabelledVector {
  const located = locateTimes(labels.column(time) as TimeLike[], bins);
  const inside = indexRange(0, labels.size).filter((i) => located[i] >= 0);
  const starts = Array.from(located, (bin) => (bin < 0 ? null : new Date(toTime(bins.edges[bin]))));
  const binned = new Labels({...labels.columns, [time]: starts}).take(inside);
  const columns = [...new Set([time, ...Object.keys(binned.columns)])].map((name) => binned.columns[name] ?? []);
  const {codes, firsts} = numberCombinations(
    columns.map((column) => column.map((label) => labelKey(label))),
    inside.length
  );
  const sums = new Float64Array(firsts.length);
  codes.forEach((code, k) => (sums[code] += values[inside[k]]));
  const sorted = firsts.toSorted((i, j) =>
    columns.reduce((order, column) => order || compareLabels(column[i], column[j]), 0)
  );
  return new LabelledVector(binned.take(sorted), gather(sums, gather(codes, sorted)));
}
