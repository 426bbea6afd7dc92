import {
  buildResponse,
  Histogram,
  histogram,
  InputError,
  linearBinning,
  random,
  rectilinearBinning,
  responseFromCounts,
  simulateCounts,
  simulateEvents,
  svdPath,
  tabulateMatrix,
  tikhonovPath,
  unfoldBayes,
  unfoldBinByBin,
  unfoldInversion,
  unfoldSvd,
  unfoldTikhonov
} from "backsolve";
import * as d3 from "d3";
import {describe, expect, test} from "vitest";
import {pack, unpack} from "../../src/core/spec.js";
import {expectClose} from "../support/close.js";

const migrations = [
  [5000, 1500, 200, 0],
  [1500, 9000, 2500, 300],
  [300, 2500, 8000, 1200],
  [0, 400, 1500, 4000]
];
const generated = [9000, 16000, 15000, 7000];
const measured = [4400, 8200, 8000, 6300];
const methods = {
  inversion: unfoldInversion,
  "bin-by-bin": unfoldBinByBin,
  bayes: (response, counts, options) => unfoldBayes(response, counts, {iterations: 6, ...options}),
  tikhonov: (response, counts, options) => unfoldTikhonov(response, counts, {strength: 0.002, ...options}),
  svd: (response, counts, options) => unfoldSvd(response, counts, {rank: 4, ...options})
};

describe.each(Object.entries(methods))("%s", (_, unfold) => {
  const response = responseFromCounts(migrations, generated);
  const spectrum = unfold(response, measured);
  const scatter = (draw) => d3.transpose(d3.range(1500).map(() => [...draw().values])).map((bin) => d3.deviation(bin));

  test("the data's errors are the scatter over Poisson repeats", () => {
    const rng = random(1);
    expectClose(
      spectrum.dataErrors,
      scatter(() =>
        unfold(
          response,
          measured.map((mean) => rng.poisson(mean))
        )
      ),
      {rtol: 0.08}
    );
  });

  test("the simulation's errors are the scatter over repeated simulations", () => {
    const rng = random(2);
    const resample = (column, j) =>
      [...rng.multinomial(generated[j], [...column, generated[j] - d3.sum(column)])].slice(0, -1);
    const repeat = () =>
      unfold(responseFromCounts(d3.transpose(d3.transpose(migrations).map(resample)), generated), measured);
    expectClose(spectrum.simulationCovariance.diag().map(Math.sqrt), scatter(repeat), {rtol: 0.08});
  });

  test("errors are the covariance's, and the simulation's can be left out", () => {
    expectClose(spectrum.errors, spectrum.covariance.diag().map(Math.sqrt));
    expectClose(unfold(response, measured, {simulationErrors: false}).errors, spectrum.dataErrors);
  });

  test("a spectrum comes back whole from its spec", async () => {
    expectClose((await unpack(pack(spectrum))).table().objects(), spectrum.table().objects());
  });
});

test("counts become probabilities, and are refused as such", () => {
  const counts = [
    [60, 10],
    [20, 70]
  ];
  expectClose(unfoldInversion(responseFromCounts(counts, [100, 200]), [625, 375]).values, [1000, 500]);
  expect(() => unfoldInversion(counts, [625, 375])).toThrow(/counts, not probabilities/);
});

test("Bayes errors allow for the data's part in every iteration", () => {
  const {values, errors, covariance} = unfoldBayes(
    [
      [0.8, 0.2],
      [0.2, 0.8]
    ],
    [100, 50]
  );
  expectClose([values, errors, covariance.get(0, 1)], [[108.838935, 41.161065], [11.569464, 8.134779], -25.01357], {
    atol: 1e-6
  });
});

test("600 bins unfold, with their errors, in ordinary memory", () => {
  const band = (i, j) => (i !== j ? 0.2 * (Math.abs(i - j) === 1) : i % 599 ? 0.6 : 0.8);
  const response = responseFromCounts(
    tabulateMatrix(600, 600, (i, j) => 1000 * band(i, j)),
    Array(600).fill(1000)
  );
  const {values, errors, dataErrors} = unfoldBayes(response, Array(600).fill(100));
  expectClose(values, Array(600).fill(100));
  expect(errors[300]).toBeGreaterThan(dataErrors[300]);
});

test("a background is subtracted, and a histogram's variance is added", () => {
  const diagonal = [
    [0.5, 0],
    [0, 0.5]
  ];
  const background = new Histogram(linearBinning("x", [0, 1, 2]), {values: [10, 20], sumw2: [21, 0]});
  const spectrum = unfoldInversion(diagonal, [100, 64], {background});
  expectClose(
    [spectrum.values, spectrum.errors],
    [
      [180, 88],
      [22, 16]
    ]
  );
  expect(unfoldBayes(diagonal, [100, 4], {background: [10, 20]}).warnings[0]).toMatch(/background exceeds the data/);
});

test("fakes are removed as a share, whatever the size of the simulation", () => {
  const response = responseFromCounts(
    [
      [80, 0],
      [0, 50]
    ],
    [100, 100],
    {fakes: [20, 0]}
  );
  expectClose(unfoldInversion(response, [1000, 500]).values, [1000, 1000]);
});

test("on a grid, a plane has no curvature: the end of a row does not neighbour the next", () => {
  const truth = rectilinearBinning({x: [0, 1, 2, 3], y: [0, 1, 2, 3, 4]});
  const response = responseFromCounts(
    tabulateMatrix(12, 12, (i, j) => 10 * (i === j)),
    Array(12).fill(10),
    {truth}
  );
  const plane = d3.cross([0, 1, 2], [0, 1, 2, 3], (x, y) => 100 + 300 * x + 7 * y);
  expectClose(unfoldTikhonov(response, plane, {strength: 1e3}).values, plane, {rtol: 1e-8});
});

test("bins that the data cannot determine are marked, and inversion says why it refuses", () => {
  const response = responseFromCounts(
    [
      [30, 30, 0, 0],
      [20, 20, 10, 0],
      [0, 0, 60, 0]
    ],
    [100, 100, 100, 0]
  );
  for (const unfold of [unfoldBayes, unfoldTikhonov, unfoldSvd]) {
    const spectrum = unfold(response, [25, 20, 31]);
    expect(spectrum.unconstrained).toEqual([0, 1, 3]);
    expect(spectrum.table().array("constrained")).toEqual([false, false, true, false]);
    expect([...spectrum.values, ...spectrum.errors].every(Number.isFinite)).toBe(true);
  }
  expect(() => unfoldInversion(response, [25, 20, 31])).toThrow(/has rank 2.*regularised method/);
});

describe("on a blurred peak", () => {
  const [truth, reco] = [
    linearBinning("true_x", {bins: 20, from: 0, to: 10}),
    linearBinning("reco_x", {bins: 40, from: 0, to: 10})
  ];
  const response = buildResponse(simulateEvents("flat", 100_000, {resolution: 0.8, seed: 1}), {truth, reco});
  const events = simulateEvents("normal", 20_000, {resolution: 0.8, seed: 2});
  const counts = histogram(events, reco);
  const miss = ({values}) => Math.hypot(...histogram(events, truth).values.map((count, j) => count - values[j]));

  test("automatic settings come far nearer the truth than inversion", () => {
    const unregularised = miss(unfoldInversion(response, counts));
    expect(miss(unfoldTikhonov(response, counts))).toBeLessThan(unregularised / 10);
    expect(miss(svdPath(response, counts).at())).toBeLessThan(unregularised / 10);
  });

  test("refolding passes a fair strength and warns of one too high", () => {
    const path = tikhonovPath(response, counts);
    expect(path.at(0.003).warnings).toEqual([]);
    expect(path.at(1).warnings[0]).toMatch(/does not match the data/);
  });

  test.each([
    ["too few counts", () => unfoldBayes(response, [1, 2]), /40 entries/],
    ["a negative count", () => unfoldBayes(response, Array(40).fill(-1)), /at least 0/],
    ["no events", () => unfoldBayes(response, Array(40).fill(0)), /nothing to unfold/],
    [
      "counts in other bins",
      () => unfoldBayes(response, histogram(events, linearBinning("reco_x", {bins: 40, from: 0, to: 9}))),
      /different binnings/
    ],
    [
      "other edges of a variable that is named reco",
      () => {
        const [reco, shifted] = [0, 1].map((from) => linearBinning("reco", [from, 5, 10]));
        return unfoldBayes(responseFromCounts([[5], [3]], [10], {reco}), new Histogram(shifted, {values: [4, 2]}));
      },
      /different binnings/
    ],
    ["too short a background", () => simulateCounts(response, response.truth.values, {background: [1]}), /40 entries/],
    ["bin-by-bin on unequal bins", () => unfoldBinByBin(response, counts), /equal truth and reco bins/],
    ["SVD without the simulation", () => unfoldSvd(response.matrix, counts), /simulated counts/],
    ["too high a rank", () => unfoldSvd(response, counts, {rank: 21}), /only 20 singular values/],
    ["a negative strength", () => unfoldTikhonov(response, counts, {strength: -1}), /at least 0/]
  ])("%s: refused", (_, attempt, message) => {
    expect(attempt).toThrow(InputError);
    expect(attempt).toThrow(message);
  });
});

test("a mild problem is said to have no clear corner", () => {
  const spectrum = unfoldTikhonov(responseFromCounts(migrations, generated), measured);
  expect(spectrum.warnings.join()).toMatch(/no clear corner/);
});
