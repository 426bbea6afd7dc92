import {CholeskyDecomposition, determinant, EigenvalueDecomposition, Matrix, SVD} from "ml-matrix";
import {describe, expect, test} from "vitest";
import {
  cholesky,
  DenseMatrix,
  diagonalMatrix,
  gram,
  identityMatrix,
  InputError,
  leastSquares,
  multiply,
  multiplyTransposed,
  multiplyVector,
  qr,
  scaleMatrix,
  solveTriangular,
  solveTriangularMatrix,
  svd,
  symmetricEigen,
  symmetricEigenvalues,
  tabulateMatrix,
  transpose
} from "backsolve";
import {tryCholesky} from "../../src/linalg/cholesky.js";
import {expectClose} from "../support/close.js";
import {expectOrthonormal, forSizes, ofRank, randomMatrix, withSingularValues} from "./matrices.js";

const near = {atol: 1e-10, rtol: 1e-10};
const plain = (a) => new Matrix(a.to2DArray());
const rebuilt = (left, values, right) => multiply(scaleMatrix(left, {columns: values}), right, {transposeRight: true});

describe("products", () => {
  test("agree with ml-matrix for every shape and transposition", () =>
    forSizes((m, k, n, seed) => {
      const [a, b] = [randomMatrix(m, k, seed), randomMatrix(k, n, seed + 1)];
      const want = plain(a).mmul(plain(b));
      expectClose(multiply(a, b), want);
      expectClose(multiply(transpose(a), transpose(b), {transposeLeft: true, transposeRight: true}), want);
      expectClose(multiplyVector(a, b.getColumn(0)), want.getColumn(0));
      expectClose(multiplyTransposed(b, a.row(0)), want.getRow(0));
      expectClose(gram(a), plain(a).transpose().mmul(plain(a)));
    }));

  test.each([
    [1030, 5, 7],
    [5, 1030, 7],
    [7, 5, 1030]
  ])("cross the edges of tiles at %i x %i x %i", (m, k, n) => {
    const [a, b] = [randomMatrix(m, k), randomMatrix(k, n)];
    expectClose(multiply(a, b), plain(a).mmul(plain(b)));
    expectClose(gram(a).row(k - 1), multiplyTransposed(a, a.getColumn(k - 1)));
  });

  test("refuse shapes that do not fit", () => {
    expect(() => multiply([[1, 2]], [[1, 2]])).toThrow(/1 x 2 matrix cannot multiply a 1 x 2/);
  });
});

describe("Cholesky", () => {
  test("agrees with ml-matrix, and solves and inverts", () =>
    forSizes((n, k, _, seed) => {
      const a = gram(randomMatrix(2 * n + 3, n, seed));
      const b = randomMatrix(n, k, seed);
      const factor = cholesky(a);
      expectClose(factor.lower, new CholeskyDecomposition(plain(a)).lowerTriangularMatrix, near);
      expectClose(factor.logDeterminant, Math.log(determinant(plain(a))), near);
      expectClose(multiply(a, factor.solveMatrix(b)), b, near);
      expectClose(multiplyVector(a, factor.solve(b.getColumn(0))), b.getColumn(0), near);
      expectClose(multiply(a, factor.inverse()), identityMatrix(n), near);
    }));

  test("does not depend on units", () => {
    expectClose(
      cholesky([
        [2e18, 1e9],
        [1e9, 1]
      ]).inverse(),
      [
        [1e-18, -1e-9],
        [-1e-9, 2]
      ],
      {rtol: 1e-12}
    );
  });

  test("names the row at which a matrix fails", () => {
    const a = identityMatrix(60).set(41, 41, -1);
    expect(() => cholesky(a, {what: "The noise"})).toThrow(/The noise is not positive definite: row 41/);
    expect(() =>
      cholesky([
        [1, NaN],
        [NaN, 1]
      ])
    ).toThrow(/NaN/);
    expect(
      tryCholesky([
        [2, 2],
        [2, 2]
      ])
    ).toBeUndefined();
  });
});

test("triangular solves undo the product, for either triangle and its transpose", () =>
  forSizes((n, k, _, seed) => {
    const {lower} = cholesky(gram(randomMatrix(2 * n + 3, n, seed)));
    const x = randomMatrix(n, k, seed);
    for (const upper of [false, true]) {
      for (const transposeLeft of [false, true]) {
        const triangle = upper ? transpose(lower) : lower;
        const b = multiply(triangle, x, {transposeLeft});
        expectClose(solveTriangularMatrix(triangle, b, {upper, transpose: transposeLeft}), x, near);
        expectClose(solveTriangular(triangle, b.getColumn(0), {upper, transpose: transposeLeft}), x.getColumn(0), near);
      }
    }
  }));

test("QR rebuilds a matrix of any shape and rank from an orthonormal and a triangular factor", () =>
  forSizes((m, n, rank, seed) => {
    const a = ofRank(m, n, rank, seed);
    const {q, r} = qr(a, {full: seed % 2 === 0});
    expectOrthonormal(q);
    expectClose(multiply(q, r), a, near);
    expect(r.to2DArray().every((row, i) => row.slice(0, i).every((entry) => entry === 0))).toBe(true);
  }));

describe("symmetric eigenvectors", () => {
  test("agree with ml-matrix and rebuild the matrix, at any rank", () =>
    forSizes((n, rank, _, seed) => {
      const factor = randomMatrix(n, rank, seed);
      const a = rebuilt(factor, randomMatrix(1, rank, seed).data, factor);
      const {values, vectors} = symmetricEigen(a);
      expectClose(
        values,
        new EigenvalueDecomposition(plain(a), {assumeSymmetric: true}).realEigenvalues.reverse(),
        near
      );
      expectClose(symmetricEigenvalues(a), values, near);
      expectOrthonormal(vectors);
      expectClose(rebuilt(vectors, values, vectors), a, near);
    }));

  test.each([1e-200, 1, 1e200])("give the second difference's known spectrum in units of %d", (unit) => {
    const a = tabulateMatrix(150, 150, (i, j) => unit * ([2, -1][Math.abs(i - j)] ?? 0));
    const want = Array.from({length: 150}, (_, k) => unit * (2 + 2 * Math.cos(((k + 1) * Math.PI) / 151)));
    expectClose(symmetricEigen(a).values, want, {atol: 1e-13 * unit});
  });
});

describe("the SVD", () => {
  test("agrees with ml-matrix and finds the rank and null space, at any shape", () =>
    forSizes((m, n, rank, seed) => {
      const a = ofRank(m, n, rank, seed);
      const found = svd(a);
      expectClose(found.values, new SVD(plain(a), {autoTranspose: true}).diagonal.slice(0, Math.min(m, n)), near);
      expectOrthonormal(found.left);
      expectOrthonormal(found.right);
      expectClose(rebuilt(found.left, found.values, found.right), a, near);
      expect(found.rank).toBe(Math.min(m, n, rank));
      expectClose(multiply(a, found.nullSpace()), new DenseMatrix(m, n - found.rank), near);
      expectClose(multiply(a, multiply(found.pseudoInverse(), a)), a, {atol: 1e-8});
    }));

  test("copes with matrices that are mostly zeros", () =>
    forSizes(
      (m, n, _, seed) => {
        const a = randomMatrix(m, n, seed);
        a.data.set(a.data.map((value) => Number(value > 1)));
        const {left, values, right} = svd(a);
        expectClose(rebuilt(left, values, right), a, near);
        expectOrthonormal(left);
      },
      {max: 9, numRuns: 500}
    ));

  test("resolves a condition number of 1e12", () => {
    const values = Array.from({length: 13}, (_, k) => 10 ** -k);
    expectClose(svd(withSingularValues(20, 15, values)).values.slice(0, 13), values, {atol: 1e-15});
  });

  test("gives the shortest solution of a wide system", () => {
    const a = [
      [1, 2, 3],
      [4, 5, 6]
    ];
    expectClose(leastSquares(a, [6, 15]), [1, 1, 1]);
    expectClose(svd(a).values, [9.508032, 0.77287], {atol: 1e-6});
    const {data} = svd(a).nullSpace();
    expectClose(
      data.map((entry) => entry / data[0]),
      [1, -2, 1]
    );
  });
});

test("decompositions accept empty and zero matrices, and refuse NaN", () => {
  for (const a of [new DenseMatrix(0, 0), new DenseMatrix(3, 3)]) {
    expect(svd(a).rank).toBe(0);
    expectClose(symmetricEigen(a).vectors, identityMatrix(a.rows));
    expectClose(qr(a).r, a);
  }
  for (const decompose of [svd, qr, symmetricEigen])
    expect(() => decompose(diagonalMatrix([1, NaN]))).toThrow(InputError);
});
