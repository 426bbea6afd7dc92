import {listed} from "../core/names.js";
import {percent} from "../core/numbers.js";
import {normalCdf} from "../core/special/index.js";
import type {Experiment} from "./experiment.js";
import {binomialBelow, type MonteCarlo, type QuantityCheck} from "./statistics.js";

/** What a verdict rests on. */
export interface Evidence extends Pick<Experiment, "kind" | "description"> {
  readonly level: number;
  readonly count: number;
  readonly failed: number;
  readonly unconverged: number;
  readonly coverage: MonteCarlo;
  readonly quantities: readonly QuantityCheck[];
}

/** The chance that each kind of test flags a sound analysis, shared out among the quantities. */
const FALSE_ALARM = 0.003;

/** Departures smaller than these do not matter in practice, however many replicates may resolve them. */
const SLACK = {coverage: 0.03, spread: 0.05, failures: 0.05};

/** Fewer replicates can show a gross fault, but cannot vouch for anything. */
const ENOUGH = 20;

const names = (checks: readonly QuantityCheck[]): string =>
  listed(
    checks.map(({name}) => name),
    5
  );

/** The likelier cause of poor coverage, from the pulls of the quantity that fares worst. */
function cause({name, coverage, pullMean, pullSpread}: QuantityCheck): string {
  const worst = `The worst, ${name}, is covered ${percent(coverage.value, 2)} of the time`;
  if (!pullMean || !pullSpread) return `${worst}.`;
  if (pullMean.value ** 2 > pullSpread.value ** 2 - 1) {
    const size = Math.abs(pullMean.value).toFixed(1);
    return `${worst}: its estimate is ${size} error bars too ${pullMean.value > 0 ? "high" : "low"} on average. That is bias, as from too much regularisation.`;
  }
  return `${worst}: its estimate scatters ${pullSpread.value.toFixed(1)} times as much as its error bar says.`;
}

function faults({kind, level, count, failed, coverage, quantities}: Evidence): string[] {
  const alarm = FALSE_ALARM / quantities.length;
  const least = level - SLACK.coverage * Math.min(1, (1 - level) / 0.1);
  const short = quantities.filter(
    ({coverage}) => binomialBelow(Math.round(coverage.value * count), count, least) < alarm
  );
  const shortOverall = count >= ENOUGH && normalCdf((coverage.value - least) / coverage.error) < FALSE_ALARM;
  const uneven = quantities.filter(({ranks}) => ranks && ranks.pValue < alarm);
  const misjudged = quantities.filter(({pullSpread}) => {
    if (kind !== "forecast" || !pullSpread || count < ENOUGH) return false;
    const error = Math.max(pullSpread.error / pullSpread.value || 0, (2 * count) ** -0.5);
    return 2 * normalCdf((SLACK.spread - Math.abs(Math.log(pullSpread.value))) / error) < alarm;
  });
  const ratios = listed(
    misjudged.map(({name, pullSpread}) => `${pullSpread!.value.toFixed(2)} for ${name}`),
    5
  );
  const worst = quantities.reduce((a, b) => (b.coverage.value < a.coverage.value ? b : a));
  return [
    failed > SLACK.failures * count && "Too many replicates failed.",
    (short.length > 0 || shortOverall) &&
      failed < count &&
      `The intervals miss too often${short.length ? ` for ${names(short)}` : ""}. ${cause(worst)}`,
    uneven.length > 0 && `The truth's rank is not uniform for ${names(uneven)}, so this is not the model's posterior.`,
    misjudged.length > 0 && `The refits do not scatter as forecast: the ratio is ${ratios}.`
  ].filter((fault) => fault !== false);
}

/** Whether the error bars can be trusted, and why, in plain words. */
export function judge(evidence: Evidence): {passed: boolean; verdict: string} {
  const {kind, description, level, count, failed, unconverged, coverage} = evidence;
  const found = faults(evidence);
  const passed = found.length === 0 && count >= ENOUGH;
  const generous = coverage.value - 3 * coverage.error > level + SLACK.coverage;
  const sentences = [
    found.length
      ? "These error bars cannot be trusted."
      : passed
        ? "These error bars pass."
        : "It is too early to tell.",
    `In ${count} replicates of ${description}, ${percent(level, 2)} intervals held the truth ` +
      `${(100 * coverage.value).toFixed(1)}% ± ${(100 * coverage.error).toFixed(1)}% of the time.`,
    ...found,
    passed && generous && "They err on the safe side.",
    passed && kind === "prior" && "The truth's ranks are consistent with uniform.",
    passed && kind === "forecast" && "The refits scatter as forecast.",
    failed > 0 && `${failed} failed, and count as misses.`,
    unconverged > 0 && `${unconverged} did not converge, and are counted as they ended.`
  ];
  return {passed, verdict: sentences.filter(Boolean).join(" ")};
}
