import {encode as encodePng} from "fast-png";
import {encode as encodeJpeg} from "jpeg-js";
import {describe, expect, test} from "vitest";
import {
  greyOf,
  InputError,
  matrix,
  random,
  readFits,
  readPicture,
  readVisibilities,
  writeFits,
  writeNpy,
  writePicture
} from "backsolve";
import {expectClose} from "../support/close.js";
import {fitsFile, uvfitsFile} from "../support/fits.js";

const image = [
  [0, 0.2, 0.4],
  [0.6, 0.8, 1]
];
const bytesOf = (text, ...bytes) => Uint8Array.from([...Buffer.from(text), ...bytes]);

describe("pictures", () => {
  test.each(
    Object.entries({
      FITS: writeFits(image),
      PNG: writePicture(image),
      "16-bit PNG": encodePng({
        width: 3,
        height: 2,
        depth: 16,
        channels: 1,
        data: Uint16Array.from(image.flat(), (v) => Math.round(65535 * v))
      }),
      "binary PGM": bytesOf("P5\n# a comment\n3 2\n5\n", 0, 1, 2, 3, 4, 5),
      "text PGM": bytesOf("P2 3 2 5\n0 1 2\n3 4 5"),
      npy: writeNpy(matrix(image)),
      CSV: bytesOf("0,0.2,0.4\r\n0.6,0.8,1\r\n")
    })
  )("%s gives the same grey image", async (_, bytes) => expectClose((await readPicture(bytes)).channels, [image]));

  test("colour survives PNG, FITS and, nearly, JPEG", async () => {
    const picture = {channels: [0.2, 0.6, 0.8].map((value) => matrix([[value, value]]))};
    const jpeg = encodeJpeg({width: 2, height: 1, data: Uint8Array.of(51, 153, 204, 255, 51, 153, 204, 255)}, 100).data;
    for (const bytes of [writePicture(picture), writeFits(picture), jpeg])
      expectClose((await readPicture(bytes)).channels, picture.channels, {atol: 0.01});
    expectClose(greyOf(picture), [[0.52942, 0.52942]]);
  });

  test.each(["II", "MM"])("a JPEG is turned upright as its EXIF tag says, in the byte order %s", async (order) => {
    const data = Uint8Array.from(image.flat().flatMap((value) => Array(4).fill(255 * value)));
    const jpeg = encodeJpeg({width: 3, height: 2, data}, 100).data;
    const word = (value) => (order === "II" ? [value & 255, value >> 8] : [value >> 8, value & 255]);
    const long = (value) => (order === "II" ? [...word(value), 0, 0] : [0, 0, ...word(value)]);
    async function seen(orientation, directory = 8) {
      const tags = [
        [0x100, 3],
        [0x112, orientation]
      ].flatMap(([tag, value]) => [word(tag), word(3), long(1), word(value), 0, 0].flat());
      const exif = bytesOf(`Exif\0\0${order}`, ...word(42), ...long(directory), ...word(2), ...tags, 0, 0, 0, 0);
      const [grey] = (
        await readPicture(Buffer.from([255, 216, 255, 225, 0, exif.length + 2, ...exif, ...jpeg.subarray(2)]))
      ).channels;
      return grey
        .to2DArray()
        .map((row) => row.map((value) => Math.round(5 * value)).join(""))
        .join("/");
    }
    expect(await Promise.all([1, 2, 3, 4, 5, 6, 7, 8].map((orientation) => seen(orientation)))).toEqual(
      "012/345 210/543 543/210 345/012 03/14/25 30/41/52 52/41/30 25/14/03".split(" ")
    );
    expect(await seen(6, 60_000)).toBe("012/345");
  });

  test("a damaged picture is refused by name", async () => {
    for (const bytes of [
      writePicture(image).subarray(0, 45),
      bytesOf("P5 40000 40000 255 "),
      bytesOf("", 255, 216, 255, 0)
    ]) {
      await expect(readPicture({name: "mine", bytes})).rejects.toThrow(/^mine: It cannot be read as a/);
    }
  });
});

describe("FITS", () => {
  test("keywords come back as written, quotes and exponents included", async () => {
    const keywords = {OBJECT: "Barnard's / star", CDELT1: -1e-9, FLAG: true};
    expect((await readFits(writeFits(image, keywords))).header).toMatchObject(keywords);
  });

  test("integers are scaled, and blanks are NaN", async () => {
    const bytes = fitsFile(
      {BITPIX: 8, NAXIS: 3, NAXIS1: 2, NAXIS2: 1, NAXIS3: 1, BSCALE: "2.0D0", BZERO: 10, BLANK: 7},
      [3, 7]
    );
    expectClose((await readFits(bytes)).channels, [[[16, NaN]]]);
  });

  test("a cut-off file says so, and a header's word allocates nothing", async () => {
    await expect(readFits(writeFits(image).subarray(0, 2890))).rejects.toThrow(
      /cut off: a header promises 48 bytes of data, and 10 follow/
    );
    await expect(readFits(writeFits(image).subarray(0, 200))).rejects.toThrow(/cut off: a header has no END/);
    await expect(readFits(fitsFile({BITPIX: 8, NAXIS: 2, NAXIS1: 1e9, NAXIS2: 1e9}))).rejects.toThrow(/cut off/);
    await expect(readFits(fitsFile({BITPIX: 8, NAXIS: 2, NAXIS1: 1e9, NAXIS2: 1e9, GCOUNT: 0}))).rejects.toThrow(
      /no image/
    );
  });

  test("damaged files are read or refused, and nothing else", async () => {
    const stream = random(1);
    const values = ["0", "-1", "1", "3", "2.5", "999", "1E9", "1E300", "T", "'x'", "'0A'", "'999999999J'", ""];
    let refused = 0;
    for (let k = 0; k < 1200; k++) {
      const [whole, read] = k % 2 ? [writeFits(image), readFits] : [uvfitsFile(), readVisibilities];
      const cards = Array.from({length: whole.length / 80}, (_, card) => 80 * card).filter(
        (at) => whole[at + 8] === 61
      );
      for (let edits = stream.integer(3); edits >= 0; edits--) {
        whole.set(
          Buffer.from(values[stream.integer(values.length)].padEnd(70)),
          cards[stream.integer(cards.length)] + 10
        );
        if (k % 5 === 0) whole[stream.integer(whole.length)] = stream.integer(256);
      }
      await read(k % 7 ? whole : whole.subarray(0, stream.integer(whole.length))).catch((error) => {
        if (!(error instanceof InputError)) throw error;
        refused++;
      });
    }
    expect(refused).toBeGreaterThan(300);
    expect(refused).toBeLessThan(1200);
  });
});
