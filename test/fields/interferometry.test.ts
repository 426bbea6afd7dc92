import {readFileSync} from "node:fs";
import {join} from "node:path";
import {describe, expect, test} from "vitest";
import * as kit from "backsolve";
import {expectClose} from "../support/close.js";
import {backsolve, scratchFolder} from "../support/command.js";
import {multiBandUvfitsFile, uvfitsFile} from "../support/fits.js";
import {describeWithShared, sharedPath} from "../support/needs.js";

const grid = {shape: [7, 7], pixelSize: 12};
const sky = kit.ringSky(grid, {thickness: 8});
const coverage = kit.simulatedCoverage({scans: 4, noise: 1e-9});
const clean = kit.observeSky(sky, coverage);
const corrupted = kit.observeSky(sky, coverage, {gainError: 0.2, randomPhases: true});
const everyTerm = {visibility: 1, amplitude: 2, closurePhase: 3, closureAmplitude: 4};

describe("visibility files", () => {
  test("UVFITS gives Stokes I, with each baseline turned into alphabetical order", async () => {
    const data = await kit.readVisibilities(uvfitsFile());
    expect([data.station1, data.station2]).toEqual([
      ["AA", "AA"],
      ["BB", "ZZ"]
    ]);
    expectClose(data, {
      u: [5e8, -5e8],
      re: [2, 2],
      im: [3, -3],
      errors: [Math.SQRT1_2 / 2, Math.SQRT1_2 / 2],
      time: [3, 3],
      source: {day: 57854}
    });
  });

  test("each channel of each band has its own frequency, baselines and closures, and averaging keeps bands apart", async () => {
    const data = await kit.readVisibilities(multiBandUvfitsFile());
    const first = data.take([0, 1, 2, 3]);
    const frequency = [2e9, 2.01e9, 8e9, 7.98e9];
    expectClose(first, {frequency, u: frequency.map((hertz) => hertz / 2), re: [1, 2, 3, 4], im: [1, 1, 1, 1]});
    expect([data.count, data.warnings]).toEqual([11, [expect.stringMatching(/1 of 12/)]]);
    const {triangles} = kit.closureLegs(data);
    expect(triangles.map((legs) => [...new Set(legs.map((k) => data.frequency[k]))])).toEqual([[2e9], [2.01e9], [8e9]]);

    const averaged = data.averaged();
    expectClose(averaged.re, [1.5, 1.5, 1.5, 3.5, 3.5, 3]);
    expectClose(averaged.take([0, 3]).u, [2.005e9 / 2, 7.99e9 / 2]);
    expect(kit.closureLegs(averaged).triangles).toHaveLength(2);
    expect(data.averaged({bandwidth: Infinity}).count).toBe(3);
    await expect(kit.readVisibilities(multiBandUvfitsFile({table: false}))).rejects.toThrow(/2 bands, but no AIPS FQ/);
  });

  test("flagged rows are dropped with a word, and all flagged is an error", async () => {
    expect(await kit.readVisibilities(uvfitsFile({weights: [4, -1]}))).toMatchObject({
      count: 1,
      warnings: [expect.stringMatching(/1 of 2/)]
    });
    await expect(kit.readVisibilities(uvfitsFile({weights: [0, -1]}))).rejects.toThrow(
      /All 2 visibilities are flagged/
    );
  });

  test("the text twin reads the same however it was saved, and a bad field is placed", async () => {
    for (const row of ["1.5,B,A,2,3,4,90,0.5", " 1.5  B\tA 2 3 4 90 0.5", '1,5;"B";"A";2;3;4;90;0,5']) {
      const data = await kit.readVisibilities({
        text: `\ufeff#SRC:M87,DATE(MJD):57854,FREQ:227.5GHz\r\n#time\r\n${row}\r\n\r\n`
      });
      expectClose(data, {time: [1.5], u: [-2], im: [-4], errors: [0.5], source: {name: "M87", frequency: 227.5e9}});
    }
    await expect(kit.readVisibilities({name: "a.csv", text: "#\n1,A,B,x,3,4,5,6"})).rejects.toThrow(
      /a.csv, line 2, column 4/
    );
  });

  test("a sky image is stored south first, and comes back as it was", async () => {
    const source = {name: "M87", rightAscension: 187.7, declination: 12.4, frequency: 2e11, day: 57854};
    const bytes = kit.writeSkyFits({...sky, source});
    const {header, channels} = await kit.readFits(bytes);
    expect(header).toMatchObject({CTYPE1: "RA---SIN", CDELT1: -12 / 3.6e9, CRPIX2: 4, BUNIT: "JY/PIXEL"});
    expectClose(channels[0].row(1), sky.image.row(5));
    expectClose(await kit.readSkyFits(bytes), {...sky, source});
  });
});

describe("the measurement", () => {
  test("a source at the middle of an odd image has no phase, and one to the east a positive one", () => {
    const phaseOf = (column) => {
      const [re, im] = kit
        .skyTransform({u: [1e9], v: [2e9]}, {...grid, pulse: "triangle"})
        .apply(new Float64Array(49).fill(1, 21 + column, 22 + column));
      return Math.atan2(im, re);
    };
    expectClose([phaseOf(3), phaseOf(2)], [0, 2 * Math.PI * 1e9 * 12 * 4.84813681e-12], {atol: 1e-9});
  });

  test("the adjoint is exact with a pulse", () => {
    expect(kit.dotTest(kit.skyTransform(coverage, {...grid, pulse: "triangle"}))).toBeLessThan(1e-13);
  });

  test("closures ignore the stations' gains, and self-calibration finds them", () => {
    for (const closure of [kit.closurePhases, kit.closureAmplitudes])
      expectClose(closure(corrupted).values, closure(clean).values, {atol: 1e-5});
    const {data, converged} = kit.selfCalibrate(corrupted, clean);
    expect(converged).toBe(true);
    expectClose([data.re, data.im], [clean.re, clean.im], {atol: 1e-4});
  });

  test("averaging loses no closure where baselines start at different times", () => {
    const staggered = clean.with({time: clean.time.map((time, k) => time + 0.001 * (k % 3))});
    expect(kit.closureLegs(staggered.averaged())).toEqual(kit.closureLegs(clean));
  });

  test("debiasing takes the variance from each squared amplitude", () => {
    const data = new kit.Visibilities({u: [1, 2], v: [0, 0], re: [5, 1], im: [0, 0], errors: [3, 2]});
    expectClose(data.debiased().amplitudes, [4]);
  });
});

describe("the loss", () => {
  const data = corrupted.withSystematicErrors(0.2);
  const x = sky.image.data.map((value, i) => Math.log(value) + Math.sin(i));

  test("has the gradient of its value, with every term and both domains", () => {
    const penalties = [kit.entropyPenalty(sky.image.data), kit.totalPenalty(1)];
    const loss = kit.skyLoss(data, {
      ...grid,
      pulse: "box",
      weights: everyTerm,
      penalties,
      parameterPenalties: [kit.squaredVariation(grid.shape)]
    });
    const gradient = new Float64Array(49);
    expectClose(loss.loss(x, gradient), loss.report(x).loss);
    expectClose(
      gradient,
      kit.numericalGradient((at) => loss.loss(at), x),
      {rtol: 1e-5, atol: 1e-5}
    );
    expect(
      loss.loss(
        x.map(() => 1000),
        gradient
      )
    ).toBe(Infinity);
  });

  test("reports every term: two of one kind, weighted data, and l1 on the parameters", () => {
    const [penalties, parameterPenalties] = [[kit.l1Penalty(), kit.l1Penalty({strength: 2})], [kit.l1Penalty()]];
    const {terms, chiSquares} = kit
      .skyLoss(data, {...grid, weights: {amplitude: 3}, penalties, parameterPenalties})
      .report(x);
    const total = (f) => x.reduce((sum, value) => sum + f(value), 0);
    expectClose(
      terms.map(({cost}) => cost),
      [3 * chiSquares.amplitude, total(Math.exp), 2 * total(Math.exp), total(Math.abs)]
    );
  });

  test("gives a visibility chi-square of 2 at the truth", () => {
    const loss = kit.skyLoss(kit.observeSky(sky, kit.simulatedCoverage({scans: 80})), {...grid, model: "linear"});
    expectClose(loss.report(sky.image.data).chiSquares.visibility, 2, {atol: 0.2});
  });

  test("says when the data have no closures", () => {
    expect(() => kit.skyLoss(clean.take([0]), {...grid, weights: {closurePhase: 1}})).toThrow(/needs three stations/);
  });
});

test("a fit goes on from the last when only a weight has moved, says so, and ends where a fresh one does", async () => {
  const data = kit.observeSky(sky, kit.simulatedCoverage({scans: 8}));
  const lossAt = (strength, seen = data) =>
    kit.skyLoss(seen, {...grid, penalties: [kit.entropyPenalty(sky.image.data, {strength})]});
  const previous = await kit.fitSky(lossAt(5), {rounds: 2});
  const [cold, warm] = [await kit.fitSky(lossAt(6), {rounds: 2}), await kit.fitSky(lossAt(6), {rounds: 2, previous})];
  expect([cold.warmStarted, warm.warmStarted]).toEqual([false, true]);
  expect(warm.iterations).toBeLessThan(cold.iterations / 2);
  expectClose(warm.loss, cold.loss, {rtol: 1e-3});
  for (const other of [lossAt(0), lossAt(6, clean)]) {
    expect((await kit.fitSky(other, {rounds: 2, maxIterations: 1, previous})).warmStarted).toBe(false);
  }
});

describe("the ring", () => {
  test("is measured as drawn, and a blob has none", () => {
    const fine = {shape: [64, 64], pixelSize: 2};
    expectClose(
      kit.measureRing(kit.ringSky(fine, {diameter: 50, brightAngle: 90})),
      {diameter: 50, brightAngle: 90, centreToRing: 0},
      {atol: 0.3}
    );
    expect(kit.measureRing(kit.gaussianSky(fine, {width: 40}))).toBeUndefined();
  });

  describeWithShared("of M87", () => {
    test("comes from one command: 42 microarcseconds across, bright to the south, with east on the left", async () => {
      const folder = scratchFolder();
      const file = sharedPath("data/imaging/SR1_M87_2017_101_lo_hops_netcal_StokesI.uvfits");
      expect(backsolve("interferometry", "--visibilities", file, "--out", folder).status).toBe(0);
      const image = await kit.readSkyFits(join(folder, "image.fits"));
      const {diameter, brightAngle} = kit.measureRing(image);
      expect(image.source.name).toBe("M87");
      expect(Math.abs(diameter - 42)).toBeLessThan(3);
      expect(Math.abs(brightAngle - 180)).toBeLessThan(45);
      expect(readFileSync(join(folder, "image.svg"), "utf8")).toContain("← East");
    });
  });
});
