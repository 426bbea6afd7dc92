import {checkNumber} from "../../core/check.js";
import {random, type Seed} from "../../core/random.js";
import {throttle, type WorkOptions} from "../../core/work.js";
import {diagnose} from "../../diagnostics/diagnose.js";
import {sum} from "../../linalg/vector.js";
import type {Draws} from "../../model/draws/draws.js";
import {DensityError, type Target} from "../../model/target.js";
import {reparameterise} from "../../model/unbounded.js";
import type {Executor} from "../../parallel/executor.js";
import {inline} from "../../parallel/inline.js";
import {fingerprint} from "../../store/hash.js";
import {withCheckpoint, type ResumeOptions, type Saver} from "../../store/checkpoint.js";
import {checkResumable, identityOf} from "../../store/resume.js";
import {Ledger} from "./ledger.js";
import {chooseOutsets, type StartOptions} from "./outset.js";
import {McmcResult, type McmcState} from "./result.js";
import {chainSettings, type ChainOptions, type Settings} from "./settings.js";
import {advanceChain, checkChain, type Segment} from "./task.js";

export interface McmcOptions extends ChainOptions, StartOptions, ResumeOptions<McmcState>, WorkOptions {
  /** Draws to keep from each chain or walker, those of a resumed run included. The default is 1000. */
  readonly draws?: number;
  /** Go on until every parameter has this many effective draws, in the bulk and in the tails. */
  readonly effectiveSize?: number;
  /** The most draws for each chain that `effectiveSize` may ask for. The default is 100 times `draws`. */
  readonly maxDraws?: number;
  readonly seed?: Seed;
  readonly executor?: Executor;
  /** Given the draws so far, about ten times a second. */
  readonly onPartial?: (draws: Draws) => void;
}

function openingState(target: Target, options: McmcOptions): {settings: Settings; opening: McmcState} {
  const {resume, previous} = options;
  const map = reparameterise(target);
  const warmStarted = resume?.warmStarted ?? previous !== undefined;
  const settings = chainSettings(options, map.target.names.length, warmStarted);
  const stream = random(options.seed);
  const print = fingerprint({...identityOf(target), ...settings, seed: stream.state.key});
  const header = {format: "mcmc", version: 1, fingerprint: print} as const;
  if (resume) {
    checkResumable(resume, header);
    checkChain(target, settings, resume.chains[0].state);
    return {settings, opening: resume};
  }
  const chains = chooseOutsets(target, map, settings, options).map((outset, k) => ({
    state: {iteration: 0, calls: 0, random: stream.split(k).state, outset},
    records: new Float64Array()
  }));
  return {settings, opening: {...header, goal: 0, warmStarted, chains}};
}

async function runChains(target: Target, options: McmcOptions, saver: Saver<McmcState>): Promise<McmcResult> {
  const {draws: asked = 1000, effectiveSize, maxDraws = 100 * asked, executor = inline, signal} = options;
  checkNumber("draws", asked, {min: 1, integer: true});
  checkNumber("maxDraws", maxDraws, {min: 1, integer: true});
  if (effectiveSize !== undefined) checkNumber("effectiveSize", effectiveSize, {above: 0});
  const {settings, opening} = openingState(target, options);
  const {method, warmup, maxTreeDepth} = settings;
  const origin = {sampler: method, warmStarted: opening.warmStarted, ...(method === "nuts" && {maxTreeDepth})};
  const ledger = new Ledger(target, settings, opening.chains);
  let goal = Math.max(asked, opening.goal);
  const state = (): McmcState => ({...opening, goal, chains: ledger.progress});
  const sparingly = throttle();

  function receive(chain: number, segment: Segment): void {
    ledger.enter(chain, segment);
    if (!segment.state) return;
    const done = sum(ledger.states.map(({iteration}) => iteration));
    options.onProgress?.({
      done,
      total: settings.chains * (warmup + goal),
      stage: segment.warmup ? "warm-up" : "sampling"
    });
    saver.offer(state);
    sparingly(() => options.onPartial?.(ledger.draws({...origin, partial: "sampling"})));
  }

  async function reachGoal(): Promise<void> {
    const end = warmup + goal;
    const behind = [...ledger.states.keys()].filter((k) => ledger.states[k].iteration < end);
    const inputs = behind.map((k) => ({from: ledger.states[k], end}));
    const onSegment = (segment: Segment, index: number): void => receive(behind[index], segment);
    try {
      await executor.map(advanceChain, {target, settings}, inputs, {signal, onPartial: onSegment, onResult: onSegment});
    } catch (error) {
      if (error instanceof DensityError) Object.assign(error, {draws: ledger.draws({...origin, partial: "sampling"})});
      throw error;
    }
  }

  for (;;) {
    await reachGoal();
    const draws = ledger.draws(origin);
    if (effectiveSize === undefined) return new McmcResult(draws, state());
    const diagnosis = diagnose(draws);
    const reached = diagnosis.effectiveSize || 0;
    if (reached >= effectiveSize) return new McmcResult(draws, state(), diagnosis);
    if (goal >= maxDraws) {
      const warning = `The run stopped at maxDraws with ${Math.round(reached)} of the ${effectiveSize} effective draws asked for.`;
      return new McmcResult(draws.with({warnings: [warning]}), state(), diagnosis);
    }
    goal = Math.min(maxDraws, Math.ceil(goal * Math.min(4, (1.15 * effectiveSize) / reached)));
  }
}

/**
 * Draws from a target by Markov chains: NUTS unless told otherwise. The draws depend on the seed, and not on the
 * executor or on interruptions. If the density is NaN, the DensityError has the earlier draws as `draws`.
 */
export async function mcmc(target: Target, options: McmcOptions = {}): Promise<McmcResult> {
  const {result, warnings} = await withCheckpoint(options, (resume, saver) =>
    runChains(target, {...options, resume}, saver)
  );
  if (warnings.length === 0) return result;
  return new McmcResult(result.draws.with({warnings: [...result.draws.warnings, ...warnings]}), result.state);
}
