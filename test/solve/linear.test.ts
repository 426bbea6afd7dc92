import {describe, expect, test} from "vitest";
import * as kit from "backsolve";
import {expectClose} from "../support/close.js";

const {invertLinear, linearPosterior, gaussianMarkovField, nonNegative, boxConstraint} = kit;

function blurred(
  {shape = [9, 10], boundary = "periodic", psf = kit.pointSpread("gauss", {size: 5, width: 1}), noise = 0.02} = {},
  field = {}
) {
  const sharp = kit.resizeImage(kit.phantom("grains", {size: 8}), shape);
  return {
    ...kit.simulateBlur(sharp, {psf, boundary, noise}),
    prior: gaussianMarkovField(shape, {precision: 20, ...field})
  };
}

/** The same problem with no structure left for a solver to use. */
const plain = (problem) => ({
  ...problem,
  forward: kit.toDense(problem.forward),
  prior: gaussianMarkovField(kit.operator(kit.toDense(problem.prior.differences)), {precision: problem.prior.strength})
});

const direct = (data, penalties) => ({forward: kit.identityOperator(data.length), data, noiseCovariance: 1, penalties});
const rootMeanSquare = (values) => kit.norm(values) / Math.sqrt(values.length);

describe("Gaussian problems", () => {
  test.each([
    ["periodic", 2, /FFT/],
    ["neumann", 1, /cosine/]
  ])("a %s blur and prior have a closed form that matches the dense one", async (boundary, order, method) => {
    const problem = blurred({boundary}, {boundary, order});
    const [quick, dense] = [await linearPosterior(problem), await linearPosterior(plain(problem))];
    expect(quick.description).toMatch(method);
    expect(dense.description).toMatch(/Cholesky/);
    for (const part of ["mean", "errors", "logEvidence"])
      expectClose(quick[part], dense[part], {rtol: 1e-8, atol: 1e-10});
  });

  test.each(kit.convolutionBoundaries)(
    "CGLS and joint diagonalisation agree with Cholesky under a %s boundary",
    async (boundary) => {
      const problem = blurred({boundary, psf: kit.pointSpread("moffat", {size: 4, width: 1})}, {order: 2});
      const exact = await linearPosterior(plain(problem));
      expectClose((await invertLinear(problem, {solver: "cgls"})).values, exact.mean, {atol: 1e-6});
      const modal = await linearPosterior(problem, {solver: "modes"});
      for (const part of ["mean", "errors", "logEvidence"])
        expectClose(modal[part], exact[part], {rtol: 1e-7, atol: 1e-9});
    }
  );

  test("CGLS solves an image of large counts as well as a faint one", async () => {
    const faint = blurred({boundary: "zero"});
    const bright = {
      ...faint,
      data: faint.data.map((y) => 1e7 * y),
      noiseCovariance: 1e14 * faint.noiseCovariance,
      prior: faint.prior.with({precision: 2e-13})
    };
    const {values} = await invertLinear(bright, {solver: "cgls"});
    expectClose(
      values.map((x) => x / 1e7),
      (await invertLinear(faint)).values,
      {atol: 1e-7}
    );
  });

  test("every form of a Gaussian prior, and noise as a vector or a matrix, gives the covariance solver's answer", async () => {
    const random = (rows, columns, seed) =>
      new kit.DenseMatrix(rows, columns, kit.random(seed).normals(rows * columns));
    const [forward, root] = [random(5, 4, 1), random(4, 4, 2)];
    const covariance = kit.gram(root, {of: "rows"});
    const precisionRoot = kit.cholesky(covariance).whitenMatrix(kit.identityMatrix(4));
    for (const noiseCovariance of [[1, 2, 3, 4, 5], kit.gram(random(9, 5, 3))]) {
      const problem = {forward, data: [1, 2, 3, 4, 5], constant: 0.5, noiseCovariance};
      const exact = await kit.solveGaussian({...problem, priorMean: 1, priorCovariance: covariance});
      for (const spread of [
        {covariance},
        {covarianceRoot: root},
        {precisionRoot},
        {precision: kit.gram(precisionRoot)}
      ]) {
        const found = await linearPosterior({...problem, prior: kit.multivariateNormal(1, spread)});
        for (const part of ["mean", "errors", "logEvidence"]) expectClose(found[part], exact[part], {rtol: 1e-7});
      }
    }
  });

  test("two sets of data act as one of half the variance", async () => {
    const problem = blurred();
    const twice = await invertLinear({...problem, moreData: [problem]});
    expectClose(twice.values, (await invertLinear({...problem, noiseCovariance: problem.noiseCovariance / 2})).values);
  });

  test("a warm start saves steps, and an unfinished solve says so", async () => {
    const problem = blurred({shape: [20, 20], boundary: "zero"});
    const moved = {...problem, prior: problem.prior.with({precision: 21})};
    const [cold, warm] = [
      await invertLinear(moved),
      await invertLinear(moved, {previous: await invertLinear(problem)})
    ];
    expect(warm).toMatchObject({warmStarted: true, converged: true});
    expect(warm.iterations).toBeLessThan(cold.iterations);
    expect(await invertLinear(problem, {maxIterations: 2})).toMatchObject({
      converged: false,
      warnings: [expect.stringMatching(/did not converge/)]
    });
  });

  test("maximum likelihood warns, and an improper posterior is refused", async () => {
    const problem = {forward: [[1, 1]], data: [2], noiseCovariance: 1};
    const {values, warnings} = await invertLinear(problem);
    expectClose(values, [1, 1]);
    expect(warnings.join()).toMatch(/one solution of many.*maximum likelihood/);
    await expect(linearPosterior(problem)).rejects.toThrow(/leave some directions free/);
  });
});

describe("penalised problems", () => {
  test("FISTA, ADMM, the dual method and bounded L-BFGS find the same minimum", async () => {
    const {forward, data} = blurred({shape: [6, 6]});
    const priorCovariance = kit.gridCovariance({shape: [6, 6], spacing: 1}, {length: 2, variance: 0.1});
    const problem = {
      forward,
      data,
      noiseCovariance: 1e-2,
      priorCovariance,
      penalties: [boxConstraint({lower: 0.4, upper: 0.6})]
    };
    const {point} = kit.maximise(kit.linearTarget(problem));
    expect(point).toContain(0.4);
    for (const solver of ["fista", "admm", "auto"])
      expectClose((await invertLinear(problem, {solver, tolerance: 1e-9})).values, point, {atol: 1e-5});
  });

  test("FISTA keeps its acceleration", async () => {
    const forward = kit.diagonalOperator([1, 0.01]);
    const {values, iterations} = await invertLinear(
      {forward, data: [1, 0.01], noiseCovariance: 1, penalties: [nonNegative()]},
      {solver: "fista"}
    );
    expectClose(values, [1, 1], {atol: 1e-3});
    // Plain proximal gradient would need some 90,000.
    expect(iterations).toBeLessThan(1500);
  });

  test("a box and an l1 penalty work with their defaults", async () => {
    expectClose((await invertLinear(direct([-1, 1.5, 3], [boxConstraint(), kit.l1Penalty()]))).values, [0, 0.5, 1], {
      atol: 1e-3
    });
  });

  test("monotone and convex constraints give the nearest such line", async () => {
    const fit = async (data, ...penalties) => (await invertLinear(direct(data, penalties), {tolerance: 1e-8})).values;
    expectClose(await fit([3, -1, 0, -2], kit.monotoneConstraint({decreasing: true}), nonNegative()), [3, 0, 0, 0], {
      atol: 1e-6
    });
    expectClose(await fit([0, 3, 0], kit.convexConstraint(3)), [1, 1, 1], {atol: 1e-6});
  });

  test("a Laplace field's mode is that of total variation", async () => {
    const problem = blurred();
    const [field, variation] = [
      {prior: kit.laplaceMarkovField([9, 10], {scale: 0.1, boundary: "neumann"})},
      {prior: undefined, penalties: [kit.totalVariation([9, 10], {strength: 10})]}
    ];
    expectClose(
      (await invertLinear({...problem, ...field})).values,
      (await invertLinear({...problem, ...variation})).values,
      {atol: 1e-6}
    );
  });

  test("contradictory constraints are named", async () => {
    expect(() => boxConstraint({lower: 2})).toThrow(/contradict.*at least 2 and at most 1/);
    await expect(invertLinear(direct([1, 2], [nonNegative(), boxConstraint({lower: -2, upper: -1})]))).rejects.toThrow(
      /contradict/
    );
    const falling = boxConstraint({lower: [2, 0], upper: [3, 1]});
    await expect(invertLinear(direct([1, 2], [kit.monotoneConstraint(), falling]))).rejects.toThrow(
      /contradict.*monotone and bounds/
    );
  });

  test("a proximal solver with nothing to apply is refused", async () => {
    await expect(invertLinear(blurred(), {solver: "fista"})).rejects.toThrow(/none is given/);
  });
});

describe("sampling", () => {
  test("RTO's spread on a 32 x 32 image is the exact one, and cutting its solves short is reported", async () => {
    const problem = blurred({shape: [32, 32]}, {boundary: "periodic"});
    const sampled = await linearPosterior(problem, {method: "rto", draws: 30, solver: "cgls"});
    expectClose(rootMeanSquare(sampled.errors), (await linearPosterior(problem)).errors[0], {rtol: 0.03});
    const hurried = await linearPosterior(blurred({shape: [32, 32], boundary: "zero"}), {
      method: "rto",
      draws: 3,
      maxIterations: 2
    });
    expect(hurried.converged).toBe(false);
    expect(hurried.warnings.join()).toMatch(/3 of 3 draws/);
  });

  test("bands glide as the precision moves, and warm draws end where cold ones do", async () => {
    const problem = {...blurred(), penalties: [nonNegative()]};
    const moved = {...problem, prior: problem.prior.with({precision: 20.2})};
    const options = {draws: 8, tolerance: 1e-7};
    const previous = await linearPosterior(problem, options);
    const warm = await linearPosterior(moved, {...options, previous});
    expectClose(warm.errors, previous.errors, {rtol: 0.02});
    expectClose(warm.errors, (await linearPosterior(moved, options)).errors, {atol: 1e-5});
  });

  test("non-negative RTO puts half its draws at zero where the data say zero", async () => {
    const seen = [];
    const {description, draws} = await linearPosterior(direct([0], [nonNegative()]), {
      draws: 800,
      onDraw: ([x]) => seen.push(x)
    });
    expect(description).toMatch(/regularised RTO.*because there are penalties/);
    expect(seen).toEqual([...draws.column("x[0]")]);
    expect(seen.filter((x) => x === 0).length / 800).toBeCloseTo(0.5, 1);
  });

  test("workers give the same draws", async ({onTestFinished}) => {
    const executor = kit.workerPool(2);
    onTestFinished(() => executor.dispose());
    const problem = {...blurred(), penalties: [nonNegative(), kit.totalVariation([9, 10])]};
    expect((await linearPosterior(problem, {draws: 5, executor})).errors).toEqual(
      (await linearPosterior(problem, {draws: 5})).errors
    );
  });

  test("Gibbs conditionals use the rank, and the free pixels under a constraint", () => {
    const problem = blurred({shape: [4, 4]}, {boundary: "neumann"});
    const x = Float64Array.from({length: 16}, (_, i) => Number(i < 6));
    const shapeFor = (penalties) =>
      kit.fullConditionals({...problem, penalties}, {priorPrecision: kit.gamma(1, 1)}, x).priorPrecision.parameters
        .shape;
    expect([[], [nonNegative()], [kit.totalVariation([4, 4])]].map(shapeFor)).toEqual([8.5, 4, 2]);
  });

  test("UGLA and NUTS are chosen for Laplace and Cauchy fields, and land near the exact posterior", async () => {
    for (const [make, method] of [
      [kit.laplaceMarkovField, "ugla"],
      [kit.cauchyMarkovField, "nuts"]
    ]) {
      const problem = {...direct([2], []), noiseCovariance: 0.25, prior: make([1], {scale: 2})};
      const target = kit.linearTarget(problem);
      const moment = (power) =>
        kit.integrate((x) => x ** power * Math.exp(target.logDensity(Float64Array.of(x))), -4, 8).value;
      const posterior = await linearPosterior(problem, {draws: 1500});
      expect(posterior.method).toBe(method);
      expectClose(posterior.mean, [moment(1) / moment(0)], {atol: 0.08});
    }
  });
});
