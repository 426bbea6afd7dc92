// A camera stores its pixels as the sensor lay, and says in an EXIF tag which way was up.
import {transpose} from "../../linalg/dense.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {flipImage} from "./image.js";

const ORIENTATION = 0x0112;
const UPRIGHT = 1;

/** The tag in the first directory of EXIF's TIFF block. A damaged block says nothing, and the pixels are no worse for it. */
export function exifOrientation(tiff: Uint8Array): number {
  if (tiff.length < 8) return UPRIGHT;
  const view = new DataView(tiff.buffer, tiff.byteOffset, tiff.length);
  const little = tiff[0] === "I".charCodeAt(0);
  const start = view.getUint32(4, little) + 2;
  const entries = start <= tiff.length ? view.getUint16(start - 2, little) : 0;
  for (let at = start; at + 12 <= Math.min(tiff.length, start + 12 * entries); at += 12) {
    if (view.getUint16(at, little) === ORIENTATION) return view.getUint16(at + 8, little);
  }
  return UPRIGHT;
}

/** Stored pixels as they are meant to be seen. */
export function turnUpright(image: DenseMatrix, orientation: number): DenseMatrix {
  const among = (...codes: number[]) => codes.includes(orientation);
  return flipImage(among(5, 6, 7, 8) ? transpose(image) : image, {down: among(3, 4, 7, 8), across: among(2, 3, 6, 7)});
}
