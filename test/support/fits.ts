const padded = (bytes, fill) => Buffer.concat([bytes, Buffer.alloc((2880 - (bytes.length % 2880)) % 2880, fill)]);

/** One header and its data. Values are written as given, so text needs its quotes. */
export function fitsFile(keywords, data = [], first = {SIMPLE: "T"}) {
  const cards = Object.entries({...first, ...keywords}).map(([key, value]) => `${key.padEnd(8)}= ${value}`.padEnd(80));
  return Buffer.concat([padded(Buffer.from(`${cards.join("")}END`), " "), padded(Buffer.from(data), 0)]);
}

const numbered = (prefix, values, from = 1) =>
  Object.fromEntries(values.map((value, k) => [prefix + (k + from), value]));
const floats = (values) => Buffer.from(Float32Array.from(values).buffer).swap32();

/** Two baselines at 1 GHz, with both parallel hands. The second is from ZZ to AA. */
export function uvfitsFile({weights = [4, 4]} = {}) {
  const records = [258, 769].flatMap((baseline, k) => [
    0.5,
    0.25,
    baseline,
    0.5,
    0.125,
    1,
    2,
    weights[k],
    3,
    4,
    weights[k]
  ]);
  const main = {
    ...{BITPIX: -32, NAXIS: 4, ...numbered("NAXIS", [0, 3, 2, 1]), GROUPS: "T", PCOUNT: 5, GCOUNT: 2},
    ...{...numbered("CTYPE", ["'COMPLEX'", "'STOKES'", "'FREQ'"], 2), CRVAL3: -1, CDELT3: -1, CRVAL4: 1e9},
    ...{...numbered("PTYPE", ["'UU---SIN'", "'VV---SIN'", "'BASELINE'", "'DATE'", "'DATE'"]), PZERO4: 2457854}
  };
  const antennas = {
    ...{BITPIX: 8, NAXIS: 2, NAXIS1: 5, NAXIS2: 3, EXTNAME: "'AIPS AN'"},
    ...{TTYPE1: "'ANNAME'", TFORM1: "'4A'", TTYPE2: "'NOSTA'", TFORM2: "'1B'"}
  };
  return Buffer.concat([
    fitsFile(main, floats(records)),
    fitsFile(antennas, Buffer.from("AA\0\0\x01BB  \x02ZZ\0\0\x03"), {XTENSION: "'BINTABLE'"})
  ]);
}

/** A triangle of stations in two bands of two channels, of which the second runs downwards. Its last value is flagged. */
export function multiBandUvfitsFile({table = true} = {}) {
  const records = [258, 259, 515].flatMap((baseline) => [
    ...[0.5, 0.25, baseline, 0.5],
    ...[1, 2, 3, 4].flatMap((re) => [re, 1, baseline === 515 && re === 4 ? 0 : 1])
  ]);
  const main = {
    ...{BITPIX: -32, NAXIS: 5, ...numbered("NAXIS", [0, 3, 1, 2, 2]), GROUPS: "T", PCOUNT: 4, GCOUNT: 3},
    ...{...numbered("CTYPE", ["'COMPLEX'", "'STOKES'", "'FREQ'", "'IF'"], 2), CRVAL3: 1, CRVAL4: 2e9, CDELT4: 1e7},
    ...{...numbered("PTYPE", ["'UU'", "'VV'", "'BASELINE'", "'DATE'"]), PZERO4: 2457854}
  };
  const bands = {
    ...{BITPIX: 8, NAXIS: 2, NAXIS1: 28, NAXIS2: 1, EXTNAME: "'AIPS FQ'"},
    ...{...numbered("TTYPE", ["'FRQSEL'", "'IF FREQ'", "'CH WIDTH'"]), ...numbered("TFORM", ["'1J'", "'2D'", "'2E'"])}
  };
  const row = Buffer.concat([
    Buffer.of(0, 0, 0, 1),
    Buffer.from(Float64Array.of(0, 6e9).buffer).swap64(),
    floats([1e7, -2e7])
  ]);
  return Buffer.concat([
    fitsFile(main, floats(records)),
    ...(table ? [fitsFile(bands, row, {XTENSION: "'BINTABLE'"})] : [])
  ]);
}
