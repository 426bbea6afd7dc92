import {checkNumber} from "../../core/check.js";
import {defineKind, type Portable} from "../../core/spec.js";
import {throttle, type WorkOptions} from "../../core/work.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {sum} from "../../linalg/vector.js";
import {defineTask, type Executor} from "../../parallel/executor.js";
import {inline} from "../../parallel/inline.js";
import {maximiseAsync} from "../../solve/optimise/maximise.js";
import type {SkyLoss} from "./loss.js";
import {lossReport, type LossReport} from "./report.js";
import {blurSky, type SkyImage} from "./sky.js";

/** How the search runs. Blurring between rounds helps it out of the many false minima that closures have. */
export interface SkySchedule {
  /** An image on the loss's grid; flat unless given. */
  readonly start?: DenseMatrix;
  /** 1 unless given. */
  readonly rounds?: number;
  /** The steps of L-BFGS in each round but the last; 200 unless given. */
  readonly steps?: number;
  /** The most steps in the last round, which runs until it converges; 5000 unless given. */
  readonly maxIterations?: number;
  /** The last round ends when steps lower the loss by less than this; 1e-5 unless given. */
  readonly tolerance?: number;
  /** The full width at half maximum of the blur between rounds, in microarcseconds; 20 unless given. */
  readonly beam?: number;
}

export interface SkyFitOptions extends SkySchedule, WorkOptions {
  /**
   * A fit to the same data, with the same terms, pixels and rounds, but other weights. The search goes on from it in one
   * round. Any other fit is ignored.
   */
  readonly previous?: SkyFit;
  readonly executor?: Executor;
  /** Given the image as it forms, some twenty times a second. */
  readonly onPartial?: (fit: SkyFit) => void;
}

/** An image fitted to visibilities. */
export interface SkyFit extends SkyImage, LossReport, Portable {
  /** In janskys. */
  readonly flux: number;
  readonly iterations: number;
  readonly converged: boolean;
  readonly warmStarted: boolean;
  readonly warnings: readonly string[];
  /** @internal Which fits may go on from this one. */
  readonly family: string;
}

type Reached = {readonly point: Float64Array} & Pick<SkyFit, "iterations" | "converged" | "warnings">;

type FitFields = SkyImage & Omit<Reached, "point"> & Pick<SkyFit, "terms" | "warmStarted" | "family">;

const fitSpec = defineKind("skyFit", skyFit);

function skyFit(fields: FitFields): SkyFit {
  return {...fields, ...lossReport(fields.terms), flux: sum(fields.image.data), spec: fitSpec(fields)};
}

const descend = defineTask<SkyLoss, SkySchedule, Reached, Reached>(
  "sky fit",
  async (loss, schedule, {signal, publish}) => {
    const {start, rounds = 1, steps = 200, maxIterations = 5000, tolerance = 1e-5, beam = 20} = schedule;
    checkNumber("The number of rounds", rounds, {min: 1, integer: true});
    let [point, done] = [start ? loss.toParameters(start.data) : loss.start, 0];
    const sometimes = throttle(50);
    for (let round = 1; ; round++) {
      const found = await maximiseAsync(loss, {
        method: "lbfgs",
        start: point,
        maxIterations: round < rounds ? steps : maxIterations,
        tolerance,
        signal,
        onIterate({point, iteration}) {
          sometimes(() =>
            publish({point: point.slice(), iterations: done + iteration, converged: false, warnings: []})
          );
        }
      });
      done += found.iterations;
      if (round === rounds)
        return {point: found.point, iterations: done, converged: found.converged, warnings: found.warnings};
      point = loss.toParameters(blurSky(loss.toImage(found.point), beam).image.data);
    }
  }
);

/** The image that minimises a loss, by L-BFGS. The result depends on the start and the schedule. */
export async function fitSky(loss: SkyLoss, options: SkyFitOptions = {}): Promise<SkyFit> {
  const {start, rounds, steps, maxIterations, tolerance, beam} = options;
  const {previous, executor = inline, signal, onProgress, onPartial} = options;
  const family = [loss.family, rounds, steps, beam].join();
  const warmStarted = previous?.family === family;
  const path = warmStarted ? {start: previous.image} : {start, rounds, steps, beam};
  const described = ({point, ...reached}: Reached) =>
    skyFit({...loss.toImage(point), terms: loss.report(point).terms, ...reached, warmStarted, family});
  const [reached] = await executor.map(descend, loss, [{...path, maxIterations, tolerance}], {
    signal,
    onPartial(soFar) {
      onProgress?.({done: soFar.iterations, stage: "imaging"});
      onPartial?.(described(soFar));
    }
  });
  return described(reached);
}
