import {FileError, InputError} from "../../core/errors.js";
import {checkMemory} from "../../core/memory.js";
import {unknownName} from "../../core/names.js";
import {product} from "../../linalg/vector.js";

export type Attributes = Readonly<Record<string, string | number | readonly number[]>>;

/** A numeric variable. Whatever the file stored, `data` holds doubles with the last axis fastest, and NaN for gaps. */
export interface StoredArray {
  /** For MATLAB files, what `size` shows. */
  readonly shape: readonly number[];
  readonly data: Float64Array;
  readonly imaginary?: Float64Array;
  /** The names of the axes, in NetCDF files. */
  readonly dimensions?: readonly string[];
  readonly attributes?: Attributes;
}

/** What each format's reader gives: its variables, to be read on demand. */
export interface Contents {
  readonly format: string;
  readonly attributes?: Attributes;
  /** A variable that is not numeric gives what it is instead: "text". */
  readonly variables: ReadonlyMap<string, () => StoredArray | string>;
  close?(): void;
}

/** Whatever a parser trips over in a damaged file becomes a refusal that names the file. */
export function guardParsing<T>(file: string, parse: () => T): T {
  try {
    return parse();
  } catch (cause) {
    if (cause instanceof FileError) throw cause;
    if (cause instanceof InputError) throw new FileError(cause.message, {file}, {cause});
    throw new FileError("It is damaged or cut off. Copy the file again.", {file}, {cause});
  }
}

/** An open file of named arrays. The fields of a struct or group are named "outer/inner". */
export class ArrayFile {
  readonly #contents: Contents;

  /** @internal */
  constructor(
    readonly name: string,
    contents: Contents
  ) {
    this.#contents = contents;
  }

  get format(): string {
    return this.#contents.format;
  }

  get attributes(): Attributes {
    return this.#contents.attributes ?? {};
  }

  get variables(): string[] {
    return [...this.#contents.variables.keys()];
  }

  /** The first of these names that the file has, in any letter case. */
  find(...names: string[]): string | undefined {
    const {variables} = this;
    const loosely = (name: string) => variables.find((other) => other.toLowerCase() === name.toLowerCase());
    return names.map((name) => (variables.includes(name) ? name : loosely(name))).find(Boolean);
  }

  /** The first of these variables that the file has. If it has none, the error lists those that it does have. */
  read(...names: string[]): StoredArray {
    const name = this.find(...names);
    return guardParsing(this.name, () => {
      if (name === undefined) throw unknownName("variable", names[0], this.variables);
      const array = this.#contents.variables.get(name)!();
      if (typeof array === "string")
        throw new InputError(`The variable "${name}" is ${array}, not an array of numbers.`);
      return array;
    });
  }

  /** Frees the copy that the HDF5 library keeps. */
  close(): void {
    this.#contents.close?.();
  }
}

export function checkRoomFor(shape: readonly number[]): number {
  checkMemory(`An array of ${shape.join(" x ")}`, 2 * product(shape), "Cut it down before reading it.");
  return product(shape);
}

/** The entries with the axes in a new order: new axis k is old axis `order[k]`. */
export function permuteAxes(data: Float64Array, shape: readonly number[], order: readonly number[]): Float64Array {
  if (order.every((axis, k) => axis === k)) return data;
  const result = new Float64Array(data.length);
  const strides = order.map((axis) => product(shape.slice(axis + 1)));
  let filled = 0;
  function copy(k: number, from: number): void {
    for (let i = 0; i < shape[order[k]]; i++, from += strides[k]) {
      if (k + 1 < order.length) copy(k + 1, from);
      else result[filled++] = data[from];
    }
  }
  copy(0, 0);
  return result;
}

export function fromColumnMajor(data: Float64Array, shape: readonly number[]): Float64Array {
  return permuteAxes(data, shape.toReversed(), [...shape.keys()].reverse());
}

/** Expands MATLAB's compressed columns. */
export function fromCompressedColumns(
  shape: readonly number[],
  starts: Float64Array,
  rows: Float64Array,
  values: Float64Array
): Float64Array {
  const data = new Float64Array(checkRoomFor(shape));
  if (starts.length <= shape[1] || starts.some((start) => start < 0 || start > Math.min(rows.length, values.length))) {
    throw new RangeError("The columns do not fit the entries.");
  }
  for (let j = 0; j < shape[1]; j++)
    for (let k = starts[j]; k < starts[j + 1]; k++) data[rows[k] * shape[1] + j] = values[k];
  return data;
}
