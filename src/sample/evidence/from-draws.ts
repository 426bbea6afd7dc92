import {checkChoice, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {Pacer} from "../../core/work.js";
import {diagnose} from "../../diagnostics/diagnose.js";
import {PARETO_LIMIT, paretoSmooth} from "../../diagnostics/importance.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {concatenate, subtract, tabulate} from "../../linalg/vector.js";
import type {Draws} from "../../model/draws/draws.js";
import type {Target} from "../../model/target.js";
import {reparameterise} from "../../model/unbounded.js";
import {defineTask, type Executor} from "../../parallel/executor.js";
import {inline} from "../../parallel/inline.js";
import {SampledDensity} from "../mcmc/density.js";
import {mapRows, rowBlocks} from "../rows.js";
import {bridgeEvidence, harmonicEvidence, importanceEvidence, type EvidenceEstimate} from "./estimators.js";
import {gaussianizingFlow, type FlowOptions} from "./flow.js";

export interface EvidenceFromDrawsOptions extends FlowOptions {
  /** "bridge" (the default) is the safest; "harmonic" makes no new call of the density if the draws came from `mcmc`. */
  readonly method?: "bridge" | "importance" | "harmonic";
  /** How many points to draw from the flow, at one call each. By default as many as were given. */
  readonly draws?: number;
  readonly executor?: Executor;
}

const MOST_FITTED = 10_000;

const logDensities = defineTask<Target, DenseMatrix, Float64Array>(
  "evidence.logDensities",
  async (target, points, {signal}) => {
    const [density, pace] = [new SampledDensity(target, "throw"), new Pacer({signal})];
    const values = new Float64Array(points.rows);
    for (let i = 0; i < points.rows; i++) {
      values[i] = density.evaluate(points.row(i));
      if (pace.due()) await pace.pause();
    }
    return values;
  }
);

/** One part to fit the flow to and one to judge it by: half the chains each, or the halves of a lone chain. */
function divide(draws: Draws): [fitted: Draws, heldOut: Draws] {
  const rows = draws.byChain(tabulate(draws.count, (i) => i));
  const chains = rows.length > 1 ? rows : [rows[0].subarray(0, draws.count >> 1), rows[0].subarray(draws.count >> 1)];
  const part = (chosen: Float64Array[]): Draws =>
    draws.take(concatenate(chosen), {chains: chosen.map(({length}) => length)});
  return [part(chains.slice(0, chains.length >> 1)), part(chains.slice(chains.length >> 1))];
}

/**
 * The log of a target's integral, from draws that follow it: the evidence, if the target keeps all its constants. A
 * flow is fitted to the draws in unbounded coordinates, so that it cannot stray outside the limits.
 */
export async function evidenceFromDraws(
  target: Target,
  given: Draws,
  options: EvidenceFromDrawsOptions = {}
): Promise<EvidenceEstimate> {
  const {executor = inline, signal, seed} = options;
  const method = checkChoice("method", options.method ?? "bridge", ["bridge", "importance", "harmonic"]);
  const selected = given.select(target.names);
  const draws = given.logWeights ? selected.resample({count: Math.ceil(given.effectiveSize / 2), seed}) : selected;
  const proposals = checkNumber("draws", options.draws ?? draws.count, {min: 2, integer: true});
  const map = reparameterise(target);
  function coordinates(part: Draws): DenseMatrix {
    const points = mapRows(part.values, map.target.names.length, (point, out) => map.unconstrain(point, out));
    if (points.data.every(Number.isFinite)) return points;
    throw new InputError("Some draws lie on or beyond the limits of the target, so they are not draws from it.");
  }
  const evaluate = async (points: DenseMatrix): Promise<Float64Array> =>
    concatenate(await executor.map(logDensities, target, rowBlocks(points, executor.concurrency), {signal}));

  const [fitted, heldOut] = method === "importance" ? [draws, draws] : divide(draws);
  const flow = await gaussianizingFlow(coordinates(fitted.thin(Math.ceil(fitted.count / MOST_FITTED))), options);

  async function alongChains(): Promise<Float64Array[]> {
    const points = coordinates(heldOut);
    // A sampler's own record will do, if it is of this density and not of one that lacks a constant.
    const recorded = heldOut.statistics.logDensity;
    const agrees = (i: number): boolean => Math.abs(map.target.logDensity(points.row(i)) - recorded[i]) < 1e-6;
    const values = recorded && agrees(0) && agrees(points.rows - 1) ? recorded : await evaluate(points);
    return heldOut.byChain(subtract(values, flow.logDensity(points)));
  }
  async function atProposals(): Promise<Float64Array> {
    const points = flow.draw(proposals);
    return subtract(await evaluate(points), flow.logDensity(points));
  }

  const {converged, verdict} = diagnose(selected);
  const warnings = converged ? [] : [verdict];
  let found: EvidenceEstimate;
  if (method === "bridge") found = bridgeEvidence(await alongChains(), await atProposals());
  else {
    const ratios = method === "harmonic" ? await alongChains() : [await atProposals()];
    found = method === "harmonic" ? harmonicEvidence(ratios) : importanceEvidence(ratios[0]);
    const {paretoK} = paretoSmooth(concatenate(ratios).map((log) => (method === "harmonic" ? -log : log)));
    if (paretoK > PARETO_LIMIT)
      warnings.push(
        `The weights have a heavy tail (Pareto k ${paretoK.toFixed(2)}), so the error is too small. Use the bridge.`
      );
  }
  return {...found, warnings: [...warnings, ...found.warnings]};
}
