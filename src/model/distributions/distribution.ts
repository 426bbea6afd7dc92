import {checkChoice, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {listed} from "../../core/names.js";
import {random, type Seed} from "../../core/random.js";
import {defineKind, type Spec} from "../../core/spec.js";
import type {Tail} from "../../core/special/index.js";
import {bind, valueScope} from "../../formula/bind.js";
import {differentiable, type FormulaData} from "../../formula/evaluate.js";
import {input, known, spread} from "../../formula/graph/build.js";
import {compile} from "../../formula/graph/compile.js";
import type {Program} from "../../formula/graph/interpret.js";
import type {Node} from "../../formula/graph/node.js";
import {fromValue, numeric, sizeOf, type Shape} from "../../formula/tensor.js";
import {
  anyOf,
  jointDensity,
  levelOf,
  type Argument,
  type DistributionOptions,
  type Law,
  type Recipe,
  type Resolve
} from "./law.js";
import {filledIn, openNames} from "./open-arguments.js";
import {lawOf} from "./resolve.js";

const OPTIONS = ["size", "lower", "upper", "limits", "ordered", "start"];
const MAX_REJECTIONS = 100_000;

const distributionSpec = defineKind("distribution", (recipe: Recipe) => new Distribution(recipe));

const resolveFixed: Resolve = (argument) =>
  typeof argument === "string"
    ? bind(argument, valueScope({}))
    : numeric(fromValue("An argument of a distribution", argument));

/** One number gives one number, and an array an array. */
type Like<Value> = Value extends number ? number : Float64Array;

/**
 * A distribution of a number or an array. Arguments may be formulas, as in `normal("a + b * x", "sigma")`: those are
 * filled in by a model, or by `given`.
 */
export class Distribution {
  readonly family: string;
  readonly parameters: Readonly<Record<string, Argument>>;
  readonly options: DistributionOptions;
  readonly components?: readonly Distribution[];
  /** The names that its formulas still wait for. */
  readonly open: readonly string[];
  readonly #law?: Law;
  readonly #programs = new Map<string, Program>();

  /** @internal */
  constructor({family, parameters, options, components}: Recipe) {
    if (typeof options !== "object" || options === null)
      throw new InputError(`${family} has an argument too many. Options go in an object: {size: 8}.`);
    for (const key of Object.keys(options)) checkChoice("option of a distribution", key, OPTIONS);
    const missing = Object.keys(parameters).filter((key) => parameters[key] === undefined);
    if (missing.length) throw new InputError(`${family} needs its ${listed(missing)}.`);
    this.family = family;
    this.parameters = parameters;
    this.options = options;
    this.components = components?.map((part) => (part instanceof Distribution ? part : new Distribution(part)));
    const names = [...Object.values(parameters), options.size, options.lower, options.upper].flatMap(openNames);
    this.open = [...new Set([...names, ...(this.components ?? []).flatMap(({open}) => open)])];
    if (!this.open.length) this.#law = lawOf(this, resolveFixed);
  }

  get spec(): Spec | undefined {
    const {family, parameters, options, components} = this;
    return distributionSpec({family, parameters, options, components});
  }

  get #fixed(): Law {
    if (this.#law) return this.#law;
    throw new InputError(`This ${this.family} still depends on ${listed(this.open)}. Supply them with given({...}).`);
  }

  /** The shape of a draw: [] for a number. */
  get shape(): Shape {
    return this.#fixed.shape;
  }

  /** The least and the greatest value that it allows. */
  get support(): [lower: number, upper: number] {
    const [lower, upper] = this.#fixed.support.map((end) => known(end)!);
    return [lower.reduce((a, b) => Math.min(a, b)), upper.reduce((a, b) => Math.max(a, b))];
  }

  /** The limits that it was given, by its range or its options; infinite where there are none. */
  get limits(): [lower: number, upper: number] {
    const {lower, upper, limits = [-Infinity, Infinity]} = this.options;
    const [least, greatest] = this.support;
    const ranged = "from" in this.parameters;
    return [ranged || lower !== undefined ? least : limits[0], ranged || upper !== undefined ? greatest : limits[1]];
  }

  /** The distance between its limits. */
  get width(): number {
    return this.limits[1] - this.limits[0];
  }

  /** The part of the unit interval whose quantiles its limits accept. */
  get unitLimits(): [lower: number, upper: number] {
    const [lower, upper] = this.limits;
    return [this.cdf(lower), this.cdf(upper)];
  }

  /** Whether a value lies within its limits, ends included. */
  allows(value: number): boolean {
    const [lower, upper] = this.limits;
    return value >= lower && value <= upper;
  }

  /** The value, which is refused unless it lies within the limits. */
  check(value: number): number {
    const [min, max] = this.limits;
    return checkNumber(`A value of ${this}`, value, {min, max});
  }

  /** The same distribution with these options changed. */
  with(options: DistributionOptions): Distribution {
    return new Distribution({...this, options: {...this.options, ...options}});
  }

  /** The distribution once these names are known. Formulas that need more stay open, and remember what was given. */
  given(values: FormulaData): Distribution {
    const filled = (fields: object): Record<string, never> =>
      Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, filledIn(value, values) as never]));
    const components = this.components?.map((component) => component.given(values));
    return new Distribution({
      family: this.family,
      parameters: filled(this.parameters),
      options: filled(this.options),
      components
    });
  }

  /** A law for `count` values: its own, or as many independent copies if it is of single numbers. */
  #lawFor(count: number): Law {
    const law = this.#fixed;
    if (sizeOf(law.shape) === count) return law;
    if (!law.shape.length) return lawOf(this, resolveFixed, [count]);
    throw new InputError(`This ${this.family} describes ${sizeOf(law.shape)} numbers, not ${count}.`);
  }

  #program(key: string, count: number, make: (law: Law, x: Node) => Program): Program {
    const name = `${key} ${count}`;
    if (!this.#programs.has(name)) this.#programs.set(name, make(this.#lawFor(count), input(count)));
    return this.#programs.get(name)!;
  }

  #map<Value extends number | ArrayLike<number>>(
    key: string,
    value: Value,
    build: (law: Law, x: Node) => Node
  ): Like<Value> {
    const point = asPoint(value);
    const out = new Float64Array(point.length);
    this.#program(key, out.length, (law, x) => compile({inputs: [x], outputs: [spread(build(law, x), x.size)]}))(
      point,
      out
    );
    return (typeof value === "number" ? out[0] : out) as Like<Value>;
  }

  /** The normalised log density, or log probability, of all the entries together. Given `gradient`, it also fills that. */
  logDensity(value: number | ArrayLike<number>, gradient?: Float64Array): number {
    const point = asPoint(value);
    if (point.some((entry) => Math.abs(entry) === Infinity)) return -Infinity;
    return this.#program("density", point.length, (law, x) => differentiable(jointDensity(law.density(x)), [x]))(
      point,
      gradient
    );
  }

  /** The derivative of the log density at each entry. */
  gradient<Value extends number | ArrayLike<number>>(value: Value): Like<Value> {
    const gradient = new Float64Array(asPoint(value).length);
    if (this.logDensity(value, gradient) === -Infinity) gradient.fill(0);
    return (typeof value === "number" ? gradient[0] : gradient) as Like<Value>;
  }

  /** The log probability of a value no greater than each entry, or for the upper tail a greater one. */
  logCdf<Value extends number | ArrayLike<number>>(value: Value, tail: Tail = "lower"): Like<Value> {
    return this.#map(`tail ${tail}`, value, (law, x) => {
      if (law.logTails) return law.logTails(x)[checkChoice("tail", tail, ["lower", "upper"]) === "lower" ? 0 : 1];
      throw new InputError(
        `This ${this.family} has no distribution function: its entries are dependent, or it is not normalised.`
      );
    });
  }

  /** The distribution function at each entry, which is also the map from values to the unit interval. */
  cdf<Value extends number | ArrayLike<number>>(value: Value, tail: Tail = "lower"): Like<Value> {
    const logs: number | Float64Array = this.logCdf(value, tail);
    return (typeof logs === "number" ? Math.exp(logs) : logs.map(Math.exp)) as Like<Value>;
  }

  /** The value that leaves each probability in the given tail: the map from the unit interval to values. */
  quantile<Value extends number | ArrayLike<number>>(probability: Value, tail: Tail = "lower"): Like<Value> {
    checkVector("The probability", asPoint(probability), {min: 0, max: 1});
    const upper = checkChoice("tail", tail, ["lower", "upper"]) === "upper";
    if (!this.#fixed.quantile && this.#fixed.logTails && !this.shape.length) {
      const found = asPoint(probability).map((level) => this.#searchQuantile(level, tail));
      return (typeof probability === "number" ? found[0] : found) as Like<Value>;
    }
    return this.#map(`quantile ${tail}`, probability, (law, x) => {
      const {p, q, logP, logQ} = levelOf(x);
      if (law.quantile) return law.quantile(upper ? {p: q, q: p, logP: logQ, logQ: logP} : {p, q, logP, logQ});
      throw new InputError(`This ${this.family} has no quantiles: its entries are dependent, or it is not normalised.`);
    });
  }

  /** A mixture's quantile lies between those of its components. */
  #searchQuantile(level: number, tail: Tail): number {
    const ends = this.components?.map((component) => component.quantile(level, tail)) ?? this.support;
    const reached = (x: number): boolean =>
      (this.logCdf(x, tail) - Math.log(level)) * (tail === "lower" ? 1 : -1) >= -1e-15;
    let [low, high] = [Math.min(...ends), Math.max(...ends)];
    if (reached(low)) return low;
    for (let middle; (middle = (low + high) / 2) > low && middle < high;)
      [low, high] = reached(middle) ? [low, middle] : [middle, high];
    return high;
  }

  /** One draw: a number, or the entries of an array. Pass a stream to get a new one each time. */
  draw(seed?: Seed): number | Float64Array {
    const values = this.draws(1, seed);
    return this.shape.length ? values : values[0];
  }

  /** So many draws, end to end. */
  draws(count: number, seed?: Seed): Float64Array {
    const size = sizeOf(this.shape);
    const transform = this.#program("draw", size, (law, unit) => {
      const value = spread(law.fromUnit(unit), size);
      return compile({inputs: [unit], result: anyOf(law.rejects?.(value) ?? []), outputs: [value]});
    });
    const stream = random(seed);
    const all = new Float64Array(checkNumber("The number of draws", count, {min: 0, integer: true}) * size);
    const [unit, value] = [new Float64Array(size), new Float64Array(size)];
    for (let done = 0, rejected = 0; done < count;) {
      for (let i = 0; i < size; i++) unit[i] = stream.uniform();
      rejected = transform(unit, value) ? rejected + 1 : 0;
      if (!rejected) all.set(value, size * done++);
      if (rejected > MAX_REJECTIONS)
        throw new InputError("The limits reject nearly every draw. Truncate with lower and upper instead.");
    }
    return all;
  }

  /** The distribution as it is written in a model. */
  toString(): string {
    const show = (value: unknown): string =>
      typeof value === "function"
        ? "a function"
        : typeof value === "object"
          ? `[${Array.from(value as ArrayLike<unknown>, show).join(", ")}]`
          : String(value);
    const options = Object.entries(this.options).flatMap(([key, value]) =>
      value === undefined ? [] : `${key}: ${show(value)}`
    );
    const parts = [
      ...Object.values(this.parameters).map(show),
      this.components && `[${this.components.join(", ")}]`,
      options.length && `{${options.join(", ")}}`
    ];
    return `${this.family}(${parts.filter(Boolean).join(", ")})`;
  }
}

function asPoint(value: number | ArrayLike<number>): Float64Array {
  return checkVector("The value", typeof value === "number" ? [value] : value, {infinite: true});
}
