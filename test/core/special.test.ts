import fc from "fast-check";
import {expect, test} from "vitest";
import * as special from "../../src/core/special/index.js";
import {normalQuantileOfLog} from "../../src/core/special/normal.js";
import {expectClose} from "../support/close.js";
import reference from "./special.json" with {type: "json"};

test.each(Object.entries(reference.values))("%s agrees with SciPy, far tails included", (name, rows) => {
  const got = rows.map((row) => ({...special, normalQuantileOfLog})[name](...row.slice(0, -1)));
  expectClose(
    got,
    rows.map((row) => row.at(-1)),
    {rtol: 2e-12}
  );
});

test("the chi-square distribution with two degrees of freedom is exponential", () => {
  for (const x of [1e-9, 0.7, 12]) expectClose(special.chiSquareCdf(x, 2), -Math.expm1(-x / 2));
});

test("counts at a rate of zero are certain or impossible, never NaN", () => {
  expect([0, 1, 50].map((count) => special.poissonLogProbability(count, 0))).toEqual([0, -Infinity, -Infinity]);
});

test("a huge Poisson count keeps its digits", () => {
  expectClose(special.poissonLogProbability(1e15, 1e15), -0.5 * Math.log(2 * Math.PI * 1e15), {rtol: 1e-15});
});

test("tails below the smallest double have a logarithm", () => {
  expectClose(special.logIncompleteGamma(2, 5000, "upper"), Math.log(5001) - 5000);
  expectClose(special.logIncompleteBeta(500, 1, 1e-3), 500 * Math.log(1e-3));
  expectClose(special.normalLogMass(50, Infinity), special.normalLogCdf(-50));
});

test("quantiles reach the ends of the support", () => {
  expect([0, 1].map(special.normalQuantile)).toEqual([-Infinity, Infinity]);
  expect([0, 1].map((p) => special.inverseIncompleteGamma(2, p))).toEqual([0, Infinity]);
  expect([0, 1].map((p) => special.inverseIncompleteBeta(2, 3, p))).toEqual([0, 1]);
});

test("the incomplete functions undo their inverses", () => {
  const power = (min, max) => fc.double({min, max, noNaN: true}).map((x) => 10 ** x);
  const property = fc.property(power(-0.5, 5), power(0, 5), power(-40, -0.01), (a, b, p) => {
    for (const tail of ["lower", "upper"])
      expectClose(special.incompleteGamma(a, special.inverseIncompleteGamma(a, p, tail), tail), p, {rtol: 1e-9});
    expectClose(special.incompleteBeta(a, b, special.inverseIncompleteBeta(a, b, p)), p, {rtol: 1e-9});
  });
  fc.assert(property, {seed: 1, numRuns: 500});
});

test("logSumExp neither overflows nor turns empty sums into NaN", () => {
  expectClose(special.logSumExp([1000, 1000]), 1000 + Math.LN2);
  expect([special.logSumExp([]), special.logSumExp([-Infinity]), special.logAddExp(-Infinity, -Infinity)]).toEqual(
    Array(3).fill(-Infinity)
  );
});
