import {checkChoice, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {random} from "../../core/random.js";
import {Pacer, type WorkOptions} from "../../core/work.js";
import {type PointLike, type Target} from "../../model/target.js";
import {withCheckpoint, type Checkpoint, type Saver} from "../../store/checkpoint.js";
import {fingerprint} from "../../store/hash.js";
import {checkResumable, checkSameValue, identityOf, type StateHeader} from "../../store/resume.js";
import {finish, type Climb} from "./climb.js";
import {feasibleStart, wallsOf} from "./constraints.js";
import {Objective, positionAt} from "./objective.js";
import {optimum, type Optimum} from "./optimum.js";
import {METHODS, needsNoSlope, type MaximiseOptions} from "./options.js";
import {defaultStart, resolvePoint, scatteredStart, searchBox} from "./starts.js";

export interface AsyncMaximiseOptions extends MaximiseOptions, WorkOptions {
  /** Of the other options, only `maxIterations` may change before the search is carried on. */
  readonly checkpoint?: Checkpoint;
}

interface MaximiseState extends StateHeader<"maximise"> {
  /** One for each start that has been tried. */
  readonly climbs: Climb[];
  readonly calls: number;
}

function objectiveOf(target: Target, options: MaximiseOptions): Objective {
  const {method = "auto", tolerance = 1e-10} = options;
  checkChoice("method", method, METHODS);
  const {lower, upper} = searchBox(target, options);
  return new Objective(target, lower, upper, checkNumber("The tolerance", tolerance, {min: 0}));
}

function startingPoints(objective: Objective, {start, starts = 1, seed}: MaximiseOptions): Float64Array[] {
  const {target} = objective;
  const usual = defaultStart(target, objective);
  const resolve = (given: PointLike): Float64Array => resolvePoint("The start", target.names, given, usual);
  const first = start ? resolve(start) : usual;
  if (starts === 1) return [first];
  if (typeof starts !== "number") return [first, ...starts.map(resolve)];
  const stream = random(seed).split("starts");
  const length = checkNumber("The number of starts", starts, {min: 1, integer: true});
  return Array.from({length}, (_, k) => (k ? scatteredStart(first, objective, stream) : first));
}

/** Climbs from each start in turn. `climbs` holds those that have been begun, and gains the rest. */
function* climbFromEach(objective: Objective, options: MaximiseOptions, climbs: Climb[]): Generator<number, Optimum> {
  const {constraints} = options;
  const walls = constraints?.length ? wallsOf([...constraints, objective], objective.lower.length) : [];
  const starts = startingPoints(objective, options).map((start) => start.map((x, i) => objective.clamp(x, i)));
  const found: Optimum[] = [];

  function begin(start: number): Climb {
    const here = positionAt(walls.length ? feasibleStart(starts[start], walls, objective) : starts[start]);
    objective.fault = undefined;
    here.loss = objective.loss(here.point, needsNoSlope(options) ? undefined : here.slope);
    if (objective.fault && found.length === 0) throw objective.explain(objective.fault);
    return {start, here, notes: {}, iterations: 0, ending: "iterations", fault: undefined};
  }

  for (let start = 0; start < starts.length; start++) {
    const climb = (climbs[start] ??= begin(start));
    if (climb.here.loss < Infinity) found.push(yield* finish(objective, climb, walls, options));
  }
  if (found.length === 1) return found[0];
  if (found.length === 0) {
    const reason = objective.target.whyImpossible?.(starts[0]) ?? "Give a start that the model allows, or more starts.";
    throw new InputError(`The log density is -Infinity at the start. ${reason}`);
  }
  const [best, ...others] = found.sort((a, b) => b.logDensity - a.logDensity);
  return optimum({...best, others, calls: objective.calls});
}

/** The highest point of a target's log density. It holds the thread: for long searches there is `maximiseAsync`. */
export function maximise(target: Target, options: MaximiseOptions = {}): Optimum {
  const work = climbFromEach(objectiveOf(target, options), options, []);
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

function headerOf({target, lower, upper, tolerance}: Objective, options: MaximiseOptions): StateHeader<"maximise"> {
  const {method, start, starts, constraints, memory, scale} = options;
  const settings = {method, start, starts, constraints, memory, scale, lower, upper, tolerance};
  const seed = random(options.seed).state.key;
  return {format: "maximise", version: 1, fingerprint: fingerprint({...identityOf(target), ...settings, seed})};
}

async function paced(
  objective: Objective,
  options: AsyncMaximiseOptions,
  saved: MaximiseState | undefined,
  saver: Saver<MaximiseState>
): Promise<Optimum> {
  // Hashing a large target takes time, which a search without a checkpoint is spared.
  const header = lazy(() => headerOf(objective, options));
  if (saved) {
    checkResumable(saved, header());
    const here = saved.climbs.find(({here}) => here.loss < Infinity)?.here;
    const slope = needsNoSlope(options) ? undefined : here?.slope.slice();
    if (here) checkSameValue("the log density", here.loss, objective.loss(here.point, slope));
    objective.calls = saved.calls;
  }
  const climbs = saved?.climbs ?? [];
  const [pace, work] = [new Pacer(options), climbFromEach(objective, options, climbs)];
  for (;;) {
    const step = work.next();
    saver.offer(() => ({...header(), climbs, calls: objective.calls}));
    if (step.done) return step.value;
    if (pace.due()) await pace.pause({done: step.value, total: options.maxIterations, stage: "optimising"});
  }
}

/** The same search as `maximise`, sharing the thread: it reports progress, and can be cancelled and carried on. */
export async function maximiseAsync(target: Target, options: AsyncMaximiseOptions = {}): Promise<Optimum> {
  const objective = objectiveOf(target, options);
  const {result, warnings} = await withCheckpoint<MaximiseState, Optimum>(
    {checkpoint: options.checkpoint},
    (saved, saver) => paced(objective, options, saved, saver)
  );
  return warnings.length > 0 ? optimum({...result, warnings: [...result.warnings, ...warnings]}) : result;
}
