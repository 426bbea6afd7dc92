import {defineKind, type Spec} from "../../core/spec.js";
import {summarise} from "../../diagnostics/summarise.js";
import {table, type Table} from "../../io/table.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {Draws, withDerived} from "../../model/draws/draws.js";
import type {EvidenceEstimate} from "../evidence/estimators.js";
import type {EvidenceProblem} from "./problem.js";
import type {NestedSettings} from "./settings.js";
import type {NestedState} from "./state.js";
import {logEvidenceError, weigh, type Weighing} from "./weights.js";

export interface NestedFields extends EvidenceEstimate {
  readonly draws: Draws;
  readonly temperature: number;
  readonly converged: boolean;
  readonly state: NestedState;
}

const resultSpec = defineKind("nested-result", (fields: NestedFields) => new NestedResult(fields));

/** The evidence and the posterior that nested sampling found. */
export class NestedResult implements EvidenceEstimate {
  declare readonly logEvidence: number;
  declare readonly logEvidenceError: number;
  /** Weighted, with the statistics logLikelihood and logPrior. `draws.resample()` gives equal weights. */
  declare readonly draws: Draws;
  declare readonly temperature: number;
  declare readonly converged: boolean;
  declare readonly warnings: readonly string[];
  declare readonly state: NestedState;

  /** @internal */
  constructor(fields: NestedFields) {
    Object.assign(this, fields);
  }

  /** Calls of the likelihood. */
  get calls(): number {
    return this.state.calls;
  }

  /** One row for each parameter: mean, sd, median and 90% interval. */
  table(): Table {
    return summarise(this.draws).table();
  }

  /** One row for each bound: the calls made before it, its threshold and live volume, and its modes and ellipsoids. */
  history(): Table {
    return table(
      this.state.shells.map(({bound: {modes}, calls, threshold, logLiveVolume}, bound) => {
        const ellipsoids = modes.flatMap((mode) => mode.ellipsoids).length;
        return {bound, calls, threshold, logLiveVolume, modes: modes.length, ellipsoids};
      })
    );
  }

  get spec(): Spec | undefined {
    return resultSpec({...this});
  }
}

/** A bound that has not been drawn from yet has taken points that nothing makes up for, so they are given back. */
function settled(state: NestedState): NestedState {
  const {shells, homes} = state;
  if (shells.at(-1)!.proposals[0] > 0) return state;
  return {...state, homes: homes.map((home) => (home < 0 && -1 - home < shells.length - 1 ? -1 - home : home))};
}

/** The points of non-zero weight as draws: all of them, or with `laterOnly` those drawn since exploration ended. */
export function weighedDraws(
  names: readonly string[],
  state: NestedState,
  temperature: number,
  laterOnly: boolean
): {draws: Draws; weighing: Weighing} {
  const {homes, points, columns} = settled(state);
  const weighing = weigh(state, homes, columns.logLikelihood, temperature, laterOnly);
  const {rows, logWeights} = weighing;
  const all = new Draws(new DenseMatrix(homes.length, names.length, points), {
    names,
    statistics: columns,
    origin: {sampler: "nested"}
  });
  const counted = rows.filter((_, i) => logWeights[i] > -Infinity);
  return {draws: all.take(counted, {logWeights: logWeights.filter((logWeight) => logWeight > -Infinity)}), weighing};
}

/** The result as things stand. Until the run is complete, the explored points count too. */
export function nestedResult(
  problem: EvidenceProblem,
  settings: NestedSettings,
  state: NestedState,
  unfinished?: string
): NestedResult {
  const {temperature, discardExploration} = settings;
  const {draws, weighing} = weighedDraws(problem.names, state, temperature, discardExploration && !unfinished);
  const warnings = unfinished ? [unfinished] : [];
  return new NestedResult({
    logEvidence: weighing.logEvidence,
    logEvidenceError: draws.count > 0 ? logEvidenceError(weighing) : Infinity,
    draws: withDerived(
      unfinished ? draws.with({origin: {...draws.origin, partial: "sampling"}, warnings}) : draws,
      problem
    ),
    temperature,
    converged: !unfinished,
    warnings,
    state
  });
}
