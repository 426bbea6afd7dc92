import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {unknownName} from "../../core/names.js";
import {random, type Seed} from "../../core/random.js";
import {normalCdf} from "../../core/special/index.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {table, type Table} from "../../io/table.js";
import {correlationMatrix, fromColumns, submatrix} from "../../linalg/dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";
import {indexOfLargest} from "../../linalg/statistics.js";
import {dot, gather, indexRange, sum, tabulate} from "../../linalg/vector.js";
import {kishSize, normaliseLogWeights, quantileFunction, rowMoments} from "../../linalg/weighted.js";
import {parameterNames} from "../function-target.js";
import type {Target} from "../target.js";
import {derivedColumns, type Derived} from "./derive.js";
import {systematicResample} from "./resample.js";

/** Where draws came from, as far as that bears on how to read them. */
export interface DrawsOrigin {
  readonly sampler?: string;
  readonly maxTreeDepth?: number;
  /** The run has not finished; during warm-up, the draws are not yet from the posterior. */
  readonly partial?: "warm-up" | "sampling";
  /** The run began from another's positions and tuning, so its seed alone does not repeat it. */
  readonly warmStarted?: boolean;
  /** The draws were made for another density and weighted to this one; how well that went. */
  readonly reweighted?: {readonly paretoK: number; readonly reliable: boolean};
}

export interface DrawsOptions {
  /** By default x[0], x[1], ... */
  readonly names?: readonly string[];
  /** The lengths of the Markov chains that the rows form, one after another. Absent for independent draws. */
  readonly chains?: readonly number[];
  /** With any offset. By default the draws weigh the same. */
  readonly logWeights?: ArrayLike<number>;
  /** Further numbers for each draw that are not parameters: logLikelihood, divergent, energy. */
  readonly statistics?: Readonly<Record<string, Float64Array>>;
  readonly origin?: DrawsOrigin;
  readonly warnings?: readonly string[];
}

/** How much probability a central interval holds: directly, or as that of a Gaussian within so many standard deviations. */
export type IntervalOptions = {readonly level?: number; readonly sigmas?: number};

const drawsSpec = defineKind(
  "draws",
  (fields: DrawsOptions & {values: DenseMatrix}) => new Draws(fields.values, fields)
);

/** Draws from a distribution: named, perhaps weighted, perhaps in chains. Every summary and plot takes them. */
export class Draws implements DrawsOptions {
  readonly names: readonly string[];
  /** One row for each draw. */
  readonly values: DenseMatrix;
  readonly chains?: readonly number[];
  readonly logWeights?: Float64Array;
  /** They sum to 1. */
  readonly weights: Float64Array;
  readonly statistics: Readonly<Record<string, Float64Array>>;
  readonly origin: DrawsOrigin;
  readonly warnings: readonly string[];
  readonly #columns = new Map<string, Float64Array>();
  readonly #quantiles = new Map<string, (probability: number) => number>();

  constructor(
    values: MatrixLike,
    {names, chains, logWeights, statistics = {}, origin = {}, warnings = []}: DrawsOptions = {}
  ) {
    this.values = matrix(values);
    const {rows: length, columns} = this.values;
    this.names = parameterNames(names ?? columns);
    if (this.names.length !== columns)
      throw new InputError(`The draws have ${columns} columns, but ${this.names.length} names.`);
    if (chains && sum(chains) !== length)
      throw new InputError(`The chains hold ${sum(chains)} draws, but there are ${length}.`);
    for (const [name, column] of Object.entries(statistics)) {
      if (column.length !== length) throw new InputError(`"${name}" has ${column.length} entries for ${length} draws.`);
    }
    this.chains = chains;
    this.logWeights = logWeights && checkVector("The log weights", logWeights, {length, infinite: true});
    this.weights = this.logWeights ? normaliseLogWeights(this.logWeights) : new Float64Array(length).fill(1 / length);
    this.statistics = statistics;
    this.origin = origin;
    this.warnings = warnings;
  }

  get count(): number {
    return this.values.rows;
  }

  /** Kish's size, which allows for the weights but not for correlation along a chain; `diagnose` allows for both. */
  get effectiveSize(): number {
    return kishSize(this.weights);
  }

  /** All draws of one parameter or statistic. */
  column(name: string): Float64Array {
    let column = this.#columns.get(name);
    if (column) return column;
    const index = this.names.indexOf(name);
    if (index < 0 && Object.hasOwn(this.statistics, name)) return this.statistics[name];
    if (index < 0) throw unknownName("parameter", name, [...this.names, ...Object.keys(this.statistics)]);
    const {data, columns} = this.values;
    this.#columns.set(name, (column = tabulate(this.count, (i) => data[i * columns + index])));
    return column;
  }

  /** The same, or any other value for each draw, chain by chain. */
  byChain(column: string | Float64Array): Float64Array[] {
    const values = typeof column === "string" ? this.column(column) : column;
    let end = 0;
    return (this.chains ?? [this.count]).map((length) => values.subarray(end, (end += length)));
  }

  /** One draw, by name. */
  row(index: number): Record<string, number> {
    checkNumber("The row", index, {min: 0, max: this.count - 1, integer: true});
    return Object.fromEntries(this.names.map((name, j) => [name, this.values.get(index, j)]));
  }

  /** The draw at which a statistic is largest. */
  best(by = "logLikelihood"): Record<string, number> {
    return this.row(indexOfLargest(this.column(by)));
  }

  mean(name: string): number {
    return dot(this.column(name), this.weights);
  }

  /** The weighted mean square about the mean. */
  variance(name: string): number {
    const mean = this.mean(name);
    return this.column(name).reduce((total, x, i) => total + this.weights[i] * (x - mean) ** 2, 0);
  }

  sd(name: string): number {
    return Math.sqrt(this.variance(name));
  }

  /** With `unbiased`, it is divided by 1 less the sum of the squared weights. */
  covariance({unbiased = false} = {}): DenseMatrix {
    const {covariance} = rowMoments(this.values, this.weights);
    return unbiased ? covariance.div(1 - 1 / this.effectiveSize) : covariance;
  }

  /** A parameter that never varies is correlated with no other. */
  correlation(): DenseMatrix {
    return correlationMatrix(this.covariance());
  }

  /** The first call for a parameter sorts it; later ones cost a bisection. */
  quantile(name: string, probability: number): number {
    if (!this.#quantiles.has(name))
      this.#quantiles.set(name, quantileFunction(this.column(name), this.logWeights && this.weights));
    return this.#quantiles.get(name)!(checkNumber("The probability", probability, {min: 0, max: 1}));
  }

  median(name: string): number {
    return this.quantile(name, 0.5);
  }

  /** The central interval, by default of 90%. */
  interval(name: string, {level = 0.9, sigmas}: IntervalOptions = {}): [lower: number, upper: number] {
    checkNumber("The level", level, {min: 0, max: 1});
    const tail = sigmas === undefined ? (1 - level) / 2 : normalCdf(-checkNumber("sigmas", sigmas, {min: 0}));
    return [this.quantile(name, tail), this.quantile(name, 1 - tail)];
  }

  /** A copy with some options replaced. The values are shared. */
  with(changes: DrawsOptions): Draws {
    return new Draws(this.values, {...this, ...changes});
  }

  /** Only these parameters. */
  select(names: readonly string[]): Draws {
    return new Draws(fromColumns(names.map((name) => this.column(name))), {...this, names});
  }

  /** These draws with further quantities computed from each (latent variables), which keep its weight. */
  derive(derived: Derived): Draws {
    const added = derivedColumns(this.names, this.values, derived);
    const columns = [...this.names.map((name) => this.column(name)), ...added.values()];
    const values = fromColumns(columns);
    return new Draws(values, {...this, names: [...this.names, ...added.keys()]});
  }

  /** The given rows with their weights, no longer in chains. */
  take(rows: ArrayLike<number>, changes: DrawsOptions = {}): Draws {
    const statistics = Object.fromEntries(
      Object.entries(this.statistics).map(([name, all]) => [name, gather(all, rows)])
    );
    const logWeights = this.logWeights && gather(this.logWeights, rows);
    return new Draws(submatrix(this.values, {rows}), {...this, chains: undefined, statistics, logWeights, ...changes});
  }

  /** Every `step`-th draw of each chain, after its first `skip`. */
  thin(step: number, {skip = 0} = {}): Draws {
    checkNumber("The step", step, {min: 1, integer: true});
    const kept = this.byChain(Float64Array.from(indexRange(0, this.count))).map((rows) =>
      Array.from(rows.subarray(skip).filter((_, i) => i % step === 0))
    );
    return this.take(kept.flat(), {chains: this.chains && kept.map((rows) => rows.length)});
  }

  /** Equally weighted draws in random order. By default as many as can be had without repeating one, times `boost`. */
  resample({
    count,
    boost = 1,
    seed
  }: {readonly count?: number; readonly boost?: number; readonly seed?: Seed} = {}): Draws {
    const stream = random(seed);
    count ??= Math.floor(boost / this.weights.reduce((a, b) => Math.max(a, b), 0) + 1e-6);
    return this.take(stream.shuffle(systematicResample(this.weights, count, {seed: stream})), {logWeights: undefined});
  }

  /** One row for each draw: its chain and place in it (from 1), its weight, the parameters and the statistics. */
  table(): Table {
    const [chain, draw] = [new Float64Array(this.count), new Float64Array(this.count)];
    this.byChain(chain).forEach((part, k) => part.fill(k + 1));
    this.byChain(draw).forEach((part) => part.forEach((_, i) => (part[i] = i + 1)));
    // A parameter keeps its name, so a column of ours that shares it gives way.
    const apart = (columns: object): [string, unknown][] =>
      Object.entries(columns).map(([name, column]) => [this.names.includes(name) ? `${name}__` : name, column]);
    const parameters = this.names.map((name) => [name, this.column(name)]);
    const leading = {...(this.chains && {chain}), draw, weight: this.weights};
    return table(Object.fromEntries([...apart(leading), ...parameters, ...apart(this.statistics)]));
  }

  get spec(): Spec | undefined {
    const {values, names, chains, logWeights, statistics, origin, warnings} = this;
    return drawsSpec({values, names, chains, logWeights, statistics, origin, warnings});
  }
}

/** Draws of a target's parameters, with the quantities that it derives from them appended. */
export function withDerived(draws: Draws, target: Pick<Target, "derivedNames" | "derive">): Draws {
  if (!target.derivedNames?.length) return draws;
  const names = [...draws.names, ...target.derivedNames];
  const values = new DenseMatrix(draws.count, names.length);
  const derived = new Float64Array(target.derivedNames.length);
  for (let i = 0; i < draws.count; i++) {
    const point = draws.values.row(i);
    values.data.set(point, i * names.length);
    values.data.set(target.derive!(point, derived), i * names.length + point.length);
  }
  return new Draws(values, {...draws, names});
}
