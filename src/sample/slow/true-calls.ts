import {InputError} from "../../core/errors.js";
import {Pacer, type WorkOptions} from "../../core/work.js";
import {DensityError} from "../../model/target.js";
import {defineTask, type Executor} from "../../parallel/executor.js";
import {fingerprint} from "../../store/hash.js";
import {checkResumable, type StateHeader} from "../../store/resume.js";
import type {ModuleTarget} from "./module-target.js";
import {deliver, joined, lookUp, runModules, type Module, type Variables} from "./module.js";
import type {Scope} from "./stand-in.js";

/** One run of the slow modules: the parameters, what the modules read there, and what they wrote. */
export interface TrueCall {
  readonly point: Float64Array;
  readonly input: Float64Array;
  readonly output: Float64Array;
}

/** A call, with the log density that it leads to under the target in hand. */
export interface ScoredCall extends TrueCall {
  readonly logDensity: number;
}

/** Every call that was paid for, as plain data. They stay valid when the data or the prior change. */
export interface TrueCalls extends StateHeader<"true-calls"> {
  /** @internal The size of each variable that the slow modules write. */
  readonly sizes: Readonly<Record<string, number>>;
  /** @internal */
  readonly calls: readonly TrueCall[];
}

type Named = Record<string, Float64Array>;

const runSlowModules = defineTask<{modules: readonly Module[]; writes: readonly string[]}, Named, Named>(
  "slow.runModules",
  ({modules, writes}, given, {signal}) => {
    signal.throwIfAborted();
    const variables = runModules(modules, new Map(Object.entries(given).map(([name, value]) => [name, {value}])));
    return Object.fromEntries(writes.map((name) => [name, lookUp(variables, name).value]));
  }
);

/** Runs the slow modules, never twice at one input. */
export class CallBook {
  /** Calls made since this book was opened. */
  paid = 0;
  sizes: Readonly<Record<string, number>>;
  readonly #calls: Map<string, TrueCall>;
  readonly #header: StateHeader<"true-calls">;

  constructor(
    readonly target: ModuleTarget,
    readonly scope: Scope,
    known: readonly TrueCalls[],
    readonly options: WorkOptions & {readonly executor: Executor; readonly onCall: () => void}
  ) {
    this.#header = {format: "true-calls", version: 1, fingerprint: fingerprint({slow: this.#modules})};
    for (const state of known) checkResumable(state, this.#header);
    this.sizes = known.find(({calls}) => calls.length > 0)?.sizes ?? {};
    this.#calls = new Map(known.flatMap(({calls}) => calls).map((call) => [call.input.join(), call]));
  }

  get #modules(): readonly Module[] {
    return this.target.modules.slice(this.scope.from, this.scope.to);
  }

  get state(): TrueCalls {
    return {
      ...this.#header,
      sizes: this.sizes,
      calls: [...this.#calls.values()]
    };
  }

  #before(point: Float64Array): Variables {
    return runModules(this.target.modules.slice(0, this.scope.from), this.target.begin(point));
  }

  /** What the slow modules would read at a point. */
  inputAt(point: Float64Array): Float64Array {
    return joined(this.#before(point), this.scope.reads).value;
  }

  /** The call at a point with its log density, if it has been made. */
  recall(point: Float64Array): ScoredCall | undefined {
    const {target, scope} = this;
    const variables = this.#before(point);
    const call = this.#calls.get(joined(variables, scope.reads).value.join());
    if (!call) return undefined;
    deliver({writes: this.sizes}, {value: call.output}, variables);
    const [logDensity] = lookUp(runModules(target.modules.slice(scope.to), variables), target.output).value;
    if (!(logDensity < Infinity)) throw new DensityError(target.names, point, logDensity);
    return {
      ...call,
      point,
      logDensity: point.some((x, i) => x < target.lower[i] || x > target.upper[i]) ? -Infinity : logDensity
    };
  }

  /** The calls at these points. Those not yet made are made, if there are no more than `allowance`. */
  async evaluate(points: readonly Float64Array[], allowance: number): Promise<ScoredCall[]> {
    const {scope, options} = this;
    const missing = [...new Map(points.map((point) => [this.inputAt(point).join(), point]))].filter(
      ([key]) => !this.#calls.has(key)
    );
    if (missing.length > allowance)
      throw new InputError(
        `maxCalls leaves ${allowance} calls, but the next step needs ${missing.length}. Raise it, or use fewer terms.`
      );
    const inputs = missing.map(([, point]) => {
      const variables = this.#before(point);
      return Object.fromEntries(scope.reads.map((name) => [name, lookUp(variables, name).value]));
    });
    const onResult = (written: Named, k: number): void => {
      const [key, point] = missing[k];
      const variables: Variables = new Map(Object.entries(written).map(([name, value]) => [name, {value}]));
      this.sizes = Object.fromEntries(scope.writes.map((name) => [name, written[name].length]));
      this.#calls.set(key, {
        point: point.slice(),
        input: this.inputAt(point).slice(),
        output: joined(variables, scope.writes).value
      });
      this.paid++;
      options.onCall();
    };
    await options.executor.map(runSlowModules, {modules: this.#modules, writes: scope.writes}, inputs, {
      signal: options.signal,
      onResult
    });
    await new Pacer(options).pause();
    return points.map((point) => this.recall(point)!);
  }
}
