import {unknownName} from "../../../core/names.js";
import {remembered} from "../../../core/recent.js";

/** Simulated columns by name. One batch is refilled again and again, since fresh memory costs as much as the draws. */
export class Batch {
  readonly #rooms = new Map<string, Float64Array>();
  readonly columns = new Map<string, Float64Array>();
  size = 0;

  /** Forgets the columns. No size may be larger than the first. */
  restart(size: number): void {
    this.size = size;
    this.columns.clear();
  }

  /** A column for the caller to fill. It holds whatever it held last. */
  add(name: string): Float64Array {
    const column = remembered(this.#rooms, name, () => new Float64Array(this.size)).subarray(0, this.size);
    this.columns.set(name, column);
    return column;
  }

  get(name: string): Float64Array {
    const column = this.columns.get(name);
    if (!column) throw unknownName("simulated column", name, this.columns.keys());
    return column;
  }
}
