import {unknownName} from "../../core/names.js";
import {table, type Table} from "../../io/table.js";
import type {ActiveConstraint} from "./constraints.js";

/** A parameter that lies on one of its limits at an optimum. */
export interface BoundContact {
  readonly name: string;
  readonly index: number;
  readonly side: "lower" | "upper";
}

export interface OptimumFields {
  readonly names: readonly string[];
  readonly point: Float64Array;
  readonly logDensity: number;
  readonly converged: boolean;
  readonly iterations: number;
  /** Calls of the log density, over all starts. */
  readonly calls: number;
  /** The limits that were searched within; both equal the value of a fixed parameter. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly activeConstraints: readonly ActiveConstraint[];
  /** Where the other starts ended, best first. */
  readonly others: readonly Optimum[];
  readonly warnings: readonly string[];
}

/** The highest point that a search found. */
export interface Optimum extends OptimumFields {
  /** The point by name. */
  readonly values: Readonly<Record<string, number>>;
  /** The free parameters that lie on a limit. */
  readonly onBound: readonly BoundContact[];
  value(name: string): number;
  /** One row for each parameter: name, value, and the bound it lies on, if any. */
  table(): Table;
}

const methods: Omit<Optimum, keyof OptimumFields> & ThisType<Optimum> = {
  get values() {
    return Object.fromEntries(this.names.map((name, i) => [name, this.point[i]]));
  },
  get onBound() {
    const {names, point, lower, upper} = this;
    const contacts: BoundContact[] = [];
    point.forEach((x, index) => {
      if (lower[index] < upper[index] && (x <= lower[index] || x >= upper[index])) {
        contacts.push({name: names[index], index, side: x <= lower[index] ? "lower" : "upper"});
      }
    });
    return contacts;
  },
  value(name) {
    if (!this.names.includes(name)) throw unknownName("parameter", name, this.names);
    return this.point[this.names.indexOf(name)];
  },
  table() {
    const bound = this.names.map((_, i): string | null => (this.lower[i] === this.upper[i] ? "fixed" : null));
    for (const {index, side} of this.onBound) bound[index] = side;
    return table({name: this.names, value: this.point, bound});
  }
};

/** What is derived from the fields is computed on request, so that a refit pays for none of it. */
export function optimum(fields: OptimumFields): Optimum {
  return Object.assign(Object.create(methods) as Optimum, fields);
}
