import {mkdtempSync, rmSync, writeFileSync} from "node:fs";
import {tmpdir} from "node:os";
import {join} from "node:path";
import {expect, onTestFinished, test, vi} from "vitest";
import {memoryStore, normal, readText} from "backsolve";
import {cell, graph, input, keep, modelComparison, onDemand, slowModel} from "backsolve/cells";
import {expectClose} from "../support/close.js";

const exactFactor = (width, temperature = 1) =>
  normal(0, Math.sqrt(temperature + width ** 2)).logDensity(2) - normal(0, Math.sqrt(temperature + 0.01)).logDensity(2);

test("the Bayes factor follows its sliders from kept points, and agrees with the closed form at every width", async () => {
  const text = (sd) => `mu ~ normal(0, ${sd})\ny ~ normal(mu, 1)`;
  const run = modelComparison({
    referenceFormulas: text(0.1),
    rivalFormulas: text("priorWidth"),
    constants: {y: 2},
    livePoints: 100
  });
  expectClose((await run.get("bayesFactor")).logFactor, exactFactor(2), {atol: 0.05});
  const {kept} = await run.get("rivalEvidence");
  expectClose((await run.set({priorWidth: 1, temperature: 1.3}).get("bayesFactor")).logFactor, exactFactor(1, 1.3), {
    atol: 0.08
  });
  expect((await run.get("rivalEvidence")).kept).toBe(kept);
  for (const {width, logFactor, error} of await run.set({temperature: 1}).get("widthScan"))
    expectClose(logFactor, exactFactor(width), {atol: 4 * error});
  expect((await run.set({seed: 2}).get("rivalEvidence")).reweighted).toBe(false);
});

test("a slow model's errors and prior move without a call of the simulator", async () => {
  const simulator = vi.fn(([a, b]) => [a + b, a - b + 0.3 * b * b, Math.sin(a)]);
  const data = {y: [1, 0.4, 0.6], error: [0.1, 0.1, 0.1]};
  const run = slowModel({simulator, data, ranges: {a: [-1, 2], b: [-1, 2]}, importanceDraws: 200});
  const first = await run.get("fit");
  const moved = await run.set({errorScale: 0.8, ranges: {a: [0, 2], b: [-1, 2]}}).get("fit");
  expect(simulator).toHaveBeenCalledTimes(first.calls);
  expectClose(moved.draws.sd("a") / first.draws.sd("a"), 0.8, {atol: 0.12});
});

test("a kept cell is read back for the same inputs, and rerun when a file's contents change", async () => {
  const folder = mkdtempSync(join(tmpdir(), "keep-"));
  onTestFinished(() => rmSync(folder, {recursive: true}));
  const [path, store, runs] = [join(folder, "data.txt"), memoryStore(), []];
  const file = input.file()("file", {description: "Some text."});
  const scale = input.number("scale", {description: "A factor.", default: 1});
  const measure = cell("measure", {file}, async ({file}) =>
    (
      (text) => () =>
        text.length
    )((await readText(file)).text)
  );
  const unused = cell("unused", {source: cell("source", {}, () => runs.push("source"))}, () => runs.push("unused"));
  const costly = cell(
    "costly",
    {measure, scale, unused: onDemand(unused)},
    ({measure, scale}) => (runs.push("costly"), measure() * scale)
  );
  const start = () => keep(graph([costly], {file: path}), "costly", store);
  writeFileSync(path, "abc");
  expect([await start().get("costly"), await start().get("costly"), runs.length]).toEqual([3, 3, 1]);
  writeFileSync(path, "abcd");
  const run = start();
  expect([
    await run.get("costly"),
    await run.set({scale: 2}).get("costly"),
    await run.set({scale: 1}).get("costly")
  ]).toEqual([4, 8, 4]);
  expect(runs).toEqual(["costly", "costly", "costly"]);
});

test("a value that cannot be stored still arrives, with a warning", async () => {
  const onWarning = vi.fn();
  const run = keep(graph([cell("live", {}, () => ({act: () => 7}))]), "live", memoryStore(), {onWarning});
  expect((await run.get("live")).act()).toBe(7);
  expect(onWarning.mock.calls[0][0]).toMatch(/"live" was not kept/);
});
