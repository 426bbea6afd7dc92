// Sums of phases round a triangle, and ratios of amplitudes round a quadrangle, in which each station's own error cancels.
import {checkVector} from "../../core/check.js";
import {RADIANS} from "../../core/earth.js";
import {InputError} from "../../core/errors.js";
import type {Visibilities} from "./visibilities.js";

/** The rows that make each closure. */
export interface ClosureLegs {
  /** [i, j, k] has the phase of i, plus that of j, less that of k. */
  readonly triangles: readonly (readonly number[])[];
  /** [i, j, k, l] has the amplitudes of i and j over those of k and l. */
  readonly quadrangles: readonly (readonly number[])[];
}

/** Values and their errors. */
export interface ClosureQuantities {
  readonly values: Float64Array;
  readonly errors: Float64Array;
}

const MOST_CLOSURES = 2 ** 22;

/** Every triangle, and three ratios for every four stations, among the rows of each instant and frequency. They are not all independent. */
export function closureLegs(data: Visibilities): ClosureLegs {
  const [triangles, quadrangles]: number[][][] = [[], []];
  const {stations, station1, station2} = data;
  const {length} = stations;
  for (const rows of length ? data.scans({gap: 0, bandwidth: 0}) : []) {
    const links = stations.map(() => new Int32Array(length).fill(-1));
    for (const k of rows) links[stations.indexOf(station1[k])][stations.indexOf(station2[k])] = k;
    const add = (list: number[][], legs: number[]) => legs.includes(-1) || list.push(legs);
    for (let a = 0; a < length; a++) {
      for (let b = a + 1; b < length; b++) {
        for (let c = b + 1; c < length; c++) {
          const [ab, ac, bc] = [links[a][b], links[a][c], links[b][c]];
          add(triangles, [ab, bc, ac]);
          for (let d = c + 1; d < length; d++) {
            const [ad, bd, cd] = [links[a][d], links[b][d], links[c][d]];
            add(quadrangles, [ab, cd, ac, bd]);
            add(quadrangles, [ab, cd, ad, bc]);
            add(quadrangles, [ac, bd, ad, bc]);
          }
        }
      }
      if (quadrangles.length > MOST_CLOSURES)
        throw new InputError(
          `There are over ${MOST_CLOSURES} closures. Average the scans, or fit the visibilities alone.`
        );
    }
  }
  return {triangles, quadrangles};
}

function combine(
  data: Visibilities,
  closures: ClosureLegs["triangles"],
  length: number,
  parts: Float64Array
): ClosureQuantities {
  const {amplitudes, errors, count} = data;
  const rule = {length, min: 0, max: count - 1, integer: true};
  const [values, variances] = [new Float64Array(closures.length), new Float64Array(closures.length)];
  closures.forEach((legs, c) => {
    checkVector("A closure's rows", legs, rule);
    legs.forEach((k, leg) => {
      if (amplitudes[k] === 0) throw new InputError(`Visibility ${k} is zero, so its closures are undefined. Drop it.`);
      values[c] += leg < 2 ? parts[k] : -parts[k];
      variances[c] += (errors[k] / amplitudes[k]) ** 2;
    });
  });
  return {values, errors: variances.map(Math.sqrt)};
}

/** Closure phases and their errors: in radians, or in degrees from -180 to 180. */
export function closurePhases(
  data: Visibilities,
  {triangles = closureLegs(data).triangles, degrees = false}: Partial<ClosureLegs> & {readonly degrees?: boolean} = {}
): ClosureQuantities {
  const {values, errors} = combine(
    data,
    triangles,
    3,
    data.im.map((im, k) => Math.atan2(im, data.re[k]))
  );
  const unit = degrees ? 1 / RADIANS : 1;
  return {
    values: values.map((angle) => unit * Math.atan2(Math.sin(angle), Math.cos(angle))),
    errors: errors.map((error) => unit * error)
  };
}

/** The logarithms of the closure amplitudes and their errors, or with `log: false` the ratios themselves. */
export function closureAmplitudes(
  data: Visibilities,
  {quadrangles = closureLegs(data).quadrangles, log = true}: Partial<ClosureLegs> & {readonly log?: boolean} = {}
): ClosureQuantities {
  const {values, errors} = combine(data, quadrangles, 4, data.amplitudes.map(Math.log));
  return log
    ? {values, errors}
    : {values: values.map(Math.exp), errors: errors.map((error, k) => error * Math.exp(values[k]))};
}
