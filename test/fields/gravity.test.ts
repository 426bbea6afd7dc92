import {readFileSync} from "node:fs";
import {join} from "node:path";
import {expect, test} from "vitest";
import {
  cellGrid,
  cellsUnderStations,
  cellsUnderTerrain,
  coneCells,
  gravityForward,
  gravityProblem,
  invertGravity,
  multiplyVector,
  prismGravity,
  rankStations,
  readGravityProblem,
  readGravitySurvey,
  readNpy,
  readTable,
  readTerrain,
  simulateVolcano,
  splitStations,
  subsetCells,
  writeNetcdf,
  writeVolcanoArrays
} from "backsolve";
import {gravity} from "backsolve/cells";
import {expectClose} from "../support/close.js";
import {backsolve, scratchFolder} from "../support/command.js";
import {describeWithShared, sharedPath} from "../support/needs.js";

const G = 6.6743e-6;
const cube = [0, 1, 0, 1, 0, 1];
const pull = (prism, station) => prismGravity([prism], [station]).get(0, 0);
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const small = {shape: [10, 10, 5], spacing: 100, stations: 20, noise: 0.1};

test("a prism has the known pull of a cube and of a slab, with today's G and no stray factor", () => {
  expectClose(pull(cube, [0.5, 0.5, 1]), 1.7332466832e-5, {rtol: 1e-10});
  expectClose(pull([-1e7, 1e7, -1e7, 1e7, -10, 0], [0, 0, 0]), 2 * Math.PI * G * 10, {rtol: 1e-5});
});

test("the pull is continuous onto an edge's line, and is a point mass's far away", () => {
  for (const offset of [1e-6, 1e-12, 1e-200])
    expectClose(pull(cube, [offset, 5, 1 + offset]), pull(cube, [0, 5, 1]), {rtol: 1e-5});
  for (const distance of [59, 61, 1e3, 1e5])
    expectClose(pull(cube, [0.5 + distance, 0.5, 3.5]), (3 * G) / Math.hypot(distance, 3) ** 3, {rtol: 1e-7});
});

test("cells under a terrain fill its volume, and pull as their prisms do", async () => {
  const grid = cellsUnderTerrain(
    {
      x: [0, 900],
      y: [0, 40],
      heights: [
        [10, 10],
        [55, 55]
      ]
    },
    {spacing: 10, floor: 0}
  );
  expectClose(total(grid.volumes()), 900 * 40 * 32.5);
  expectClose(grid.groundAt(453, 7), 32.75);
  const stations = [
    [0, 0, 10],
    [455, 20, 32.75],
    [20, 10, 0]
  ];
  expectClose(await gravityForward(grid, stations), prismGravity(grid.prisms(), stations), {atol: 1e-15, rtol: 1e-9});
});

test("cells under a survey bury no station", () => {
  const stations = [
    [0, 0, 100],
    [1000, 0, 300],
    [990, 5, 250],
    [500, 800, 50]
  ];
  const grid = cellsUnderStations(stations);
  for (const [x, y, z] of stations) expect(grid.groundAt(x, y)).toBeLessThanOrEqual(z + 1e-9);
  expectClose(grid.groundAt(500, 800), 50, {atol: 1});
});

test("a column that reaches the top of the box has a surface cell", () => {
  expect([...coneCells({shape: [3, 3, 2], spacing: 1}).surface().keep]).toContain(9);
});

test("map coordinates cost no precision", async () => {
  const {stations, data, grid} = await simulateVolcano(small);
  const origin = [362_000.3, 6_008_000.7, 0];
  const moved = {data, stations: stations.to2DArray().map((place) => place.map((at, axis) => at + origin[axis]))};
  const options = {length: 300, priorSd: 200};
  const [here, there] = [
    await gravityProblem({stations, data}, grid),
    await gravityProblem(moved, cellGrid({...grid, origin}))
  ];
  expectClose((await invertGravity(there, options)).mean, (await invertGravity(here, options)).mean, {rtol: 1e-8});
});

test("a planned station buys what a joint inversion with it does, the noise being a standard deviation", async () => {
  const volcano = await simulateVolcano(small);
  const {kept, heldOut} = splitStations(volcano, 19, {seed: 3});
  const options = {length: 300, priorSd: 200, noise: 0.1};
  const [before, after] = [await invertGravity(kept, options), await invertGravity(volcano, options)];
  const {gains} = await rankStations(before, volcano.grid, heldOut.stations, options);
  expectClose(gains, [total(before.variances) - total(after.variances)], {rtol: 1e-7});
  expectClose(
    (await gravity({...options, survey: kept, newStations: heldOut.stations.to2DArray()}).get("planned")).variances,
    after.variances,
    {rtol: 1e-7}
  );
});

test("a subset of cells repeats none, and is solved alike with or without its grid", async () => {
  const subset = subsetCells(await simulateVolcano(small), 90, {seed: 1});
  expect(new Set(subset.grid.keep).size).toBe(90);
  const options = {length: 300, priorSd: 200, trend: "linear"};
  expectClose(
    (await invertGravity({...subset, grid: undefined}, options)).mean,
    (await invertGravity(subset, options)).mean,
    {rtol: 1e-8}
  );
});

test("the simulated set of arrays is consistent", async () => {
  const files = writeVolcanoArrays(await simulateVolcano({...small, noise: 0}));
  const [forward, inside, density, data] = await Promise.all(
    ["F", "volcano_inds", "density", "data_values"].map((name) => readNpy(files[`${name}_synth.npy`]))
  );
  expectClose(
    multiplyVector(
      [forward.data.subarray(0, inside.data.length)],
      inside.data.map((cell) => density.data[cell])
    ),
    [data.data[0]]
  );
});

test("a long inversion reports progress and can be cancelled", async () => {
  const volcano = await simulateVolcano({shape: [40, 40, 20], stations: 200});
  const stop = new AbortController();
  const onProgress = ({stage}) => stop.abort(new Error(`stopped while ${stage}`));
  await expect(invertGravity(volcano, {length: 300, priorSd: 200, onProgress, signal: stop.signal})).rejects.toThrow(
    "stopped while spreading the prior"
  );
  await expect(simulateVolcano({shape: [2000, 2000, 1000]})).rejects.toThrow(/needs about .* GB/);
});

test("surveys are read with comments or as CSV, and a wrong count is refused", async () => {
  const want = {
    stations: [
      [1, 2, 3],
      [4, 5, 6]
    ],
    data: [-7, 8],
    errors: [0.1, 0.2]
  };
  expectClose(await readGravitySurvey({text: "! survey\n2\t\t\n1 2 3 -7 0.1 ! first\n4\t5\t6\t8\t0.2\n"}), want);
  expectClose(await readGravitySurvey({text: "sd,Gravity,Easting,Northing,z\n0.1,-7,1,2,3\n0.2,8,4,5,6\n"}), want);
  await expect(readGravitySurvey({text: "3\n1 2 3 4 5\n"})).rejects.toThrow(/announces 3 stations, but lists 1/);
});

test("a terrain is read by the names of its dimensions, whichever way its axes run", async () => {
  const axis = (name, ...values) => ({shape: [values.length], dimensions: [name], data: Float64Array.from(values)});
  const z = {shape: [2, 3], dimensions: ["y", "x"], data: Float64Array.of(1, 2, 3, 4, 5, 6)};
  expectClose(await readTerrain(writeNetcdf({x: axis("x", 0, 1, 2), y: axis("y", 9, 8), z})), {
    y: [8, 9],
    heights: [
      [4, 1],
      [5, 2],
      [6, 3]
    ]
  });
});

test("moving the spread or the noise decomposes nothing again", async () => {
  const run = gravity({survey: await simulateVolcano(small), length: 300, priorSd: 200});
  const read = () => Promise.all(["decomposition", "lengthsTried", "posterior"].map((name) => run.get(name)));
  const before = await read();
  run.set({priorSd: 90, noise: 0.3, trend: "linear"});
  expect((await read()).map((value, k) => value === before[k])).toEqual([true, true, false]);
});

describeWithShared("on public gravity data", () => {
  test("the Stromboli layout has one station for each datum, and its cells are found to lie on a grid", async () => {
    const {stations, data, grid, centres} = await readGravityProblem(
      sharedPath("data/gaussian/stromboli_layout_b.mat")
    );
    expect(stations.rows).toBe(data.length);
    expectClose(grid.centres(), centres);
  });

  test("the command trains, inverts and cross-validates Laguna del Maule, and writes VTK", async () => {
    const out = scratchFolder();
    const {stdout} = backsolve(
      "gravity",
      "--survey",
      sharedPath("data/gaussian/LdM_grav_obs.grv"),

      "--out",
      out
    );
    // The anomaly spans some 25 mGal, so predicting unseen stations to within 1.5 means that the model has learnt it.
    expect(Number(/^191 stations[^]*missed by ([\d.]+) mGal/.exec(stdout)[1])).toBeLessThan(1.5);
    expect((await readTable(join(out, "training.csv"))).numRows()).toBe(6);
    expect(readFileSync(join(out, "density.vtk"), "latin1")).toMatch(
      /^# vtk[^]*STRUCTURED_POINTS[^]*SCALARS density[^]*SCALARS error/
    );
  });
});
