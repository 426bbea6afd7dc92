import {checkLimits, checkNumber, checkVector} from "../core/check.js";
import {numericalGradient, partialDerivatives} from "../core/derivatives.js";
import {InputError} from "../core/errors.js";
import {defineKind} from "../core/spec.js";
import {DenseMatrix} from "../linalg/matrix.js";
import type {Target} from "./target.js";

export interface FunctionTargetOptions {
  /** The names of the parameters, or how many there are. */
  readonly names: readonly string[] | number;
  /**
   * The gradient: a function of the point, or true if the log density itself fills in its second argument when given
   * one. By default it is found numerically, at some ten calls for each parameter.
   */
  readonly gradient?: boolean | ((point: Float64Array) => ArrayLike<number>);
  readonly lower?: number | ArrayLike<number>;
  readonly upper?: number | ArrayLike<number>;
  readonly start?: ArrayLike<number>;
}

type LogDensity = (point: Float64Array, gradient?: Float64Array) => number;

const functionSpec = defineKind("function-target", (fields: FunctionTargetOptions & {logDensity: LogDensity}) =>
  functionTarget(fields.logDensity, fields)
);

/** The names as given, which must differ, or x[0], x[1], ... for a count. */
export function parameterNames(names: readonly string[] | number): readonly string[] {
  if (typeof names === "number") {
    return Array.from(
      {length: checkNumber("The number of parameters", names, {min: 1, integer: true})},
      (_, i) => `x[${i}]`
    );
  }
  if (!Array.isArray(names)) throw new InputError("Give the names of the parameters, or how many there are.");
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) throw new InputError(`Two parameters are named "${name}". Give each a name of its own.`);
    seen.add(name);
  }
  return names;
}

/** A plain function of a point as a target, for any optimiser or sampler. Outside its limits it is not called. */
export function functionTarget(logDensity: LogDensity, options: FunctionTargetOptions): Target {
  const {gradient = false} = options;
  const names = parameterNames(options.names);
  const lower = checkLimits("The lower limits", options.lower ?? -Infinity, names.length);
  const upper = checkLimits("The upper limits", options.upper ?? Infinity, names.length);
  const start = options.start && checkVector("The start", options.start, {length: names.length});
  const bounded = lower.some(Number.isFinite) || upper.some(Number.isFinite);
  const slope = gradient || ((point: Float64Array) => numericalGradient((at) => logDensity(at), point, {lower, upper}));
  return {
    names,
    lower,
    upper,
    start,
    spec: functionSpec({logDensity, names, gradient, lower, upper, start}),
    logDensity(point, out) {
      for (let i = 0; bounded && i < point.length; i++)
        if (point[i] < lower[i] || point[i] > upper[i]) return -Infinity;
      if (slope === true) return logDensity(point, out);
      const value = logDensity(point);
      if (out && Number.isFinite(value)) out.set(slope(point));
      return value;
    }
  };
}

/** The second derivatives of a target's log density: its own if it has them, else extrapolated from its gradient. */
export function targetHessian(
  target: Target,
  point: Float64Array,
  {lower = target.lower, upper = target.upper}: Pick<Target, "lower" | "upper"> = {}
): DenseMatrix {
  if (target.hessian) return target.hessian(point);
  const size = point.length;
  const gradient = new Float64Array(size);
  const slope = (at: Float64Array): Float64Array =>
    Number.isFinite(target.logDensity(at, gradient)) ? gradient : gradient.fill(NaN);
  const columns = partialDerivatives(slope, point, {lower, upper});
  const hessian = new DenseMatrix(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      // Each mixed derivative was found twice.
      const better = columns[i].error[j] <= columns[j].error[i] ? columns[i].value[j] : columns[j].value[i];
      hessian.set(i, j, better).set(j, i, better);
    }
  }
  return hessian;
}
