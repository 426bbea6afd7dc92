import {
  dot,
  euclideanize,
  fisherField,
  fisherMatrix,
  metricField,
  norm,
  poissonForecast,
  random,
  readMetricField,
  SignalCloud,
  writeMetricField,
  writeNpz
} from "backsolve";
import {expect, test} from "vitest";
import {expectClose} from "../support/close.js";

const spread = (from, to, length) => Array.from({length}, (_, k) => from + ((to - from) * k) / (length - 1));
const axes = {x: {name: "mean", values: spread(-3, 3, 5)}, y: {name: "sd", values: spread(0.6, 4, 50)}};
const normals = fisherField(
  ({sd}) =>
    fisherMatrix(
      [
        [sd ** -2, 0],
        [0, 2 * sd ** -2]
      ],
      {names: ["mean", "sd"]}
    ),
  axes
);
const uniform = (g, given) =>
  metricField(
    given.y.values.map(() => given.x.values.map(() => g)),
    given
  );

test("a contour of the normal family lies at its known hyperbolic distance", () => {
  const {points, warnings} = normals.contour([0, 1.7], {distance: 1});
  const distances = points.map(([x, y]) => Math.SQRT2 * Math.acosh(1 + (x ** 2 / 2 + (y - 1.7) ** 2) / (3.4 * y)));
  expectClose(
    distances,
    points.map(() => 1),
    {atol: 1e-4}
  );
  expect(warnings).toEqual([]);
});

test("a contour that meets the edge stops there and says so", () => {
  const {points, warnings} = normals.contour([0, 3.5], {distance: 1});
  expectClose(Math.max(...points.map(([, y]) => y)), 4, {atol: 1e-3});
  expect(warnings[0]).toMatch(/of 64 geodesics stopped early/);
  expect(() => normals.contour([0, 9])).toThrow(/off the grid/);
});

test("one log axis rescales only its own indices", () => {
  const field = uniform(
    [
      [2, 1],
      [1, 3]
    ],
    {x: {values: [1, 10, 100, 1000], log: true}, y: {values: [1, 2, 3, 4]}}
  );
  const slope = 10 * Math.LN10;
  expectClose(field.at([1, 2]), [
    [2 * slope ** 2, slope],
    [slope, 3]
  ]);
});

test("streamlines lie one sigma apart, and keep to their mask", () => {
  const field = uniform(
    [
      [25, 0],
      [0, 1]
    ],
    {x: {values: spread(0, 2.1, 4)}, y: {values: spread(0, 1, 4)}}
  );
  const places = field.streamlines({mask: (x) => x < 1.5}).map((line) => line[0][0]);
  expectClose(places.sort(), spread(0.05, 1.45, 8), {atol: 1e-9});
});

test("a saved field comes back, and so does one in swordfish's layout", async () => {
  const field = uniform(
    [
      [2, 1],
      [1, 3]
    ],
    {x: {values: [1, 10, 100, 1000], log: true}, y: {values: [1, 2, 3, 4]}}
  );
  const again = await readMetricField(writeMetricField(field));
  expect([again.metric, again.x.values, again.x.log]).toEqual([field.metric, field.x.values, true]);
  const bare = writeNpz({x: field.x.values, y: field.y.values, g: {shape: [4, 4, 2, 2], data: field.metric}});
  expectClose((await readMetricField(bare)).area(), field.area());
  await expect(readMetricField(writeNpz({x: [1]}))).rejects.toThrow(/needs the arrays/);
});

const bins = spread(1, 10, 30);
const line = (mass, strength) => bins.map((x) => strength * Math.exp(-((x - mass) ** 2) / 0.5));
const background = bins.map((x) => 500 / x);

test("Euclidean distances approach the profile likelihood ratio", () => {
  const options = {background: {flux: background, error: 0.1}};
  const distance = euclideanize([line(4, 10), line(5, 10)], options)
    .squaredDistances()
    .get(0, 1);
  const {statistic} = poissonForecast({a: line(4, 10), b: line(5, 10)}, {...options, fiducial: {a: 1}}).profile({
    a: 0,
    b: 1
  });
  expectClose(distance, statistic, {rtol: 0.05});
});

test("the trials factor of a scan matches simulated searches", () => {
  const cloud = euclideanize(
    spread(2, 9, 40).map((mass) => line(mass, 1e-6)),
    {background}
  );
  const directions = cloud.points.to2DArray().map((row) => row.map((value) => value / norm(row)));
  const stream = random(1);
  const excesses = Array.from({length: 20000}, () => stream.normals(30)).filter((noise) =>
    directions.some((each) => dot(each, noise) > 2.5)
  );
  expectClose(cloud.scanTrials(2.5).globalPValue, excesses.length / 20000, {rtol: 0.1});
});

test("a cloud along a straight line has one dimension, and as many distinct signals as regions fit on it", () => {
  const cloud = new SignalCloud(spread(0, 100, 2001).map((t) => [0.6 * t, 0.8 * t, 1]));
  const distinct = cloud.distinctSignals({dimension: 1});
  expectClose([distinct.count, distinct.globalPValue(1e-6) / 1e-6], [50, 50], {rtol: 0.03});
  expect([cloud.localDimension(700), cloud.confidenceRegion(1000, {dimension: 1}).length]).toEqual([1, 81]);
});

test("without their own noise, signals are as far apart as the Fisher matrix says", () => {
  const [a, b] = [
    [3, 1, 0],
    [0, 2, 5]
  ];
  const options = {background: {flux: [4, 9, 2], error: 0.3}, exposure: 2};
  const {matrix} = poissonForecast({a, b}, options).fisher;
  const distances = euclideanize([a, b], {...options, gaussian: true}).squaredDistances();
  expectClose(distances.get(0, 1), matrix.get(0, 0) - 2 * matrix.get(0, 1) + matrix.get(1, 1));
});
