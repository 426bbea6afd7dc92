import {calibrateExperiment, defineTask, inline, type Calibration, type Table} from "backsolve";
import type {Settings} from "../graph/graph.js";
import type {Run} from "../graph/pipeline.js";
import {experimentOf, type CalibrateOptions} from "./calibrate.js";
import type {Point, SweepPoints} from "./points.js";
import {copyAt, planSweep, stackRows, type Sweep} from "./sweep.js";

export type CoverageSweepOptions = Omit<CalibrateOptions, "resume" | "onPartial"> & {
  /** Given the points finished so far, after each. */
  readonly onPartial?: (partial: CoverageSweep) => void;
};

/** A calibration at each point of a sweep. */
export interface CoverageSweep<Values = Record<string, unknown>> {
  readonly points: readonly {readonly settings: Settings<Values>; readonly calibration: Calibration}[];
  /** Of the settings whose error bars pass, those with the narrowest; undefined if none passes. */
  readonly best: Settings<Values> | undefined;
  readonly verdict: string;
  /** A row for each point: coverage, the root mean square bias, the mean width of the intervals, and whether it passed. */
  table(): Table;
}

type Shared = Sweep & Pick<CalibrateOptions, "replicates" | "level" | "seed" | "truth">;

// Every point has the same seed, so that their differences are not Monte Carlo noise.
const coverageTask = defineTask("coveragePoint", (shared: Shared, point: Point, {signal}) => {
  const {snapshot, truth, ...options} = shared;
  const experiment = experimentOf(snapshot.pipeline);
  return calibrateExperiment(({level}) => experiment(copyAt(shared, point), {level, truth}), {...options, signal});
});

function gather<Values>(
  all: readonly Point[],
  calibrations: readonly (Calibration | undefined)[]
): CoverageSweep<Values> {
  const done = all.flatMap((point, i) =>
    calibrations[i] ? [{point, calibration: calibrations[i], row: calibrations[i].overview()}] : []
  );
  const [best] = done.filter(({row}) => row.passed).sort((a, b) => a.row.width! - b.row.width!);
  const words = ({point}: typeof best): string =>
    Object.entries(point)
      .map(([name, value]) => `${name} = ${value}`)
      .join(", ");
  return {
    points: done.map(({point, calibration}) => ({settings: point as Settings<Values>, calibration})),
    best: best?.point as Settings<Values>,
    verdict: best
      ? `The narrowest error bars that pass are at ${words(best)}. ${best.calibration.verdict}`
      : "The error bars pass at none of these settings. Try weaker regularisation, or more replicates if there were under 20.",
    table: () =>
      stackRows(
        done.map(({point}) => point),
        done.map(({row}) => [row])
      )
  };
}

/** Calibrates a pipeline at each point of a sweep: the way to choose a regularisation strength by coverage and bias. */
export async function sweepCoverage<Values>(
  run: Run<Values>,
  grid: SweepPoints<Values>,
  {executor = inline, signal, onProgress, onPartial, replicates, level, seed, truth}: CoverageSweepOptions = {}
): Promise<CoverageSweep<Values>> {
  const [snapshot, points] = await planSweep(run, grid);
  experimentOf(snapshot.pipeline);
  const calibrations: Calibration[] = [];
  await executor.map(coverageTask, {snapshot, replicates, level, seed, truth}, points, {
    signal,
    onProgress,
    onResult(calibration, i) {
      calibrations[i] = calibration;
      onPartial?.(gather(points, calibrations));
    }
  });
  return gather(points, calibrations);
}
