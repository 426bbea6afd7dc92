import {table, type ColumnTable} from "arquero";
import {InputError} from "../../core/errors.js";
import {checkMemory} from "../../core/memory.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {DenseMatrix, matrix, type MatrixLike} from "../matrix.js";
import {operator} from "../operator.js";
import {buildSparse, SparseMatrix, toSparse} from "../sparse.js";
import {indexRange, norm, tabulate} from "../vector.js";
import {align, type ReindexOptions} from "./alignment.js";
import {uniteLabels, type Labels, type LabelSelection, type MatchOptions} from "./labels.js";
import {LabelledVector} from "./vector.js";

type Entries = DenseMatrix | SparseMatrix;
type Visitor = (row: number, column: number, value: number) => void;

const matrixSpec = defineKind(
  "labelledMatrix",
  ({entries, rows, columns}: Pick<LabelledMatrix, "entries" | "rows" | "columns">) =>
    new LabelledMatrix(entries, rows, columns)
);

function visitEntries(entries: Entries, visit: Visitor): void {
  if (entries instanceof SparseMatrix) return entries.forEach((value, i, j) => visit(i, j, value));
  for (let i = 0, at = 0; i < entries.rows; i++)
    for (let j = 0; j < entries.columns; j++) visit(i, j, entries.data[at++]);
}

function build(rows: Labels, columns: Labels, sparse: boolean, fill: (add: Visitor) => void): Entries {
  if (sparse) return buildSparse([rows.size, columns.size], fill);
  checkMemory(`A dense ${rows.size} x ${columns.size} matrix`, rows.size * columns.size, "Store it as a sparse one.");
  const dense = new DenseMatrix(rows.size, columns.size);
  fill((i, j, value) => (dense.data[i * dense.columns + j] += value));
  return dense;
}

const unmoved = (places: Int32Array, size: number) => places.length === size && places.every((place, i) => place === i);

/** A dense or sparse matrix whose rows and columns know what they stand for. Make one with `labelledMatrix`. */
export class LabelledMatrix {
  constructor(
    readonly entries: DenseMatrix | SparseMatrix,
    readonly rows: Labels,
    readonly columns: Labels,
    /** What aligning it filled or dropped. */
    readonly warnings: readonly string[] = []
  ) {
    const {shape} = operator(entries);
    if (shape[0] !== rows.size || shape[1] !== columns.size) {
      throw new InputError(`The matrix is ${shape.join(" x ")}, but has labels for ${rows.size} x ${columns.size}.`);
    }
  }

  get spec(): Spec | undefined {
    return matrixSpec({entries: this.entries, rows: this.rows, columns: this.columns});
  }

  get isSparse(): boolean {
    return this.entries instanceof SparseMatrix;
  }

  #rebuilt(fill: (add: Visitor) => void, sparse = this.isSparse): LabelledMatrix {
    return new LabelledMatrix(build(this.rows, this.columns, sparse, fill), this.rows, this.columns, this.warnings);
  }

  #take(rows: Int32Array, columns: Int32Array): LabelledMatrix {
    const taken = this.reindex(this.rows.take(rows), this.columns.take(columns), {decimals: Infinity});
    return new LabelledMatrix(taken.entries, taken.rows, taken.columns, this.warnings);
  }

  block(rows: string, columns: string = rows): LabelledMatrix {
    return this.#take(this.rows.whereBlock(rows), this.columns.whereBlock(columns));
  }

  select({
    rows = {},
    columns = {}
  }: {
    readonly rows?: LabelSelection;
    readonly columns?: LabelSelection;
  }): LabelledMatrix {
    return this.#take(this.rows.where(rows), this.columns.where(columns));
  }

  /** The same entries under other labels, such as `rows.rounded(2)`. */
  relabel(rows: Labels, columns: Labels = rows): LabelledMatrix {
    return new LabelledMatrix(this.entries, rows, columns, this.warnings);
  }

  /** Gathered into the orders of `rows` and `columns`. */
  reindex(rows: Labels, columns: Labels = rows, options: ReindexOptions = {}): LabelledMatrix {
    const down = align(this.rows, rows, "rows", options);
    const across = align(this.columns, columns, "columns", options);
    const warnings = [...this.warnings, ...down.warnings, ...across.warnings];
    if (unmoved(down.places, rows.size) && unmoved(across.places, columns.size)) {
      return new LabelledMatrix(this.entries, rows, columns, warnings);
    }
    const {fill = 0} = options;
    const entries = build(rows, columns, this.isSparse && fill === 0, (add) => {
      visitEntries(
        this.entries,
        (i, j, value) => down.places[i] >= 0 && across.places[j] >= 0 && add(down.places[i], across.places[j], value)
      );
      if (fill === 0) return;
      const [hasRow, hasColumn] = [new Set(down.places), new Set(across.places)];
      for (let i = 0; i < rows.size; i++)
        for (let j = 0; j < columns.size; j++) if (!hasRow.has(i) || !hasColumn.has(j)) add(i, j, fill);
    });
    return new LabelledMatrix(entries, rows, columns, warnings);
  }

  /** The sum by label, over the labels of both. */
  add(other: LabelledMatrix | number): LabelledMatrix {
    if (typeof other !== "number") return sumByLabel([this, other]);
    return this.#rebuilt(
      (add) => visitEntries(this.toDense().entries, (i, j, value) => add(i, j, value + other)),
      false
    );
  }

  scale(factor: number): LabelledMatrix {
    return this.#rebuilt((add) => visitEntries(this.entries, (i, j, value) => add(i, j, factor * value)));
  }

  copy(): LabelledMatrix {
    return this.scale(1);
  }

  toDense(): LabelledMatrix {
    return this.isSparse ? this.#rebuilt((add) => visitEntries(this.entries, add), false) : this;
  }

  /** Stored sparsely, without the entries whose magnitude is below `threshold`. */
  toSparse(options: {readonly threshold?: number} = {}): LabelledMatrix {
    return new LabelledMatrix(toSparse(this.entries, options), this.rows, this.columns, this.warnings);
  }

  /** The entries whose row and column have the same label: of a covariance, the variances. */
  diagonal(): LabelledVector {
    const {entries} = this.reindex(this.rows);
    return new LabelledVector(
      this.rows,
      tabulate(this.rows.size, (i) => entries.get(i, i))
    );
  }

  /** Made exactly symmetric, by mirroring the lower triangle or the upper. */
  symmetrised({keep = "lower"}: {readonly keep?: "lower" | "upper"} = {}): LabelledMatrix {
    const square = this.reindex(this.rows);
    return square.#rebuilt((add) =>
      visitEntries(square.entries, (i, j, value) => {
        if (keep === "lower" ? i < j : i > j) return;
        add(i, j, value);
        if (i !== j) add(j, i, value);
      })
    );
  }

  /** The product with a labelled vector, which is first aligned with the columns; atmospheric scientists say "convolve". */
  apply(state: LabelledVector, options: MatchOptions = {}): LabelledVector {
    const {values, warnings} = state.reindex(this.columns, {...options, what: "the state"});
    return new LabelledVector(this.rows, operator(this.entries).apply(values), warnings);
  }

  /** One row for each stored entry. Its labels are in columns such as "row_time" and "column_lat". */
  table(): ColumnTable {
    const [rows, columns, value]: number[][] = [[], [], []];
    visitEntries(this.entries, (i, j, entry) => (rows.push(i), columns.push(j), value.push(entry)));
    const prefixed = (prefix: string, labels: Labels) =>
      Object.entries(labels.columns).map(([name, column]) => [`${prefix}_${name}`, column]);
    return table(
      Object.fromEntries([
        ...prefixed("row", this.rows.take(rows)),
        ...prefixed("column", this.columns.take(columns)),
        ["value", value]
      ])
    );
  }
}

/** A block of a matrix. A flat list is a diagonal, and a number fills the block. The columns default to the rows. */
export function labelledMatrix(
  values: MatrixLike | SparseMatrix | ArrayLike<number> | number,
  rows: Labels,
  columns: Labels = rows
): LabelledMatrix {
  let entries: Entries;
  if (typeof values === "number") entries = new DenseMatrix(rows.size, columns.size).fill(values);
  else if ("length" in values && typeof values[0] === "number") {
    entries = buildSparse([values.length, values.length], (add) =>
      indexRange(0, values.length).forEach((i) => add(i, i, values[i] as number))
    );
  } else entries = values instanceof SparseMatrix ? values : matrix(values as MatrixLike);
  const result = new LabelledMatrix(entries, rows, columns);
  if (entries instanceof DenseMatrix && !Number.isFinite(norm(entries.data))) {
    const at = entries.data.findIndex((value) => !Number.isFinite(value));
    const place = `${rows.describe(Math.floor(at / columns.size))} and ${columns.describe(at % columns.size)}`;
    throw new InputError(`The entry for ${place} is ${entries.data[at]}. Drop it or fill it in.`);
  }
  return result;
}

function sumByLabel(parts: readonly LabelledMatrix[], options?: MatchOptions): LabelledMatrix {
  const rows = uniteLabels(
    parts.map((part) => part.rows),
    options
  );
  const columns = uniteLabels(
    parts.map((part) => part.columns),
    options
  );
  const entries = build(
    rows,
    columns,
    parts.every((part) => part.isSparse),
    (add) => {
      for (const part of parts) {
        const [down, across] = [rows.locate(part.rows, options), columns.locate(part.columns, options)];
        visitEntries(part.entries, (i, j, value) => add(down[i], across[j], value));
      }
    }
  );
  return new LabelledMatrix(
    entries,
    rows,
    columns,
    parts.flatMap((part) => part.warnings)
  );
}

/** Blocks assembled into one matrix, with zeros where none is given. No two may cover the same entry. */
export function joinMatrices(
  blocks: LabelledMatrix | readonly LabelledMatrix[],
  options?: MatchOptions
): LabelledMatrix {
  if (blocks instanceof LabelledMatrix) return blocks;
  if (blocks.length === 0) throw new InputError("A matrix needs at least one block.");
  blocks.forEach(({rows, columns}, k) => {
    const clashes = (other: LabelledMatrix) =>
      rows.overlap(other.rows, options) !== "none" && columns.overlap(other.columns, options) !== "none";
    if (blocks.slice(0, k).some(clashes)) {
      throw new InputError(
        `Two blocks give entries between ${rows.blocks} and ${columns.blocks}. Drop one, or add them first.`
      );
    }
  });
  return blocks.length === 1 ? blocks[0] : sumByLabel(blocks, options);
}
