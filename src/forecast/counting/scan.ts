import {Pacer, type WorkOptions} from "../../core/work.js";
import {table, type Table} from "../../io/table.js";
import {uncertainBackground} from "./background.js";
import type {Binned} from "../../binning/binned.js";
import {poissonForecast} from "./forecast.js";
import type {CountingOptions} from "./setup.js";

export interface LimitScanOptions extends CountingOptions, WorkOptions {
  /** The confidence of the upper limit: 0.95 unless given. */
  readonly level?: number;
  /** The significance of a discovery: 5 unless given. */
  readonly sigmas?: number;
}

/** Limits for a signal at each value of its mass or position: a table of x, upperLimit, gaussianLimit and discoveryReach. */
export async function scanLimits(
  signalAt: (x: number) => Binned,
  values: ArrayLike<number>,
  options: LimitScanOptions = {}
): Promise<Table> {
  const {level, sigmas, exposure} = options;
  // The covariance is checked and compressed once for the whole scan.
  const background = options.background && uncertainBackground(options.background, options);
  const covariance = background ? undefined : options.covariance;
  const [pace, rows] = [new Pacer(options), [] as object[]];
  for (const x of Array.from(values)) {
    const sensitivity = poissonForecast(signalAt(x), {background, exposure, covariance}).sensitivity();
    rows.push({
      x,
      upperLimit: sensitivity.upperLimit({level}),
      gaussianLimit: sensitivity.upperLimit({level, gaussian: true}),
      discoveryReach: sensitivity.discoveryReach({sigmas})
    });
    if (pace.due()) await pace.pause({done: rows.length, total: values.length, stage: "limits"});
  }
  return table(rows);
}
