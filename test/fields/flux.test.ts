import {join} from "node:path";
import {describe, expect, test} from "vitest";
import {
  cellAreas,
  coarsenGrid,
  footprintJacobian,
  formatTime,
  labelledVector,
  matchObservations,
  matrix,
  periodEdges,
  priorFlux,
  readConcentrations,
  readFluxField,
  readFootprints,
  regionShares,
  simulateFlux,
  toDense,
  toTime,
  transportVariances
} from "backsolve";
import {flux} from "backsolve/cells";
import {fluxMissFigure, writeSvg} from "backsolve/plot";
import {expectClose} from "../support/close.js";
import {backsolve, scratchFolder} from "../support/command.js";
import {describeWithShared, sharedPath} from "../support/needs.js";

const range = (count, item) => Array.from({length: count}, (_, i) => item(i));
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const grid = {lat: [-0.5, 0.5], lon: [10.5, 11.5, 12.5, 13.5]};
const edges = ["2020-01-01", "2020-01-02", "2020-01-03"];

test("cells cover the sphere", () => {
  expectClose(
    total(cellAreas({lat: range(19, (i) => 90 - 10 * i), lon: range(36, (j) => 10 * j)})),
    4 * Math.PI * 6371e3 ** 2
  );
});

test("a footprint is summed over cells and hours, by area where the grids differ, and what falls outside is reported", () => {
  const times = Float64Array.from(
    ["2019-12-31T23:00", "2020-01-01T22:00", "2020-01-01T23:00", "2020-01-02T00:00"],
    toTime
  );
  const footprint = {
    site: "A",
    time: toTime("2020-01-02T01:00"),
    grid,
    times,
    values: matrix(range(4, () => range(8, () => 1)))
  };
  const jacobian = footprintJacobian([footprint], {grid: {lat: [-0.5, 0.5], lon: [-349.25, -347.75]}, edges});
  expectClose(toDense(jacobian.entries), [[3, 3, 3, 3, 1.5, 1.5, 1.5, 1.5]]);
  expect(jacobian.warnings).toEqual([expect.stringContaining("44% of the footprints lies outside")]);
});

test("an inventory is averaged onto coarser cells, period by period, in the units asked for", () => {
  const field = {
    grid: {...grid, lat: [-1.5, -0.5, 0.5, 1.5]},
    units: "umol/m2/s",
    times: Float64Array.of(0, toTime(edges[1])),
    values: matrix([1, 2].map((k) => range(16, (cell) => k * (cell % 4))))
  };
  expectClose(
    priorFlux(field, {grid: coarsenGrid(field.grid, 2), edges}, {unitScale: 1e9}).values,
    [500, 2500, 500, 2500, 1000, 5000, 1000, 5000]
  );
  expect(() => priorFlux(field, {grid: {...grid, lon: [50, 51]}, edges})).toThrow(/does not reach the cell/);
  expect(() => priorFlux({...field, units: "kg m-2 s-1"}, {grid, edges})).toThrow(/Convert it to mol/);
});

test("a region takes each cell in proportion, as a polygon, a box or a mask", () => {
  expectClose(
    regionShares(
      [
        [10, 0],
        [12, 0],
        [10, 1]
      ],
      grid
    ),
    [0, 0, 0, 0, 0.75, 0.25, 0, 0]
  );
  expectClose(regionShares({lat: [-0.5, 0], lon: [-347.5, -340]}, grid), [0, 0, 0.25, 0.5, 0, 0, 0, 0]);
  expectClose(regionShares({grid, values: matrix([[1, 0, 0, 0, 0, 0, 0, 1]])}, grid), [1, 0, 0, 0, 0, 0, 0, 1]);
});

test("measurements are averaged from a footprint's time up to the end of its window", async () => {
  const text =
    "site,time,co2\na,2020-01-01T00:00Z,1\na,2020-01-01T00:59Z,3\na,2020-01-01T01:00Z,50\na,2020-01-01T00:30Z,\nb,2020-01-01T00:00Z,9\n";
  const measurements = await readConcentrations({text}, {species: "co2"});
  expect([...matchObservations(measurements, [{site: "A", time: toTime(edges[0])}]).values]).toEqual([2]);
  expect(() => matchObservations(measurements, [{site: "C", time: 0}])).toThrow(
    /footprints are for C, 1970.*measurements are for A and B, 2020/
  );
});

test("the transport error is the extra spread of the perturbed particles", () => {
  expectClose(
    transportVariances(
      [
        [1, 3],
        [0, 4]
      ],
      [
        [0, 4],
        [1, 3]
      ]
    ),
    [6, 0]
  );
});

describe("the pipeline", () => {
  const example = flux.example();

  test("finds the hidden source, with a total that agrees with the truth", async () => {
    const run = flux({...example, region: {lat: [40.1, 40.45], lon: [-111.8, -111.3]}});
    const {mean} = await run.get("totals");
    expect(Math.abs(mean.value - mean.truth)).toBeLessThan(2 * mean.error);
    expect(mean.value - mean.prior).toBeGreaterThan(10 * mean.error);
    const {trend, prior, posterior} = await run.get("report");
    expect(trend.slopePerYear).toBeGreaterThan(0);
    expect(posterior.rootMeanSquareError).toBeLessThan(prior.rootMeanSquareError / 5);
    expect(writeSvg(fluxMissFigure(await run.get("maps")))).toContain("Root mean square miss");
  });

  test("keeps the decomposition for new scales, data or background, and the pushforward for new noise", async () => {
    const run = flux({...example, coarsen: 2});
    const read = () => Promise.all(["pushforward", "decomposition", "posterior"].map((name) => run.get(name)));
    const kept = async (before) => (await read()).map((value, k) => value === before[k]);
    const before = await read();
    for (const change of [
      {noiseScale: 3, priorScale: 2},
      {measured: simulateFlux({seed: 1, noise: 2}).measured},
      {background: 400}
    ]) {
      run.set(change);
      expect(await kept(before)).toEqual([true, true, false]);
    }
    run.set({transportError: 1});
    expect(await kept(before)).toEqual([true, false, false]);
  });

  test("does not count a known constant again in the background", async () => {
    const run = flux({...example, coarsen: 4});
    const before = (await run.get("innovation")).priorPrediction;
    expectClose((await run.set({constant: 420}).get("innovation")).priorPrediction, before);
  });

  test("filters thin periods, aggregates, and takes steps and estimators of the user's own", async () => {
    const run = flux({...example, coarsen: 4, end: "2024-06-03T03:00", minPerPeriod: 10, aggregate: "12h"});
    const {innovation, warnings} = await run.get("estimate");
    expect([innovation.data.length, (await run.get("totals")).periods.length]).toEqual([20, 2]);
    expect(warnings).toContainEqual(expect.stringContaining("1 of 3 periods hold fewer than 10"));

    const {labels} = await run.get("observations");
    run.set({
      mismatch: [{variance: {by: "site", values: {North: 1}}}, {variance: 1}],
      constant: labelledVector(2, labels)
    });
    run.set({estimator: ({priorMean, priorCovariance}) => ({mean: priorMean, covariance: priorCovariance})});
    const {mean} = await run.get("totals");
    expectClose([mean.value, mean.error], [mean.prior, mean.priorError]);
    expect(new Set((await run.get("noiseCovariance")).variances)).toEqual(new Set([0.25, 0.5]));
  });
});

describeWithShared("on public atmospheric data", () => {
  const path = (name) => sharedPath("data/gaussian", name);

  test("NOAA text, ObsPack and STILT files are read", async () => {
    const mauna = (await readConcentrations(path("co2_mm_mlo.txt"))).objects();
    expect([formatTime(mauna[0].time), mauna[0].value, mauna[3].value]).toEqual(["1958-03-01T00:00:00Z", 315.71, NaN]);
    const [flask] = (
      await readConcentrations(path("ch4_esp_surface-flask_2_representative.nc"), {unitScale: 1e9})
    ).objects();
    expect([flask.site, flask.time.getUTCFullYear(), flask.value.toFixed(2)]).toEqual(["ESP", 1993, "1767.63"]);
    const [stilt] = await readFootprints(path("stilt_r_foot.nc"));
    const space = {grid: coarsenGrid(stilt.grid, 7), edges: periodEdges(stilt.times[0], stilt.time, "3h")};
    expectClose(total(footprintJacobian([stilt], space).entries.values), total(stilt.values.data));
    await expect(readConcentrations(path("tac.picarro.1minute.100m.201407.dat"))).rejects.toThrow(/holds ch4 and co2/);
  });

  test("the command gives Tacolneston's total with its correlated error", async () => {
    const out = scratchFolder();
    const flags =
      "--species co2 --end 2014-07-04 --min-count 15 --records all --background 390 --prior-floor 4 --prior-distance 60 --measurement-error 1.5 --transport-error 2.25";
    const files = {
      footprints: "TAC-100magl_UKV_co2_TEST_201407.nc",
      inventory: "co2-rtot-cardamom-2hr_TEST_2014.nc",
      measured: "tac.picarro.1minute.100m.201407.dat"
    };
    const {stdout} = backsolve(
      "flux",
      ...Object.entries(files).flatMap(([flag, name]) => [`--${flag}`, path(name)]),
      ...flags.split(" "),
      "--out",
      out
    );
    expect(stdout).toMatch(/^Total: 207964 ± 73881 mol\/s[^]*error at 15461/);
    const written = await readFluxField(join(out, "fluxes.nc"));
    const areas = cellAreas(written.grid);
    expectClose(total(written.values.data.map((value, at) => value * areas[at % 144])) / 3e6, 207_964, {atol: 1});
  });
});
