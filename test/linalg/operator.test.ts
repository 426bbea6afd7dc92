import {expect, test} from "vitest";
import {
  addOperators,
  adjointOperator,
  applyToRows,
  composeOperators,
  defineOperator,
  diagonalMatrix,
  diagonalOperator,
  dotTest,
  identityMatrix,
  identityOperator,
  kroneckerOperator,
  multiply,
  multiplyVector,
  operator,
  scaleOperator,
  sparseMatrix,
  stackOperators,
  tabulateMatrix,
  toDense,
  toSparse,
  transpose
} from "backsolve";
import {unpack} from "../../src/core/spec.js";
import {stackMatrices} from "../../src/linalg/dense.js";
import {expectClose} from "../support/close.js";
import {randomMatrix} from "./matrices.js";

const [a, b, c] = [randomMatrix(3, 5), randomMatrix(5, 4), randomMatrix(3, 5, 1)];
const kronecker = tabulateMatrix(15, 20, (i, j) => a.get(Math.floor(i / 5), Math.floor(j / 4)) * b.get(i % 5, j % 4));

test.each([
  ["a matrix", operator(a.to2DArray()), a],
  ["the identity", identityOperator(3), identityMatrix(3)],
  ["a diagonal", diagonalOperator([1, -2]), diagonalMatrix([1, -2])],
  ["an adjoint", adjointOperator(a), transpose(a)],
  ["a multiple", scaleOperator(a, 3), a.clone().mul(3)],
  ["a sum", addOperators(a, c), a.clone().add(c)],
  ["a product", composeOperators(transpose(c), a, b), multiply(transpose(c), multiply(a, b))],
  ["a stack", stackOperators(a, toSparse(c)), stackMatrices([a, c])],
  ["a Kronecker product", kroneckerOperator(a, b), kronecker],
  ["a Kronecker product of operators", kroneckerOperator(toSparse(a), toSparse(b)), kronecker],
  ["a sparse product", toSparse(a).multiply(toSparse(b)), multiply(a, b)],
  ["a sparse transpose", toSparse(a).transpose(), transpose(a)]
])("%s acts as its matrix, passes the dot test and is rebuilt from its spec", async (_, map, want) => {
  const x = randomMatrix(2, want.columns);
  expectClose(map.apply(x.row(0)), multiplyVector(want, x.row(0)));
  expectClose(applyToRows(map, x), multiply(x, want, {transposeRight: true}));
  expect(dotTest(map)).toBeLessThan(1e-14);
  expectClose(toDense(await unpack(structuredClone(map.spec))), want);
});

test("the dot test exposes a wrong adjoint", () => {
  const shift = (x, out) => out.set([x[1], x[2], 0]);
  expect(dotTest(defineOperator({shape: [3, 3], apply: shift, adjoint: shift}))).toBeGreaterThan(1e-3);
});

test("sparse entries may come in any order, and repeats are added", () => {
  const sparse = sparseMatrix({shape: [3, 3], rows: [2, 0, 2, 2], columns: [1, 2, 0, 1], values: [1, 2, 3, 4]});
  expectClose(sparse.toDense(), [
    [0, 0, 2],
    [0, 0, 0],
    [3, 5, 0]
  ]);
  expect([...toSparse(sparse, {threshold: 3}).values]).toEqual([3, 5]);
  expect(() => sparseMatrix({shape: [1, 1], rows: [1], columns: [0], values: [1]})).toThrow(/row indices/);
});

test("operators that do not fit are refused with their shapes", () => {
  expect(() => composeOperators(a, c)).toThrow(/3 x 5, 3 x 5 cannot be composed/);
});
