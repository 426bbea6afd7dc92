import {checkVector, isList, type NumberRule} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {DenseMatrix} from "../linalg/matrix.js";
import {concatenate, product} from "../linalg/vector.js";

/** A number for each bin, in any shape: a list, nested lists, a matrix, or `{shape, data}` as `readNpy` gives. */
export type Binned = ArrayLike<number> | readonly Binned[] | DenseMatrix | ShapedArray;

/** Numbers in row-major order, with their shape. */
export interface ShapedArray {
  readonly shape: readonly number[];
  readonly data: Float64Array;
}

export function isBinned(value: unknown): value is Binned {
  if (isList(value) || value instanceof DenseMatrix) return true;
  return Array.isArray((value as ShapedArray | undefined)?.shape) && ArrayBuffer.isView((value as ShapedArray).data);
}

/** The numbers with their shape, if each obeys the rule and the shape is `like` another or is that one flattened. */
export function checkBinned(what: string, given: Binned, rule: NumberRule = {}, like?: readonly number[]): ShapedArray {
  const {shape, data} = unchecked(what, given);
  const flat = shape.length === 1 || like?.length === 1;
  if (like && (data.length !== product(like) || (!flat && String(shape) !== String(like)))) {
    throw new InputError(`${what} has ${shape.join(" x ")} bins, but there are ${like.join(" x ")}.`);
  }
  return {shape, data: checkVector(what, data, rule)};
}

function unchecked(what: string, given: Binned): ShapedArray {
  if (!isBinned(given)) throw new InputError(`${what} must be an array of numbers.`);
  if (given instanceof DenseMatrix) return {shape: [given.rows, given.columns], data: given.data};
  if ("shape" in given) return given;
  if (given instanceof Float64Array) return {shape: [given.length], data: given};
  if (typeof given[0] !== "object") return {shape: [given.length], data: checkVector(what, given as ArrayLike<number>)};
  const parts = (given as readonly Binned[]).map((part) => unchecked(what, part));
  if (parts.some(({shape}) => String(shape) !== String(parts[0].shape))) {
    throw new InputError(`${what} has rows of different lengths.`);
  }
  return {shape: [parts.length, ...parts[0].shape], data: concatenate(parts.map(({data}) => data))};
}
