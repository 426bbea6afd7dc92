import {expect, test} from "vitest";
import {
  DenseMatrix,
  diagonalMatrix,
  generalisedSvd,
  gram,
  identityMatrix,
  leastSquares,
  multiply,
  multiplyVector,
  norm,
  scaleMatrix,
  tabulateMatrix
} from "backsolve";
import {stackMatrices} from "../../src/linalg/dense.js";
import {expectClose} from "../support/close.js";
import {forSizes, ofRank, randomMatrix, withSingularValues} from "./matrices.js";

const curvature = (n) => tabulateMatrix(n - 2, n, (i, j) => [1, -2, 1][j - i] ?? 0);

function stackedSolution(a, l, b, strength) {
  const zeros = Array(l.rows).fill(0);
  return leastSquares(stackMatrices([a, scaleMatrix(l, {rows: zeros.map(() => strength)})]), [...b, ...zeros]);
}

test("diagonalises both matrices and solves the stacked problem, whatever their shapes and ranks", () =>
  forSizes(
    (m, n, p, seed) => {
      const a = ofRank(m, n, 1 + (seed % 23), seed);
      const l = ofRank(p, n, 1 + (seed % 19), seed + 7);
      const b = randomMatrix(1, m, seed).data;
      const pair = generalisedSvd(a, l);
      expectClose(multiply(a, pair.basis), scaleMatrix(pair.left, {columns: pair.dataValues}), {atol: 1e-9});
      expectClose(gram(multiply(l, pair.basis)), diagonalMatrix(pair.penaltyValues.map((s) => s * s)), {atol: 1e-7});
      expect(pair.basis.columns + pair.nullSpace.columns).toBe(n);
      expectClose(pair.solve(b, 0.7), stackedSolution(a, l, b, 0.7), {atol: 1e-8, rtol: 1e-8});
      expectClose(multiplyVector(pair.gain(0.7), b), pair.solve(b, 0.7), {atol: 1e-9});
      expectClose(generalisedSvd(a).solve(b, 0.7), stackedSolution(a, identityMatrix(n), b, 0.7), {atol: 1e-9});
    },
    {max: 25, numRuns: 150}
  ));

test.each([1e-7, 1e-3, 1, 1e4])("stays accurate for a singular matrix of condition 1e8 at strength %d", (strength) => {
  const a = withSingularValues(
    50,
    40,
    Array.from({length: 33}, (_, k) => 10 ** (-k / 4))
  );
  const b = multiplyVector(
    a,
    Array.from({length: 40}, (_, j) => 2 + Math.sin(j / 5))
  );
  const pair = generalisedSvd(a, curvature(40));
  const want = stackedSolution(a, curvature(40), b, strength);
  expectClose(pair.solve(b, strength), want, {atol: 1e-8 * norm(want)});
  expect(pair.dataValues.filter(Boolean).length).toBe(33);
  expect(pair.penaltyValues.filter(Boolean).length).toBe(38);
});

test("a penalty with no rows leaves plain least squares", () => {
  const a = randomMatrix(4, 2);
  expectClose(generalisedSvd(a, new DenseMatrix(0, 2)).solve([1, 2, 3, 4], 5), leastSquares(a, [1, 2, 3, 4]));
});
