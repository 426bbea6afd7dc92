import {mkdirSync, mkdtempSync, rmSync, writeFileSync} from "node:fs";
import {tmpdir} from "node:os";
import {join} from "node:path";
import {calibrate, fisher, modelDecision, reach, supernovaFit, supernovaSurvey, sweep} from "backsolve/cells";
import {expect, onTestFinished, test} from "vitest";
import * as samples from "../forecast/samples.js";

async function reranBy(run, changes, end) {
  await run.get(end);
  await run.set(changes).get(end);
  return run.trace().map(({cell}) => cell);
}

test("a moved systematic reuses its modes, and a moved threshold the evidences", async () => {
  const limit = await reranBy(reach(reach.example()), {systematic: 0.2}, "upperLimit");
  expect([limit.includes("upperLimit"), limit.includes("shapeModes")]).toEqual([true, false]);
  expect(await reranBy(modelDecision(modelDecision.example()), {threshold: 3}, "utility")).toEqual(["utility"]);
});

test.each([reach, supernovaFit].map((pipeline) => [pipeline.name, pipeline]))(
  "%s predicts the scatter of refits",
  async (_, pipeline) => {
    expect((await calibrate(pipeline(pipeline.example()), {replicates: 100})).passed).toBe(true);
  }
);

test("an .ini survey combines with a Fisher file, and clashing fiducials are named", async () => {
  const dat = {name: "cmb.dat", text: samples.fisher};
  const run = supernovaSurvey({
    ini: {text: samples.ini},
    fisher: [dat, {name: "cmb.paramnames", text: samples.paramnames}],
    derived: {H0: "100 * h"},
    fixed: "tau"
  });
  const [alone, , combined] = (await run.get("comparison")).experiments;
  expect(combined.error("H0")).toBeCloseTo(100 * combined.error("h"), 10);
  expect(combined.error("w0_ppf")).toBeLessThan(alone.error("w0_ppf"));
  await expect(run.set({fisher: [dat]}).get("bounds")).rejects.toThrow(/h is 0.7 in supernovae but 0.65 in cmb/);
});

test("a signal given as a column has limits but no scan", async () => {
  const run = reach({bins: {line: [1], background: [100]}, signal: "line"});
  expect(await run.get("upperLimit")).toBeCloseTo(17.857, 3);
  expect([await run.get("limitCurve"), await run.get("regions")]).toEqual([undefined, undefined]);
});

test("files found beside a path still count in a sweep", async () => {
  const folder = mkdtempSync(join(tmpdir(), "backsolve-"));
  onTestFinished(() => rmSync(folder, {recursive: true}));
  mkdirSync(join(folder, "shared"));
  const texts = {
    "cmb.dat": samples.fisher,
    "cmb.paramnames": samples.paramnames,
    "survey.ini": "DEFAULT(shared/base.ini)",
    "shared/base.ini": samples.ini,
    "chain_1.txt": samples.chain,
    "chain.paramnames": "a\nb"
  };
  for (const [name, text] of Object.entries(texts)) writeFileSync(join(folder, name), text);
  const path = (name) => join(folder, name);

  const bounds = await sweep(fisher({fisher: [path("cmb.dat")]}), {level: [0.9]});
  expect([...bounds.array("fiducial")]).toEqual([0.112, 0.7, 0]);
  const survey = await sweep(supernovaSurvey({ini: path("survey.ini")}), {level: [0.9]});
  expect([...survey.array("name")]).toEqual(["omegach2", "h", "w0_ppf", "beta_SN"]);
  const chain = await sweep(modelDecision({chain: [path("chain_1.txt")]}), {burnIn: [0]}, {output: "today"});
  expect(chain.columnNames()).toEqual(expect.arrayContaining(["a", "b"]));
});

test("Fisher matrices cannot be calibrated, and the refusal says why", async () => {
  await expect(calibrate(fisher(fisher.example()))).rejects.toThrow(/does not say how its data arise/);
});
