import {InputError} from "../../core/errors.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";

/** The image, if every pixel is a number. */
export function checkImage(image: MatrixLike, what = "The image"): DenseMatrix {
  const pixels = matrix(image);
  const {data, columns} = pixels;
  if (!data.length) throw new InputError(`${what} has no pixels.`);
  const first = data.findIndex((value) => !Number.isFinite(value));
  if (first < 0) return pixels;
  const count = data.filter((value) => !Number.isFinite(value)).length;
  throw new InputError(
    `${what} has ${count} NaN or infinite ${count > 1 ? "pixels" : "pixel"}, the first at row ${Math.floor(first / columns)}, ` +
      `column ${first % columns}. Crop them out or fill them in.`
  );
}

/** The image mirrored from top to bottom, from left to right, or both. */
export function flipImage(
  image: DenseMatrix,
  {down, across}: {readonly down?: boolean; readonly across?: boolean}
): DenseMatrix {
  const {rows, columns} = image;
  if (!down && !across) return image;
  return tabulateMatrix(rows, columns, (i, j) => image.get(down ? rows - 1 - i : i, across ? columns - 1 - j : j));
}
