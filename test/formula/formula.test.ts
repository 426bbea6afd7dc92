import {
  compileFormula,
  deriveColumns,
  evaluateColumn,
  evaluateFormula,
  FormulaError,
  numericalGradient,
  parseFormula,
  random,
  selectRows
} from "backsolve";
import fc from "fast-check";
import {afterEach, describe, expect, test, vi} from "vitest";
import {functions} from "../../src/formula/graph/operations.js";
import {expectClose} from "../support/close.js";

afterEach(() => vi.unstubAllGlobals());

const data = {
  x: [1, 2, 4],
  group: [2, 0, 0, 1],
  M: [
    [2, 1, 0],
    [1, 3, 1]
  ],
  lens: {mass: 5},
  kind: ["a", "b", "a"]
};

test.each([
  ["1 + 2 * 3 ** 2 % 4", 3],
  ["Math.sqrt(x[2]) * PI", 2 * Math.PI],
  ["x > 1 && x !== 4 ? -x : lens.mass", [5, -2, 5]],
  ["x[group]", [4, 1, 1, 2]],
  ["concat(x.slice(1), x.at(-3), x.length)", [2, 4, 1, 3]],
  ["dot(M, x)", [4, 11]],
  [
    "dot(M, transpose(M))",
    [
      [5, 5],
      [5, 11]
    ]
  ],
  ["(M + x)[1]", [2, 5, 5]],
  ["[mean(x), variance(x), max(x), min(x, 1.5)[2], all(x), any(x > 4)]", [7 / 3, 7 / 3, 4, 1.5, 1, 0]],
  ["logSumExp(1000 + log(x))", 1000 + Math.log(7)],
  ["logSumExp([-Infinity, -Infinity])", -Infinity],
  ["scan((s, v) => 2 * s + v, 1, x)", [3, 8, 20]],
  ["scan(([a, b]) => [b, a + b], [0, 1], range(4))[1]", [1, 2, 3, 5]],
  [
    "lags(range(4), 2)",
    [
      [1, 0],
      [2, 1]
    ]
  ],
  ["concat(diff(x), cumulativeSum(x), repeat(7, 2))", [1, 2, 1, 3, 7, 7, 7]],
  [
    "differences([1, 2], x)",
    [
      [0, -1, -3],
      [1, 0, -2]
    ]
  ],
  [
    "cholesky([[4, 2], [2, 10]])",
    [
      [2, 0],
      [1, 3]
    ]
  ],
  [
    "inverse([[0, 2], [4, 0]])",
    [
      [0, 0.25],
      [0.5, 0]
    ]
  ],
  ['kind == "a"', [1, 0, 1]],
  ["sum(x.slice(3))", 0]
])("%s has the value that JavaScript and algebra give it", (formula, value) => {
  expectClose(evaluateFormula(formula, data), value);
});

const variables = {a: [], b: [], v: [3], A: [3, 3]};
const point = Float64Array.of(0.7, 0.4, 0.3, -1.2, 0.9, 2, 0.1, -0.3, 0.5, 1.7, 0.2, -0.4, 0.6, 2.2);

function checkGradient(formula, compile = compileFormula) {
  const {value} = compile(formula, {variables, data});
  const gradient = new Float64Array(point.length).fill(NaN);
  const direct = (at) =>
    evaluateFormula(formula, {
      ...data,
      a: at[0],
      b: at[1],
      v: at.slice(2, 5),
      A: [at.slice(5, 8), at.slice(8, 11), at.slice(11)]
    });
  expectClose([value(point), value(point, gradient)], [direct(point), direct(point)]);
  expectClose(
    gradient,
    numericalGradient((at) => value(at), point, {step: point.map(() => 0.01)}),
    {rtol: 1e-7, atol: 1e-8}
  );
}

const differentiated = [
  "sum((x - a - b * v) ** 2 / a) + a ** b + a % b",
  "sum(v[group] ** 3) * v[0] / v[2] + sum(v.slice(1) * v.slice(0, -1))",
  "sum(exp(v - mean(v)) / sum(v * v)) + sd(v) + max(v) * min(v)",
  "sum(softmax(concat(v, a, x)) * range(7)) + logSumExp(a, b, v[0])",
  "sum(v > 0 ? sqrt(v) : a) + sum(max(v, 0) ** 0.5)",
  "sum(dot(M, v) ** 2) + dot(v, dot(A, v)) + sum(sin(dot(M, A))) + sum(dot(v, A) * x) + sum(dot(A, transpose(M)) ** 2)",
  "logDeterminant(A) + sum(inverse(A) * outer(v, x))",
  "sum(cholesky(dot(A, transpose(A)) + diagonal(exp(v))) * differences(x, v))",
  "sum(log(scan((s, u, w) => a + b * s + (u - w) ** 2, a * b, v, x)))",
  "sum(scan(([s, i], u) => [s - a * s * i, i + a * s * i - b * u], [v[0], b], v)[1] * x)",
  "sum(scan(([s, i]) => [i, s], [a, b], x)[0] * cumulativeSum(v)) + scan((s) => s * a, b, [1])[0]",
  "sum(log(inverseLogit(v)) + log(1 - inverseLogit(a * v)) + log1p(-inverseLogit(v)) + log(exp(v)))",
  "sum(A + v) + sum(a + x) + sum(repeat(b, 4))",
  "3"
];

describe("gradients agree with differences", () => {
  test.each(differentiated)("compiled: %s", (formula) => checkGradient(formula));

  test("for every function of numbers", () => {
    for (const [name, {evaluate}] of functions)
      checkGradient(`${name}(${name === "acosh" ? "1 + a" : ["a", "b"].slice(0, evaluate.length)})`);
  });

  test("where a policy forbids generated code", async () => {
    vi.resetModules();
    const fresh = await import("../../src/formula/index.js");
    const refuse = vi.fn(function () {
      throw new EvalError("Refused by the content security policy.");
    });
    vi.stubGlobal("Function", refuse);
    for (const formula of differentiated) checkGradient(formula, fresh.compileFormula);
    expect(refuse).toHaveBeenCalledTimes(1);
  });

  test("for random formulas", () => {
    const {term} = fc.letrec((tie) => ({
      term: fc.oneof(
        {maxDepth: 5},
        fc.constantFrom("a", "b", "v", "x", "1", "2", "v[1]", "A[2]"),
        fc.tuple(tie("term"), fc.constantFrom("+", "-", "*"), tie("term")).map((parts) => `(${parts.join(" ")})`),
        fc.tuple(tie("term"), tie("term")).map(([p, q]) => `(${p} / (2 + tanh(${q})))`),
        fc.tuple(fc.constantFrom("mean", "atan", "-", "logSumExp"), tie("term")).map(([f, p]) => `(${f}(${p}))`),
        tie("term").map((p) => `(${p} + x)[[2, 0, 0]]`),
        tie("term").map((p) => `scan((s, u) => b * s + u, a, ${p} * v)`)
      )
    }));
    fc.assert(
      fc.property(term, (formula) => checkGradient(`sum(${formula})`)),
      {seed: 2, numRuns: 150}
    );
  });
});

test.each([
  ["2 * lens.mas", 4, /Did you mean "lens.mass"/],
  ["1 + sqr(x)", 4, /Did you mean "sqrt"/],
  ["x ^ 2", 2, /Did you mean \*\*/],
  ["2 x", 2, /operator/],
  ["(x + ", 5, /ends too soon/],
  ["0 < x < 3", 6, /do not chain/],
  ["x + group", 2, /a vector of 3 meets a vector of 4/],
  ["x[3]", 2, /from 0 to 2/],
  ["log(x, 2)", 0, /takes 1 argument, not 2/],
  ["1 + kind", 4, /"kind" holds text/],
  ["constructor", 0, /no value named/],
  ["scan((s) => sum(exp(s * x)), 0, x)", 0, /single numbers/],
  ["1+".repeat(5001), 10000, /10000 characters/],
  ["(".repeat(300) + "1" + ")".repeat(300), 201, /nest 200/]
])("mistake %# is placed and explained", (formula, position, message) => {
  const expected = {name: "FormulaError", position, message: expect.stringMatching(message)};
  expect(() => evaluateFormula(formula, data)).toThrow(expect.objectContaining(expected));
});

test("a parsed formula is plain data that knows its names", () => {
  const formula = JSON.parse(JSON.stringify(parseFormula("scan((s, v) => s + v * lens.mass, 0, x)")));
  expect(formula.names).toEqual(["lens.mass", "x"]);
  expectClose(evaluateFormula(formula, data), [5, 15, 35]);
});

test("a long column gives what its entries give one by one, for every operation", () => {
  const [a, b] = [1, 2].map((seed) => random(seed).uniforms(600));
  const calls = [...functions].map(([name, {evaluate}]) => `${name}(${["a", "0.7", "b"].slice(0, evaluate.length)})`);
  const binary = ["+", "-", "*", "/", "%", "**", "<", ">=", "==", "&&", "||"].flatMap((sign) => [
    `a ${sign} b`,
    `2 ${sign} b`
  ]);
  for (const formula of [...calls, ...binary, "a > 0.5 ? b : 3", "!(a > b)"]) {
    const whole = evaluateFormula(formula, {a, b});
    for (const i of [0, 301, 599]) expect(whole[i], formula).toBe(evaluateFormula(formula, {a: a[i], b: b[i]}));
  }
});

test("generated code is the same whatever the names, labels and comments", () => {
  const Original = Function;
  const sources = new Set();
  vi.stubGlobal("Function", function (...parts) {
    sources.add(parts.join());
    return new Original(...parts);
  });
  const awkward = fc.oneof(
    fc.string({unit: "binary"}),
    fc.constantFrom('");throw 1;("', "${x}", "__proto__", "out", "b0", "*/")
  );
  const property = fc.property(awkward, awkward, (name, label) => {
    const formula = `sum(column(${JSON.stringify(name)}) * (column("a label") == ${JSON.stringify(label)})) // ${encodeURIComponent(label)}`;
    const {value} = compileFormula(formula, {variables: {[name]: [2]}, data: {"a label": [label, `${label}!`]}});
    expect(value(Float64Array.of(3, 4), new Float64Array(2))).toBe(3);
  });
  fc.assert(property, {seed: 3, numRuns: 200});
  expect(sources.size).toBe(1);
});

test("any jumble of tokens gives a value or a FormulaError", () => {
  const tokens =
    "x M a v kind 0 2.5 -1 ( ) [ ] , . + * ** ? : => = ; ` ' {} sum( dot( scan( slice( lags( range( inverse( diagonal( this new constructor length /x/ 1n ...".split(
      " "
    );
  const property = fc.property(
    fc.array(fc.constantFrom(...tokens), {maxLength: 6}),
    fc.constantFrom("", ")"),
    (parts, end) => {
      try {
        expect(compileFormula(parts.join("") + end, {variables, data}).evaluate(point)).toBeInstanceOf(Float64Array);
      } catch (error) {
        if (!(error instanceof FormulaError)) throw error;
      }
    }
  );
  fc.assert(property, {seed: 4, numRuns: 4000});
});

test("tables take formulas for cuts, weights and new columns", () => {
  const events = {"jet pt": [10, 40, null], Eta: [0, 3, 1], kind: ["signal", "other", "signal"]};
  expectClose(evaluateColumn(events, 'column("jet pt") > least || eta == 0', {least: 20}), [1, 1, 0]);
  expectClose(evaluateColumn(events, "jet pt"), [10, 40, NaN]);
  expectClose(evaluateColumn(events, "2"), [2, 2, 2]);
  expectClose(
    evaluateColumn(events, (row) => row.Eta > 0),
    [0, 1, 1]
  );
  const signal = selectRows(deriveColumns(events, {twice: "2 * Eta", more: "twice + 1"}), 'kind == "signal"');
  expectClose(signal.array("more"), [1, 3]);
  expect(selectRows(events, "Eta > 9").numRows()).toBe(0);
});

test("a long column gives what a short one does", () => {
  const x = Float64Array.from({length: 6000}, (_, i) => i - 3000);
  expectClose(
    evaluateColumn({x}, "x > 0 ? sqrt(x) : x % 7"),
    x.map((value) => (value > 0 ? Math.sqrt(value) : value % 7))
  );
});
