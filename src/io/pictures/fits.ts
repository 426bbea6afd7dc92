import {FileError, InputError} from "../../core/errors.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";
import {product, tabulate} from "../../linalg/vector.js";
import {readBytes, type ReadOptions, type Source} from "../source.js";
import {BLOCK, CARD, fitsUnits, headerNumber, type FitsHeader} from "./fits-units.js";

/** One grey channel, or red, green and blue. */
export interface Picture {
  readonly channels: readonly DenseMatrix[];
  /** Present if it came from a FITS file. */
  readonly header?: FitsHeader;
}

export function parseFits(bytes: Uint8Array, file: string): Required<Picture> {
  for (const {header, axes, raw, bytes: data} of fitsUnits(bytes, file)) {
    const isImage = header.GROUPS !== true && (header.XTENSION ?? "IMAGE") === "IMAGE";
    if (
      !isImage ||
      axes.length < 2 ||
      !(product(axes) > 0) ||
      product(axes) > (8 * data.byteLength) / Math.abs(Number(header.BITPIX))
    )
      continue;
    const [columns, rows] = axes;
    const [zero, scale] = [headerNumber(header, "BZERO", 0, file), headerNumber(header, "BSCALE", 1, file)];
    const blank = Number(header.BITPIX) > 0 ? header.BLANK : undefined;
    const values = tabulate(product(axes), (i) => (raw(i) === blank ? NaN : zero + scale * raw(i)));
    const plane = (k: number) =>
      new DenseMatrix(rows, columns, values.subarray(k * rows * columns, (k + 1) * rows * columns));
    return {header, channels: Array.from({length: product(axes.slice(2))}, (_, k) => plane(k))};
  }
  throw new FileError("The FITS file holds no image of two or more axes. Visibilities are read by readVisibilities.", {
    file
  });
}

/** The first image of a FITS file, scaled, with its rows in stored order and NaN for blanks. A cube gives a channel for each plane. */
export async function readFits(source: Source, options?: ReadOptions): Promise<Required<Picture>> {
  const {name, bytes} = await readBytes(source, options);
  return parseFits(bytes, name);
}

/** Keywords that describe how data are stored, and so are never carried from one file to another. */
const STRUCTURAL =
  /^(SIMPLE|XTENSION|BITPIX|NAXIS\d*|EXTEND|[PG]COUNT|GROUPS|BZERO|BSCALE|BLANK|DATAM(IN|AX)|CHECKSUM|DATASUM|END)$/;

/** Printable ASCII in quotes, cut to fit a card without parting a doubled quote. */
function quoted(text: string): string {
  const fitting = text
    .replace(/[^ -~]/g, "?")
    .replaceAll("'", "''")
    .slice(0, 68);
  return `'${fitting.replace(/(?<!')((?:'')*)'$/, "$1").padEnd(8)}'`;
}

function unquoted(value: number | boolean): string {
  const text = typeof value === "boolean" ? "FT"[Number(value)] : String(value).replace(/^(-?\d+)e/, "$1.0e");
  return text.toUpperCase().padStart(20);
}

function card(key: string, value: FitsHeader[string]): string {
  if (!/^[\w-]{1,8}$/.test(key) || (typeof value === "number" && !Number.isFinite(value))) {
    throw new InputError(`FITS cannot hold ${key} = ${value}. Keywords have up to 8 letters, and numbers are finite.`);
  }
  const field = typeof value === "string" ? quoted(value) : unquoted(value);
  return `${key.toUpperCase().padEnd(8)}= ${field}`.padEnd(CARD);
}

/** An image or a picture as a FITS file of doubles, first row first. The picture's own header is carried over. */
export function writeFits(image: MatrixLike | Picture, keywords: FitsHeader = {}): Uint8Array {
  const {channels, header}: Picture = "channels" in image ? image : {channels: [matrix(image)]};
  const [{rows, columns}] = channels;
  const axes = channels.length > 1 ? [columns, rows, channels.length] : [columns, rows];
  const cards = [
    ...Object.entries({SIMPLE: true, BITPIX: -64, NAXIS: axes.length}),
    ...axes.map((length, k) => [`NAXIS${k + 1}`, length] as const),
    ...Object.entries({...header, ...keywords}).filter(
      ([key]) => !STRUCTURAL.test(key) && (key in keywords || /^[\w-]+$/.test(key))
    )
  ];
  const text = cards.map(([key, value]) => card(key, value)).join("") + "END".padEnd(CARD);
  const [start, length] = [text.length, 8 * product(axes)].map((size) => Math.ceil(size / BLOCK) * BLOCK);
  const bytes = new Uint8Array(start + length);
  bytes.set(new TextEncoder().encode(text.padEnd(start)));
  const view = new DataView(bytes.buffer, start);
  channels.forEach(({data}, k) => data.forEach((value, i) => view.setFloat64(8 * (k * data.length + i), value)));
  return bytes;
}
