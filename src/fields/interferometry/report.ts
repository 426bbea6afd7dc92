import {table, type Table} from "../../io/table.js";
import {sum} from "../../linalg/vector.js";
import type {SkyTerm} from "./terms.js";

/** One term of a loss. Its cost is weight x value. */
export interface LossTerm {
  readonly term: string;
  readonly value: number;
  readonly weight: number;
  readonly cost: number;
  /** For a data term: each datum's miss, model less data, in units of its error. */
  readonly misses?: Float64Array;
}

/** A loss, term by term. */
export interface LossReport {
  readonly loss: number;
  readonly terms: readonly LossTerm[];
  /** The mean chi-square of each data term. For complex visibilities a perfect fit gives 2. */
  readonly chiSquares: Readonly<Partial<Record<SkyTerm, number>>>;
  table(): Table;
}

export function lossReport(terms: readonly LossTerm[]): LossReport {
  return {
    loss: sum(terms.map(({cost}) => cost)),
    terms,
    chiSquares: Object.fromEntries(terms.filter(({misses}) => misses).map(({term, value}) => [term, value])),
    table: () =>
      table(
        terms.map(({term, misses, value, weight, cost}) => ({term, data: misses?.length ?? null, value, weight, cost}))
      )
  };
}
