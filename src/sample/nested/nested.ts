import {checkNumber} from "../../core/check.js";
import {random, type Seed} from "../../core/random.js";
import {Pacer, throttle, type WorkOptions} from "../../core/work.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {indexOfLargest} from "../../linalg/statistics.js";
import {DensityError} from "../../model/target.js";
import type {Executor} from "../../parallel/executor.js";
import {inline} from "../../parallel/inline.js";
import {withCheckpoint, type ResumeOptions, type Saver} from "../../store/checkpoint.js";
import {fingerprint} from "../../store/hash.js";
import {checkResumable, checkSameValue, identityOf, type StateHeader} from "../../store/resume.js";
import {rowBlocks} from "../rows.js";
import {wholeCube} from "./bound.js";
import {evaluatePoints, type Evaluated, type EvidenceProblem, type FurtherLikelihoods} from "./problem.js";
import {nestedResult, NestedResult} from "./result.js";
import {NestedRun} from "./run.js";
import {nestedSettings, type NestedSettings} from "./settings.js";
import type {NestedState} from "./state.js";

export interface NestedOptions
  extends Partial<NestedSettings>, FurtherLikelihoods, ResumeOptions<NestedState>, WorkOptions {
  /** Effective draws to reach; the error of the log evidence is about one over its root. The default is 2000. */
  readonly effectiveSize?: number;
  /** Limits at which the run stops unconverged, ready to be resumed. Calls count from its very beginning. */
  readonly maxCalls?: number;
  readonly maxSeconds?: number;
  readonly seed?: Seed;
  readonly executor?: Executor;
  /** Given the result so far, about ten times a second. */
  readonly onPartial?: (result: NestedResult) => void;
}

function openingState(
  size: number,
  {livePoints, updatePoints}: NestedSettings,
  header: StateHeader<"nested">
): NestedState {
  const none = new Float64Array();
  return {
    ...header,
    step: 0,
    calls: 0,
    callCost: Infinity,
    shells: [{bound: wholeCube(size), threshold: -Infinity, logLiveVolume: 0, calls: 0, proposals: [0, 0]}],
    round: {threshold: -Infinity, wanted: livePoints + updatePoints, deadline: 10 * livePoints},
    units: none,
    points: none,
    columns: {logPrior: none, logLikelihood: none},
    homes: new Int32Array()
  };
}

async function checkBestPoint(
  {units, columns}: NestedState,
  size: number,
  evaluate: (units: DenseMatrix) => Promise<Evaluated[]>
): Promise<void> {
  const best = indexOfLargest(columns.logLikelihood);
  if (!(columns.logLikelihood[best] > -Infinity)) return;
  const [now] = await evaluate(new DenseMatrix(1, size, units.slice(best * size, (best + 1) * size)));
  checkSameValue("the prior", columns.logPrior[best], now.columns.logPrior[0]);
  checkSameValue("the likelihood", columns.logLikelihood[best], now.columns.logLikelihood[0]);
}

async function explore(
  problem: EvidenceProblem,
  options: NestedOptions,
  saver: Saver<NestedState>
): Promise<NestedResult> {
  const {effectiveSize = 2000, maxCalls = Infinity, maxSeconds = Infinity, executor = inline} = options;
  const {resume, likelihood, batchLikelihood, signal, onPartial} = options;
  checkNumber("effectiveSize", effectiveSize, {min: 0});
  const settings = nestedSettings(options, problem.names);
  checkNumber("maxCalls", maxCalls, {min: settings.batchSize, infinite: true});
  const stopAt = performance.now() + 1000 * checkNumber("maxSeconds", maxSeconds, {above: 0, infinite: true});
  const stream = random(options.seed).split("nested");
  const print = fingerprint({
    ...identityOf(problem),
    ...settings,
    seed: stream.state.key,
    further: {likelihood, batchLikelihood}
  });
  const header = {format: "nested", version: 1, fingerprint: print} as const;
  const evaluator = {problem, likelihood, batchLikelihood, onNaN: settings.onNaN};
  const evaluate = (units: DenseMatrix): Promise<Evaluated[]> =>
    executor.map(evaluatePoints, evaluator, rowBlocks(units, executor.concurrency), {signal});
  if (resume) {
    checkResumable(resume, header);
    await checkBestPoint(resume, problem.names.length, evaluate);
  }
  const run = new NestedRun(
    problem.names,
    settings,
    stream,
    evaluate,
    resume ?? openingState(problem.names.length, settings, header)
  );
  const result = (unfinished?: string): NestedResult => nestedResult(problem, settings, run.state, unfinished);
  const [pace, sparingly] = [new Pacer(options), throttle()];
  const stopped = (limit: string): NestedResult =>
    result(`The run stopped at ${limit}, so its evidence may be far too low. Raise the limit and resume it.`);
  try {
    for (;;) {
      if (run.standing.calls + settings.batchSize > maxCalls) return stopped("maxCalls");
      if (performance.now() > stopAt) return stopped("maxSeconds");
      if (!(await run.advance(effectiveSize, pace))) return result();
      saver.offer(() => run.state);
      sparingly(() => onPartial?.(result("The run has not finished.")));
      if (pace.due())
        await pace.pause({done: run.standing.calls, stage: run.standing.explored ? "sampling" : "exploring"});
    }
  } catch (error) {
    if (error instanceof DensityError) Object.assign(error, {draws: result("The run failed.").draws});
    throw error;
  }
}

/**
 * The evidence of a model and weighted draws from its posterior, by importance nested sampling. It needs no gradient
 * and copes with separate modes. The result does not depend on the executor or on interruptions.
 */
export async function nestedSampling(problem: EvidenceProblem, options: NestedOptions = {}): Promise<NestedResult> {
  const {result, warnings} = await withCheckpoint(options, (resume, saver) =>
    explore(problem, {...options, resume}, saver)
  );
  return warnings.length > 0 ? new NestedResult({...result, warnings: [...result.warnings, ...warnings]}) : result;
}
