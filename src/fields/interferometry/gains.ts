import {RADIANS} from "../../core/earth.js";
import {InputError} from "../../core/errors.js";
import {table, type Table} from "../../io/table.js";
import type {ScanOptions, Visibilities} from "./visibilities.js";

/** Visibilities with each station's fitted gain divided out. */
export interface SelfCalibration {
  readonly data: Visibilities;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  /** The gains: time, frequency, station, amplitude, and phase in degrees. */
  table(): Table;
}

type Complex = readonly [re: number, im: number];

export const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
const conjugate = ([re, im]: Complex): Complex => [re, -im];
const power = ([re, im]: Complex) => re * re + im * im;

const MOST_SWEEPS = 5000;

/** Each station in turn takes the gain that best fits the others as they stand, which can only lower the chi-square. */
function fitGains(data: Visibilities, model: Visibilities, rows: number[], phaseOnly: boolean) {
  const {station1, station2, errors} = data;
  const gains = new Map<string, Complex>(rows.flatMap((k) => [station1[k], station2[k]]).map((name) => [name, [1, 0]]));
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    let moved = 0;
    for (const [name, before] of gains) {
      let [re, im, weight] = [0, 0, 0];
      for (const k of rows) {
        if (station1[k] !== name && station2[k] !== name) continue;
        const [sign, other] = station1[k] === name ? [1, station2[k]] : [-1, station1[k]];
        const expected = times(conjugate(gains.get(other)!), [model.re[k], sign * model.im[k]]);
        const overlap = times([data.re[k], sign * data.im[k]], conjugate(expected));
        re += overlap[0] / errors[k] ** 2;
        im += overlap[1] / errors[k] ** 2;
        weight += power(expected) / errors[k] ** 2;
      }
      const size = phaseOnly ? Math.hypot(re, im) : weight;
      const gain: Complex = re || im ? [re / size, im / size] : before;
      moved = Math.max(moved, power([gain[0] - before[0], gain[1] - before[1]]) / power(gain));
      gains.set(name, gain);
    }
    if (moved < 1e-12) return {gains, converged: true};
  }
  return {gains, converged: false};
}

/** Fits a complex gain to each station in each scan and band, so that the data match a model's visibilities, and divides them out. */
export function selfCalibrate(
  data: Visibilities,
  model: Visibilities,
  {phaseOnly = false, ...scanning}: ScanOptions & {readonly phaseOnly?: boolean} = {}
): SelfCalibration {
  if (model.count !== data.count)
    throw new InputError(`The model has ${model.count} visibilities, but the data have ${data.count}.`);
  if (!data.stations.length) throw new InputError("Self-calibration needs to know each visibility's stations.");
  const [re, im, errors] = [data.re.slice(), data.im.slice(), data.errors.slice()];
  const scans = data.scans(scanning).map((rows) => {
    const fit = fitGains(data, model, rows, phaseOnly);
    for (const k of rows) {
      const gain = times(fit.gains.get(data.station1[k])!, conjugate(fit.gains.get(data.station2[k])!));
      [re[k], im[k]] = times([re[k] / power(gain), im[k] / power(gain)], conjugate(gain));
      errors[k] /= Math.sqrt(power(gain));
    }
    return {...fit, time: data.time[rows[0]], frequency: data.frequency[rows[0]]};
  });
  const failures = scans.filter(({converged}) => !converged).length;
  const rowsOf = ({gains, time, frequency}: (typeof scans)[number]) =>
    [...gains].map(([station, [re, im]]) => ({
      time,
      frequency,
      station,
      amplitude: Math.hypot(re, im),
      phase: Math.atan2(im, re) / RADIANS
    }));
  return {
    data: data.with({re, im, errors}),
    converged: !failures,
    warnings: failures ? [`The gains did not converge in ${failures} of ${scans.length} scans. Try phases only.`] : [],
    table: () => table(scans.flatMap(rowsOf))
  };
}
