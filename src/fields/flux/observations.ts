import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {firstPassing} from "../../core/lookup.js";
import {listed} from "../../core/names.js";
import {remembered} from "../../core/recent.js";
import {formatTime, toDuration, toTime, type DurationLike} from "../../core/time.js";
import type {TableLike} from "../../io/table.js";
import {labelledVector, LabelledVector} from "../../linalg/labelled/vector.js";
import {average, extent} from "../../linalg/statistics.js";
import {fromTable} from "./concentrations.js";
import {observationLabels, type Footprint} from "./footprints.js";

type Sample = {time: number; value: number};

function samplesBySite(measurements: TableLike): Map<string, Sample[]> {
  const {sites, times, values} = fromTable(measurements);
  const bySite = new Map<string, Sample[]>();
  values.forEach((value, i) => {
    const site = String(sites?.[i] ?? "").toUpperCase();
    const samples = remembered(bySite, site, () => []);
    if (!Number.isNaN(value)) samples.push({time: toTime(times[i]), value});
  });
  for (const samples of bySite.values()) samples.sort((a, b) => a.time - b.time);
  return bySite;
}

export interface MatchingOptions {
  /** How long after its time a footprint stands for: "1h" unless given. */
  readonly window?: DurationLike;
  /** The fewest measurements that make an observation: 1 unless given. */
  readonly minCount?: number;
}

/**
 * One observation for each footprint that has enough measurements in its window: their mean, in order of site and time.
 * Sites are matched by name in any letter case; if each side has only one, they are taken to be the same.
 */
export function matchObservations(
  measurements: TableLike,
  footprints: readonly Footprint[],
  {window = "1h", minCount = 1}: MatchingOptions = {}
): LabelledVector {
  const length = toDuration(window);
  checkNumber("The minimum count", minCount, {min: 1});
  const bySite = samplesBySite(measurements);

  const sites = new Set(footprints.map(({site}) => site));
  const [lone] = bySite.size === 1 && sites.size === 1 ? bySite.keys() : [];
  const matched = footprints.flatMap(({site, time}) => {
    const samples = bySite.get(lone ?? site.toUpperCase()) ?? [];
    const [from, to] = [time, time + length].map((edge) =>
      firstPassing(samples.length, (k) => samples[k].time >= edge)
    );
    const within = samples.slice(from, to).map(({value}) => value);
    return within.length >= minCount ? [{site, time, value: average(within)}] : [];
  });
  if (matched.length === 0) {
    const span = (events: readonly {time: number}[]) =>
      events.length
        ? extent(events.map(({time}) => time))
            .map(formatTime)
            .join(" to ")
        : "no time";
    throw new InputError(
      `No footprint has ${minCount} or more measurements in its window. The footprints are for ${listed(sites)}, ${span(footprints)}; ` +
        `the measurements are for ${listed(bySite.keys())}, ${span([...bySite.values()].flat())}.`
    );
  }
  matched.sort((a, b) => Number(a.site > b.site) - Number(a.site < b.site) || a.time - b.time);
  const {labels, values} = labelledVector(
    matched.map(({value}) => value),
    observationLabels(matched)
  );
  const missed = footprints.length - matched.length;
  return new LabelledVector(
    labels,
    values,
    missed ? [`${missed} of ${footprints.length} footprints have too few measurements, and were left out.`] : []
  );
}
