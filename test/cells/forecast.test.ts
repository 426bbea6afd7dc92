import {calibrate, modelDecision, reach, supernovaFit, supernovaSurvey} from "backsolve/cells";
import {expect, test} from "vitest";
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
