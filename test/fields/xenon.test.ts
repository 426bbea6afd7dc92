import * as kit from "backsolve";
import {electronRecoilBlocks, electronRecoilSource, eventLikelihood, insertBlock, nuclearRecoilSource} from "backsolve";
import {replaceBlock, table, wimpRates, wimpSource} from "backsolve";
import {mean, range, sum} from "d3";
import {describe, expect, test} from "vitest";
import {expectClose} from "../support/close.js";

const spectrum = {energies: [1.5, 2.5], rates: [30, 70]};
const small = (options = {}) => electronRecoilSource({spectrum, ...options});
const events = table({s1: [2.5, 6, 12, 45], s2: [1500, 900, 1700, 200], drift_time: [1e5, 4e5, 2e5, 5e4]});
const normal = (x, centre, variance) =>
  Math.exp(-((x - centre) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
const binomial = (k, n, p) => Math.exp(kit.binomialLogProbability(k, n, p));

/** The rate of one line of electronic recoils, with every sum written out in full. */
function fullSum(energy, {s1, s2, drift_time}, g2 = 20) {
  const n = Math.floor(energy / 0.0137);
  const [share, spread] = ["1 - er_p_electron", "er_p_sigma"].map(
    (name) => small().evaluate(name, {quanta_produced: [n]})[0]
  );
  const flash = range(n + 1).map((d) =>
    d < 3 ? 0 : sum(range(d + 1), (two) => binomial(two, d, 0.219) * normal(s1, d + two, (d + two) / 4))
  );
  const survival = 0.96 * Math.exp(-drift_time / 452000);
  return sum(range(n + 1), (photons) => {
    const light = sum(range(photons + 1), (d) => binomial(d, photons, 0.1) * flash[d]);
    const charge = sum(
      range(1, n - photons + 1),
      (k) => binomial(k, n - photons, survival) * normal(s2, k * g2, 25 * k)
    );
    return kit.betaBinomialProbability(photons, n, share, spread) * light * charge;
  });
}

/** Simulated events in a box must be as many as the rates, integrated over it, say. */
function expectAgreement(
  source,
  fixed = {},
  [s1, s2] = [
    [4, 9],
    [900, 1500]
  ]
) {
  const fixTruth = {x: 10, y: 0, z: -30, ...fixed};
  const [across, up] = [s1, s2].map(([from, to]) => kit.gaussLegendre(5, from, to));
  const nodes = range(25).map((k) => ({
    ...fixTruth,
    drift_time: 30 / 1.335e-4,
    s1: across.nodes[k % 5],
    s2: up.nodes[Math.floor(k / 5)]
  }));
  const share =
    sum(source.rates(nodes), (rate, k) => rate * across.weights[k % 5] * up.weights[Math.floor(k / 5)]) /
    source.expectedBeforeLosses();
  const inside = kit.selectRows(
    source.simulate(4e4, {fixTruth, seed: 2}),
    "s1 > a[0] && s1 < a[1] && s2 > b[0] && s2 < b[1]",
    {a: s1, b: s2}
  );
  expect(4e4 * share).toBeGreaterThan(1000);
  expectClose(inside.numRows(), 4e4 * share, {atol: 4 * Math.sqrt(4e4 * share)});
  const count = source.expected();
  expectClose(source.simulatedCount({}, {draws: 4e4, seed: 3}), count, {atol: 0.01 * source.expectedBeforeLosses()});
}

describe("rates", () => {
  test("are full sums, far off the band too, and follow the parameters", () => {
    const source = electronRecoilSource({spectrum: {energies: [2.5]}});
    for (const g2 of [20, 22])
      expectClose(
        source.rates(events, {g2}),
        events.objects().map((event) => fullSum(2.5, event, g2)),
        {rtol: 1e-6}
      );
    expect(source.rates(events)[3]).toBeLessThan(1e-25);
  });

  test("keep the comb of quanta, and do not depend on neighbouring events", () => {
    const source = electronRecoilSource();
    const lone = {s1: 2.5, s2: 150, drift_time: 1e5};
    expectClose(source.rates([lone])[0], 1.67583e-8, {rtol: 1e-5});
    expect(source.rates([...events.objects(), lone])[4]).toBe(source.rates([lone])[0]);
    const at = (energy) => electronRecoilSource({spectrum: {energies: [energy]}}).rates(events);
    expect(at(0.0137 * 150.1)).toEqual(at(0.0137 * 150.9));
  });

  test("are the same whatever was computed before", () => {
    const make = () => nuclearRecoilSource({spectrum: {from: 3, to: 15, lines: 4}});
    const source = make();
    const moves = {
      elife: [3e5, 2e6],
      photon_detection_eff: [0.2, 0.06],
      lindhard_k: [0.14, 0.2],
      gamma: [0.02],
      exposure_tonneyear: [3]
    };
    let values = {};
    for (const [name, steps] of Object.entries(moves)) {
      for (const step of steps) {
        values = {...values, [name]: step};
        expectClose(
          [source.rates(events, values), source.expected(values)],
          [make().rates(events, values), make().expected(values)],
          {rtol: 1e-11}
        );
      }
    }
  });

  test("redo only the factor that holds a changed parameter", () => {
    const calls = new Set();
    const watched = (name, uses, value) => ({[name]: {uses, value: (...given) => (calls.add(name), value(...given))}});
    const source = small({
      model: {
        ...watched("penning_quenching_eff", ["photon_detection_eff", "drift_time"], () => 1),
        ...watched("electron_loss", ["elife", "drift_time"], () => 1),
        ...watched("er_p_sigma", ["er_pel_a", "quanta_produced"], () => 0.03)
      }
    });
    const after = (values) => (calls.clear(), source.rates(events, values), [...calls]);
    expect(after({})).toHaveLength(3);
    expect(after({elife: 4.6e5})).toEqual(["electron_loss"]);
    expect(after({photon_detection_eff: 0.101})).toEqual(["penning_quenching_eff"]);
    expect(after({er_pel_a: 15.1})).toEqual(["er_p_sigma"]);
    expect(after({exposure_tonneyear: 2})).toEqual([]);
  });

  test("report progress, and can be cancelled", async () => {
    const source = electronRecoilSource();
    const stop = new AbortController();
    const work = source.prepare(
      source.simulate(20_000),
      {},
      {signal: stop.signal, onProgress: () => stop.abort(new Error("enough"))}
    );
    await expect(work).rejects.toThrow("enough");
  });

  test("refuse what cannot be, by row and by name", () => {
    const outside = {s1: [5, 75], s2: [900, 900], drift_time: [0, 0]};
    expect(() => small().rates(outside)).toThrow(/row 2.*s1 of 75/);
    expect(small({allowRejected: true}).rates(outside)[1]).toBe(0);
    expect(() => small({model: {extraction_eff: "drift_time < 3e5"}}).rates(events)).toThrow(/row 2.*efficiency/);
    expect(() => small().rates({s1: [5], s2: [900]})).toThrow(/no column named "drift_time"/);
    expect(() => small().rates(events, {elif: 1})).toThrow(/"elif".*"elife"/);
    expect(() => small({model: {elif: 1}})).toThrow(/"elif".*"elife"/);
    expect(() => small().expected({extraction_eff: 1.5})).toThrow(/electrons_detected.*extraction_eff/);
    expect(() => small({model: {g2: "electron_gain_mean"}})).toThrow(/through itself/);
    expect(() => small({model: {electron_loss: "energy"}})).toThrow(/reads energy, which is hidden/);
  });
});

describe("simulated events agree with the rates", () => {
  test("for electronic recoils", () => expectAgreement(small()));
  test("for nuclear recoils", () =>
    expectAgreement(nuclearRecoilSource({spectrum: {energies: [6, 9]}}), {}, [
      [4, 9],
      [400, 700]
    ]));

  test("for functions of hidden variables and of positions", () => {
    const model = {
      electron_loss: "1 - 0.2 * exp(-electrons_produced / 200)",
      electron_acceptance: "electrons_detected / (electrons_detected + 9)",
      er_p_sigma: "0.02 - z / 3000"
    };
    expectAgreement(small({model}));
  });

  test("for a custom block", () => {
    const afterpulses = {
      density: (k, n, rate) => Math.exp(kit.poissonLogProbability(k - n, rate * n)),
      draw: (stream, n, rate) => n + stream.poisson(rate * n),
      range: (depth, n, rate) => [n, n + 2 * rate * n + depth]
    };
    const blocks = insertBlock(electronRecoilBlocks, {
      from: "electrons_detected",
      to: "electrons_seen",
      law: afterpulses,
      arguments: ["afterpulse_rate"]
    });
    const source = small({blocks, model: {afterpulse_rate: 0.2}});
    expectAgreement(source);
    expectClose(source.rates(events, {afterpulse_rate: 0}), small().rates(events), {rtol: 1e-6});
    const {electrons_detected_min, electrons_detected_max} = source.estimateHidden(events).object();
    expect([electrons_detected_min < 62, electrons_detected_max > 62]).toEqual([true, true]);
    const leaky = replaceBlock(blocks, "electrons_seen", {law: {...afterpulses, range: (_, n) => [n, n + 1]}});
    expect(() => source.with({blocks: leaky}).rates(events)).toThrow(/electrons_seen sum to/);
  });

  test("for biased and smeared signals", () => {
    expectAgreement(
      small({
        model: {s1_bias: "1 + 0.3 / (1 + s1_raw ** 2 / 50)", s1_smear: "0.8", s2_bias: 0.9, s2_smear: "0.03 * s2_raw"}
      })
    );
  });
});

describe("a source", () => {
  test("smears accurately at the smallest S1 and the largest S2", () => {
    const options = {spectrum: {energies: [1.5, 41.5]}, model: {s1_max: 500, s2_max: 6e4}};
    const widened = {
      density: (signal, n, gain, sd, extra) => normal(signal, n * gain, n * sd * sd + extra * extra),
      cumulative: (signal, n, gain, sd, extra) =>
        kit.normalCdf((signal - n * gain) / Math.sqrt(n * sd * sd + extra * extra)),
      draw: () => NaN,
      range: (depth, n, gain) => [n * gain - 4 * depth * gain, n * gain + 4 * depth * gain]
    };
    let blocks = replaceBlock(electronRecoilBlocks, "s1", {law: widened, arguments: [1, 0.5, 0.4]});
    blocks = replaceBlock(blocks, "s2", {law: widened, arguments: [19, 4.75, 30]});
    const [exact, smeared] = [
      small({...options, blocks}),
      small(options).with({model: {s1_smear: 0.4, s2_bias: 0.95, s2_smear: 30}})
    ];
    const ends = {s1: [2.5, 280], s2: [1500, 12600], drift_time: [1e5, 1e5]};
    expect(Math.min(...exact.rates(ends))).toBeGreaterThan(1e-9);
    expectClose(smeared.rates(ends), exact.rates(ends), {rtol: 1e-6});
  });

  test("counts without noise, and falls back on simulation for other acceptances", () => {
    const counts = [4e5, 4.01e5, 4.02e5].map((elife) => small({model: {s2_min: 800}}).expected({elife}));
    expectClose(counts[2] - counts[1], counts[1] - counts[0], {rtol: 0.01});
    const halved = small({model: {s2_acceptance: "x > 0"}, draws: 2e4});
    expect([small().countIsSimulated, halved.countIsSimulated]).toEqual([false, true]);
    expectClose(halved.expected(), small().expected() / 2, {rtol: 0.03});
    const fitted = (free) => eventLikelihood({events: [], sources: {halved}}, {free});
    expect(() => fitted(["elife"]).expected()).toThrow(/each limit of elife/);
    const ranged = fitted({elife: {lower: 3e5, upper: 6e5}});
    expectClose(ranged.expected([4.5e5]), (halved.expected({elife: 3e5}) + halved.expected({elife: 6e5})) / 2);
  });

  test("reads array-valued columns, and can do without a signal", () => {
    const source = small({model: {g2: {uses: ["gains"], value: (gains) => gains[0] + gains[1]}}});
    expectClose(
      source.rates(events.objects().map((row) => ({...row, gains: [12, 10]}))),
      small().rates(events, {g2: 22})
    );
    const charge = small({blocks: electronRecoilBlocks.filter(({from}) => !from.startsWith("photo"))});
    expectClose(charge.expected(), 100, {rtol: 1e-6});
  });

  test("gives posterior energies that are right on average", () => {
    const source = small();
    const found = source.annotate(source.simulate(400, {seed: 1})).objects();
    expectClose(
      mean(found, (row) => (row.energy_mean - row.energy) ** 2),
      mean(found, (row) => row.energy_sd ** 2),
      {rtol: 0.3}
    );
    expectClose(
      source.energyPosterior(events).get(1, 1),
      (70 * fullSum(2.5, events.object(1))) / source.rates(events)[1],
      {rtol: 1e-6}
    );
  });

  test("spreads events evenly in volume within polar bins, at every angle", () => {
    const positions = {edges: {r: [0, 40], theta: [0, Math.PI, 2 * Math.PI], z: [-90, 0]}, values: [1, 3]};
    expectClose(kit.spatialMultipliers({x: [1, 1, 50], y: [1, -1, 0], z: [-5, -5, -5]}, positions), [0.5, 1.5, 0]);
    const drawn = small({positions}).simulate(8000).objects();
    expectClose([mean(drawn, ({y}) => Number(y < 0)), mean(drawn, ({r}) => r / 40)], [0.75, 2 / 3], {atol: 0.025});
  });

  test("takes a position and a time from an event, but not its energy", () => {
    const event = small().simulate(50).object();
    const again = small().simulate(200, {fixTruth: event, seed: 1});
    expectClose(again.object(5), {x: event.x, drift_time: event.drift_time, event_time: event.event_time});
    expect(new Set(again.array("energy")).size).toBe(2);
  });
});

describe("WIMPs", () => {
  test("come from a halo that is normalised to 1, or as published", () => {
    expectClose(wimpRates([1], {mass: 50})[0], 31.33574, {rtol: 1e-6});
    expectClose(wimpRates([1], {mass: 50, normalisation: "published"})[0], 30.39515, {rtol: 5e-5});
    expectClose(kit.escapeNormalisation({circularSpeed: 220}) ** 2, 0.98677, {rtol: 1e-5});
  });

  test("reach the end point of the halo that was asked for", () => {
    const halo = {mass: 6, circularSpeed: 250};
    const [earth, nucleus] = [kit.earthSpeed(halo), 131.293 * 0.9314941037];
    const perSpeed = (v) => Math.exp(-(((v - earth) / 250) ** 2)) - Math.exp(-((Math.min(544, v + earth) / 250) ** 2));
    const slowest = (energy) => (299792.458 * Math.sqrt((nucleus * energy) / 2e6) * (6 + nucleus)) / (6 * nucleus);
    const [low, high] = [1, 3.7].map(
      (energy) => kit.helmFormFactorSquared(energy) * kit.integrate(perSpeed, slowest(energy), 544 + earth).value
    );
    const rates = wimpRates([1, 3.7], halo);
    expectClose(rates[1] / rates[0], high / low, {rtol: 1e-7});
  });

  const light = {mass: 8, energyEdges: [2, 3, 4, 5], periods: 4};

  test("have the mass that was given, and are simulated at the energies of their rates", () => {
    const source = wimpSource(light);
    expect(source.expected()).toBe(wimpSource({...light, mass: 100}).expected({mw: 8}));
    expect([...new Set(source.simulate(20_000).array("energy"))].sort()).toEqual([2.5, 3.5, 4.5]);
  });

  test("favour summer at a fixed high energy, unless the modulation is off", () => {
    const {t_start, t_stop} = wimpSource().defaults;
    const quarters = range(4).map(
      (k) => wimpRates([4.5], {mass: 8, day: kit.toJ2000(t_start + ((k + 0.5) * (t_stop - t_start)) / 4)})[0]
    );
    const late = (modulation) =>
      mean(
        wimpSource({...light, modulation})
          .simulate(8000, {fixTruth: {energy: 4.5}})
          .array("event_time"),
        (time) => Number(time > (t_start + t_stop) / 2)
      );
    expectClose([late(true), late(false)], [(quarters[2] + quarters[3]) / sum(quarters), 0.5], {atol: 0.03});
    expectClose(kit.fromJ2000(kit.toJ2000(t_start)), t_start);
  });
});
