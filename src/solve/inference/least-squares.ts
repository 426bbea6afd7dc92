import type {FisherMatrix} from "../../likelihood/fisher.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import type {Target} from "../../model/target.js";
import {maximise} from "../optimise/maximise.js";
import type {Optimum} from "../optimise/optimum.js";

/** Gauss-Newton steps, which are cheap but crawl along a curved valley; if they do, the general optimiser takes over. */
export function leastSquaresPeak(target: Target, information: (point: Float64Array) => FisherMatrix): Optimum {
  const hessian = (point: Float64Array): DenseMatrix => information(point).matrix.neg() as DenseMatrix;
  const first = maximise({...target, hessian}, {maxIterations: 8});
  if (first.converged) return first;
  const scale = information(first.point).conditionalErrors.map((error) => (error < Infinity ? error : 1));
  return maximise(target, {start: first.point, scale, maxIterations: 300});
}
