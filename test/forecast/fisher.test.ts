import {
  addFishers,
  boundsTable,
  fisherMatrix,
  formatMeasurement,
  formulaJacobian,
  gram,
  informationGain,
  loadValue,
  matrix,
  plainLabel,
  random,
  saveValue,
  scaleMatrix,
  DenseMatrix
} from "backsolve";
import {triangleFigure, writeSvg} from "backsolve/plot";
import fc from "fast-check";
import {expect, test} from "vitest";
import {expectClose} from "../support/close.js";

const names = ["a", "b", "c", "d"];
const randomFisher = (seed, rows = 7) =>
  fisherMatrix(gram(new DenseMatrix(rows, 4, random(seed).normals(4 * rows))), {names});
const pair = fisherMatrix(
  [
    [2, 1],
    [1, 3]
  ],
  {names: ["a", "b"], fiducial: [1, 2], title: "pair"}
);

test("marginalising keeps the errors and units do not matter", () => {
  const exponents = fc.array(fc.integer({min: -12, max: 12}), {minLength: 4, maxLength: 4});
  fc.assert(
    fc.property(fc.nat(), exponents, (seed, powers) => {
      const [plain, units] = [randomFisher(seed), powers.map((power) => 10 ** power)];
      const rescaled = fisherMatrix(scaleMatrix(plain.matrix, {rows: units, columns: units}), {names});
      expectClose(rescaled.keep(["c", "a"]).errors, [plain.error("c") / units[2], plain.error("a") / units[0]], {
        rtol: 1e-8
      });
    }),
    {seed: 1, numRuns: 40}
  );
});

test("a direction that is unconstrained stays so after marginalising, and no eigenvalue is floored", () => {
  for (let seed = 0; seed < 20; seed++) {
    const singular = randomFisher(seed, 3);
    expectClose(singular.keep(["b"]).errors, [Infinity]);
    expectClose(singular.marginalise(["d"]).errors, [Infinity, Infinity, Infinity]);
  }
  expectClose(
    fisherMatrix([
      [1e12, 0],
      [0, 1e-12]
    ]).errors,
    [1e-6, 1e6]
  );
});

test("fixing, priors and scaling follow their closed forms", () => {
  expectClose(pair.fix(["b"]).errors, [Math.SQRT1_2]);
  expectClose(pair.withPriors({b: 0.5}).matrix, [
    [2, 1],
    [1, 7]
  ]);
  expectClose(pair.scale(4).error("a"), pair.error("a") / 2);
  expectClose(pair.eigenmodes().values, [(5 + Math.sqrt(5)) / 2, (5 - Math.sqrt(5)) / 2]);
  expectClose(pair.figureOfMerit(), Math.sqrt(5));
});

test("derived errors are not clipped, and are infinite only along an unconstrained direction", () => {
  const derived = pair.derive({big: "1e8 * a", sum: "a + b"}, {keepBase: true});
  expectClose(derived.errors, [Math.sqrt(0.6), Math.sqrt(0.4), 1e8 * Math.sqrt(0.6), Math.sqrt(0.6)]);
  const ridge = fisherMatrix(
    [
      [1, 1],
      [1, 1]
    ],
    {names: ["a", "b"]}
  ).derive({sum: "a + b", gap: "a - b"});
  expectClose(ridge.errors, [1, Infinity]);
  expect(ridge.warnings[0]).toMatch(/Nothing constrains gap/);
});

test("changing parameters and deriving the old ones again gives back the errors", () => {
  const other = fisherMatrix(
    [
      [1, 0],
      [0, 1]
    ],
    {names: ["u", "v"], fiducial: [1, 1]}
  );
  const jacobian = formulaJacobian({b: "u + v ** 3", a: "u / v"}, other);
  expectClose(pair.reparameterise(jacobian).derive(jacobian).keep(["a", "b"]).covariance, pair.covariance);
});

test("an ellipse holds the probability that it claims, and CosmicFish's convention is only an option", () => {
  const distances = pair
    .ellipse("a", "b", {level: 0.95})
    .outline()
    .map(([a, b]) => 2 * (a - 1) ** 2 + 2 * (a - 1) * (b - 2) + 3 * (b - 2) ** 2);
  expectClose(
    distances,
    distances.map(() => 5.991464547),
    {rtol: 1e-9}
  );
  expectClose(pair.ellipse("a", "b", {level: 0.6827, convention: "projected"}).probability, 0.3935, {atol: 1e-4});
  expect(
    fisherMatrix(
      [
        [1, 0],
        [0, 0]
      ],
      {names: ["a", "b"]}
    )
      .ellipse("a", "b")
      .outline()
  ).toEqual([]);
});

test("the information gain matches parameters by name", () => {
  const [first, second] = [randomFisher(1), randomFisher(2)];
  expectClose(informationGain(first, second.keep(["d", "b", "a", "c"])), informationGain(first, second));
  expectClose(informationGain(first, first.scale(4)).sameMeanBits, (4 * (Math.log(4) - 1 + 1 / 4)) / (2 * Math.LN2));
});

test("clashing fiducials and asymmetry are refused by name, and slight asymmetry is averaged", () => {
  const at = (value, title) => fisherMatrix([[1]], {names: ["As"], fiducial: [value], title});
  expect(() => addFishers([at(2e-9, "one"), at(5e-9, "two")])).toThrow(/As is 2e-9 in one but 5e-9 in two/);
  expect(() =>
    fisherMatrix([
      [2, 1],
      [1.1, 3]
    ])
  ).toThrow(/must be symmetric/);
  expectClose(
    fisherMatrix([
      [2, 1],
      [1.0002, 3]
    ]).matrix,
    matrix([
      [2, 1.0001],
      [1.0001, 3]
    ])
  );
});

test("labels and titles survive being stored", async () => {
  const stored = await loadValue(
    await saveValue(pair.with({labels: ["\\alpha", ""]}).derive({c: "a * b"}, {keepBase: true}))
  );
  expect([stored.title, stored.labels, stored.names]).toEqual(["pair", ["\\alpha", "", ""], ["a", "b", "c"]]);
});

test("measurements are rounded to their errors", () => {
  const cases = [
    [0.28447, 0.01249],
    [2.1e-9, 3.2e-11],
    [1234.5, 99.7],
    [-0.001, 0.3],
    [1, Infinity]
  ];
  expect(cases.map(([value, error]) => formatMeasurement(value, error))).toEqual([
    "0.284 ± 0.012",
    "(2.100 ± 0.032)e-9",
    "1230 ± 100",
    "0.00 ± 0.30",
    "1 ± ∞"
  ]);
});

test("users' labels stay text in LaTeX and in plots", () => {
  const hostile = pair.with({title: "50% & <b>more</b>", names: ["a_1", "b"], labels: ["", "\\input{secrets}"]});
  const latex = boundsTable([hostile]).latex();
  expect(latex).toContain("50\\% \\& \\textless{}b");
  expect(latex).toContain("a\\_1 &");
  expect(latex).toContain("\\textbackslash{}input\\{secrets\\}");
  expect(boundsTable([pair.with({labels: ["\\Omega_b h^2", "^^5cinput"]})]).latex()).toMatch(
    /\$\\Omega_b h\^2\$[^]*textasciicircum/
  );
  expect(writeSvg(triangleFigure([hostile]))).toContain("&#60;b&#62;more");
  expect([plainLabel("wa", "w_a"), plainLabel("m", "\\Omega_{m}")]).toEqual(["wₐ", "Ωₘ"]);
  expect(plainLabel("logA", "{\\rm{ln}}(10^{10} \\Omega_b h^2)")).toBe("ln(10¹⁰ Ω_b h²)");
});
