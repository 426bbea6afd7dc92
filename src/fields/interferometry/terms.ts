// Each term is a mean of squared misses. Its gradient is with respect to the model's real and imaginary parts, which alternate.
import {closureAmplitudes, closurePhases, type ClosureLegs} from "./closures.js";
import type {Visibilities} from "./visibilities.js";

export const TERMS = ["visibility", "amplitude", "closurePhase", "closureAmplitude"] as const;
/** The ways to set an image against visibilities. */
export type SkyTerm = (typeof TERMS)[number];

export interface DataTerm {
  readonly count: number;
  /** The chi-square for each datum. It adds `weight` times its gradient to `pull`, and writes each miss, in errors, to `misses`. */
  chiSquare(model: Float64Array, weight: number, pull: Float64Array, misses?: Float64Array): number;
}

export function visibilityTerm({re, im, errors, count}: Visibilities): DataTerm {
  const precisions = errors.map((error) => 1 / (count * error * error));
  return {
    count,
    chiSquare(model, weight, pull, misses) {
      let total = 0;
      for (let k = 0; k < count; k++) {
        const real = model[2 * k] - re[k];
        const imaginary = model[2 * k + 1] - im[k];
        total += precisions[k] * (real * real + imaginary * imaginary);
        pull[2 * k] += 2 * weight * precisions[k] * real;
        pull[2 * k + 1] += 2 * weight * precisions[k] * imaginary;
        if (misses) misses[k] = Math.hypot(real, imaginary) / errors[k];
      }
      return total;
    }
  };
}

const powerAt = (model: Float64Array, k: number) => model[2 * k] ** 2 + model[2 * k + 1] ** 2;

export function amplitudeTerm({amplitudes, errors, count}: Visibilities): DataTerm {
  return {
    count,
    chiSquare(model, weight, pull, misses) {
      let total = 0;
      for (let k = 0; k < count; k++) {
        const amplitude = Math.sqrt(powerAt(model, k));
        const miss = (amplitude - amplitudes[k]) / errors[k];
        const factor = amplitude && (2 * weight * miss) / (count * errors[k] * amplitude);
        total += miss * miss;
        pull[2 * k] += factor * model[2 * k];
        pull[2 * k + 1] += factor * model[2 * k + 1];
        if (misses) misses[k] = miss;
      }
      return total / count;
    }
  };
}

/** Both closures are signed sums of one part of the model's complex logarithm: the first two legs less the rest. */
function closureTerm(data: Visibilities, closures: ClosureLegs["triangles"], isPhase: boolean): DataTerm {
  const {values, errors} = isPhase
    ? closurePhases(data, {triangles: closures})
    : closureAmplitudes(data, {quadrangles: closures});
  const [legs, width, count] = [Int32Array.from(closures.flat()), isPhase ? 3 : 4, closures.length];
  const [parts, slopes] = [new Float64Array(data.count), new Float64Array(data.count)];
  return {
    count,
    chiSquare(model, weight, pull, misses) {
      for (let k = 0; k < parts.length; k++)
        parts[k] = isPhase ? Math.atan2(model[2 * k + 1], model[2 * k]) : Math.log(powerAt(model, k)) / 2;
      slopes.fill(0);
      let total = 0;
      for (let c = 0; c < count; c++) {
        let miss = -values[c];
        for (let leg = 0; leg < width; leg++) miss += (leg < 2 ? 1 : -1) * parts[legs[c * width + leg]];
        const precision = 1 / (count * errors[c] ** 2);
        total += precision * (isPhase ? 2 * Math.sin(miss / 2) : miss) ** 2;
        const slope = 2 * weight * precision * (isPhase ? Math.sin(miss) : miss);
        for (let leg = 0; leg < width; leg++) slopes[legs[c * width + leg]] += leg < 2 ? slope : -slope;
        if (misses) misses[c] = (isPhase ? Math.atan2(Math.sin(miss), Math.cos(miss)) : miss) / errors[c];
      }
      for (let k = 0; k < parts.length; k++) {
        const factor = slopes[k] && slopes[k] / powerAt(model, k);
        pull[2 * k] += factor * (isPhase ? -model[2 * k + 1] : model[2 * k]);
        pull[2 * k + 1] += factor * (isPhase ? model[2 * k] : model[2 * k + 1]);
      }
      return total;
    }
  };
}

export const closurePhaseTerm = (data: Visibilities, {triangles}: ClosureLegs): DataTerm =>
  closureTerm(data, triangles, true);
export const closureAmplitudeTerm = (data: Visibilities, {quadrangles}: ClosureLegs): DataTerm =>
  closureTerm(data, quadrangles, false);
