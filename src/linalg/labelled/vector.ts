import {table, type ColumnTable} from "arquero";
import {checkLength} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkMemory} from "../../core/memory.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {addScaled, concatenate, gather, product, scaled} from "../vector.js";
import {align, type ReindexOptions} from "./alignment.js";
import {numberDistinct} from "./distinct.js";
import {
  compareLabels,
  joinLabels,
  labelKey,
  labelsOf,
  uniteLabels,
  type Label,
  type LabelColumns,
  type Labels,
  type LabelSelection
} from "./labels.js";

/** One block on the grid of its labels, the last dimension fastest, with NaN where it has no entry. */
export interface LabelledGrid {
  readonly dimensions: readonly string[];
  readonly shape: readonly number[];
  readonly coordinates: Readonly<Record<string, readonly Label[]>>;
  readonly data: Float64Array;
}

const vectorSpec = defineKind(
  "labelledVector",
  ({labels, values}: {labels: Labels; values: Float64Array}) => new LabelledVector(labels, values)
);

/** Values that know what they stand for. Make one with `labelledVector`. */
export class LabelledVector {
  constructor(
    readonly labels: Labels,
    readonly values: Float64Array,
    /** What aligning it filled or dropped. */
    readonly warnings: readonly string[] = []
  ) {
    checkLength("The labelled values", values, labels.size);
  }

  get spec(): Spec | undefined {
    return vectorSpec({labels: this.labels, values: this.values});
  }

  take(indices: ArrayLike<number>): LabelledVector {
    return new LabelledVector(this.labels.take(indices), gather(this.values, indices), this.warnings);
  }

  block(name: string): LabelledVector {
    return this.take(this.labels.whereBlock(name));
  }

  /** The entries that the selection describes; with `drop`, without the dimensions that it names. */
  select(selection: LabelSelection, {drop = false}: {readonly drop?: boolean} = {}): LabelledVector {
    const chosen = this.take(this.labels.where(selection));
    return drop ? chosen.relabel(chosen.labels.without(Object.keys(selection))) : chosen;
  }

  /** The same values under other labels, such as `labels.rounded(2)`. */
  relabel(labels: Labels): LabelledVector {
    return new LabelledVector(labels, this.values, this.warnings);
  }

  /** Gathered into the order of `labels`. */
  reindex(labels: Labels, options: ReindexOptions = {}): LabelledVector {
    const {places, warnings} = align(this.labels, labels, "entries", options);
    const values = new Float64Array(labels.size).fill(options.fill ?? 0);
    places.forEach((place, i) => place >= 0 && (values[place] = this.values[i]));
    return new LabelledVector(labels, values, [...this.warnings, ...warnings]);
  }

  /** The sum by label, over the labels of both. */
  add(other: LabelledVector | number): LabelledVector {
    if (typeof other === "number")
      return new LabelledVector(
        this.labels,
        this.values.map((value) => value + other),
        this.warnings
      );
    const labels = uniteLabels([this.labels, other.labels]);
    return new LabelledVector(labels, addScaled(this.reindex(labels).values, 1, other.reindex(labels).values));
  }

  scale(factor: number): LabelledVector {
    return new LabelledVector(this.labels, scaled(this.values, factor), this.warnings);
  }

  copy(): LabelledVector {
    return this.scale(1);
  }

  table(): ColumnTable {
    return table({...this.labels.columns, value: this.values});
  }

  /** A block (by default the first) on the grid of its sorted labels. */
  toGrid(block: string = this.labels.blocks[0]): LabelledGrid {
    const {labels, values} = this.block(block);
    const places = new Float64Array(labels.size);
    const axes = labels.dimensions.map((name) => {
      const column = labels.column(name) as Label[];
      const {codes, firsts} = numberDistinct(column.map((label) => labelKey(label)));
      const sorted = firsts.toSorted((i, j) => compareLabels(column[i], column[j]));
      const ranks = new Map(sorted.map((first, rank) => [codes[first], rank]));
      codes.forEach((code, i) => (places[i] = places[i] * firsts.length + ranks.get(code)!));
      return [name, sorted.map((i) => column[i])] as const;
    });
    const shape = axes.map(([, coordinates]) => coordinates.length);
    checkMemory(
      `A grid of ${shape.join(" x ")}`,
      product(shape),
      "These labels are scattered: export a table instead."
    );
    const data = new Float64Array(product(shape)).fill(NaN);
    places.forEach((place, i) => (data[place] = values[i]));
    return {dimensions: labels.dimensions, shape, coordinates: Object.fromEntries(axes), data};
  }
}

/** A block of values, or one value for all, with its labels. NaN and repeated labels are refused. */
export function labelledVector(
  values: ArrayLike<number> | number,
  columns: Labels | LabelColumns,
  options: {readonly block?: string} = {}
): LabelledVector {
  const labels = labelsOf(columns, options);
  const numbers =
    typeof values === "number"
      ? new Float64Array(labels.size).fill(values)
      : Float64Array.from(values, (value) => value ?? NaN);
  const vector = new LabelledVector(labels, numbers);
  const bad = numbers.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new InputError(`The value for ${labels.describe(bad)} is ${numbers[bad]}. Drop that entry or fill it in.`);
  labels.checkDistinct();
  return vector;
}

/** Blocks one after another. Their names must differ. */
export function joinVectors(blocks: LabelledVector | readonly LabelledVector[]): LabelledVector {
  if (blocks instanceof LabelledVector) return blocks;
  if (blocks.length === 1) return blocks[0];
  return new LabelledVector(
    joinLabels(blocks.map(({labels}) => labels)),
    concatenate(blocks.map(({values}) => values)),
    blocks.flatMap(({warnings}) => warnings)
  );
}
