import {convertIndexedToRgb, decode as decodePng} from "fast-png";
import {decode as decodeJpeg} from "jpeg-js";
import {FileError, InputError} from "../../core/errors.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import {DenseMatrix, matrix, type MatrixLike} from "../../linalg/matrix.js";
import {startsWith} from "../chunks.js";
import {parseNpy} from "../npy.js";
import {readMatrix} from "../read-table.js";
import {readBytes, type ReadOptions, type Source} from "../source.js";
import {writePng} from "../write-png.js";
import {isFits} from "./fits-units.js";
import {parseFits, type Picture} from "./fits.js";
import {exifOrientation, turnUpright} from "./orientation.js";

const MOST_PIXELS = 2 ** 26;
/** What the decoder needs for full-resolution colour. Its own limit would refuse a phone's largest photographs. */
const JPEG_BYTES_A_PIXEL = 24;

/** From pixels of `stride` samples each, where a second or fourth sample is opacity, and is dropped. */
function fromSamples(rows: number, columns: number, stride: number, sample: (index: number) => number): Picture {
  const channel = (k: number) => tabulateMatrix(rows, columns, (i, j) => sample((i * columns + j) * stride + k));
  const [first, ...others] = Array.from({length: stride < 3 ? 1 : 3}, (_, k) => channel(k));
  const isGrey = others.every(({data}) => data.every((value, i) => value === first.data[i]));
  return {channels: isGrey ? [first] : [first, ...others]};
}

function parsePng(bytes: Uint8Array): Picture {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(16) * view.getUint32(20) > MOST_PIXELS) throw new Error(`it has more than ${MOST_PIXELS} pixels`);
  const png = decodePng(bytes, {checkCrc: true});
  const {width, height, depth, channels, data, palette} = png;
  if (palette && channels === 1) {
    const colours = convertIndexedToRgb(png);
    return fromSamples(height, width, palette[0].length, (i) => colours[i] / 255);
  }
  const white = 2 ** depth - 1;
  if (depth >= 8) return fromSamples(height, width, channels, (i) => data[i] / white);
  const rowBits = 8 * Math.ceil((width * depth) / 8);
  return fromSamples(height, width, 1, (i) => {
    const bit = Math.floor(i / width) * rowBits + (i % width) * depth;
    return ((data[bit >> 3] >> (8 - depth - (bit & 7))) & white) / white;
  });
}

function parseJpeg(bytes: Uint8Array): Picture {
  const limits = {
    maxResolutionInMP: MOST_PIXELS / 1e6,
    maxMemoryUsageInMB: (JPEG_BYTES_A_PIXEL * MOST_PIXELS) / 2 ** 20
  };
  const decoded = decodeJpeg(bytes, {useTArray: true, formatAsRGBA: true, ...limits});
  const {width, height, data, exifBuffer}: typeof decoded & {exifBuffer?: Uint8Array} = decoded;
  // The library leaves one byte of padding before the TIFF block.
  const orientation = exifOrientation(exifBuffer?.subarray(1) ?? new Uint8Array());
  const {channels} = fromSamples(height, width, 4, (i) => data[i] / 255);
  return {channels: channels.map((channel) => turnUpright(channel, orientation))};
}

/** PGM and PPM, as text or binary. */
function parseNetpbm(bytes: Uint8Array): Picture {
  const text = new TextDecoder("latin1").decode(bytes);
  const word = /(?:\s|#[^\n]*\n)+(\d+)/y;
  word.lastIndex = 2;
  const next = () => Number(word.exec(text)?.[1] ?? NaN);
  const [columns, rows, white] = [next(), next(), next()];
  const isText = "23".includes(text[1]);
  const stride = "25".includes(text[1]) ? 1 : 3;
  const [width, start] = [white > 255 ? 2 : 1, word.lastIndex + 1];
  const length = rows * columns * stride;
  if (!(length > 0 && white > 0)) throw new Error("its header gives no size");
  if (length * (isText ? 1 : width) > bytes.length - start) throw new Error("it is cut off");
  const samples = isText ? Float64Array.from({length}, next) : undefined;
  if (samples?.some(Number.isNaN)) throw new Error("it is cut off");
  const stored = (at: number) => (width === 1 ? bytes[at] : 256 * bytes[at] + bytes[at + 1]);
  return fromSamples(rows, columns, stride, (i) => (samples ? samples[i] : stored(start + width * i)) / white);
}

function parseArray(bytes: Uint8Array, file: string): Picture {
  const {shape, data} = parseNpy(bytes, file);
  const [rows, columns, stride = 1] = shape;
  if (shape.length < 2 || shape.length > 3 || stride > 4) throw new Error(`its shape is ${shape.join(" x ")}`);
  return fromSamples(rows, columns, stride, (i) => Number(data[i]));
}

const FORMATS = [
  {signatures: ["\x89PNG"], format: "PNG", parse: parsePng},
  {signatures: ["\xff\xd8\xff"], format: "JPEG", parse: parseJpeg},
  {signatures: ["P2", "P3", "P5", "P6"], format: "PGM or PPM", parse: parseNetpbm},
  {signatures: ["\x93NUMPY"], format: "NumPy", parse: parseArray}
];

/** A picture from PNG, JPEG, PGM or PPM, scaled so that white is 1; or as it stands from FITS, .npy or a matrix in text. */
export async function readPicture(source: Source, options?: ReadOptions): Promise<Picture> {
  const {name: file, bytes} = await readBytes(source, options);
  if (isFits(bytes)) return parseFits(bytes, file);
  const found = FORMATS.find(({signatures}) => signatures.some((signature) => startsWith(bytes, signature)));
  if (!found) return {channels: [await readMatrix({name: file, bytes}, options)]};
  try {
    return found.parse(bytes, file);
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    throw new FileError(
      `It cannot be read as a ${found.format} picture: ${(cause as Error).message}.`,
      {file},
      {cause}
    );
  }
}

/** A picture's brightness. */
export function greyOf({channels}: Picture): DenseMatrix {
  if (channels.length === 1) return channels[0];
  if (channels.length !== 3)
    throw new InputError(`A picture has one channel or three, but this has ${channels.length}. Pick one plane.`);
  const [red, green, blue] = channels;
  return new DenseMatrix(
    red.rows,
    red.columns,
    red.data.map((value, i) => 0.2125 * value + 0.7154 * green.data[i] + 0.0721 * blue.data[i])
  );
}

/** A picture as an eight-bit PNG file, in which `range` runs from black to white. */
export function writePicture(
  image: MatrixLike | Picture,
  {range: [black, white] = [0, 1]}: {readonly range?: readonly number[]} = {}
): Uint8Array {
  const channels = "channels" in image ? image.channels : [matrix(image)];
  const [{rows: height, columns: width}] = channels;
  const data = new Uint8ClampedArray(width * height * channels.length);
  channels.forEach((channel, k) =>
    channel.data.forEach((value, i) => (data[i * channels.length + k] = (255 * (value - black)) / (white - black)))
  );
  return writePng({width, height, data});
}
