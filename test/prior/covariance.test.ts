import {describe, expect, test} from "vitest";
import {
  covarianceRows,
  dotTest,
  drawGaussianField,
  gram,
  greatCircleDistances,
  gridCovariance,
  gridLabels,
  labelledCovariance,
  labelledVector,
  loadValue,
  pointCovariance,
  random,
  saveValue,
  squaredDistances,
  tabulateMatrix,
  timeDifferences,
  toCovariance,
  toDense
} from "backsolve";
import {expectClose} from "../support/close.js";

const range = (count, item = (i) => i) => Array.from({length: count}, (_, i) => item(i));
const matern32 = (r) => (1 + Math.sqrt(3) * r) * Math.exp(-Math.sqrt(3) * r);

/** Compares a few rows with the definition, so that large covariances stay cheap to test. */
function expectRows(covariance, entry, atol = 1e-12) {
  const [size] = covariance.shape;
  const rows = [0, size >> 1, size - 1];
  expectClose(
    covarianceRows(covariance, rows),
    tabulateMatrix(3, size, (k, j) => entry(rows[k], j)),
    {atol}
  );
  expectClose(
    covariance.variances,
    range(size, (i) => entry(i, i)),
    {atol}
  );
}

function shuffled(labels, keep = 1) {
  const order = Int32Array.from(range(labels.size));
  random(1).shuffle(order);
  return labels.take(order.subarray(0, keep * labels.size));
}

function decayOver({columns: {time, lat, lon}}, hours, km) {
  const distance = (i, j) => greatCircleDistances([lat[i], lat[j]], [lon[i], lon[j]]).get(0, 1);
  return (i, j) => Math.exp(-Math.abs(time[i] - time[j]) / 36e5 / hours - distance(i, j) / km);
}

const days = (count) => range(count, (t) => new Date(Date.UTC(2020, 0, 1 + t)));
const timeAndSpace = [
  {kind: "time", length: "48h"},
  {kind: "space", length: 30}
];

describe("a kernel", () => {
  const grid = {shape: [14, 11, 9], spacing: [1, 2, 0.5], keep: range(1200, (i) => (7 * 11 * i + i * 2 + 1) % 1386)};
  const points = grid.keep.map((node) => [Math.floor(node / 99), 2 * (Math.floor(node / 9) % 11), 0.5 * (node % 9)]);
  const entry = (i, j) => 4 * matern32(Math.hypot(...points[i].map((x, axis) => x - points[j][axis])) / 3);
  const options = {kernel: "matern32", length: 3, variance: 4};

  test("by FFT on part of a grid follows its definition", () => expectRows(gridCovariance(grid, options), entry));
  test("in strips over scattered points does too", () => expectRows(pointCovariance(points, options), entry));

  test("has a circulant root that is right to a thousandth of the variance", () => {
    const large = gridCovariance({shape: [100, 90], spacing: [0.2, 0.1]}, options);
    const root = large.root();
    const unit = Float64Array.from(large.variances, (_, i) => Number(i === 5));
    expectClose(root.apply(root.adjoint(unit)), large.apply(unit), {atol: 4e-3});
  });

  test("that is numerically singular can still be drawn from, with the length that was asked for", () => {
    const covariance = pointCovariance(
      range(40, (i) => [i / 10]),
      {kernel: "squaredExponential", length: 1}
    );
    expectClose(gram(toDense(covariance.root()), {of: "rows"}), toDense(covariance), {atol: 1e-12});
    const draws = drawGaussianField(covariance, {draws: 4000, seed: 1});
    expectClose(gram(draws).get(0, 10) / 4000, Math.exp(-1 / 2), {atol: 0.06});
  });

  test("of the user's that gives no covariance is refused", () => {
    expect(() =>
      pointCovariance(
        range(9, (i) => [i]),
        {kernel: (r) => Number(r < 1), length: 2}
      )
    ).toThrow(/not positive semi-definite/);
  });
});

describe("a labelled covariance", () => {
  test.each([
    ["in any order of rows", {time: days(3), lat: [40, 40.1, 40.3], lon: [5, 5.2]}, 1],
    [
      "with most of the grid masked",
      {time: days(30), lat: range(5, (i) => 40 + i / 9), lon: range(6, (j) => j / 7)},
      0.05
    ],
    [
      "by FFT along the parallels of a large grid",
      {time: days(2), lat: range(30, (i) => 50 + i ** 1.1 / 20), lon: range(41, (j) => 179 + j / 16)},
      0.9
    ],
    ["by FFT along a long record", {time: days(1100), lat: [1], lon: [2]}, 1]
  ])("is the product of its factors %s", (_, axes, keep) => {
    const labels = shuffled(gridLabels(axes), keep);
    const variance = range(labels.size, (i) => 1 + (i % 3));
    const decay = decayOver(labels, 48, 30);
    const covariance = labelledCovariance(labels, [{variance, correlation: timeAndSpace}]);
    expectRows(covariance, (i, j) => Math.sqrt(variance[i] * variance[j]) * decay(i, j), 1e-10);
  });

  test("sums grouped, shared and independent parts, has a root, and can be saved", async () => {
    const labels = shuffled(gridLabels({site: ["a", "b", "c"], time: range(5, (k) => new Date(k * 10 * 36e5))}));
    const {site, time} = labels.columns;
    const covariance = labelledCovariance(labels, [
      {
        variance: labelledVector([4, 9], {site: ["a", "b"]}),
        correlation: [
          {kind: "same", dimension: "site"},
          {kind: "same", dimension: "time", period: "D"}
        ]
      },
      {variance: 2, correlation: [{kind: "constant"}], where: {site: ["b", "c"]}},
      {variance: 0.5}
    ]);
    const sameDay = (i, j) => time[i].getUTCDate() === time[j].getUTCDate();
    const entry = (i, j) =>
      (site[i] === site[j] && sameDay(i, j) ? {a: 4, b: 9, c: 0}[site[i]] : 0) +
      2 * Number(site[i] !== "a" && site[j] !== "a") +
      0.5 * Number(i === j);
    expectRows(await loadValue(saveValue(covariance)), entry);
    expectClose(gram(toDense(covariance.root()), {of: "rows"}), tabulateMatrix(15, 15, entry));
    expect(dotTest(covariance.root())).toBeLessThan(1e-14);
  });

  test("with a smooth kernel stays a covariance over the whole globe", () => {
    const labels = gridLabels({lat: [-80, -40, 0, 40, 80], lon: range(12, (j) => 30 * j)});
    const covariance = labelledCovariance(labels, [
      {variance: 1, correlation: [{kind: "space", length: 12_000, kernel: "squaredExponential"}]}
    ]);
    expect(() => toCovariance(toDense(covariance))).not.toThrow();
  });
});

test("distances are exact at the antipodes, and times and rows come on demand", () => {
  expectClose(greatCircleDistances([2, -2], [0, 180]).get(0, 1), 6371 * Math.PI, {rtol: 1e-14});
  expectClose(timeDifferences(["2020-01-01", "2020-01-02"], {signed: true}), [
    [0, -864e5],
    [864e5, 0]
  ]);
  expectClose(
    squaredDistances(
      [
        [0, 0],
        [3, 4]
      ],
      {rows: [1]}
    ),
    [[25, 0]]
  );
});

test.each([1e-20, 1, 1e20])("a matrix that is no covariance is refused in units of %d", (unit) => {
  const scaled = (rows) => rows.map((row) => row.map((entry) => unit * entry));
  expect(() =>
    toCovariance(
      scaled([
        [1, 1.01],
        [1.01, 1]
      ])
    )
  ).toThrow(/not positive semi-definite/);
  expect(() =>
    toCovariance(
      scaled([
        [1, 0.5],
        [0.4, 1]
      ])
    )
  ).toThrow(/must be symmetric/);
  expect(
    toCovariance(
      scaled([
        [1, 1],
        [1, 1]
      ])
    ).shape
  ).toEqual([2, 2]);
});
