import {checkLength} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {product} from "../../linalg/vector.js";
import {joinBytes} from "../chunks.js";
import type {Attributes, StoredArray} from "./array-file.js";
import {bigEndianBytes} from "./binary.js";

const [CHAR, DOUBLE, DIMENSIONS, VARIABLES, ATTRIBUTES] = [2, 6, 10, 11, 12];

const integers = (...values: number[]) => bigEndianBytes(Int32Array.from(values));

function text(value: string): Uint8Array {
  const bytes = new TextEncoder().encode(value);
  return joinBytes([integers(bytes.length), bytes, new Uint8Array(-bytes.length & 3)]);
}

function list(tag: number, items: Uint8Array[][]): Uint8Array {
  return joinBytes([integers(items.length ? tag : 0, items.length), ...items.flat()]);
}

function attributeList(attributes: Attributes = {}): Uint8Array {
  const items = Object.entries(attributes).map(([name, value]) => {
    if (typeof value === "string") return [text(name), integers(CHAR), text(value)];
    const numbers = Float64Array.from([value].flat());
    return [text(name), integers(DOUBLE, numbers.length), bigEndianBytes(numbers)];
  });
  return list(ATTRIBUTES, items);
}

function dimensionLengths(variables: [string, StoredArray][]): Map<string, number> {
  const lengths = new Map<string, number>();
  for (const [name, {shape, data, dimensions = []}] of variables) {
    checkLength(`The variable "${name}"`, data, product(shape));
    if (dimensions.length !== shape.length)
      throw new InputError(`Name each of the ${shape.length} dimensions of "${name}".`);
    dimensions.forEach((dimension, axis) => {
      if (shape[axis] < 1 || shape[axis] !== (lengths.get(dimension) ?? shape[axis])) {
        throw new InputError(
          `"${name}" gives "${dimension}" a length of ${shape[axis]}. A dimension needs one length, above 0.`
        );
      }
      lengths.set(dimension, shape[axis]);
    });
  }
  return lengths;
}

/** A NetCDF classic file (64-bit offsets) of doubles. A variable named after its one dimension gives the coordinates. */
export function writeNetcdf(
  variables: Readonly<Record<string, StoredArray>>,
  {attributes}: {readonly attributes?: Attributes} = {}
): Uint8Array {
  const entries = Object.entries(variables);
  const lengths = dimensionLengths(entries);
  const names = [...lengths.keys()];

  function header(offset: number): Uint8Array {
    const descriptions = entries.map(([name, {data, dimensions = [], attributes = {}}]) => {
      // The values are written as they stand, so whatever told how they were once packed no longer holds.
      const {scale_factor: _factor, add_offset: _offset, missing_value: _gap, _FillValue, ...kept} = attributes;
      const start = offset;
      offset += data.byteLength;
      return [
        text(name),
        integers(dimensions.length, ...dimensions.map((dimension) => names.indexOf(dimension))),
        attributeList(data.includes(NaN) ? {...kept, _FillValue: NaN} : kept),
        integers(DOUBLE, data.byteLength, Math.floor(start / 2 ** 32), start % 2 ** 32)
      ];
    });
    return joinBytes([
      new TextEncoder().encode("CDF\x02"),
      integers(0),
      list(
        DIMENSIONS,
        names.map((name) => [text(name), integers(lengths.get(name)!)])
      ),
      attributeList(attributes),
      list(VARIABLES, descriptions)
    ]);
  }

  return joinBytes([header(header(0).length), ...entries.map(([, {data}]) => bigEndianBytes(data))]);
}
