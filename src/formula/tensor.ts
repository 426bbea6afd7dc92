import {isList} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {DenseMatrix, matrix, type MatrixLike} from "../linalg/matrix.js";
import {apply, concat, constant, gather, known, slice} from "./graph/build.js";
import {range, type Node} from "./graph/node.js";
import type {Operation} from "./graph/operations.js";

/** The lengths of the axes: none for a number, one for a vector, two for a matrix. */
export type Shape = readonly number[];

/** A node of the graph, read as a number, a vector or a row-major matrix. */
export interface Tensor {
  readonly node: Node;
  readonly shape: Shape;
}

/** Text, which can only be compared: one label, or a column of them. */
export interface Labels {
  readonly labels: ArrayLike<unknown>;
  readonly shape: Shape;
}

/** What a name in a formula may stand for. */
export type FormulaInput = number | boolean | string | ArrayLike<unknown> | MatrixLike;

/** What a formula gives. */
export type FormulaValue = number | Float64Array | DenseMatrix;

export const scalar = (node: Node): Tensor => ({node, shape: []});
export const vector = (node: Node): Tensor => ({node, shape: [node.size]});
export const sizeOf = (shape: Shape): number => shape.reduce((size, length) => size * length, 1);

export function describeShape(shape: Shape): string {
  if (shape.length === 0) return "a single number";
  return shape.length === 1 ? `a vector of ${shape[0]}` : `a ${shape.join(" x ")} matrix`;
}

/** A user's value as a constant. Missing entries become NaN, true and false 1 and 0, and dates milliseconds. */
export function fromValue(what: string, value: unknown): Tensor | Labels {
  if (typeof value === "string") return {labels: [value], shape: []};
  if (["number", "boolean", "bigint"].includes(typeof value)) return scalar(constant(Number(value)));
  if (value instanceof Float64Array) return vector(constant(value));
  if (DenseMatrix.isMatrix(value) || (isList(value) && isList(value[0]))) {
    const {data, rows, columns} = matrix(value as MatrixLike);
    return {node: constant(data), shape: [rows, columns]};
  }
  if (!isList(value)) throw new InputError(`${what} must be a number, an array or a matrix.`);
  if (Array.isArray(value) && value.some((entry) => typeof entry === "string"))
    return {labels: value, shape: [value.length]};
  return vector(constant(Float64Array.from(value, (entry) => Number(entry ?? NaN))));
}

export function numeric(value: Tensor | Labels, what = "This"): Tensor {
  if ("node" in value) return value;
  const example = JSON.stringify(
    Array.from(value.labels).find((label) => typeof label === "string" && Number.isNaN(Number(label))) ??
      value.labels[0]
  );
  throw new InputError(
    `${what} holds text, such as ${example}, where numbers are needed. Text can be compared, by == or !=.`
  );
}

export function toValue(values: Float64Array, shape: Shape): FormulaValue {
  return shape.length === 0 ? values[0] : shape.length === 1 ? values : new DenseMatrix(shape[0], shape[1], values);
}

/** The shape in which operands meet: a number goes with anything, and a vector with each row of a matrix. */
export function commonShape(shapes: readonly Shape[]): Shape {
  const widest = shapes.reduce((a, b) => (b.length > a.length ? b : a), []);
  const misfit = shapes.find((shape) => shape.some((length, axis) => length !== widest.at(axis - shape.length)));
  if (!misfit) return widest;
  throw new InputError(`The sizes do not match: ${describeShape(widest)} meets ${describeShape(misfit)}.`);
}

/** A tensor's node, fit to be combined entry by entry in a shape that `commonShape` gave. */
export function fitted({node}: Tensor, shape: Shape): Node {
  const size = sizeOf(shape);
  return node.size === 1 || node.size === size
    ? node
    : gather(
        node,
        range(size).map((i) => i % node.size)
      );
}

export function each(operation: string | Operation, ...operands: Tensor[]): Tensor {
  const shape = commonShape(operands.map((operand) => operand.shape));
  return {node: apply(operation, ...operands.map((operand) => fitted(operand, shape))), shape};
}

/** Values that shape the computation, and so cannot wait for the parameters. */
export function wholeNumbers(what: string, {node}: Tensor): Float64Array {
  const values = known(node);
  if (!values) throw new InputError(`${what} must follow from the data alone, not from a parameter.`);
  const stray = values.find((value) => !Number.isInteger(value));
  if (stray !== undefined) throw new InputError(`${what} must be a whole number, not ${stray}.`);
  return values;
}

export function wholeNumber(what: string, value: Tensor): number {
  if (value.shape.length) throw new InputError(`${what} must be a single number, not ${describeShape(value.shape)}.`);
  return wholeNumbers(what, value)[0];
}

export function lengthOf({shape}: Tensor | Labels): number {
  if (!shape.length) throw new InputError("This is a single number, where an array is needed.");
  return shape[0];
}

/** The entries of a vector, or the rows of a matrix. */
export function items(value: Tensor): Tensor[] {
  const shape = value.shape.slice(1);
  return Array.from({length: lengthOf(value)}, (_, i) => ({
    node: slice(value.node, i * sizeOf(shape), sizeOf(shape)),
    shape
  }));
}

/** The entries or rows at these positions, arranged in the given shape. */
export function pick(value: Tensor, positions: ArrayLike<number>, arrangement: Shape = [positions.length]): Tensor {
  const length = lengthOf(value);
  const width = value.shape[1] ?? 1;
  const shape = [...arrangement, ...value.shape.slice(1)];
  if (shape.length > 2) throw new InputError("Arrays have at most two axes.");
  const indices = range(positions.length * width).map((i) => {
    const position = positions[Math.floor(i / width)];
    if (position >= 0 && position < length) return position * width + (i % width);
    throw new InputError(`The index ${position} is out of range: indices run from 0 to ${length - 1}.`);
  });
  return {node: gather(value.node, indices), shape};
}

/** Numbers as a vector, or vectors as the rows of a matrix. */
export function stack(parts: readonly Tensor[]): Tensor {
  const inner = parts[0]?.shape ?? [];
  if (inner.length > 1 || parts.some(({shape}) => String(shape) !== String(inner))) {
    throw new InputError("An array holds single numbers, or rows of one length. To join arrays, use concat.");
  }
  return {node: concat(parts.map(({node}) => node)), shape: [parts.length, ...inner]};
}
