import {checkNumber} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {ONE_SIGMA} from "../core/levels.js";
import {random} from "../core/random.js";
import {packIfPortable} from "../core/spec.js";
import {throttle, type WorkOptions} from "../core/work.js";
import {defineTask, type Executor} from "../parallel/executor.js";
import {inline} from "../parallel/inline.js";
import {fingerprint, type Fingerprint} from "../store/hash.js";
import {checkUnchanged} from "../store/resume.js";
import {Calibration} from "./calibration.js";
import {runReplicate, type Experiment, type Replicate} from "./experiment.js";

/** Sets an experiment up, once on each thread. For workers it needs a spec, as from `importFunction`. */
export type ExperimentMaker = (options: {readonly level: number}) => Experiment | Promise<Experiment>;

export interface CalibrationOptions extends WorkOptions {
  /** How many data sets to simulate and analyse, in all; 200 unless given. */
  readonly replicates?: number;
  /** The probability that each interval should hold; that of one standard deviation, 68.3%, unless given. */
  readonly level?: number;
  readonly seed?: number;
  readonly executor?: Executor;
  /** An earlier result of the same study, whose replicates are kept. */
  readonly resume?: Calibration;
  /** Given the result so far, a few times a second. Each can be resumed. */
  readonly onPartial?: (partial: Calibration) => void;
}

interface Study {
  readonly make: ExperimentMaker;
  readonly level: number;
  readonly seed: number;
}

const experiments = new WeakMap<Study, Experiment | Promise<Experiment>>();

async function experimentOf(study: Study): Promise<Experiment> {
  if (!experiments.has(study)) experiments.set(study, study.make({level: study.level}));
  const experiment = await experiments.get(study)!;
  if (experiment.names.length === 0)
    throw new InputError("This analysis estimates nothing, so nothing can be checked.");
  return experiment;
}

// The first run sets the experiment up; the caller never needs to, which keeps a page's own thread free.
const replicateTask = defineTask("replicate", async (study: Study, index: number) => {
  const experiment = await experimentOf(study);
  const {names, kind, description} = experiment;
  const replicate = await runReplicate(experiment, study.level, random(study.seed).split(index));
  return {replicate, about: index === 0 ? {names, kind, description} : undefined};
});

/** Repeats an experiment on simulated data, and says whether its intervals hold the truth as often as they claim. */
export async function calibrateExperiment(
  experiment: Experiment | ExperimentMaker,
  options: CalibrationOptions = {}
): Promise<Calibration> {
  const {replicates: count = 200, level = ONE_SIGMA, seed = 1, executor = inline, resume, onPartial} = options;
  checkNumber("The number of replicates", count, {integer: true, min: 1});
  checkNumber("The level", level, {above: 0, max: 0.9999});
  const study = {make: typeof experiment === "function" ? experiment : () => experiment, level, seed};
  const known: Fingerprint = fingerprint({experiment: packIfPortable(study.make), level, seed});
  if (resume) checkUnchanged(resume.fingerprint, known);

  const replicates: Replicate[] = resume?.replicates.slice(0, count) ?? [];
  const first = replicates.length;
  let about: Omit<Experiment, "trial"> | undefined = resume;
  let unbroken = first;
  const sparingly = throttle(200);
  const soFar = (): Calibration =>
    new Calibration({...about!, level, fingerprint: known, replicates: replicates.slice(0, unbroken)});

  await executor.map(
    replicateTask,
    study,
    Array.from({length: count - first}, (_, i) => first + i),
    {
      signal: options.signal,
      onProgress: ({done}) => options.onProgress?.({done: first + done, total: count, stage: "replicates"}),
      onResult(output, i) {
        replicates[first + i] = output.replicate;
        about ??= output.about;
        // Only an unbroken run from the first is shown: quick replicates finish early, and are not typical.
        while (replicates[unbroken]) unbroken++;
        if (unbroken > 0) sparingly(() => onPartial?.(soFar()));
      }
    }
  );
  return soFar();
}
