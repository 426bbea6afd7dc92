import {readFileSync} from "node:fs";
import {expect, test} from "vitest";
import {
  arrangeAxes,
  decodeTimes,
  FileError,
  formatTime,
  readArray,
  withArrays,
  writeMetaImage,
  writeNetcdf,
  writeVtkPoints,
  writeVtkVolume
} from "backsolve";
import {expectClose} from "../support/close.js";
import {describeWithShared, sharedPath} from "../support/needs.js";

const fixture = (name) => new URL(`fixtures/${name}`, import.meta.url);

/** The values that follow a line of a binary file's header. */
function doublesAfter(bytes, line, count) {
  const file = Buffer.from(bytes);
  return Array.from({length: count}, (_, i) => file.readDoubleBE(file.indexOf(line) + line.length + 8 * i));
}

test("NetCDF that is written is read back, with names, gaps and attributes", async () => {
  const flux = {
    shape: [2, 3],
    dimensions: ["lat", "lon"],
    data: Float64Array.of(1, 2, NaN, 4, 5, 6),
    attributes: {units: "µmol"}
  };
  const bytes = writeNetcdf({flux}, {attributes: {range: [1, 2]}});
  expect(await readArray(bytes, "FLUX")).toMatchObject(flux);
  expect(await withArrays(bytes, (file) => file.attributes)).toEqual({range: [1, 2]});
  expectClose(arrangeAxes(flux, ["lon", "time", "lat"]), {shape: [3, 1, 2], data: [1, 4, 2, 5, NaN, 6]});
  await expect(readArray({name: "a.nc", bytes}, "fulx")).rejects.toThrow(
    /a.nc: There is no variable named "fulx".* Available: flux/
  );
  await expect(readArray(bytes.subarray(0, -4), "flux")).rejects.toThrow(/damaged or cut off/);
});

test("a lone, packed record variable and signed bytes are read as scipy wrote them", async () => {
  expectClose(await readArray(fixture("packed.nc"), "packed"), {shape: [2, 3], data: [10.5, NaN, 11.5, 8, 12.5, 13]});
  expectClose((await readArray(fixture("packed.nc"), "signed")).data, [-3, 0, 100]);
});

test("MATLAB v5 structs, cells, sparse and complex arrays are read as scipy wrote them", async () => {
  await withArrays(fixture("nested.mat"), (file) => {
    expectClose(file.read("s/cube"), {shape: [2, 3, 2], data: Array.from({length: 12}, (_, i) => i)});
    expectClose(file.read("s/sparse"), {shape: [2, 3], data: [0, 5, 0, 6, 0, 7]});
    expectClose(file.read("c/1"), {data: [1], imaginary: [-2]});
  });
  await expect(readArray(fixture("nested.mat"), "c/0")).rejects.toThrow(/is text, not an array/);
});

test("a cut-off file is always a refusal, never a crash", async () => {
  for (const [name, variable] of [
    ["nested.mat", "c/1"],
    ["packed.nc", "packed"]
  ]) {
    const bytes = readFileSync(fixture(name));
    for (let end = 0; end < bytes.length - 4; end += 7)
      await expect(readArray(bytes.subarray(0, end), variable)).rejects.toThrow(FileError);
  }
});

test("times follow their units and calendar", () => {
  const decoded = (value, units, calendar = "standard") =>
    formatTime(decodeTimes({data: Float64Array.of(value), attributes: {units, calendar}})[0]);
  expect(decoded(1.5, "hours since 2014-1-1 0:0:0")).toBe("2014-01-01T01:30:00Z");
  expect(decoded(365 + 59, "days since 2019-01-01", "noleap")).toBe("2020-03-01T00:00:00Z");
  expect(decoded(17_067_072, "hours since 1-1-1 00:00:0.0")).toBe("1948-01-01T00:00:00Z");
  expect(() => decoded(1, "days since 2000-01-01", "360_day")).toThrow(/calendar "360_day"/);
});

test("a volume keeps its shape, and values that are not positive, with x fastest", () => {
  const grid = {origin: [5, 6, 7], shape: [3, 1, 2], spacing: [1, 1, 2]};
  const values = [0, -1, 10, NaN, 20, 21];
  const vtk = writeVtkVolume(grid, {"a b": values});
  expect(Buffer.from(vtk).toString()).toContain(
    "DIMENSIONS 4 2 3\nORIGIN 5 6 7\nSPACING 1 1 2\nCELL_DATA 6\nSCALARS a%20b double 1\n"
  );
  expectClose(doublesAfter(vtk, "default\n", 6), [0, 10, 20, -1, NaN, 21]);
  expectClose(doublesAfter(writeMetaImage(grid, values), "LOCAL\n", 6), [0, 10, 20, -1, NaN, 21]);
  expectClose(doublesAfter(writeVtkPoints([[1, 2, 3]], {g: [4]}), "POINTS 1 double\n", 3), [1, 2, 3]);
});

describeWithShared("files inside HDF5", () => {
  const path = (name) => sharedPath("data/gaussian", name);

  test("MATLAB's own are read, the earliest layout included", async () => {
    expectClose(
      (await readArray(path("testhdf5_7.4_GLNX86.mat"), "testdouble")).data,
      Array.from({length: 9}, (_, k) => (k * Math.PI) / 4)
    );
    await withArrays(path("mat73_testfile1.mat"), (file) => {
      expectClose(file.read("data/complex_"), {data: [2], imaginary: [3]});
      expect(file.read("data/sparse_").shape).toEqual([10, 8]);
      expect([...file.read("data/sparse_").data.filter(Boolean)]).toEqual([6, 7]);
    });
  });

  test("NetCDF-4 gives the names of dimensions, and a damaged file is refused", async () => {
    expect((await readArray(path("stilt_r_foot.nc"), "foot")).dimensions).toEqual(["time", "lat", "lon"]);
    await expect(readArray(readFileSync(path("stilt_r_foot.nc")).subarray(0, 9000), "foot")).rejects.toThrow(
      /damaged or cut off/
    );
  });
});
