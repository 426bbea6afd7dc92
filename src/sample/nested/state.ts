import {concatenate} from "../../linalg/vector.js";
import type {StateHeader} from "../../store/resume.js";
import type {Bound} from "./bound.js";
import type {Evaluated} from "./problem.js";

/** A bound, and the tally of its shell: the part of it that no later bound covers. */
export interface Shell {
  readonly bound: Bound;
  /** The level that the live points beat when the bound was made. */
  readonly threshold: number;
  /** The volume that they stood for, and the calls made by then. */
  readonly logLiveVolume: number;
  readonly calls: number;
  /** Proposals made during exploration, and after it. */
  readonly proposals: readonly [exploring: number, sampling: number];
}

/** Where a run stands, apart from its points. */
export interface Standing extends StateHeader<"nested"> {
  /** @internal Steps taken. Each has a random stream of its own. */
  readonly step: number;
  /** @internal */
  readonly calls: number;
  /** @internal The quickest calls so far, in milliseconds each, and the networks that were then decided on. */
  readonly callCost: number;
  /** @internal */
  readonly networks?: number;
  /** @internal */
  readonly shells: readonly Shell[];
  /** @internal The level to beat, how many new points have still to beat it, and the call at which to stop waiting for them. */
  readonly round: {readonly threshold: number; readonly wanted: number; readonly deadline: number};
  /** @internal How many points there were when exploration ended. */
  readonly explored?: number;
}

/** A run as plain data: store it, move it, and pass it as `resume` to carry on exactly where it stopped. */
export interface NestedState extends Standing {
  /** @internal Every point that was evaluated, row by row: in the unit cube, and as parameters. */
  readonly units: Float64Array;
  /** @internal */
  readonly points: Float64Array;
  /** @internal */
  readonly columns: Readonly<Record<string, Float64Array>>;
  /** @internal The shell of each point. One that a new bound has taken from shell s, and not yet put to use, has -1 - s. */
  readonly homes: Int32Array;
}

/** A vector that grows at its end. Views of it that were taken earlier stay as they were. */
class Growing {
  #buffer: Float64Array;
  values: Float64Array;

  constructor(values: Float64Array) {
    this.values = this.#buffer = values.slice();
  }

  append(more: Float64Array): void {
    const length = this.values.length + more.length;
    if (length > this.#buffer.length) this.#buffer = concatenate([this.values, new Float64Array(length + more.length)]);
    this.#buffer.set(more, this.values.length);
    this.values = this.#buffer.subarray(0, length);
  }
}

/** Every point of a run. */
export class Archive {
  readonly homes: number[];
  readonly #units: Growing;
  readonly #points: Growing;
  readonly #columns: Map<string, Growing>;

  constructor({units, points, columns, homes}: NestedState) {
    this.homes = Array.from(homes);
    [this.#units, this.#points] = [new Growing(units), new Growing(points)];
    this.#columns = new Map(Object.entries(columns).map(([name, values]) => [name, new Growing(values)]));
  }

  get units(): Float64Array {
    return this.#units.values;
  }

  get logLikelihoods(): Float64Array {
    return this.#columns.get("logLikelihood")!.values;
  }

  add(units: Float64Array, parts: readonly Evaluated[], home: number): void {
    this.#units.append(units);
    for (const {points, columns} of parts) {
      const gaps = (length: number): Float64Array => new Float64Array(length).fill(NaN);
      for (const name in columns)
        if (!this.#columns.has(name)) this.#columns.set(name, new Growing(gaps(this.homes.length)));
      for (const [name, column] of this.#columns) column.append(columns[name] ?? gaps(columns.logPrior.length));
      this.#points.append(points);
      columns.logPrior.forEach(() => this.homes.push(home));
    }
  }

  state(standing: Standing): NestedState {
    const columns = Object.fromEntries([...this.#columns].map(([name, {values}]) => [name, values]));
    return {...standing, units: this.units, points: this.#points.values, columns, homes: Int32Array.from(this.homes)};
  }
}
