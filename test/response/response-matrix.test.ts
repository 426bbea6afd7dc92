import {describe, expect, test} from "vitest";
import * as kit from "backsolve";
import {expectClose} from "../support/close.js";

const [truth, reco] = [kit.linearBinning("t", [0, 1, 2]), kit.linearBinning("r", [0, 1, 2])];
const seen = {t: [0, 0, 0, 1, 9], r: [0, 0, 1, 1, 1]};

function simulated(seed, {events = 4000, shift = 0, bins = 6} = {}) {
  const stream = kit.random(seed);
  const t = Float64Array.from({length: events}, () => stream.normal());
  const r = t.map((value) => (stream.uniform() < 0.8 ? value + shift + 0.4 * stream.normal() : NaN));
  const range = (bins) => ({bins, from: -3, to: 3});
  return kit.buildResponse(
    {t, r},
    {truth: kit.linearBinning("t", range(bins)), reco: kit.linearBinning("r", range(5))}
  );
}

describe("a response", () => {
  test("divides migrations by the generated events", () => {
    const response = kit.responseFromCounts(
      [
        [60, 10],
        [20, 70]
      ],
      [100, 200]
    );
    expectClose(response, {
      matrix: [
        [0.6, 0.05],
        [0.2, 0.35]
      ],
      efficiency: [0.8, 0.4],
      purity: [6 / 7, 7 / 9]
    });
  });

  test("is topped up by replacing, not adding, and knows its fakes", () => {
    const response = kit.buildResponse(seen, {truth, reco, generated: {t: [0, 0, 0, 0, 1, 1]}});
    expectClose(response, {
      matrix: [
        [0.5, 0],
        [0.25, 0.5]
      ],
      fakes: [0, 1],
      purity: [1, 1 / 3],
      warnings: []
    });
    const short = kit.buildResponse(seen, {truth, reco, generated: {t: [0, 1, 1]}});
    expect([[...short.truth.values], short.warnings]).toEqual([[3, 2], [expect.stringContaining("truth bin 0")]]);
  });

  test("merges bins without its events, as if filled anew", () => {
    const fine = simulated(1);
    const merged = fine.rebin({truth: fine.truth.binning.removeEdges({t: [1, 3, 5]})});
    expectClose(merged.matrix, simulated(1, {bins: 3}).matrix);
    expectClose(fine.add(fine).matrix, fine.matrix);
  });

  test("refuses what cannot be one, and leaves its arguments alone", () => {
    const counts = kit.matrix([
      [60, 10],
      [20, 70]
    ]);
    expect(() => kit.responsePredictor(counts)).toThrow(/counts, not probabilities/);
    expect(() => kit.responseFromCounts(counts, [50, 200])).toThrow(/more weight seen than generated/);
    expect(() => kit.responseFromCounts([[-1]], [5])).toThrow(/at least 0/);
    expect(() => kit.buildResponse(seen, {truth, reco, weight: -1})).toThrow(/negative total weight/);
    expect(kit.responseFromCounts(counts, [100, 200]).matrix.get(0, 0) * 100).toBe(counts.get(0, 0));
  });
});

describe("its uncertainty", () => {
  test("stays finite when every weight equals the expected one", () => {
    const response = kit.buildResponse(seen, {truth, reco, weight: 0.1});
    const plain = kit.responseUncertainty(kit.buildResponse(seen, {truth, reco})).variance();
    expectClose(kit.responseUncertainty(response, {expectedWeight: 0.1}).variance(), plain);
  });

  test("gives no in-bin variation to a bin without neighbours", () => {
    expect(kit.inBinVariation(simulated(1, {bins: 1})).max()).toBe(0);
  });

  test("tells a shifted detector from a second sample of the same one", () => {
    const same = kit.compareResponses(simulated(1), simulated(2));
    const shifted = kit.compareResponses(simulated(1), simulated(2, {shift: 0.3}));
    expect(Math.min(same.pValue, same.empiricalPValue)).toBeGreaterThan(0.05);
    expect([shifted.pValue < 1e-6, shifted.empiricalPValue, shifted.warnings.length]).toEqual([true, 0, 1]);
  });

  test("merging leaves no truth bin short, and loses no event", async () => {
    const fine = simulated(3, {events: 400, bins: 30});
    const {truth} = await kit.mergeTruthBins(fine, {minEntries: 12});
    expect(Math.min(...truth.entries)).toBeGreaterThanOrEqual(12);
    expect([truth.total, truth.binning.size > 12]).toEqual([fine.truth.total, true]);
  });

  test("merging works within a sub-binning, and spares a nuisance bin", async () => {
    const kinds = kit.linearBinning("kind", [0, 1, 2]).insert(1, truth);
    const response = kit.buildResponse({...seen, kind: [1, 1, 1, 1, 0]}, {truth: kinds, reco, nuisance: [0]});
    const merged = await kit.mergeTruthBins(response, {minEntries: 2});
    expect([[...merged.truth.entries], merged.nuisance]).toEqual([[1, 4], [0]]);
  });
});

describe("a stack", () => {
  const variant = (noise) =>
    kit.responseFromCounts(
      [
        [noise, 0, 5],
        [0, 0, 1]
      ],
      [noise, 0, 10],
      {nuisance: [0]}
    );

  test("scales a nuisance column by its variant's rate, and survives a .npz file", async () => {
    const stack = kit.responseStack([variant(4), variant(8)], {draws: 0, weights: [1, 3]});
    expectClose(stack, {
      matrices: [
        [
          [0.5, 0, 0.5],
          [0, 0, 0.1]
        ],
        [
          [1, 0, 0.5],
          [0, 0, 0.1]
        ]
      ],
      truthEntries: [8, 0, 10]
    });
    for (const sparse of [true, false])
      expectClose(await kit.readResponseStack(kit.writeResponseStack(stack, {sparse})), stack);
  });

  test("has a weight for each random draw, and its parameters can be fixed though a bin is empty", () => {
    const stack = kit.responseStack([variant(4), variant(8)], {draws: 2, weights: [1, 3]});
    expectClose(kit.responsePredictor(stack).fix([1, null, null]), {
      weights: [1, 1, 3, 3],
      upper: [0, 10],
      defaults: [0, 5]
    });
  });

  test("refuses variants that fill different bins, and a file of something else", async () => {
    const other = kit.responseFromCounts(
      [
        [4, 1, 5],
        [0, 0, 1]
      ],
      [4, 2, 10],
      {nuisance: [0]}
    );
    expect(() => kit.responseStack([variant(4), other])).toThrow(/truth bins 1/);
    await expect(kit.readResponseStack(kit.writeNpz({a: [1]}))).rejects.toThrow(/matrices and truth_entries/);
  });
});

test("a path of merges gives what merging afresh does, in whatever order it is asked", async () => {
  const truth = kit.linearBinning("true_x", {bins: 20, from: 0, to: 10});
  const reco = kit.linearBinning("reco_x", {bins: 4, from: 0, to: 10});
  const response = kit.buildResponse(kit.simulateEvents("normal", 1000), {truth, reco});
  const path = kit.mergePath(response, {seed: 3});
  for (const minEntries of [100, 5, 2000, 0]) {
    const [kept, fresh] = [await path.at(minEntries), await kit.mergeTruthBins(response, {minEntries, seed: 3})];
    expect([kept.truth.binning.edges, kept.warnings]).toEqual([fresh.truth.binning.edges, fresh.warnings]);
    expect(Math.min(...kept.truth.entries)).toBeGreaterThanOrEqual(Math.min(1000, minEntries));
    expect(kept.warnings.length).toBe(Number(minEntries > 1000));
  }
});
