import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {nearestIndex} from "../../core/lookup.js";
import {listed, unknownName} from "../../core/names.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {formatTime, parseTime} from "../../core/time.js";
import {indexRange, product} from "../vector.js";
import {numberCombinations, numberDistinct} from "./distinct.js";

/** Text stays text, even if it looks like a number; only a full ISO time is taken to equal the same Date. */
export type Label = string | number | Date;

/** For each dimension named (or "block"), the label wanted, a list of them, or a test. */
export type LabelSelection = Readonly<Record<string, Label | readonly Label[] | ((label: Label) => boolean)>>;

/** When two numeric labels count as the same. */
export interface MatchOptions {
  /** They are rounded to this many decimals first: 6 unless given, and Infinity for no rounding. */
  readonly decimals?: number;
  /** Or they may differ by this much, as grids stored in single precision do. */
  readonly tolerance?: number;
}

type Column = readonly (Label | null)[];

const DEFAULT_BLOCK = "values";
const labelsSpec = defineKind("labels", ({columns}: {columns: Record<string, Column>}) => new Labels(columns));

const round = (value: number, decimals: number) =>
  decimals > 300 ? value : Math.round(value * 10 ** decimals) / 10 ** decimals;

/** Equal for labels that count as the same. */
export function labelKey(label: Label | null, decimals = 6): string | number | null {
  if (typeof label === "number") return round(label, decimals);
  if (label === null) return null;
  const time = label instanceof Date ? label.getTime() : /^\d{4}-\d\d-\d\d/.test(label) ? parseTime(label) : NaN;
  return Number.isNaN(time) ? `"${label}` : `@${time}`;
}

function snapped(column: Column, targets: Column, tolerance: number): Column {
  const grid = Float64Array.from(new Set(targets.filter((label) => typeof label === "number"))).sort();
  return column.map((label) => {
    if (typeof label !== "number") return label;
    const nearest = grid[nearestIndex(grid, label)];
    return Math.abs(nearest - label) <= tolerance ? nearest : label;
  });
}

/** What each entry of a vector stands for: a block, and a label for each of that block's dimensions. */
export class Labels {
  /** The fewest decimals at which the entries are known to differ. */
  #distinctAt = Number.NaN;
  /** `columns` starts with "block". An entry has null for a dimension that its block lacks. */
  constructor(readonly columns: Readonly<Record<string, Column>>) {}

  get spec(): Spec | undefined {
    return labelsSpec({columns: this.columns});
  }

  get size(): number {
    return this.columns.block.length;
  }

  get blocks(): string[] {
    return [...new Set(this.columns.block as string[])];
  }

  /** Those of all blocks, in the order first seen. */
  get dimensions(): string[] {
    return Object.keys(this.columns).filter((name) => name !== "block");
  }

  column(name: string): Column {
    if (!Object.hasOwn(this.columns, name)) throw unknownName("dimension", name, Object.keys(this.columns));
    return this.columns[name];
  }

  /** One entry in words: "flux (lat 40.5, lon -112)". */
  describe(index: number): string {
    const parts = this.dimensions.flatMap((name) => {
      const label = this.columns[name][index];
      return label === null ? [] : `${name} ${label instanceof Date ? formatTime(label) : label}`;
    });
    return `${this.columns.block[index]}${parts.length ? ` (${parts.join(", ")})` : ""}`;
  }

  /** The entries with these indices, without any dimension that none of them has. */
  take(indices: ArrayLike<number>): Labels {
    const taken = Object.entries(this.columns).map(
      ([name, column]) => [name, Array.from(indices, (i) => column[i])] as const
    );
    return new Labels(
      Object.fromEntries(taken.filter(([name, column]) => name === "block" || column.some((label) => label !== null)))
    );
  }

  /** The indices of the entries that the selection describes. */
  where(selection: LabelSelection): Int32Array {
    const tests = Object.entries(selection).map(([name, wanted]) => {
      const column = this.column(name);
      if (typeof wanted === "function") return (i: number) => column[i] !== null && wanted(column[i]);
      const keys = new Set([wanted].flat().map((label) => labelKey(label)));
      return (i: number) => keys.has(labelKey(column[i]));
    });
    return indexRange(0, this.size).filter((i) => tests.every((test) => test(i)));
  }

  /** The indices of one block's entries. */
  whereBlock(name: string): Int32Array {
    const indices = this.where({block: name});
    if (indices.length === 0) throw unknownName("block", name, this.blocks);
    return indices;
  }

  /** With one dimension's labels changed: `map("height", Number)` makes text numeric, `map("block", () => "x")` renames. */
  map(name: string, change: (label: Label) => Label): Labels {
    return new Labels({
      ...this.columns,
      [name]: this.column(name).map((label) => (label === null ? null : change(label)))
    });
  }

  without(names: readonly string[]): Labels {
    return new Labels(
      Object.fromEntries(Object.entries(this.columns).filter(([name]) => name === "block" || !names.includes(name)))
    );
  }

  /** With every numeric label rounded. */
  rounded(decimals: number): Labels {
    const change = (label: Label) => (typeof label === "number" ? round(label, decimals) : label);
    return this.dimensions.reduce<Labels>((labels, name) => labels.map(name, change), this);
  }

  /** For each entry of `other`, its index here, or -1. Two entries with the same labels, on either side, are refused. */
  locate(other: Labels, {decimals = 6, tolerance = 0}: MatchOptions = {}): Int32Array {
    checkNumber("The tolerance", tolerance, {min: 0});
    if (other !== this && this.#isCopyOf(other)) return this.locate(this, {decimals});
    if (other === this && this.#distinctAt <= decimals) return indexRange(0, this.size);
    const sides = other === this ? [this] : [this, other];
    const keys = [...new Set(sides.flatMap(({columns}) => Object.keys(columns)))].map((name) => {
      const [ours, theirs = []] = sides.map(({columns, size}) => columns[name] ?? Array<null>(size).fill(null));
      return ours
        .concat(tolerance ? snapped(theirs, ours, tolerance) : theirs)
        .map((label) => labelKey(label, decimals));
    });
    const {codes} = numberCombinations(keys, keys[0].length);
    const theirs = codes.subarray(codes.length - other.size);
    this.#refuseRepeats(codes.subarray(0, this.size));
    if (!(this.#distinctAt <= decimals)) this.#distinctAt = decimals;
    if (other !== this) other.#refuseRepeats(theirs);
    return theirs.map((code) => (code < this.size ? code : -1));
  }

  /** Refuses two entries with the same labels. */
  checkDistinct(): void {
    this.locate(this, {decimals: Infinity});
  }

  /** The usual case, which needs no hashing. */
  #isCopyOf({columns, size}: Labels): boolean {
    const ours = Object.entries(this.columns);
    if (size !== this.size || ours.length !== Object.keys(columns).length) return false;
    return ours.every(([name, column]) => name in columns && column.every((label, i) => label === columns[name][i]));
  }

  #refuseRepeats(codes: Int32Array): void {
    const repeat = numberDistinct(codes).codes.findIndex((code, i) => code !== i);
    if (repeat < 0) return;
    throw new InputError(
      `Two entries are labelled ${this.describe(repeat)}. Remove one, or add a dimension that tells them apart.`
    );
  }

  /** Whether the other has the same entries in the same order. */
  equals(other: Labels): boolean {
    return other.size === this.size && this.locate(other).every((index, i) => index === i);
  }

  /** How many of these entries `available` has. */
  overlap(available: Labels, options?: MatchOptions): "full" | "partial" | "none" {
    const found = available.locate(this, options).filter((index) => index >= 0).length;
    return found === this.size ? "full" : found > 0 ? "partial" : "none";
  }
}

/** Labels by dimension, one for each entry. A dimension named "block" gives each entry's block. */
export type LabelColumns = Readonly<Record<string, ArrayLike<Label | null>>>;

/** Labels from columns of equal length. With no columns, it is a block of one entry. */
export function labelsOf(columns: LabelColumns | Labels, {block}: {readonly block?: string} = {}): Labels {
  if (columns instanceof Labels) return block === undefined ? columns : columns.map("block", () => block);
  const size = Object.values(columns)[0]?.length ?? 1;
  const checked = Object.entries(columns).map(([name, column]) => {
    if (column.length !== size)
      throw new InputError(`The dimension "${name}" has ${column.length} labels, not ${size}.`);
    const labels = Array.from(column, (label) => label ?? null);
    const bad = labels.findIndex(
      (label) => label !== null && typeof label !== "string" && !Number.isFinite(Number(label))
    );
    if (bad >= 0)
      throw new InputError(`Label ${bad} of the dimension "${name}" is ${labels[bad]}. Correct or drop that entry.`);
    return [name, labels];
  });
  return new Labels({block: Array(size).fill(block ?? DEFAULT_BLOCK), ...Object.fromEntries(checked)});
}

/** Labels for every combination of the axes' values, the last axis fastest. */
export function gridLabels(axes: LabelColumns, options: {readonly block?: string} = {}): Labels {
  const shape = Object.values(axes).map(({length}) => length);
  const columns = Object.entries(axes).map(([name, values], axis) => {
    const stride = product(shape.slice(axis + 1));
    return [name, Array.from({length: product(shape)}, (_, i) => values[Math.floor(i / stride) % values.length])];
  });
  return labelsOf(Object.fromEntries(columns), options);
}

/** One after another, with the dimensions of all. */
export function concatenateLabels(parts: readonly Labels[]): Labels {
  const names = new Set(["block", ...parts.flatMap(({dimensions}) => dimensions)]);
  const column = (name: string) => parts.flatMap(({columns, size}) => columns[name] ?? Array<null>(size).fill(null));
  return new Labels(Object.fromEntries([...names].map((name) => [name, column(name)])));
}

/** Blocks one after another. Their names must differ. */
export function joinLabels(parts: readonly Labels[]): Labels {
  const names = parts.flatMap(({blocks}) => blocks);
  const repeated = new Set(names.filter((name, k) => names.indexOf(name) !== k));
  if (repeated.size) throw new InputError(`More than one block is named ${listed(repeated)}. Give each its own name.`);
  return concatenateLabels(parts);
}

/** Every entry that any of them has, once, in the order first seen. */
export function uniteLabels(parts: readonly Labels[], options?: MatchOptions): Labels {
  return parts.reduce((union, part) => {
    const found = union.locate(part, options);
    const added = indexRange(0, part.size).filter((i) => found[i] < 0);
    return added.length ? concatenateLabels([union, part.take(added)]) : union;
  });
}

export const compareLabels = (a: Label | null, b: Label | null): number => Number(a! > b!) - Number(a! < b!);
