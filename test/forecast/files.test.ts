import {mkdirSync, readFileSync, writeFileSync} from "node:fs";
import {join} from "node:path";
import {
  fisherMatrix,
  formulaJacobian,
  InputError,
  random,
  readChains,
  readFisher,
  readFisherFiles,
  readPantheon,
  readParamnames,
  readSamples,
  readSupernovaSurvey,
  surveyFisher,
  writeFisher
} from "backsolve";
import {expect, test} from "vitest";
import {expectClose} from "../support/close.js";
import {backsolve, scratchFolder} from "../support/command.js";
import {describeWithShared, sharedPath} from "../support/needs.js";
import * as samples from "./samples.js";

test("a .paramnames file wins over the header, and a placeholder row is empty", async () => {
  const dat = {name: "run.dat", text: samples.fisher};
  const [alone, named] = [
    await readFisher(dat),
    await readFisher([{name: "run.paramnames", text: samples.paramnames}, dat])
  ];
  expectClose([alone.fiducial, named.fiducial, named.error("tau")], [[0.112, 0.65, 0.09], [0.112, 0.7, 0], Infinity]);
  expect([named.title, named.labels]).toEqual(["run", ["\\Omega_c h^2", "", "\\tau_{\\rm re}"]]);
  expect((await readFisher({text: "1 0\n0 1"})).names).toEqual(["p1", "p2"]);
});

test("a folder of written matrices and Jacobians comes back with every digit, tiny entries too", async () => {
  const fisher = fisherMatrix(
    [
      [1 / 3, 0],
      [0, 1e-20]
    ],
    {names: ["a", "mass"], fiducial: [Math.PI, 1e12], labels: ["\\alpha x", "m"]}
  );
  const jacobian = formulaJacobian({c: "a * mass"}, fisher);
  const folder = join(scratchFolder(), "matrices");
  mkdirSync(folder);
  for (const [stem, what] of [
    ["x", fisher],
    ["x_derived", jacobian]
  ]) {
    for (const [extension, text] of Object.entries(writeFisher(what)))
      writeFileSync(join(folder, `${stem}.${extension}`), text);
  }
  const {matrices, jacobians} = await readFisherFiles(folder);
  expect(matrices.map(({spec}) => spec)).toEqual([fisher.with({title: "x"}).spec]);
  expect(jacobians.get("x_derived").matrix).toEqual(jacobian.matrix);
  expect((await readFisherFiles({text: writeFisher(jacobian).dat})).jacobians.size).toBe(1);
});

test("chains drop their burn-in file by file, and keep their weights", async () => {
  const {draws, totalWeight} = await readChains([{text: samples.chain}, {text: samples.chain}], {burnIn: 0.4});
  expect([draws.names, draws.chains, totalWeight]).toEqual([["mass", "slope"], [2, 2], 8]);
  expectClose(draws.mean("mass"), 3.5);
  await expect(readChains([{text: samples.chain}, {name: "a.paramnames", text: "one"}])).rejects.toThrow(
    /names 1 parameters/
  );
});

test("a bare table honours a weight in column 0, a row limit and transforms", async () => {
  const draws = await readSamples({text: samples.chain}, {weight: 0, columns: [2], rows: 2, transforms: ["exp10"]});
  expectClose(draws.mean("mass"), 40);
});

test("an .ini survey varies the physical densities, under the names of CosmicFish's matrices", async () => {
  const survey = await readSupernovaSurvey({text: samples.ini});
  expect([survey.free, survey.toys, survey.windows[1]]).toEqual([
    ["omegach2", "h", "w0_ppf", "beta_SN"],
    3,
    {from: 0.1, to: 1.2, count: 900}
  ]);
  expect(survey.warnings).toEqual([expect.stringMatching(/does not vary tau/)]);
  expectClose(surveyFisher(survey).fiducial, [0.112, 0.7, -1, 3.1]);
});

test("an .ini takes defaults from the files that it names, and must agree with those that it includes", async () => {
  const file = (name, text) => ({name, text});
  const [base, other] = [file("base.ini", samples.ini), file("other.ini", "hubble = 50\nomk = 0.01")];
  const read = (text, ...rest) => readSupernovaSurvey([...rest, file("main.ini", text)]);
  const {parameters} = await read("DEFAULT(../base.ini)\ndefault( other.ini ) # later\nw = -0.9", base, other);
  expect(parameters).toMatchObject({w0: -0.9, h: 0.7, omegaK: 0.01});
  await expect(read("INCLUDE(base.ini)\nw = -0.9", base)).rejects.toThrow(/base.ini, line 21: w .* line 2 of main.ini/);
  await expect(read("DEFAULT(base.ini)")).rejects.toThrow(/does not set .* "base.ini" was not found/);
  await expect(read("DEFAULT(a.ini)", file("a.ini", "DEFAULT(main.ini)"))).rejects.toThrow(/includes this file/);
  await expect(read(samples.ini, other)).rejects.toThrow(/No other file includes other.ini and main.ini/);
});

test("a fault is reported with its file and line", async () => {
  await expect(readFisher({name: "x.dat", text: "1 0\n0 1,5"})).rejects.toThrow(
    /x.dat, line 2: "1,5" is not a finite number/
  );
  await expect(readFisher({name: "x.dat", text: "1 0.5\n0 1"})).rejects.toThrow(/x.dat: .*symmetric/);
  await expect(readChains({text: `${samples.chain}1 9.5 3`})).rejects.toThrow(/line 6: .*cut off/);
  await expect(readSupernovaSurvey({text: samples.ini.replace("0.12", "0,12")})).rejects.toThrow(
    /line 15: magnitude_sigma must be a number/
  );
});

const readers = {
  ini: async (source) => surveyFisher(await readSupernovaSurvey(source)).matrix.data,
  paramnames: async (source) => (await readParamnames(source)).map(({fiducial = 0}) => fiducial),
  fisher: async (source) => (await readFisher(source)).errors,
  chain: async (source) => (await readChains(source)).draws.covariance().data,
  lcparam: async (source) => (await readPantheon(source)).magnitude
};

test.each(Object.keys(readers))("a damaged %s file gives numbers or the kit's own error", async (kind) => {
  const stream = random(7);
  const debris = ["", "\n", " ", "#", "=", "-", "*", "0", "e9", "e999", "NaN", ",", "\t", "é", "\0", "(", "__proto__"];
  let refused = 0;
  for (let round = 0; round < 120; round++) {
    let text = samples[kind];
    for (let edits = 1 + stream.integer(3); edits > 0; edits--) {
      const at = stream.integer(text.length);
      text = text.slice(0, at) + debris[stream.integer(debris.length)] + text.slice(at + stream.integer(6));
    }
    const outcome = await readers[kind]({text}).catch((error) => error);
    if (outcome instanceof InputError) refused++;
    else expect(outcome instanceof Error ? outcome : outcome.some(Number.isNaN), text).toBe(false);
  }
  expect(refused).toBeGreaterThan(0);
});

describeWithShared("by command, on public files", () => {
  test("Pantheon gives its published matter density", () => {
    const {stdout} = backsolve(
      "supernova-fit",
      "--supernovae",
      sharedPath("data/forecast/pantheon/lcparam_full_long.txt")
    );
    expect(stdout).toContain("omegaM = 0.2845 ± 0.0125");
  });

  test("CosmicFish's folder gives a bounds table and a triangle plot", () => {
    const out = scratchFolder();
    const {stdout} = backsolve("fisher", "--fisher", sharedPath("data/forecast/cosmicfish"), "--out", out);
    expect(stdout).toMatch(/\nns +0.9600 ± 0.0072 +0.960 ± 0.086/);
    expect(readFileSync(join(out, "triangle.svg"), "utf8")).toContain("Ω_c h²");
    expect(readFileSync(join(out, "bounds.tex"), "utf8")).toContain("$\\Omega_c h^2$ & $0.11200 \\pm 0.00094$");
  });
});
