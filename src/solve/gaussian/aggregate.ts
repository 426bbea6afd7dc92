import {checkChoice, checkEach} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {floorTime, type PeriodLike} from "../../core/time.js";
import {mirrorUpper} from "../../linalg/dense.js";
import {numberCombinations} from "../../linalg/labelled/distinct.js";
import {compareLabels, labelKey, Labels, type Label} from "../../linalg/labelled/labels.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {applyToRows, toDense, type OperatorLike} from "../../linalg/operator.js";
import {buildSparse, SparseMatrix} from "../../linalg/sparse.js";
import {addScaled, hadamard, indexRange} from "../../linalg/vector.js";
import {
  diagonalCovariance,
  storedCovariance,
  type Covariance,
  type CovarianceLike
} from "../../prior/covariance/covariance.js";
import {noiseOf, type LinearData} from "./problem.js";

type Entry = Readonly<Record<string, Label | null>>;

/** Which data to merge. Blocks are never merged with one another. */
export interface AggregationOptions {
  /** The dimensions that tell groups apart (by default, all), or a function from a datum's labels to its group's. */
  readonly by?: readonly string[] | ((labels: Entry) => Entry);
  /** Times are first moved to the start of their period: "6h", "D", "MS". */
  readonly period?: PeriodLike;
  /** The dimension that holds the times: "time" unless given. */
  readonly time?: string;
  /** "mean" unless given. */
  readonly method?: "mean" | "sum";
  /** The blocks to aggregate; by default, all. The others follow, unchanged. */
  readonly blocks?: readonly string[];
}

/** A way to merge data, and what it makes of each part of a problem. */
export class Aggregation {
  /** @internal */
  constructor(
    /** A row for each group, over the data. */
    readonly weights: SparseMatrix,
    readonly labels: Labels
  ) {}

  values(given: ArrayLike<number> | number): Float64Array {
    return this.weights.apply(checkEach("The values to aggregate", given, {length: this.weights.shape[1]}));
  }

  forward(given: OperatorLike): DenseMatrix | SparseMatrix {
    const {weights} = this;
    if (given instanceof SparseMatrix) return weights.multiply(given);
    const rows = toDense(given);
    if (rows.rows !== weights.shape[1])
      throw new InputError(`The forward operator must have ${weights.shape[1]} rows, not ${rows.rows}.`);
    const combined = new DenseMatrix(weights.shape[0], rows.columns);
    weights.forEach((weight, group, i) => addScaled(combined.row(group), weight, rows.row(i)));
    return combined;
  }

  noise(given: CovarianceLike): Covariance {
    const {weights} = this;
    const {shape, starts, indices, values} = weights;
    const noise = noiseOf(given, shape[1]);
    if (!noise.independent)
      return storedCovariance(mirrorUpper(applyToRows(weights, noise.applyToRows(weights.toDense()))));
    const squares = new SparseMatrix(shape, starts, indices, hadamard(values, values));
    return diagonalCovariance(squares.apply(noise.variances));
  }
}

/** Groups data by their labels. The groups come sorted, and after them the entries left alone. */
export function aggregationOf(labels: Labels, options: AggregationOptions): Aggregation {
  const {by = labels.dimensions, period, time = "time", method = "mean", blocks = labels.blocks} = options;
  checkChoice("method", method, ["mean", "sum"]);
  for (const name of [...(typeof by === "function" ? [] : by), ...(period ? [time] : [])]) labels.column(name);
  const entryAt = (i: number): Entry =>
    Object.fromEntries(Object.entries(labels.columns).map(([name, column]) => [name, column[i]]));
  function groupOf(i: number): Entry {
    const given = entryAt(i);
    const entry = period && given[time] !== null ? {...given, [time]: new Date(floorTime(given[time], period))} : given;
    const kept =
      typeof by === "function"
        ? by(entry)
        : Object.fromEntries([...by, ...(period ? [time] : [])].map((name) => [name, entry[name]]));
    return Object.assign({block: given.block}, kept, {block: given.block});
  }
  const chosen = labels.where({block: blocks});
  const alone = labels.where({block: (name) => !blocks.includes(name as string)});
  const keys = Array.from(chosen, groupOf);
  const names = [...new Set(keys.flatMap((key) => Object.keys(key)))];
  const {codes, firsts} = numberCombinations(
    names.map((name) => keys.map((key) => labelKey(key[name] ?? null))),
    keys.length
  );
  const sorted = firsts.toSorted((i, j) =>
    names.reduce((order, name) => order || compareLabels(keys[i][name], keys[j][name]), 0)
  );
  const rows = new Map(sorted.map((first, row) => [codes[first], row]));
  const counts = codes.reduce((tally, code) => (tally[code]++, tally), new Int32Array(firsts.length));
  const entries = [...sorted.map((first) => keys[first]), ...Array.from(alone, entryAt)];
  const columns = [...new Set(["block", ...names, ...labels.dimensions])].map((name) => [
    name,
    entries.map((entry) => entry[name] ?? null)
  ]);
  const weights = buildSparse([entries.length, labels.size], (add) => {
    codes.forEach((code, k) => add(rows.get(code)!, chosen[k], method === "mean" ? 1 / counts[code] : 1));
    alone.forEach((i, k) => add(firsts.length + k, i, 1));
  });
  return new Aggregation(weights, new Labels(Object.fromEntries(columns)).take(indexRange(0, entries.length)));
}

/** The problem with its data averaged or summed in groups, and its operator, noise and constant to match. No group is empty. */
export function aggregateObservations<Problem extends LinearData>(
  problem: Problem,
  options: AggregationOptions
): Problem {
  if (!problem.dataLabels) throw new InputError("The data have no labels to aggregate by. Give dataLabels.");
  const merge = aggregationOf(problem.dataLabels, options);
  return {
    ...problem,
    dataLabels: merge.labels,
    data: merge.values(problem.data),
    constant: merge.values(problem.constant ?? 0),
    forward: merge.forward(problem.forward),
    noiseCovariance: merge.noise(problem.noiseCovariance)
  };
}
