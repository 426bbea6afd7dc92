// fast-png, which reads our pictures, writes a byte at a time: too slow for a figure that is redrawn on every frame.
import {zlibSync} from "fflate";
import {InputError} from "../core/errors.js";
import {lazy} from "../core/lazy.js";
import {joinBytes} from "./chunks.js";

/** Eight-bit pixels by rows from the top: grey, grey and alpha, RGB or RGBA, as the length of `data` implies. */
export interface Pixels {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array | Uint8ClampedArray;
}

const COLOUR_TYPES: Record<number, number | undefined> = {1: 0, 2: 4, 3: 2, 4: 6};

const crcTable = lazy(() =>
  Int32Array.from({length: 256}, (_, crc) => {
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    return crc;
  })
);

function crc32(bytes: Uint8Array): number {
  const table = crcTable();
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

function word(value: number): Uint8Array {
  return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
}

function chunk(type: string, ...parts: Uint8Array[]): Uint8Array {
  const body = joinBytes([new TextEncoder().encode(type), ...parts]);
  return joinBytes([word(body.length - 4), body, word(crc32(body))]);
}

/** A picture as a PNG file. Without `compress` it is larger, and quick enough to redraw on every frame. */
export function writePng({width, height, data}: Pixels, {compress = true} = {}): Uint8Array {
  const colourType = COLOUR_TYPES[data.length / (width * height)];
  if (colourType === undefined) {
    throw new InputError(`A ${width} x ${height} picture needs 1 to 4 bytes a pixel, not ${data.length} in all.`);
  }
  const stride = data.length / height;
  const rows = new Uint8Array(height * (stride + 1)); // Each row starts with its filter: 0, none.
  for (let y = 0; y < height; y++) rows.set(data.subarray(y * stride, (y + 1) * stride), y * (stride + 1) + 1);
  return joinBytes([
    Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a),
    chunk("IHDR", word(width), word(height), Uint8Array.of(8, colourType, 0, 0, 0)),
    chunk("IDAT", zlibSync(rows, {level: compress ? 6 : 0})),
    chunk("IEND")
  ]);
}
