import {checkEach, checkLength, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkMemory} from "../../core/memory.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {entryAt, gather, indexRange, product} from "../../linalg/vector.js";

/** A box of cells. Each list runs x, y, z; cell (i, j, k) has the index (i ny + j) nz + k. */
export interface CellLayout {
  /** The lowest corner; the origin of coordinates unless given. */
  readonly origin?: readonly number[];
  readonly shape: readonly number[];
  /** The sides of a cell: one length for a cube, or x, y and z. */
  readonly spacing: number | readonly number[];
  /** The cells that make up the body, in the order of the unknowns; by default, all. */
  readonly keep?: ArrayLike<number>;
  /** For each kept cell, the fraction of its height that lies under the ground; by default, all of it. */
  readonly filled?: ArrayLike<number>;
}

const gridSpec = defineKind("cellGrid", (layout: CellLayout) => new CellGrid(layout));

/** The cells of a body, as part of a regular box. Make one with `cellGrid`. */
export class CellGrid {
  readonly origin: readonly number[];
  readonly shape: readonly number[];
  readonly spacing: readonly number[];
  readonly keep: Int32Array;
  readonly filled: Float64Array;

  /** @internal */
  constructor({origin = [0, 0, 0], shape, spacing, keep, filled}: CellLayout) {
    this.origin = [...checkVector("The origin", origin, {length: 3})];
    this.shape = [...checkVector("The shape", shape, {length: 3, min: 1, integer: true})];
    this.spacing = [...checkEach("The spacing", spacing, {length: 3, above: 0})];
    const total = checkBoxSize(shape);
    this.keep = keep
      ? Int32Array.from(checkVector("The cells to keep", keep, {min: 0, max: total - 1, integer: true}))
      : indexRange(0, total);
    if (keep && new Set(this.keep).size < keep.length)
      throw new InputError("A cell is listed twice among those to keep.");
    const {length} = this.keep;
    this.filled = filled
      ? checkVector("The filled fractions", filled, {length, above: 0, max: 1})
      : new Float64Array(length).fill(1);
  }

  get spec(): Spec | undefined {
    return gridSpec({...this});
  }

  get count(): number {
    return this.keep.length;
  }

  /** How many cells along an axis of the box a kept cell lies. */
  position(cell: number, axis: number): number {
    const [, ny, nz] = this.shape;
    return Math.floor(this.keep[cell] / (axis === 0 ? ny * nz : axis === 1 ? nz : 1)) % this.shape[axis];
  }

  /** Rows of x, y and z. A cell that the ground cuts keeps the centre of the whole. */
  centres(): DenseMatrix {
    return tabulateMatrix(
      this.count,
      3,
      (cell, axis) => this.origin[axis] + (this.position(cell, axis) + 0.5) * this.spacing[axis]
    );
  }

  /** Rows of lower and upper x, y and z. */
  prisms(): DenseMatrix {
    return tabulateMatrix(this.count, 6, (cell, bound) => {
      const axis = bound >> 1;
      return (
        this.origin[axis] +
        (this.position(cell, axis) + (bound === 5 ? this.filled[cell] : bound & 1)) * this.spacing[axis]
      );
    });
  }

  volumes(): Float64Array {
    const whole = product(this.spacing);
    return this.filled.map((fraction) => fraction * whole);
  }

  /** Some of the kept cells, by their places among them. */
  subset(cells: ArrayLike<number>): CellGrid {
    return new CellGrid({...this, keep: gather(this.keep, cells), filled: gather(this.filled, cells)});
  }

  /** The highest kept cell of each column that has one, in the order of the columns. */
  surface(): CellGrid {
    const highest = new Int32Array(this.shape[0] * this.shape[1]).fill(-1);
    this.keep.forEach((index, cell) => {
      const column = Math.floor(index / this.shape[2]);
      if (highest[column] < 0 || index > this.keep[highest[column]]) highest[column] = cell;
    });
    return this.subset(highest.filter((cell) => cell >= 0));
  }

  /** The height of the ground at a place, or of the box's floor where the body has no cell there. */
  groundAt(x: number, y: number): number {
    const [i, j] = [x, y].map((at, axis) => Math.floor((at - this.origin[axis]) / this.spacing[axis]));
    let levels = 0;
    for (let cell = 0; cell < this.count; cell++) {
      if (this.position(cell, 0) === i && this.position(cell, 1) === j)
        levels = Math.max(levels, this.position(cell, 2) + this.filled[cell]);
    }
    return this.origin[2] + levels * this.spacing[2];
  }

  /** Values of the kept cells, or one for all, spread over the whole box. */
  toVolume(values: ArrayLike<number> | number, outside = NaN): Float64Array {
    if (typeof values !== "number") checkLength("The values of the cells", values, this.count);
    const volume = new Float64Array(product(this.shape)).fill(outside);
    this.keep.forEach((index, cell) => (volume[index] = entryAt(values, cell)));
    return volume;
  }
}

export function checkBoxSize(shape: readonly number[]): number {
  checkMemory(`A box of ${shape.join(" x ")} cells`, 64 * product(shape), "Use larger cells.");
  return product(shape);
}

/** A body made of cells of a regular box. */
export function cellGrid(layout: CellLayout): CellGrid {
  return layout instanceof CellGrid ? layout : new CellGrid(layout);
}
