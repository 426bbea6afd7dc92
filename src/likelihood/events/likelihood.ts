import {checkNumber, checkVector, isList} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {findNamed, listed, unknownName} from "../../core/names.js";
import {random, type Seed} from "../../core/random.js";
import {defineKind, type Spec} from "../../core/spec.js";
import type {WorkOptions} from "../../core/work.js";
import {table, type Table, type TableLike} from "../../io/table.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {sum} from "../../linalg/vector.js";
import {targetHessian} from "../../model/function-target.js";
import type {Target} from "../../model/target.js";
import type {RepeatableLikelihood} from "../likelihood.js";
import {Component, multiplierName} from "./component.js";
import {constraintTarget, repeatConstraint, type EventConstraint} from "./constraints.js";
import type {CountInterpolation} from "./counts.js";
import {DataSetTerm} from "./data-set.js";
import {poolEvents, UnphysicalError, withDefaults, type EventSource, type SourceValues} from "./source.js";

/** Some events, and the sources that may have made them, by name. */
export interface EventDataSet {
  /** "data" for a lone data set; otherwise "data1", "data2" and so on. */
  readonly name?: string;
  readonly events: TableLike;
  readonly sources: Readonly<Record<string, EventSource>>;
}

export interface FreeParameter {
  readonly lower?: number;
  readonly upper?: number;
  readonly start?: number;
}

export interface EventLikelihoodOptions {
  /** The parameters to fit: by default each source's `<name>_rate_multiplier`. Sources share those of the same name. */
  readonly free?: readonly string[] | Readonly<Record<string, FreeParameter>>;
  /** Values in place of the sources' defaults, and of 1 for a multiplier. */
  readonly values?: SourceValues;
  readonly constraints?: readonly EventConstraint[];
  /** Interpolates expected counts across the free parameters' limits. Counts that come from simulation always are. */
  readonly counts?: CountInterpolation;
}

type NamedDataSet = EventDataSet & {readonly name: string; readonly events: Table};

const likelihoodSpec = defineKind(
  "eventLikelihood",
  ({dataSets, options}: {dataSets: EventDataSet[]; options: EventLikelihoodOptions}) =>
    new EventLikelihood(dataSets, options)
);

function checkUnique(what: string, names: readonly string[]): void {
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice !== undefined) throw new InputError(`Two ${what} are named "${twice}". Give each its own name.`);
}

/** The extended unbinned likelihood of one or more data sets. */
export class EventLikelihood implements RepeatableLikelihood {
  readonly dataSets: readonly NamedDataSet[];
  readonly names: readonly string[];
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Every parameter, free or not, at its given or default value. */
  readonly defaults: SourceValues;
  /** @internal */
  readonly terms: readonly DataSetTerm[];
  readonly #free: readonly FreeParameter[];
  readonly #constraints: readonly {readonly target: Target; readonly indices: readonly number[]}[];
  readonly #start = lazy(() => this.#guess());

  constructor(
    dataSets: readonly EventDataSet[],
    readonly options: EventLikelihoodOptions = {}
  ) {
    this.dataSets = dataSets.map(({name, events, sources}, i) => ({
      name: name ?? (dataSets.length === 1 ? "data" : `data${i + 1}`),
      events: table(events),
      sources
    }));
    const sources = dataSets.flatMap((set) => Object.entries(set.sources ?? {}));
    if (sources.length === 0) throw new InputError("A likelihood needs a source: {events, sources: {name: source}}.");
    checkUnique(
      "data sets",
      this.dataSets.map(({name}) => name)
    );
    checkUnique(
      "sources",
      sources.map(([name]) => name)
    );
    const multipliers = sources.map(([name]) => multiplierName(name));
    const usual: Record<string, number> = Object.fromEntries(multipliers.map((name) => [name, 1]));
    for (const [, source] of sources.toReversed()) Object.assign(usual, source.defaults);
    const {free = multipliers, values = {}, constraints = [], counts} = options;
    this.defaults = withDefaults(usual, values);
    for (const name of multipliers) checkNumber(name, this.defaults[name], {min: 0});

    const entries: [string, FreeParameter][] = Array.isArray(free)
      ? free.map((name) => [name, {}])
      : Object.entries(free);
    this.names = entries.map(([name]) => name);
    checkUnique("free parameters", this.names);
    this.#free = entries.map(([name, given]) => {
      if (!Object.hasOwn(usual, name)) throw unknownName("parameter", name, Object.keys(usual));
      const known = sources.flatMap(([, {limits}]) => (limits?.[name] ? [limits[name]] : []));
      const {
        lower = Math.max(multipliers.includes(name) ? 0 : -Infinity, ...known.map(([low]) => low)),
        upper = Math.min(...known.map(([, high]) => high)),
        start
      } = given;
      checkNumber(`The upper limit of ${name}`, upper, {min: lower, infinite: true});
      if (start !== undefined) checkNumber(`The start of ${name}`, start, {min: lower, max: upper});
      return {lower, upper, start};
    });
    this.lower = Float64Array.from(this.#free, ({lower}) => lower!);
    this.upper = Float64Array.from(this.#free, ({upper}) => upper!);
    this.#constraints = constraints
      .map((constraint) => constraintTarget(constraint, usual))
      .map((target) => ({target, indices: target.names.map((name) => this.names.indexOf(name))}));
    this.terms = this.dataSets.map(({name, events, sources}) => {
      const parts = Object.entries(sources).map(
        ([own, source]) => new Component(own, source, events, this, values, counts)
      );
      if (events.numRows() > 0) for (const part of parts) part.source.check?.(events, part.values(this.point()));
      return new DataSetTerm(name, events, parts);
    });
  }

  /** A point: a whole one as it is, or the defaults with some free parameters changed by name. */
  point(at: ArrayLike<number> | SourceValues = {}): Float64Array {
    if (isList(at)) return checkVector("The point", at as ArrayLike<number>, {length: this.names.length});
    const free = Object.fromEntries(this.names.map((name) => [name, this.defaults[name]]));
    return Float64Array.from(Object.values(withDefaults(free, at as SourceValues)));
  }

  /** Unless starts are given, each free source is scaled to one event, and the first takes whatever excess is left. */
  get start(): Float64Array {
    return this.#start();
  }

  #guess(): Float64Array {
    const clamp = (x: number, i: number): number => Math.min(this.upper[i], Math.max(this.lower[i], x));
    const point = this.point().map((usual, i) => this.#free[i].start ?? clamp(usual, i));
    for (const {components, events} of this.terms) {
      const open = components.filter(({multiplierIndex: i}) => i >= 0 && this.#free[i].start === undefined);
      const counts = open.map((part) => part.expected(point));
      const others = components.filter((part) => !open.includes(part));
      const excess =
        events.numRows() - open.length - sum(others.map((part) => part.multiplier(point) * part.expected(point)));
      open.forEach(({multiplierIndex: i}, k) => {
        if (counts[k] > 0) point[i] = clamp((k === 0 ? 1 + Math.max(0, excess) : 1) / counts[k], i);
      });
    }
    return point;
  }

  #argumentsOf({names}: Target, indices: readonly number[], point: Float64Array): Float64Array {
    return new Float64Array(indices.map((i, k) => (i < 0 ? this.defaults[names[k]] : point[i])));
  }

  logDensity(point: Float64Array, gradient?: Float64Array): number {
    if (point.length !== this.names.length) checkVector("The point", point, {length: this.names.length});
    if (point.some((x, i) => x < this.lower[i] || x > this.upper[i])) return -Infinity;
    gradient?.fill(0);
    let value = 0;
    try {
      for (const term of this.terms) value += term.logDensity(point, gradient);
    } catch (error) {
      if (error instanceof UnphysicalError) return -Infinity;
      throw error;
    }
    for (const {target, indices} of this.#constraints) {
      const slope = gradient && new Float64Array(indices.length);
      value += target.logDensity(this.#argumentsOf(target, indices, point), slope);
      slope?.forEach((entry, k) => indices[k] >= 0 && (gradient![indices[k]] += entry));
    }
    return value;
  }

  hessian(point: Float64Array): DenseMatrix {
    const hessian = new DenseMatrix(point.length, point.length);
    for (const term of this.terms) term.addHessian(point, hessian);
    for (const {target, indices} of this.#constraints) {
      const own = targetHessian(target, this.#argumentsOf(target, indices, point));
      indices.forEach((i, a) =>
        indices.forEach((j, b) => i >= 0 && j >= 0 && hessian.set(i, j, hessian.get(i, j) + own.get(a, b)))
      );
    }
    return hessian;
  }

  whyImpossible(point: Float64Array): string | undefined {
    try {
      for (const term of this.terms) {
        const row = term.totals(point).findIndex((total) => !(total > 0));
        if (row < 0) continue;
        const event = `the event in row ${row + 1} of "${term.name}"`;
        const able = term.components
          .filter((part) => part.at(point).rates[row] > 0)
          .map(({name}) => multiplierName(name));
        return able.length === 0
          ? `No source can produce ${event}. Cut that event, or add a source that covers it.`
          : `Nothing is left to produce ${event}. Raise one of these above 0: ${listed(able)}.`;
      }
    } catch (error) {
      if (error instanceof UnphysicalError) return error.message;
      throw error;
    }
    const ruling = this.#constraints.find(
      ({target, indices}) => target.logDensity(this.#argumentsOf(target, indices, point)) === -Infinity
    );
    return ruling && `The constraint on ${listed(ruling.target.names)} rules it out. Start where that allows.`;
  }

  /** Works out every source's rates at a point, with progress and cancellation, so that what follows there is quick. */
  async prepare(options?: WorkOptions, at: ArrayLike<number> | SourceValues = this.start): Promise<this> {
    for (const {events, components} of this.terms)
      for (const part of components) await part.source.prepare?.(events, part.values(this.point(at)), options);
    return this;
  }

  /** The expected events at a point, multipliers included: of one source or data set, or of all. */
  expected(at?: ArrayLike<number> | SourceValues, {source, dataSet}: {source?: string; dataSet?: string} = {}): number {
    const point = this.point(at);
    const all = (dataSet === undefined ? this.terms : [this.#term(dataSet)]).flatMap((term) => term.components);
    const chosen = source === undefined ? all : [findNamed("source", source, all)];
    return sum(chosen.map((part) => part.multiplier(point) * part.expected(point)));
  }

  #term(name: string): DataSetTerm {
    return findNamed("data set", name, this.terms);
  }

  /** A data set's events with each one's `<source>_probability` of coming from each source, and its `likely_source`. */
  annotate(at?: ArrayLike<number> | SourceValues, dataSet = this.terms[0].name): Table {
    const point = this.point(at);
    const term = this.#term(dataSet);
    const totals = term.totals(point);
    if (totals.some((total) => !(total > 0))) throw new InputError(this.whyImpossible(point));
    const shares = term.components.map((part) =>
      part.at(point).rates.map((rate, i) => (part.multiplier(point) * rate) / totals[i])
    );
    const likely = Array.from(totals, (_, i) =>
      shares.reduce((best, own, k) => (own[i] > shares[best][i] ? k : best), 0)
    );
    return term.events.reify().assign(
      table({
        ...Object.fromEntries(term.components.map(({name}, k) => [`${name}_probability`, shares[k]])),
        likely_source: likely.map((k) => term.components[k].name)
      })
    );
  }

  /** The same data and sources under other options. `values` add to those already given. */
  with(options: EventLikelihoodOptions): EventLikelihood {
    return new EventLikelihood(this.dataSets, {
      ...this.options,
      ...options,
      values: {...this.options.values, ...options.values}
    });
  }

  /** The same model with other events for the named data sets. The rest keep theirs, and what was computed for them. */
  withEvents(events: Readonly<Record<string, TableLike>>): EventLikelihood {
    for (const name of Object.keys(events)) this.#term(name);
    return new EventLikelihood(
      this.dataSets.map((set) => ({...set, events: events[set.name] ?? set.events})),
      this.options
    );
  }

  /** Simulated events for each data set, by its name. Each event's `source` says what made it. */
  simulate(at?: ArrayLike<number> | SourceValues, seed?: Seed): Record<string, Table> {
    const [point, stream] = [this.point(at), random(seed)];
    const observe = (part: Component) =>
      [part.name, part.source.observe(part.multiplier(point), part.values(point), stream)] as const;
    return Object.fromEntries(this.terms.map(({name, components}) => [name, poolEvents(components.map(observe))]));
  }

  repeat(point: Float64Array, seed?: Seed): EventLikelihood {
    const stream = random(seed);
    const events = this.simulate(point, stream);
    const truth = {...this.defaults, ...Object.fromEntries(this.names.map((name, i) => [name, point[i]]))};
    const constraints = this.options.constraints?.map((constraint) => repeatConstraint(constraint, truth, stream));
    return new EventLikelihood(
      this.dataSets.map((set) => ({...set, events: events[set.name]})),
      {...this.options, constraints}
    );
  }

  get spec(): Spec | undefined {
    return likelihoodSpec({dataSets: [...this.dataSets], options: this.options});
  }
}

/** The extended unbinned likelihood of events under their sources. Every optimiser, sampler, profile and toy study takes it. */
export function eventLikelihood(
  data: EventDataSet | readonly EventDataSet[],
  options?: EventLikelihoodOptions
): EventLikelihood {
  return new EventLikelihood([data].flat(), options);
}
