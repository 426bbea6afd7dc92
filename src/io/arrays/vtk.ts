// Files for ParaView. They are binary, since the text form has no NaN.
import {checkLength} from "../../core/check.js";
import {matrix, type MatrixLike} from "../../linalg/matrix.js";
import {product} from "../../linalg/vector.js";
import {joinBytes} from "../chunks.js";
import {permuteAxes} from "./array-file.js";
import {bigEndianBytes} from "./binary.js";

/** A box of equal cells. Each list runs x, y, z, and `origin` is the lowest corner. */
export interface VolumeGrid {
  readonly origin: readonly number[];
  readonly shape: readonly number[];
  readonly spacing: readonly number[];
}

type Fields = Readonly<Record<string, ArrayLike<number>>>;

const lines = (...texts: string[]) => new TextEncoder().encode(texts.map((text) => `${text}\n`).join(""));
const preamble = (kind: string) =>
  lines("# vtk DataFile Version 3.0", "Written by backsolve", "BINARY", `DATASET ${kind}`);

function scalars(fields: Fields, count: number, arrange = (values: Float64Array) => values): Uint8Array[] {
  return Object.entries(fields).flatMap(([name, values]) => {
    checkLength(`The field "${name}"`, values, count);
    const heading = lines(`SCALARS ${encodeURIComponent(name)} double 1`, "LOOKUP_TABLE default");
    return [heading, bigEndianBytes(arrange(Float64Array.from(values))), lines("")];
  });
}

/** Values given with z fastest, in the order of VTK and MetaImage: x fastest. */
export function toVtkOrder(values: ArrayLike<number>, shape: readonly number[]): Float64Array {
  checkLength("The volume", values, product(shape));
  return permuteAxes(Float64Array.from(values), shape, [2, 1, 0]);
}

/** A legacy VTK file with a value for each cell of a box, given with z fastest. NaN marks cells outside the body. */
export function writeVtkVolume({origin, shape, spacing}: VolumeGrid, fields: Fields): Uint8Array {
  const corners = shape.map((cells) => cells + 1);
  return joinBytes([
    preamble("STRUCTURED_POINTS"),
    lines(
      `DIMENSIONS ${corners.join(" ")}`,
      `ORIGIN ${origin.join(" ")}`,
      `SPACING ${spacing.join(" ")}`,
      `CELL_DATA ${product(shape)}`
    ),
    ...scalars(fields, product(shape), (values) => toVtkOrder(values, shape))
  ]);
}

/** A legacy VTK file of points, given as rows of x, y and z, with values at each. */
export function writeVtkPoints(points: MatrixLike, fields: Fields = {}): Uint8Array {
  const {rows: count, data} = matrix(points);
  checkLength("The coordinates", data, 3 * count);
  return joinBytes([
    preamble("POLYDATA"),
    lines(`POINTS ${count} double`),
    bigEndianBytes(data),
    lines("", `VERTICES ${count} ${2 * count}`),
    bigEndianBytes(Int32Array.from({length: 2 * count}, (_, k) => (k % 2 ? k >> 1 : 1))),
    lines("", `POINT_DATA ${count}`),
    ...scalars(fields, count)
  ]);
}

/** One field of a box as a MetaImage file (.mha), header and values together. */
export function writeMetaImage({origin, shape, spacing}: VolumeGrid, values: ArrayLike<number>): Uint8Array {
  const header = lines(
    "ObjectType = Image",
    "NDims = 3",
    `DimSize = ${shape.join(" ")}`,
    `ElementSpacing = ${spacing.join(" ")}`,
    `Offset = ${origin.map((corner, axis) => corner + spacing[axis] / 2).join(" ")}`,
    "BinaryData = True",
    "BinaryDataByteOrderMSB = True",
    "ElementType = MET_DOUBLE",
    "ElementDataFile = LOCAL"
  );
  return joinBytes([header, bigEndianBytes(toVtkOrder(values, shape))]);
}
