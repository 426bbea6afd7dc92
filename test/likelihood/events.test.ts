import {
  columnSource,
  eventLikelihood,
  expectedLimits,
  fitLikelihood,
  interpolateCount,
  loadValue,
  maximise
} from "backsolve";
import {numericalGradient, profileInterval, profileLikelihood, saveValue, scanToys, templateSource} from "backsolve";
import {toyInterval, toyTest, withReservoir, workerPool} from "backsolve";
import {describe, expect, onTestFinished, test} from "vitest";
import {expectClose} from "../support/close.js";

const edges = {x: [0, 1, 2, 4]};
const signal = templateSource({edges, values: [0.8, 0.2, 0]});
const background = templateSource({edges, values: [1, 3, 6]});
const tilted = templateSource(
  {
    edges,
    values: [
      [6, 3, 1],
      [1, 3, 8]
    ]
  },
  {anchors: {tilt: [-3, -1]}}
);
const events = {x: [0.5, 0.2, 1.5, 1.1, 2.5, 3, 3.5, 2.2, 3.9]};
const constraints = [{parameter: "background_rate_multiplier", mean: 1, sd: 0.2}];
const search = eventLikelihood({events, sources: {background, signal}}, {constraints});

describe("a template source", () => {
  test("holds each bin's lower edge, and is 0 outside", () => {
    expectClose(background.rates({x: [-0.1, 0, 1, 2, 4, 5]}), [0, 1, 3, 3, 0, 0]);
    expectClose(signal.rates({x: [1, 2]}), [0.2, 0]);
  });

  test("is never negative when it is interpolated", () => {
    const steep = templateSource({edges: {x: [0, 1, 2]}, values: [10, 1]}, {interpolate: true});
    expectClose(steep.rates({x: [0, 1, 1.9]}), [14.5, 5.5, 0]);
  });

  test("morphs in a single parameter, and simulates what it morphs to", () => {
    expectClose([tilted.expected({tilt: -2.5}), tilted.expected({tilt: 7})], [10.5, 12]);
    const drawn = tilted.observe(2000, {tilt: -2.5}, 1).array("x");
    expectClose(drawn.filter((x) => x >= 3).length, (2000 * 2.75) / 2, {rtol: 0.06});
  });
});

describe("an event likelihood", () => {
  test("counts a constraint once, however many events and data sets there are", () => {
    const sets = ["a", "b"].map((name) => ({events: {x: Array(30).fill(0.5)}, sources: {[name]: background}}));
    const at = Float64Array.of(1.4, 1);
    const pulled = (constraint) =>
      eventLikelihood(sets, {constraints: [constraint]}).logDensity(at) - eventLikelihood(sets).logDensity(at);
    expectClose(pulled({parameter: "a_rate_multiplier", mean: 1, sd: 0.2}), -2);
    expectClose(pulled("-abs(a_rate_multiplier - b_rate_multiplier)"), -0.4);
  });

  test("has a gradient and a Hessian that agree with its values", () => {
    const target = eventLikelihood(
      {events, sources: {tilted, signal}},
      {
        free: ["tilt", "tilted_rate_multiplier", "signal_rate_multiplier"],
        constraints: ["-((tilt * signal_rate_multiplier) ** 2)"]
      }
    );
    const point = Float64Array.of(-1.7, 0.8, 0.6);
    const slope = (at, gradient = new Float64Array(3)) => (target.logDensity(at, gradient), gradient);
    expectClose(
      slope(point),
      numericalGradient((at) => target.logDensity(at), point),
      {rtol: 1e-7}
    );
    expectClose(
      target.hessian(point),
      [0, 1, 2].map((i) => numericalGradient((at) => slope(at)[i], point)),
      {rtol: 1e-5}
    );
  });

  test("keeps the other data sets when one is replaced, and an empty one still counts", () => {
    const both = eventLikelihood([
      {name: "a", events, sources: {background}},
      {name: "b", events: {x: [0.5]}, sources: {signal}}
    ]);
    const at = both.point();
    expectClose(both.withEvents({b: []}).logDensity(at), both.logDensity(at) - Math.log(0.8));
    expectClose([both.expected({}, {dataSet: "b"}), both.expected({background_rate_multiplier: 2})], [1, 21]);
  });

  test("starts with one event for each source, and the excess in the first", () => {
    expectClose(search.start, [0.8, 1]);
  });

  test("gives each event its probability of coming from each source", () => {
    const {signal_probability, likely_source} = search.annotate({signal_rate_multiplier: 5}).object(0);
    expectClose(signal_probability, 0.8);
    expect(likely_source).toBe("signal");
  });

  test("names the row or the name behind each refusal", () => {
    const sources = {background, signal};
    expect(() => eventLikelihood({events: {y: [1]}, sources})).toThrow(/no column named "x"/);
    expect(() => eventLikelihood({events: {x: [1, NaN]}, sources})).toThrow(/"x" is NaN in row 2/);
    expect(() => search.with({free: ["signal_rate_multipler"]})).toThrow(
      /"signal_rate_multipler".*"signal_rate_multiplier"/
    );
    expect(() => fitLikelihood(search.withEvents({data: {x: [1, 9]}}))).toThrow(
      /No source can produce the event in row 2/
    );
    for (const fit of [fitLikelihood, maximise])
      expect(() => fit(search, {start: {background_rate_multiplier: 0}})).toThrow(
        /start.*row 5.*background_rate_multiplier/
      );
    expect(() =>
      eventLikelihood([
        {events, sources},
        {events, sources}
      ])
    ).toThrow(/Two sources are named "background"/);
  });

  test("gives errors when an absent source leaves its shape undecided", () => {
    const free = {background_rate_multiplier: {}, tilted_rate_multiplier: {}, tilt: {start: -3}};
    const target = eventLikelihood({events: {x: [1.5, 2.5, 3.5]}, sources: {background, tilted}}, {free});
    const {errors, values} = fitLikelihood(target, {upper: {tilt: -2.5}});
    expect(values.tilted_rate_multiplier).toBe(0);
    expectClose(errors[0], Math.sqrt(3) / 10, {rtol: 1e-5});
  });

  test("survives being stored", async () => {
    const again = await loadValue({name: "search", bytes: await saveValue(search)});
    expect(again.logDensity(search.start)).toBe(search.logDensity(search.start));
  });
});

describe("limits from events", () => {
  test("lie exactly on the critical value, for a negative parameter too", () => {
    const many = tilted.observe(20, {tilt: -2}, 3);
    const target = eventLikelihood({events: many, sources: {tilted}}, {free: ["tilt", "tilted_rate_multiplier"]});
    const {lower, upper} = profileInterval(target, "tilt", {level: 0.9});
    expect(upper).toBeLessThan(-1);
    expectClose(profileLikelihood(target, "tilt", {values: [lower, upper]}).statistics, [2.705543, 2.705543], {
      rtol: 1e-5
    });
  });

  test("from toys, with no events and no background, are Feldman and Cousins's 2.44", async () => {
    const empty = eventLikelihood({events: [], sources: {signal}});
    const {upper} = await toyInterval(empty, "signal_rate_multiplier", {
      values: [0, 2.1, 2.3, 2.6, 3],
      toys: 400,
      backgroundToys: 5
    });
    expectClose(upper, 2.44, {atol: 0.35});
    expectClose(profileInterval(empty, "signal_rate_multiplier", {side: "upper"}).upper, 1.642374 / 2, {rtol: 1e-5});
  });

  test("count toys that tie with the data", () => {
    const scan = scanToys({values: [1], observed: [2], underSignal: [[0, 2, 2, 3]], underBackground: [[2, 2, 2, 9]]});
    expectClose(scan.object(), {pValue: 0.75, backgroundShare: 1, power: 0.25});
  });

  test("repeat each Gaussian constraint about the simulated truth", () => {
    const means = Array.from(
      {length: 200},
      (_, seed) => search.repeat(Float64Array.of(3, 0), seed).options.constraints[0].mean
    );
    expectClose(means.reduce((total, mean) => total + (mean - 3) ** 2, 0) / 200, 0.04, {rtol: 0.3});
  });

  test("from a reservoir have the same data and the same band, on workers as inline", async () => {
    const pooled = await withReservoir(search, {size: 3000});
    expectClose(pooled.logDensity(search.start), search.logDensity(search.start));
    const executor = workerPool(1);
    onTestFinished(() => executor.dispose());
    const band = (target, options) => expectedLimits(target, "signal_rate_multiplier", {toys: 60, ...options});
    const inline = await band(pooled);
    expect((await band(pooled, {executor})).sensitivity).toEqual(inline.sensitivity);
    expectClose(inline.sensitivity[2].upper, (await band(search)).sensitivity[2].upper, {rtol: 0.45});
    await expect(withReservoir(eventLikelihood({events, sources: {tilted}}, {free: ["tilt"]}))).rejects.toThrow(
      /cannot follow tilt/
    );
  });

  test("test for a discovery", async () => {
    const excess = search.withEvents({data: {x: [...events.x, 0.1, 0.3, 0.4, 0.6, 0.7, 0.8]}});
    expect((await toyTest(excess, {signal_rate_multiplier: 0}, {toys: 100})).significance).toBeGreaterThan(2);
  });

  test("need a reservoir to simulate a column source", () => {
    const column = eventLikelihood({events: {rate: [1]}, sources: {known: columnSource("rate", {expected: 50})}});
    expect(() => column.simulate()).toThrow(/Give it a reservoir/);
  });
});

test("an interpolated count is exact where the count has its form", () => {
  const count = ({a, b, c}) => (2 + a + a * b) * (1 + c);
  const options = {defaults: {a: 1, b: 1, c: 1}, ranges: {a: [0, 2], b: [0, 2], c: [0, 2]}};
  const at = {a: 0.3, b: 1.6, c: 0.2};
  expectClose(interpolateCount(count, {...options, method: "combined", groups: [["a", "b"]]})(at), count(at));
  expectClose(interpolateCount(count, {...options, method: "grid"})(at), count(at));
  expectClose(interpolateCount(count, options)({c: 9}), count({a: 1, b: 1, c: 2}));
  expectClose(interpolateCount(count, {...options, method: "constant"})(at), 8);
});
