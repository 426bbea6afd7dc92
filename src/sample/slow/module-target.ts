import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {identityMatrix} from "../../linalg/dense.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {concatenate} from "../../linalg/vector.js";
import {parameterNames} from "../../model/function-target.js";
import type {Reparameterisation, Target} from "../../model/target.js";
import {fromLimits} from "../../model/unbounded.js";
import {deliver, lookUp, runModules, type Module, type Variable, type Variables} from "./module.js";

export interface ModuleTargetOptions {
  /** The names of the parameters, or how many there are. */
  readonly names: readonly string[] | number;
  /** What the modules call the vector of parameters (by default "parameters"), or the sizes of its named parts. */
  readonly input?: Module["writes"];
  /** The variable that is the log density. The default is "logDensity". */
  readonly output?: string;
  /** The range in which each parameter is expected. Searches begin there. */
  readonly scales?: readonly (readonly [from: number, to: number])[];
  /** Which ends of each range are limits that cannot be passed. True makes them all so. */
  readonly hardBounds?: boolean | readonly (readonly [lower: boolean, upper: boolean])[];
}

/** Which modules to run: from the first index up to, but not including, the second. */
export interface ModuleRange {
  readonly from?: number;
  readonly to?: number;
}

const targetSpec = defineKind("module-target", (fields: ModuleTargetOptions & {modules: readonly Module[]}) =>
  moduleTarget(fields.modules, fields)
);

/** A log density that is computed in stages, of which a slow one can be replaced by a surrogate. */
export class ModuleTarget implements Target {
  readonly names: readonly string[];
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly output: string;
  readonly #identity: DenseMatrix;
  readonly #unbounded = lazy(() => fromLimits(this, this.options.scales));

  constructor(
    readonly modules: readonly Module[],
    readonly options: ModuleTargetOptions
  ) {
    const {scales, hardBounds = false, output = "logDensity"} = options;
    const names = (this.names = parameterNames(options.names));
    if ((scales || hardBounds) && scales?.length !== names.length)
      throw new InputError(`Give a scale for each of the ${names.length} parameters.`);
    scales?.forEach(([from, to], i) =>
      checkNumber(`The end of the scale of ${names[i]}`, to, {above: checkNumber("A scale", from)})
    );
    const limits = (end: 0 | 1, none: number): Float64Array =>
      Float64Array.from(names, (_, i) =>
        (typeof hardBounds === "boolean" ? hardBounds : hardBounds[i]?.[end]) ? scales![i][end] : none
      );
    [this.lower, this.upper] = [limits(0, -Infinity), limits(1, Infinity)];
    this.output = output;
    this.#identity = identityMatrix(names.length);
  }

  /** @internal The variables before any module has run. */
  begin(point: Float64Array, jacobians = false): Variables {
    const variables: Variables = new Map();
    deliver(
      {writes: this.options.input ?? "parameters"},
      {value: point, jacobian: jacobians ? this.#identity : undefined},
      variables
    );
    return variables;
  }

  /**
   * Every variable after some or all of the modules, from a point or, to begin part of the way in, from variables by
   * name. With `jacobians`, each has its Jacobian against all that was given.
   */
  evaluate(
    given: ArrayLike<number> | Readonly<Record<string, ArrayLike<number>>>,
    {from, to, jacobians = false}: ModuleRange & {readonly jacobians?: boolean} = {}
  ): Record<string, Variable> {
    let variables: Variables = new Map();
    if (typeof given.length === "number") {
      variables = this.begin(
        checkVector("The point", given as ArrayLike<number>, {length: this.names.length}),
        jacobians
      );
    } else {
      const parts = Object.entries(given as Record<string, ArrayLike<number>>);
      const value = concatenate(parts.map(([, part]) => part));
      const writes = Object.fromEntries(parts.map(([name, part]) => [name, part.length]));
      deliver({writes}, {value, jacobian: jacobians ? identityMatrix(value.length) : undefined}, variables);
    }
    return Object.fromEntries(runModules(this.modules.slice(from, to), variables));
  }

  logDensity(point: Float64Array, gradient?: Float64Array): number {
    if (point.some((x, i) => x < this.lower[i] || x > this.upper[i])) return -Infinity;
    const {value, jacobian} = lookUp(runModules(this.modules, this.begin(point, Boolean(gradient))), this.output);
    if (value.length !== 1)
      throw new InputError(`The log density "${this.output}" must be one number, not ${value.length}.`);
    gradient?.set(jacobian!.data);
    return value[0];
  }

  unbounded(): Reparameterisation {
    return this.#unbounded();
  }

  /** The same target with other modules in the place of a range of them. */
  replace({from = 0, to = from + 1}: ModuleRange, ...modules: Module[]): ModuleTarget {
    return new ModuleTarget(this.modules.toSpliced(from, to - from, ...modules), this.options);
  }

  get spec(): Spec | undefined {
    return targetSpec({...this.options, modules: this.modules});
  }
}

/** A target from modules that run in turn. Their Jacobians are chained to give its gradient. */
export function moduleTarget(modules: readonly Module[], options: ModuleTargetOptions): ModuleTarget {
  return new ModuleTarget(modules, options);
}
