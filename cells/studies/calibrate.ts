import {
  calibrateExperiment,
  defineKind,
  InputError,
  predictiveCheck,
  type Calibration,
  type CalibrationOptions,
  type ExperimentMaker,
  type PredictiveCheck,
  type PredictiveOptions
} from "backsolve";
import type {Pipeline, Run, Truth} from "../graph/pipeline.js";
import {startCopy, takeSnapshot, type Snapshot} from "./snapshot.js";

export interface CalibrateOptions extends CalibrationOptions {
  /** What to simulate from. Each pipeline has its own default, which the verdict names. */
  readonly truth?: Truth;
}

export function experimentOf({name, experiment, noExperiment}: Pipeline): NonNullable<Pipeline["experiment"]> {
  if (experiment) return experiment;
  const reason = noExperiment ?? "It defines no experiment by which to simulate data.";
  throw new InputError(`The error bars of the pipeline "${name}" cannot be checked. ${reason}`);
}

interface Setting {
  readonly snapshot: Snapshot;
  readonly truth: Truth | undefined;
}

const makerSpec = defineKind("pipelineExperiment", maker);

function maker({snapshot, truth}: Setting): ExperimentMaker {
  const experiment = experimentOf(snapshot.pipeline);
  const make: ExperimentMaker = ({level}) => experiment(startCopy(snapshot), {level, truth});
  return Object.assign(make, {spec: makerSpec({snapshot, truth})});
}

/**
 * Checks a pipeline's error bars: simulates many data sets, analyses each with the run's present settings, and counts
 * how often the intervals hold the truth. The run itself is left as it is.
 */
export async function calibrate<Values>(run: Run<Values>, options: CalibrateOptions = {}): Promise<Calibration> {
  const snapshot = await takeSnapshot(run as unknown as Run);
  return calibrateExperiment(maker({snapshot, truth: options.truth}), options);
}

/** Checks whether data simulated from a run's fit look like the data that it was fitted to. */
export async function checkPredictions<Values>(
  run: Run<Values>,
  options?: PredictiveOptions
): Promise<PredictiveCheck> {
  const {name, predictive} = run.pipeline;
  if (!predictive) throw new InputError(`The pipeline "${name}" has no posterior from which to predict data.`);
  return predictiveCheck(await predictive(run), options);
}
