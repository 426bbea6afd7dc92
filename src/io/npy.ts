import {unzipSync, zipSync} from "fflate";
import {FileError, InputError} from "../core/errors.js";
import {AbstractMatrix} from "ml-matrix";
import {matrix, type MatrixLike} from "../linalg/matrix.js";
import {fromColumnMajor} from "./arrays/array-file.js";
import {startsWith} from "./chunks.js";
import {checkSize, readBytes, type ReadOptions, type Source} from "./source.js";

/** An array of any number of dimensions. Whatever the file stored, `data` holds doubles in row-major order. */
export interface NumpyArray {
  readonly shape: readonly number[];
  readonly data: Float64Array;
  /** The imaginary parts, if the array is complex. */
  readonly imaginary?: Float64Array;
  /** How the entries are stored, in NumPy's short form: "f8" (the default), "f4", "i8", "u1", "b1", "c16". */
  readonly dtype?: string;
}

/** What can be written as a NumPy array. */
export type NumpyArrayLike = NumpyArray | MatrixLike | ArrayLike<number>;

const MAGIC = "\x93NUMPY";

function halfToDouble(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size =
    exponent === 31
      ? fraction
        ? NaN
        : Infinity
      : exponent
        ? 2 ** (exponent - 15) * (1 + fraction)
        : 2 ** -14 * fraction;
  return bits >> 15 ? -size : size;
}

const getters: Record<string, (view: DataView, at: number, little: boolean) => number> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => halfToDouble(view.getUint16(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  i1: (view, at) => view.getInt8(at),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  u4: (view, at, little) => view.getUint32(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at)
};

const encoders: Record<string, (values: Float64Array) => ArrayBufferView> = {
  f8: (values) => values,
  f4: (values) => Float32Array.from(values),
  i8: (values) => BigInt64Array.from(values, BigInt),
  i4: (values) => Int32Array.from(values),
  i2: (values) => Int16Array.from(values),
  i1: (values) => Int8Array.from(values),
  u8: (values) => BigUint64Array.from(values, BigInt),
  u4: (values) => Uint32Array.from(values),
  u2: (values) => Uint16Array.from(values),
  u1: (values) => Uint8Array.from(values),
  b1: (values) => Uint8Array.from(values, (value) => Number(value !== 0))
};

const entryCount = (shape: readonly number[]): number => shape.reduce((count, length) => count * length, 1);

export function parseNpy(bytes: Uint8Array, file: string): NumpyArray {
  const refuse = (problem: string): FileError => new FileError(problem, {file});
  if (!startsWith(bytes, MAGIC)) throw refuse("This is not a .npy file. Write it with numpy.save.");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const start =
    bytes.length < 12 ? Infinity : bytes[6] === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  if (start > bytes.length) throw refuse("It is cut off within its header. Copy the file again.");
  const header = new TextDecoder().decode(bytes.subarray(10, start));
  const [, order, dtype = "record"] = /'descr':\s*'([<>|=]?)([^']*)'/.exec(header) ?? [];
  const lengths = /'shape':\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  if (lengths === undefined) throw refuse("Its header is damaged. Write it again with numpy.save.");
  const complex = dtype === "c8" || dtype === "c16";
  const part = complex ? `f${Number(dtype.slice(1)) / 2}` : dtype;
  if (!Object.hasOwn(getters, part)) throw refuse(`It holds entries of type "${dtype}". Save plain arrays of numbers.`);

  const shape = (lengths.match(/\d+/g) ?? []).map(Number);
  const [count, size, get] = [entryCount(shape), Number(dtype.slice(1)), getters[part]];
  if (!(start + count * size <= bytes.length)) {
    throw refuse(`It is cut off: ${count} entries need ${count * size} bytes, and ${bytes.length - start} are there.`);
  }
  const entries = (offset: number): Float64Array => {
    const values = new Float64Array(count);
    for (let i = 0; i < count; i++) values[i] = get(view, start + offset + i * size, order !== ">");
    return /'fortran_order':\s*True/.test(header) ? fromColumnMajor(values, shape) : values;
  };
  return {shape, dtype, data: entries(0), ...(complex && {imaginary: entries(size / 2)})};
}

export function parseNpz(bytes: Uint8Array, file: string, options: ReadOptions): Record<string, NumpyArray> {
  let members: Record<string, Uint8Array>;
  let size = 0;
  try {
    members = unzipSync(bytes, {
      filter: ({name, originalSize}) =>
        name.endsWith(".npy") && (checkSize((size += originalSize), "maxDecompressedBytes", options, file), true)
    });
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    const problem = startsWith(bytes, "PK")
      ? "The archive is cut off or damaged. Copy it again."
      : "This is not a .npz file.";
    throw new FileError(problem, {file}, {cause});
  }
  const arrays = Object.entries(members).map(([name, member]) => [
    name.slice(0, -4),
    parseNpy(member, `${file}/${name}`)
  ]);
  if (arrays.length > 0) return Object.fromEntries(arrays);
  throw new FileError("The archive holds no NumPy arrays. If it is a spreadsheet, export it as CSV.", {file});
}

/** Reads a NumPy .npy file of numbers, in either byte order and either memory order. */
export async function readNpy(source: Source, options: ReadOptions = {}): Promise<NumpyArray> {
  const {name, bytes} = await readBytes(source, options);
  return parseNpy(bytes, name);
}

/** Reads the arrays of a NumPy .npz archive, by name. */
export async function readNpz(source: Source, options: ReadOptions = {}): Promise<Record<string, NumpyArray>> {
  const {name, bytes} = await readBytes(source, options);
  return parseNpz(bytes, name, options);
}

function numpyArray(array: NumpyArrayLike): NumpyArray {
  if (AbstractMatrix.isMatrix(array) || typeof (array as ArrayLike<unknown>)[0] === "object") {
    const {rows, columns, data} = matrix(array as MatrixLike);
    return {shape: [rows, columns], data};
  }
  return "shape" in array ? array : {shape: [array.length], data: Float64Array.from(array as ArrayLike<number>)};
}

/** The bytes of a .npy file that holds a vector, a matrix or an array of any shape. */
export function writeNpy(array: NumpyArrayLike): Uint8Array {
  const {shape, data, imaginary, dtype: asked = "f8"} = numpyArray(array);
  const dtype = imaginary ? "c16" : asked === "f2" ? "f4" : asked;
  const part = imaginary ? "f8" : dtype;
  if (data.length !== entryCount(shape)) {
    throw new InputError(`An array of shape (${shape}) needs ${entryCount(shape)} entries, not ${data.length}.`);
  }
  const bits = 8 * Number(dtype.slice(1));
  const least = dtype[0] === "i" ? -(2 ** (bits - 1)) : 0;
  const fits = (value: number): boolean => Number.isInteger(value) && value >= least && value < least + 2 ** bits;
  if (!Object.hasOwn(encoders, part) || (/^[iu]/.test(dtype) && !data.every(fits))) {
    throw new InputError(`These entries cannot be stored as "${dtype}". Use "f8".`);
  }
  const values = imaginary
    ? Float64Array.from({length: 2 * data.length}, (_, i) => (i % 2 ? imaginary : data)[i >> 1])
    : Float64Array.from(data);
  const body = new Uint8Array(encoders[part](values).buffer);
  const tuple = `(${shape.join(", ")}${shape.length === 1 ? "," : ""})`;
  const fields = `{'descr': '${bits === 8 ? "|" : "<"}${dtype}', 'fortran_order': False, 'shape': ${tuple}, }`;
  const start = Math.ceil((fields.length + 11) / 64) * 64;
  const header = `${MAGIC}\x01\0${String.fromCharCode((start - 10) & 255, (start - 10) >> 8)}${fields}`;
  const bytes = new Uint8Array(start + body.length);
  bytes.set(Array.from(`${header.padEnd(start - 1)}\n`, (character) => character.charCodeAt(0)));
  bytes.set(body, start);
  return bytes;
}

/** The bytes of a .npz archive of named arrays. The same arrays always give the same bytes. */
export function writeNpz(arrays: Readonly<Record<string, NumpyArrayLike>>, {compress = true} = {}): Uint8Array {
  const members = Object.entries(arrays).map(([name, array]) => [`${name}.npy`, writeNpy(array)]);
  return zipSync(Object.fromEntries(members), {level: compress ? 6 : 0, mtime: new Date(1980, 0, 2)});
}
