import {Binning} from "../binning/binning.js";
import {Rebinning} from "../binning/rebinning.js";
import {checkNumber} from "../core/check.js";
import {random, type Random, type Seed} from "../core/random.js";
import {Pacer, type WorkOptions} from "../core/work.js";
import {ascendingOrder} from "../linalg/statistics.js";
import {sum} from "../linalg/vector.js";
import {columnDistance} from "./judge.js";
import type {ResponseMatrix} from "./response-matrix.js";
import {responseUncertainty, type UncertaintyOptions} from "./uncertainty.js";

export interface MergeOptions extends UncertaintyOptions {
  readonly seed?: Seed;
}

/** A response on coarser truth bins. To give another the same bins: `other.rebin({truth: merged.step})`. */
export type MergedResponse = ResponseMatrix & {readonly step: Rebinning};

/** The merges of a response's truth bins. Their order does not depend on where they stop, so each is found only once. */
export interface MergePath {
  /** The response once every truth bin has so many generated events. */
  at(minEntries: number, options?: WorkOptions): Promise<MergedResponse>;
}

/** A step taken within one bin's sub-binning, as a step of the whole. */
function within(binning: Binning, bin: number, step: Rebinning): Rebinning {
  const to = new Binning(binning.layout, {...Object.fromEntries(binning.subbinnings), [bin]: step.to});
  const first = binning.slotOfBin(bin);
  const destination = Int32Array.from({length: binning.size}, (_, slot) =>
    slot < first
      ? slot
      : slot < first + step.from.size
        ? first + step.destination[slot - first]
        : slot + to.size - binning.size
  );
  return new Rebinning(binning, to, destination);
}

/** Each way to remove one inner edge of a slot. Edges of a grid that has sub-binnings stay, since those would be lost. */
function merges(binning: Binning, slot: number): Rebinning[] {
  const bin = binning.binOfSlot(slot);
  const inner = binning.subbinnings.get(bin);
  if (inner) return merges(inner, slot - binning.slotOfBin(bin)).map((step) => within(binning, bin, step));
  if (binning.subbinnings.size > 0) return [];
  const tuple = binning.tupleOfBin(bin);
  return binning.axes.flatMap(({variable, edges}, axis) =>
    [tuple[axis], tuple[axis] + 1]
      .filter((edge) => edge > 0 && edge < edges.length - 1)
      .map((edge) => binning.removeEdges({[variable]: [edge]}))
  );
}

/** The merge whose two sides are most alike. */
function gentlest(
  response: ResponseMatrix,
  steps: Rebinning[],
  stream: Random,
  options: UncertaintyOptions
): Rebinning {
  if (steps.length === 1) return steps[0];
  const uncertainty = responseUncertainty(response, options);
  const distances = steps.map((step) => {
    const pairs = step.sources().filter(({length}) => length === 2);
    return sum(pairs.map(([j, k]) => columnDistance([uncertainty, j], [uncertainty, k], stream).distance));
  });
  return steps[distances.indexOf(Math.min(...distances))];
}

/** The ways to widen the emptiest bin that can be widened, and how many events it has. */
function nextMerges({truth: {entries, binning}, nuisance}: ResponseMatrix): {fewest: number; steps: Rebinning[]} {
  const keepsNuisance = ({destination}: Rebinning): boolean =>
    nuisance.every((j) => destination.every((slot, k) => slot !== destination[j] || nuisance.includes(k)));
  for (const j of ascendingOrder(entries)) {
    const steps = nuisance.includes(j) ? [] : merges(binning, j).filter(keepsNuisance);
    if (steps.length > 0) return {fewest: entries[j], steps};
  }
  return {fewest: Infinity, steps: []};
}

function withVerdict(response: ResponseMatrix, step: Rebinning, minEntries: number): MergedResponse {
  const sparse = response.truth.entries.filter((count, j) => count < minEntries && !response.nuisance.includes(j));
  const warning = `Truth bins with fewer than ${minEntries} events and no edge to remove: ${sparse.length}. Simulate more events.`;
  return Object.assign(response.with({warnings: [...response.warnings, ...(sparse.length ? [warning] : [])]}), {step});
}

/** `mergeTruthBins` for any number of events: `await mergePath(response).at(50)`. */
export function mergePath(response: ResponseMatrix, options: MergeOptions = {}): MergePath {
  const stream = random(options.seed);
  // Only the steps are kept along the way, since a response for each could fill the memory.
  const passed: {fewest: number; step: Rebinning}[] = [];
  let last = {response, step: response.truth.binning.collapse([]), ...nextMerges(response)};
  function advance(): void {
    const next = gentlest(last.response, last.steps, stream.split(passed.length), options);
    const merged = last.response.rebin({truth: next});
    const step = new Rebinning(
      last.step.from,
      next.to,
      last.step.destination.map((slot) => next.destination[slot])
    );
    passed.push({fewest: last.fewest, step: last.step});
    last = {response: merged, step, ...nextMerges(merged)};
  }
  return {
    async at(minEntries, work) {
      checkNumber("minEntries", minEntries, {min: 0});
      const pace = new Pacer(work);
      const enough = () => passed.find(({fewest}) => fewest >= minEntries) ?? (last.fewest >= minEntries && last);
      for (let found = enough(); ; found = enough()) {
        if (found) return withVerdict(response.rebin({truth: found.step}), found.step, minEntries);
        advance();
        if (pace.due()) await pace.pause({done: passed.length, stage: "merging bins"});
      }
    }
  };
}

/**
 * Coarsens the truth binning until every bin has `minEntries` generated events (10 unless given), each time removing the
 * edge of the emptiest bin across which the response changes least.
 */
export async function mergeTruthBins(
  response: ResponseMatrix,
  options: MergeOptions & WorkOptions & {readonly minEntries?: number} = {}
): Promise<MergedResponse> {
  return mergePath(response, options).at(options.minEntries ?? 10, options);
}
