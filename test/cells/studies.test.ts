import {readFileSync, writeFileSync} from "node:fs";
import {join} from "node:path";
import {readTable, workerPool} from "backsolve";
import {calibrate, cell, rewire, sweep, sweepCoverage, unfolding} from "backsolve/cells";
import {afterAll, expect, test} from "vitest";
import {backsolve, scratchFolder} from "../support/command.js";

const [one, four] = [workerPool(1), workerPool(4)];
afterAll(() => [one, four].forEach((pool) => pool.dispose()));
const example = unfolding.example();

test("one seed gives one result on any number of workers", async () => {
  const run = unfolding(example);
  const {replicates} = await calibrate(run, {replicates: 30, seed: 7});
  for (const executor of [one, four])
    expect((await calibrate(run, {replicates: 30, seed: 7, executor})).replicates).toEqual(replicates);
  expect((await calibrate(run, {replicates: 30, seed: 8})).replicates).not.toEqual(replicates);
});

test("an unregularised unfolding passes and an over-regularised one is flagged as biased", async () => {
  const run = unfolding({...example, method: "inversion"});
  expect((await calibrate(run)).passed).toBe(true);
  const biased = await calibrate(run.set({method: "tikhonov", strength: 0.03}));
  expect([biased.passed, biased.verdict]).toEqual([false, expect.stringMatching(/too much regularisation/)]);
  await expect(calibrate(run.set({strength: 0.01}), {resume: biased})).rejects.toThrow(/strength changed/);
});

test("a replaced cell is what gets checked", async () => {
  const halved = cell("spectrum", {honest: rewire(unfolding.cells.spectrum, "honest")}, ({honest}) => {
    return {values: honest.values, errors: honest.errors.map((error) => error / 2)};
  });
  const run = unfolding({...example, method: "inversion"}).replace(halved);
  expect((await calibrate(run)).verdict).toMatch(/cannot be trusted.*scatters 2\.\d times/);
  await expect(calibrate(run, {executor: one})).rejects.toThrow(/run inline/);
});

test("coverage falls as the strength grows, and the strongest that still covers is chosen", async () => {
  const result = await sweepCoverage(unfolding(example), {strength: [1e-4, 1e-3, 1e-2, 1e-1]}, {executor: four});
  const [, fair, strong, strongest] = result.table().array("coverage");
  expect([fair > strong, strong > strongest, result.best]).toEqual([true, true, {strength: 1e-3}]);
});

test("a sweep gives each point's result, and does upstream work once", async () => {
  const calls = {response: 0, tikhonovFactors: 0};
  const run = unfolding(example);
  for (const name of Object.keys(calls)) {
    const original = unfolding.cells[name];
    run.replace({...original, compute: (...args) => (calls[name]++, original.compute(...args))});
  }
  const grid = {strength: [0.001, 0.01, 0.1], order: [1, 2]};
  const rows = await sweep(run, grid);
  expect(calls).toEqual({response: 1, tikhonovFactors: 2});
  const point = rows.objects().filter(({strength, order}) => strength === 0.01 && order === 1);
  const {values} = await unfolding({...example, strength: 0.01, order: 1}).get("spectrum");
  expect(point.map(({value}) => value)).toEqual([...values]);
  expect((await sweep(unfolding(example), grid, {executor: four})).objects()).toEqual(rows.objects());
});

test("a refused point keeps its row; a wrong name is refused before anything runs", async () => {
  const run = unfolding({...example, method: "svd"});
  const rows = await sweep(run, [{rank: 3}, {rank: 99}]);
  expect(rows.objects().at(-1)).toMatchObject({
    rank: 99,
    value: null,
    failure: expect.stringMatching(/singular values/)
  });
  await expect(sweep(run, {strenght: [1]})).rejects.toThrow(/Did you mean "strength"/);
});

test("the commands calibrate, resume, and sweep a table of points", async () => {
  const out = scratchFolder();
  const args = ["calibrate", "unfolding", "--example", "--strength", 0.001, "--out", out];
  backsolve(...args, "--replicates", 20);
  expect(backsolve(...args, "--replicates", 50, "--resume").stdout).toMatch(/pass. In 50 replicates/);
  expect(readFileSync(join(out, "calibration.svg"), "utf8")).toContain("held the truth");

  writeFileSync(join(out, "points.csv"), "method,iterations\nbayes,2\nbayes,30\ninversion,\n");
  backsolve("sweep", "unfolding", "--example", "--points", join(out, "points.csv"), "--out", out);
  const rows = await readTable(join(out, "sweep.csv"));
  expect([rows.numRows(), ...rows.columnNames().slice(0, 3)]).toEqual([60, "method", "iterations", "bin"]);
});
