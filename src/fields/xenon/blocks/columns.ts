import {isList} from "../../../core/check.js";
import {remembered} from "../../../core/recent.js";
import {matchName, numberColumn, tableColumn} from "../../../io/columns.js";
import {table, type Table, type TableLike} from "../../../io/table.js";
import {completeColumn} from "../../../likelihood/events/source.js";

/** Columns that follow from others. */
const DERIVED: Readonly<Record<string, readonly [string, string, (a: number, b: number) => number]>> = {
  x: ["r", "theta", (r, theta) => r * Math.cos(theta)],
  y: ["r", "theta", (r, theta) => r * Math.sin(theta)],
  r: ["x", "y", (x, y) => Math.hypot(x, y)],
  theta: ["x", "y", (x, y) => Math.atan2(y, x)]
};

/** Events as the blocks read them. Work that is kept for some events is kept under this. */
export class Observations {
  readonly count: number;
  readonly #columns = new Map<string, ArrayLike<unknown>>();

  constructor(readonly events: Table) {
    this.count = events.numRows();
  }

  has(name: string): boolean {
    return matchName(this.events.columnNames(), name) !== undefined;
  }

  #read(name: string): ArrayLike<unknown> {
    if (!this.has(name) && Object.hasOwn(DERIVED, name)) {
      const [first, second, combine] = DERIVED[name];
      if (this.has(first) && this.has(second))
        return this.numbers(first).map((a, row) => combine(a, this.numbers(second)[row]));
    }
    const values = tableColumn(this.events, name);
    if (isList(values[0])) return values;
    const numbers = completeColumn(name, numberColumn(this.events, name));
    return name === "event_time" && values[0] instanceof Date
      ? numbers.map((milliseconds) => 1e6 * milliseconds)
      : numbers;
  }

  /** Numbers, or an array for each event. */
  readonly column = (name: string): ArrayLike<unknown> => remembered(this.#columns, name, () => this.#read(name));

  numbers(name: string): Float64Array {
    const values = this.column(name);
    return values instanceof Float64Array ? values : numberColumn(this.events, name);
  }

  entry(name: string, row: number): number | readonly unknown[] {
    const value = this.column(name)[row];
    return typeof value === "number" ? value : [value];
  }
}

const known = new WeakMap<object, Observations>();

/** Tables are taken never to change, so the same one always gives the same object. */
export function observationsOf(events: TableLike): Observations {
  return remembered(known, events, () => new Observations(table(events)));
}
