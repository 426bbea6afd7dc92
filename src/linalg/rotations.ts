import type {Block} from "./block.js";
import {allocate, allocateZeros, heap, kernels} from "./workspace.js";

/** Plane rotations of a block's rows. They are logged, and applied many sweeps at a time to spare the cache. */
export class Rotations {
  readonly #rows: Block;
  readonly #strip: number;
  readonly #log: number;
  readonly #limit: number;
  #sweep = 0;
  #end: number;

  constructor(rows: Block) {
    const room = Math.min(64, rows.rows) * (2 * rows.rows + 3);
    this.#rows = rows;
    this.#strip = allocateZeros(8 * rows.rows);
    this.#log = this.#end = allocate(room + 2 * rows.rows + 3);
    this.#limit = this.#log + room;
  }

  /** Starts a sweep: its first rotation mixes `row` with `row + jump`, and each later one moves on by `jump`. */
  begin(row: number, jump = 1): this {
    if (this.#end > this.#limit) this.flush();
    const at = (this.#sweep = this.#end);
    heap[at] = row;
    heap[at + 1] = jump;
    heap[at + 2] = 0;
    this.#end += 3;
    return this;
  }

  /** Rows (x, y) become (cosine x + sine y, cosine y - sine x). */
  add(cosine: number, sine: number): void {
    const memory = heap;
    memory[this.#end++] = cosine;
    memory[this.#end++] = sine;
    memory[this.#sweep + 2]++;
  }

  flush(): void {
    const {start, rowStep, rows, columns} = this.#rows;
    kernels.applySweeps(start, rowStep, rows, columns, this.#log, this.#end, this.#strip);
    this.#end = this.#log;
  }
}

/** Math.hypot is several times slower, and is needed only where the squares vanish. */
export function hypotenuse(x: number, y: number): number {
  const squares = x * x + y * y;
  return squares > 1e-280 ? Math.sqrt(squares) : Math.hypot(x, y);
}

/** The eigenvalue of [[a, b], [b, c]] that lies nearer to c. */
export function wilkinsonShift(a: number, b: number, c: number): number {
  const gap = (a - c) / 2;
  return b === 0 ? c : c - (b * b) / (gap + (gap < 0 ? -1 : 1) * hypotenuse(gap, b));
}

/** Where the unbroken run of couplings that ends at row `last` begins. A coupling lost in rounding is set to zero. */
export function startOfRun(diagonal: Float64Array, couplings: Float64Array, last: number, negligible: number): number {
  for (let first = last; first > 0; first--) {
    const rounding = Number.EPSILON * (Math.abs(diagonal[first - 1]) + Math.abs(diagonal[first]));
    if (Math.abs(couplings[first - 1]) > Math.max(negligible, rounding)) continue;
    couplings[first - 1] = 0;
    return first;
  }
  return 0;
}
