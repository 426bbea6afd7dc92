import fc from "fast-check";
import {describe, expect, test} from "vitest";
import {
  boxBinning,
  eventColumns,
  linearBinning,
  listBinning,
  productBinning,
  rectilinearBinning,
  writeBinning
} from "backsolve";
import {parseBinning} from "../../src/binning/yaml.js";
import {pack, unpack} from "../../src/core/spec.js";

const x = linearBinning("x", [0, 1, 2, 3]);
const grid = rectilinearBinning({x: [0, 1, 2], y: [-Infinity, 0, 1e-7, Infinity]});
const nested = x.insert(1, linearBinning("n", [0, 1, 2]));
const boxes = boxBinning([
  {y: [0, 1], z: [0, 2]},
  {y: [0, 3], z: [0, 1]}
]);

describe("locating events", () => {
  test("whole numbers fall one to each equal bin", () => {
    const values = Array.from({length: 100}, (_, i) => i);
    expect([...linearBinning("x", {bins: 100, from: 0, to: 100}).locate({x: values})]).toEqual(values);
  });

  test("any value lies in the bin whose edges hold it, at either rule for edges", () => {
    const number = fc.oneof(fc.integer({min: -5, max: 5}), fc.double(), fc.constantFrom(Infinity, -Infinity));
    const edges = fc
      .uniqueArray(
        number.filter((v) => !Number.isNaN(v)).map((v) => v + 0),
        {minLength: 2}
      )
      .map((all) => all.sort((a, b) => a - b));
    const agrees = (edges, values, includeUpper) => {
      const holds = (v) =>
        edges.findIndex((low, i) => (includeUpper ? v > low && v <= edges[i + 1] : v >= low && v < edges[i + 1]));
      expect([...linearBinning("x", edges, {includeUpper}).locate({x: values})]).toEqual(values.map(holds));
    };
    fc.assert(fc.property(edges, fc.array(number), fc.boolean(), agrees), {seed: 1, numRuns: 500});
  });

  test("an event inside a bin but outside its sub-binning is in no bin", () => {
    expect([...nested.locate({x: [0.5, 1.5, 1.5, 2.5], n: [9, 1, 9, 9]})]).toEqual([0, 2, -1, 3]);
    expect(nested.slotOf({x: 2.5})).toBe(3);
  });

  test("among boxes the first match wins, and NaN is in none", () => {
    expect([...boxes.locate({y: [0.5, 2, NaN], z: [0.5, 0.5, 0.5]})]).toEqual([0, 1, -1]);
  });

  test("a bin may be any region that a formula describes", () => {
    const rings = listBinning([{where: "hypot(x, y) < 1"}, {where: "hypot(x, y) < 2"}]);
    expect([rings.variables, [...rings.locate({x: [0, 1, 3], y: [0, 1, 0]})]]).toEqual([
      ["x", "y"],
      [0, 1, -1]
    ]);
  });

  test("moving one axis's edges does not look at the other axis again", () => {
    const y = Float64Array.of(0.5);
    const events = eventColumns({x: [1.5], y});
    grid.locate(events);
    y[0] = -1;
    expect([...rectilinearBinning({x: [0, 2], y: grid.axes[1].edges}).locate(events)]).toEqual([2]);
  });
});

describe("look-ups", () => {
  test("slots, bins and tuples convert both ways", () => {
    expect([nested.slotOfBin(2), nested.binOfSlot(2), nested.binOf({x: 1.5})]).toEqual([3, 1, 1]);
    expect([grid.tupleOfBin(5), grid.binOfTuple([1, 0])]).toEqual([[1, 2], 3]);
    expect([...nested].map((chain) => chain.length)).toEqual([1, 2, 2, 1]);
    expect(nested.describe(2)).toBe("x in [1, 2), n in [1, 2)");
    expect(nested.table().object(2)).toEqual({bin: 2, x_low: 1, x_high: 2, n_low: 1, n_high: 2});
  });

  test("neighbours share a face, and do not cross into a sub-binning", () => {
    expect(grid.adjacentSlots()[1]).toEqual([0, 2, 4]);
    expect([nested.adjacentSlots(), nested.adjacentBins()]).toEqual([
      [[], [2], [1], []],
      [[1], [0, 2], [1]]
    ]);
    expect(linearBinning("x", [0, 1]).adjacentSlots()).toEqual([[]]);
  });
});

describe("reshaping", () => {
  test("a bare name of any length can be projected on, with any reduction", () => {
    const step = rectilinearBinning({energy: [0, 1, 2], angle: [0, 1, 2]}).project("energy");
    expect([[...step.apply([1, 2, 3, 4])], [...step.apply([1, 2, 3, 4], (all) => Math.max(...all))]]).toEqual([
      [3, 7],
      [2, 4]
    ]);
    expect(productBinning([nested, boxes]).marginalise("z").to).toBe(nested);
  });

  test("a slice gives its sources and refuses to skip bins", () => {
    expect(grid.slice({y: [-1, null]}).sources()).toEqual([[2], [5]]);
    expect(() => x.slice({x: [0, 3, 2]})).toThrow(/cannot skip bins/);
  });

  test("collapsing a stack of arrays treats each alone", () => {
    const step = linearBinning("x", [0, 1])
      .insert(0, linearBinning("y", [0, 1, 2]))
      .collapse();
    expect(
      step
        .applyToRows([
          [1, 3],
          [2, 4]
        ])
        .to1DArray()
    ).toEqual([4, 6]);
  });
});

describe("YAML", () => {
  const generic = listBinning([
    {box: {x: [0, 1]}, includeUpper: true},
    {binnings: [x, grid], slots: [1, 2]}
  ]);

  test("every kind comes back equal from YAML and from its spec", async () => {
    for (const binning of [
      x,
      grid,
      nested,
      boxes,
      generic,
      productBinning([nested, boxes], {subbinnings: {3: grid}})
    ]) {
      expect(parseBinning(writeBinning(binning)).equals(binning)).toBe(true);
      expect((await unpack(structuredClone(pack(binning)))).equals(binning)).toBe(true);
    }
    expect(x.equals(nested) || x.equals(linearBinning("x", [0, 1, 2, 4]))).toBe(false);
  });

  test("small edges are written so that PyYAML sees numbers", () => expect(writeBinning(grid)).toContain("1.0e-7"));

  test("legacy tags, anchors and names such as y and n load", () => {
    const legacy = parseBinning("!RecBinning\nbinedges:\n- [y, &e [-.inf, 0, +.inf]]\n- [n, *e]\ninclude_upper: no\n");
    expect(legacy.equals(rectilinearBinning({y: [-Infinity, 0, Infinity], n: [-Infinity, 0, Infinity]}))).toBe(true);
    const bins = parseBinning(
      "!Binning\n- !RecBin {edges: {x: [0, 1]}, phasespace: !PhaseSpace [x]}\n- !RecBin {edges: {x: [1, 2]}}"
    );
    expect(bins.slotOf({x: 1})).toBe(1);
  });

  test.each([
    ["!LinearBinning\nvariable: x\nbin_edges: [0, 2, 1]", /b.yml, line 2: .*increase strictly, but 1 follows 2/],
    ["!LinearBinning\nvariable: x\nbin_edges: [0, .nan]", /must be a number/],
    ["!LinearBinning\nvariable: x\nbin_edges: [0, 1,", /cut off/],
    ["!LinearBinning\nvariable: x\n", /"bin_edges" is missing/],
    ["!LinearBining\nvariable: x\n", /Did you mean "!LinearBinning"/],
    ["variable: x", /holds no binning/],
    ["&a [*a]", /without end/]
  ])("%j is refused", (text, message) => expect(() => parseBinning(text, "b.yml")).toThrow(message));
});

test("slots have sizes and centres, which an open end makes infinite", () => {
  const bins = rectilinearBinning({x: [0, 2, Infinity], y: [1, 4]});
  expect([...bins.sizes(), ...bins.centres().x, ...bins.centres().y]).toEqual([6, Infinity, 1, Infinity, 2.5, 2.5]);
});
