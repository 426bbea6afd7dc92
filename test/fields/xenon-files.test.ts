import {readFileSync} from "node:fs";
import {join} from "node:path";
import {gzipSync} from "node:zlib";
import * as kit from "backsolve";
import {correctionMap, InputError, readConfiguration, readCorrectionMap, readEvents} from "backsolve";
import {parseConfiguration} from "../../src/fields/xenon/configuration.js";
import {sort, sum} from "d3";
import fc from "fast-check";
import {describe, expect, test} from "vitest";
import {expectClose} from "../support/close.js";
import {backsolve, scratchFolder} from "../support/command.js";
import {describeWithShared, sharedPath} from "../support/needs.js";

const fuzz = {seed: 9, numRuns: 300};
const jumble = (...pieces) => fc.array(fc.constantFrom(...pieces), {maxLength: 14}).map((chosen) => chosen.join(""));

async function readsOrRefuses(read) {
  try {
    await read();
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
  }
}

describe("event tables", () => {
  test.each([
    ["1575300000123456789", 1575300000123456789n],
    ["1575300000123456789.0", 1575300000123456789n],
    ["2019-12-02 15:20:00.123456789", 1575300000123456789n],
    ["1.5753e18", 1575300000000000000n]
  ])("keep every digit of the time %s", async (written, time) => {
    const events = await readEvents({text: `s1,event_time\n5,${written}\n`});
    expect(events.objects()).toEqual([{s1: 5, event_time: time}]);
    expect(kit.writeCsv(events)).toContain(String(time));
  });

  test("with exact times can be fitted and stored", async () => {
    const events = await readEvents({text: "s1,s2,drift_time,event_time\n5,400,1000,1575300000123456789\n"});
    const target = kit.eventLikelihood({events, sources: {wimp: kit.wimpSource({energyEdges: [3, 5, 7], periods: 2})}});
    const again = await kit.loadValue({name: "likelihood", bytes: await kit.saveValue(target)});
    expect(again.logDensity(target.start)).toBe(target.logDensity(target.start));
    expect(await kit.hashOf(again)).toBe(await kit.hashOf(target));
  });

  test("are read or refused, whatever their times hold", async () => {
    await expect(readEvents({text: "s1,event_time\n5,1575300000123456789\n6,soon\n"})).rejects.toThrow(
      /line 3.*"soon"/
    );
    const times = jumble("15753", "000", ".", "e", "-", "2019-12-02", "T", "15:20:00", "Z", " ", "x");
    await fc.assert(
      fc.asyncProperty(times, (time) => readsOrRefuses(() => readEvents({text: `s1,event_time\n5,${time}\n`}))),
      fuzz
    );
  });
});

describe("configuration files", () => {
  test("are read as Python's literals", () => {
    const text =
      '"""A detector."""\r\nelife = 987_654.  # ns\nname = \'a # b\'; on = True\ncuts = (1,\n  -2.5e-1,)\nmap = {"k": [None]}';
    expect(parseConfiguration(text)).toEqual({
      elife: 987654,
      name: "a # b",
      on: true,
      cuts: [1, -0.25],
      map: {k: [null]}
    });
  });

  test.each(["import os", "g2 = open('x')", "g2 = 2 * 10", "g2 = [1", "g2 ="])("are never run: %s", (line) => {
    expect(() => parseConfiguration(`elife = 1\n${line}`, "run.py")).toThrow(/run.py, line 2/);
  });

  test("override earlier ones, and warn of unknown names", async () => {
    const {model, warnings} = await readConfiguration([{text: "g2 = 30\nelife = 5e5"}, {text: "g2 = 31\nelif = 1"}]);
    expect(model).toEqual({g2: 31, elife: 5e5});
    expect(warnings).toEqual([expect.stringMatching(/"elif".*"elife"/)]);
  });

  test("can be written from a source and read back", async () => {
    const {model} = kit.wimpSource({model: {s2_max: Infinity}});
    expect(await readConfiguration({text: kit.writeConfiguration(model)})).toEqual({model, warnings: []});
  });

  test("are read or refused, whatever they hold", async () => {
    const texts = jumble(
      "a = ",
      "__proto__",
      "=",
      "1_",
      ".",
      "e5",
      "-",
      "[",
      "]",
      "(",
      ")",
      "{",
      "}",
      ":",
      ",",
      '"',
      "'",
      '"""',
      "\\",
      "#",
      "\n",
      "None"
    );
    await fc.assert(
      fc.asyncProperty(texts, (text) => readsOrRefuses(() => parseConfiguration(text))),
      {...fuzz, numRuns: 2000}
    );
    expect(() => parseConfiguration(`a = ${"[".repeat(1e5)}`)).toThrow(/levels of brackets/);
  });
});

describe("correction maps", () => {
  const grid = {
    coordinate_system: [
      ["x", [-50, 50, 3]],
      ["y", [-50, 50, 2]]
    ],
    map: [
      [10, 20],
      [30, 40],
      [50, 60]
    ],
    quantized: 0.5
  };

  test("on a grid run with the last axis fastest, and serve as model functions", async () => {
    const g2 = await readCorrectionMap(
      {name: "map.json.gz", bytes: gzipSync(JSON.stringify(grid))},
      {method: "linear"}
    );
    expectClose([g2.value(0, 50), g2.value(25, 0), correctionMap(grid).value(0, 50)], [20, 22.5, 20], {rtol: 1e-6});
    const source = kit.electronRecoilSource({spectrum: {energies: [2]}});
    const event = [{s1: 5, s2: 1500, drift_time: 1e5, x: 25, y: 0}];
    const mapped = await kit.loadValue({name: "source", bytes: await kit.saveValue(source.with({model: {g2}}))});
    expectClose(mapped.rates(event), source.rates(event, {g2: 22.5}));
  });

  test("of scattered points weight the nearest four by inverse distance", () => {
    const stream = kit.random(1);
    const points = Array.from({length: 200}, () => [...stream.normals(2)]);
    const map = correctionMap({coordinate_system: points, map: [...points.keys()]});
    for (let n = 0; n < 20; n++) {
      const [x, y] = stream.normals(2).map((z) => 2 * z);
      const weight = (i) => 1 / Math.hypot(points[i][0] - x, points[i][1] - y);
      const nearest = sort(points.keys(), weight).slice(-4);
      expectClose(map.value(x, y), sum(nearest, (i) => i * weight(i)) / sum(nearest, weight));
    }
  });

  test("are read or refused, whatever they hold", async () => {
    const nest = fc.letrec((tie) => ({
      any: fc.oneof({maxDepth: 3}, fc.constantFrom(0, 1, 2, -1, 1e9, "x", null), fc.array(tie("any"), {maxLength: 3}))
    })).any;
    const maps = fc.record({coordinate_system: fc.oneof(nest, fc.constant(grid.coordinate_system)), map: nest});
    await fc.assert(
      fc.asyncProperty(maps, (json) =>
        readsOrRefuses(() => expect(correctionMap(json).value(0.5, 0.5, 0.5)).not.toBeNaN())
      ),
      {...fuzz, numRuns: 1000}
    );
    await expect(readCorrectionMap({text: '{"map": ['})).rejects.toThrow(/not valid JSON/);
  });
});

describeWithShared("public data", () => {
  const release = {
    events: "events_after_cuts",
    binning: "s2_binning_info",
    response: "s2_response_nr",
    backgrounds: "er_and_cevns_background",
    published: "5a_results_si_nr"
  };
  const path = (name) => sharedPath("data/events/xenon1t_s2only", `${name}.csv`);

  test("XENON1T's own example comes back under its own halo", async () => {
    const tables = Object.fromEntries(
      await Promise.all(Object.entries(release).map(async ([key, name]) => [key, await kit.readTable(path(name))]))
    );
    const target = kit.s2OnlyLikelihood(tables, {
      mass: 4,
      region: [165.3, 271.7],
      circularSpeed: 220,
      earthSpeed: 232,
      normalisation: "published"
    });
    expectClose(target.expected({}, {source: "wimp"}), 0.03771847, {rtol: 1e-4});
  });

  test("the command draws XENON1T's limit curve beside the published one", () => {
    const out = scratchFolder();
    const files = Object.entries(release).flatMap(([key, name]) => [`--${key}`, path(name)]);
    expect(backsolve("s2-only", ...files, "--masses", "[4, 10]", "--toys", 0, "--out", out).status).toBe(0);
    expect(readFileSync(join(out, "limits.csv"), "utf8")).toMatch(/^mass_gev,limit_cm2[^]*\n10,2\.7727\d*e-45/);
    expect(readFileSync(join(out, "limits.svg"), "utf8")).toMatch(
      /An illustration, not the published method[^]*>published</
    );
  });

  test("XENONnT's events and background templates load and fit", async () => {
    const file = (name) => sharedPath("data/events/xenonnt_cevns", name);
    const dataSets = [];
    for (const name of ["sr0", "sr1"]) {
      const events = await readEvents(file(`${name}.csv`));
      const edges = await kit.readTemplateEdges(file(`${name}.yaml`));
      const sources = {};
      for (const kind of ["ac", "er"]) {
        const template = await kit.readEventTemplate(file(`template_XENONnT_${name}_${kind}_cevns.h5`), {
          columns: Object.keys(edges)
        });
        expectClose(template.edges, edges, {rtol: 1e-6});
        sources[`${name}_${kind}`] = kit.templateSource(template);
      }
      dataSets.push({name, events, sources});
    }
    const target = kit.eventLikelihood(dataSets);
    const {point, converged} = kit.fitLikelihood(target);
    expect(converged).toBe(true);
    // With every source free, an extended fit expects just the events that were seen.
    for (const {name, events} of dataSets)
      expectClose(target.expected(point, {dataSet: name}), events.numRows(), {rtol: 1e-6});
  });
});

test("a template's edges are read or refused, whatever their file holds", async () => {
  expectClose(await kit.readTemplateEdges({text: "cs2:\n- 90\n- 500.0\n"}), {cs2: [90, 500]});
  const texts = jumble("a:", "\n", "- ", "1", "2", "[", "]", ",", " ", "&x", "*x", "{", "b: ");
  await fc.assert(
    fc.asyncProperty(texts, (text) => readsOrRefuses(() => kit.readTemplateEdges({text}))),
    fuzz
  );
});
