// The layouts that NetCDF-4 and MATLAB v7.3 put inside HDF5.
import {FileError} from "../../core/errors.js";
import {exportAddresses, importExport} from "../../core/platform.js";
import {
  checkRoomFor,
  fromColumnMajor,
  fromCompressedColumns,
  guardParsing,
  type Attributes,
  type Contents,
  type StoredArray
} from "./array-file.js";
import {widen} from "./binary.js";
import {unpackValues} from "./conventions.js";

/** A group or dataset of an HDF5 file. */
export interface Hdf5Node {
  /** Absent for a group. */
  readonly shape?: readonly number[];
  readonly holdsReferences: boolean;
  attributes(): Record<string, unknown>;
  children(): (readonly [name: string, node: Hdf5Node])[];
  /** The entries, flat. A compound entry is an array, and a reference is the node that it points to. */
  value(): unknown;
  /** The path of the dataset that gives an axis its coordinates. */
  scaleOf(axis: number): string | undefined;
}

/** What "backsolve/hdf5" exports. */
export interface Hdf5Library {
  readonly address: string;
  openHdf5(bytes: Uint8Array): Promise<{root: Hdf5Node; close(): void}>;
}

let loadLibrary = (): Promise<Hdf5Library> => importExport("backsolve/hdf5");

/** Tells a page or a bundle how to fetch the HDF5 library when a file needs it: `useHdf5(() => import("backsolve/hdf5"))`. */
export function useHdf5(load: () => Promise<unknown>): void {
  loadLibrary = load as typeof loadLibrary;
}

const DEEPEST = 32;

function attributesOf(node: Hdf5Node): Attributes {
  const entries = Object.entries(node.attributes()).map(([name, value]) => {
    const items = typeof value === "object" ? Array.from((value ?? []) as ArrayLike<unknown>) : [value];
    if (typeof items[0] === "string") return [name, items.join("\n")];
    return [name, items.length === 1 ? Number(items[0]) : items.map(Number)];
  });
  return Object.fromEntries(entries);
}

function valuesOf(node: Hdf5Node): Pick<StoredArray, "data" | "imaginary"> | string {
  if (checkRoomFor(node.shape!) === 0) return {data: new Float64Array()};
  const value = node.value();
  const values = (typeof value === "object" ? value : [value]) as ArrayLike<
    number | bigint | boolean | string | number[]
  >;
  const first = values[0];
  if (typeof first === "string") return "text";
  if (typeof first !== "object") return {data: widen(values as ArrayLike<number>)};
  if (first.length !== 2) return "a table of records";
  const [data, imaginary] = [0, 1].map((part) => Float64Array.from(values as number[][], (pair) => Number(pair[part])));
  return {data, imaginary};
}

function readNetcdf(node: Hdf5Node, name: string): StoredArray | string {
  const values = valuesOf(node);
  if (typeof values === "string") return values;
  const attributes = attributesOf(node);
  const shape = node.shape!;
  const isScale = attributes.CLASS === "DIMENSION_SCALE";
  const dimensions = shape.map(
    (_, axis) => (isScale ? (axis ? undefined : name) : node.scaleOf(axis))?.split("/").at(-1) ?? `axis${axis}`
  );
  return unpackValues({...values, shape, dimensions, attributes});
}

function readMatlab(node: Hdf5Node): StoredArray | string {
  const {MATLAB_class, MATLAB_empty, MATLAB_object_decode} = attributesOf(node);
  if (MATLAB_object_decode) return "an object";
  const values = MATLAB_class === "char" ? "text" : valuesOf(node);
  if (typeof values === "string") return values;
  if (MATLAB_empty) return {shape: [...values.data], data: new Float64Array()};
  const shape = node.shape!.toReversed();
  const {data, imaginary} = values;
  return {shape, data: fromColumnMajor(data, shape), ...(imaginary && {imaginary: fromColumnMajor(imaginary, shape)})};
}

function readSparse(group: Hdf5Node, height: number): StoredArray {
  const parts = new Map(group.children());
  const [starts, rows, {data, imaginary}] = ["jc", "ir", "data"].map((name) =>
    parts.has(name) ? (valuesOf(parts.get(name)!) as StoredArray) : {data: new Float64Array(), imaginary: undefined}
  );
  const shape = [height, starts.data.length - 1];
  const expand = (values: Float64Array) => fromCompressedColumns(shape, starts.data, rows.data, values);
  return {shape, data: expand(data), ...(imaginary && {imaginary: expand(imaginary)})};
}

function listVariables(root: Hdf5Node, matlab: boolean): Contents["variables"] {
  const variables = new Map<string, () => StoredArray | string>();
  function visit(node: Hdf5Node, path: string[]): void {
    // Links may form a loop.
    if (path.length > DEEPEST || variables.size > 1e5) throw new RangeError("The tree has no end.");
    const name = path.join("/");
    const {MATLAB_sparse, NAME} = attributesOf(node);
    if (MATLAB_sparse !== undefined) variables.set(name, () => readSparse(node, Number(MATLAB_sparse)));
    else if (!node.shape) {
      for (const [key, child] of node.children()) if (!(matlab && key.startsWith("#"))) visit(child, [...path, key]);
    } else if (matlab && node.holdsReferences) {
      (node.value() as (Hdf5Node | undefined)[]).forEach((item, k) => item && visit(item, [...path, String(k)]));
    } else if (!String(NAME).startsWith("This is a netCDF dimension but not")) {
      variables.set(name, () => (matlab ? readMatlab(node) : readNetcdf(node, name)));
    }
  }
  visit(root, []);
  return variables;
}

export async function parseHdf5(bytes: Uint8Array, file: string, matlab: boolean): Promise<Contents> {
  const library = await loadLibrary().catch((cause) => {
    const remedy = 'Call useHdf5(() => import("backsolve/hdf5")) first.';
    throw new FileError(`This file is HDF5 inside, and that library could not be loaded. ${remedy}`, {file}, {cause});
  });
  exportAddresses.set("backsolve/hdf5", library.address);
  const {root, close} = await library.openHdf5(bytes).catch((cause) =>
    guardParsing(file, () => {
      throw cause;
    })
  );
  try {
    const variables = guardParsing(file, () => listVariables(root, matlab));
    return {format: matlab ? "MATLAB v7.3" : "HDF5", attributes: attributesOf(root), variables, close};
  } catch (error) {
    close();
    throw error;
  }
}
