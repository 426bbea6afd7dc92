import {FileError} from "../../core/errors.js";
import {readFits, writeFits} from "../../io/pictures/fits.js";
import {flipImage} from "../../io/pictures/image.js";
import {sourceName, type ReadOptions, type Source} from "../../io/source.js";
import type {SkyImage} from "./sky.js";

const MICROARCSECONDS_PER_DEGREE = 3.6e9;

/** A FITS file with sky coordinates, southern row first, in janskys per pixel. */
export function writeSkyFits({image, pixelSize, source = {}}: SkyImage): Uint8Array {
  const {name, rightAscension, declination, frequency, day} = source;
  const step = pixelSize / MICROARCSECONDS_PER_DEGREE;
  const known = Object.entries({OBJECT: name, OBSRA: rightAscension, OBSDEC: declination, FREQ: frequency, MJD: day});
  return writeFits(flipImage(image, {down: true}), {
    ...Object.fromEntries(known.filter((entry): entry is [string, string | number] => entry[1] !== undefined)),
    ...{CTYPE1: "RA---SIN", CUNIT1: "deg", CRVAL1: rightAscension ?? 0, CDELT1: -step, CRPIX1: (image.columns + 1) / 2},
    ...{CTYPE2: "DEC--SIN", CUNIT2: "deg", CRVAL2: declination ?? 0, CDELT2: step, CRPIX2: (image.rows + 1) / 2},
    BUNIT: "JY/PIXEL"
  });
}

/** A FITS image of square pixels, turned so that north is up and east is left. */
export async function readSkyFits(source: Source, options?: ReadOptions): Promise<SkyImage> {
  const {header, channels} = await readFits(source, options);
  const number = (...keys: string[]) => keys.map((key) => header[key]).find((value) => typeof value === "number");
  const [across = NaN, up = NaN] = [number("CDELT1"), number("CDELT2")];
  if (!(Math.abs(Math.abs(across / up) - 1) < 1e-6))
    throw new FileError("A sky image needs square pixels, stated by CDELT1 and CDELT2.", {file: sourceName(source)});
  return {
    image: flipImage(channels[0], {down: up > 0, across: across > 0}),
    pixelSize: Math.abs(up) * MICROARCSECONDS_PER_DEGREE,
    source: {
      name: header.OBJECT?.toString(),
      rightAscension: number("OBSRA", "CRVAL1"),
      declination: number("OBSDEC", "CRVAL2"),
      frequency: number("FREQ"),
      day: number("MJD")
    }
  };
}
