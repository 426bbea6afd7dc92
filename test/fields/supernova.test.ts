import {
  addFishers,
  fisherMatrix,
  fitSupernovae,
  luminosityDistances,
  matchSurvey,
  numericalGradient,
  partialDerivatives,
  readSupernovaMock,
  refitSurvey,
  simulateSupernovae,
  supernovaDerivatives,
  supernovaLikelihood,
  supernovaMagnitudes,
  supernovaVariances,
  surveyFisher,
  writeSupernovaMock
} from "backsolve";
import {expect, test} from "vitest";
import {expectClose} from "../support/close.js";

const HUBBLE_LENGTH = 2997.92458 / 0.7;
const catalogue = {redshift: [1.7, 0.05, 0.6, 0.6], colour: [0.1, -0.2, 0, 0.05], stretch: [1, 0.5, -2, 0]};
const survey = {
  windows: [
    {from: 0.02, to: 0.1, count: 60},
    {from: 0.1, to: 1.4, count: 240}
  ],
  errors: {intrinsic: 0.12, velocity: 300},
  colourDispersion: 0.1,
  stretchDispersion: 1,
  free: ["omegaM", "w0", "alpha", "beta", "M0"]
};

test("distances follow Mattig's formula in open, flat and closed universes of matter", () => {
  for (const omegaM of [0.2, 1, 1.0001, 2.5]) {
    const mattig = (z) =>
      (2 * HUBBLE_LENGTH * (omegaM * z + (omegaM - 2) * (Math.sqrt(1 + omegaM * z) - 1))) / omegaM ** 2;
    expectClose(luminosityDistances(catalogue.redshift, {omegaM, omegaK: 1 - omegaM}), catalogue.redshift.map(mattig));
  }
});

test("a magnitude adds 25, takes beta with the colour and alpha against the stretch", () => {
  const [distance] = luminosityDistances([1.7]);
  expectClose(supernovaMagnitudes(catalogue)[0], 5 * Math.log10(distance * 1e5) - 19.3 - 0.14 + 0.31);
  expectClose(supernovaDerivatives(catalogue, {free: ["alpha", "beta"]}), [
    catalogue.stretch.map((value) => -value),
    catalogue.colour
  ]);
});

test.each([
  {omegaM: 0.3, omegaK: 0.1, w0: -1, wa: 0.3, h: 0.7},
  {omegaM: 0.3, omegaK: 0, w0: -0.8, wa: -1},
  {omegabh2: 0.0226, omegach2: 0.112, h: 0.7, omegaK: -0.2, w0_ppf: -1.1}
])("the exact derivatives agree with Richardson's, curvature and all: %o", (parameters) => {
  const free = Object.keys(parameters);
  const at = (point) =>
    supernovaMagnitudes(catalogue, {parameters: Object.fromEntries(free.map((name, i) => [name, point[i]]))});
  const numerical = partialDerivatives(at, Object.values(parameters)).map(({value}) => value);
  expectClose(supernovaDerivatives(catalogue, {parameters, free}), numerical, {rtol: 1e-7, atol: 1e-10});
});

test("mocks depend on their seed alone, and average to the quadrature", async () => {
  const mock = simulateSupernovae(survey, {seed: 3});
  expect(simulateSupernovae(survey, {seed: 3})).toEqual(mock);
  expect(simulateSupernovae(survey, {seed: 4}).redshift).not.toEqual(mock.redshift);
  expect(await readSupernovaMock({text: writeSupernovaMock(mock)})).toEqual(mock);
  expectClose(surveyFisher(survey, {toys: 60}).errors, surveyFisher(survey).errors, {rtol: 0.02});
});

test("M0 and h are named as degenerate", () => {
  expect(surveyFisher({...survey, free: ["omegaM", "h", "M0"]}).warnings).toEqual([
    expect.stringMatching(/Nothing constrains h and M0/)
  ]);
});

test("a survey adopts another experiment's names and fiducial values, unless it states its own", () => {
  const other = fisherMatrix(
    [
      [1e6, 0, 0],
      [0, 1e4, 0],
      [0, 0, 0]
    ],
    {names: ["omegach2", "h", "w0_ppf"], fiducial: [0.14, 0.68, -0.9]}
  );
  const matched = matchSurvey(survey, [other]);
  expect(addFishers([surveyFisher(matched), other]).names).toEqual(["omegach2", "h", "w0_ppf", "alpha", "beta", "M0"]);
  expect(refitSurvey(matched, {others: other}).converged).toBe(true);
  expect(() => matchSurvey({...survey, parameters: {omegaM: 0.25}}, [other])).toThrow(/fiducial value of omegaM/);
});

test("a fit to noiseless magnitudes returns the truth, and the likelihood has its gradient", () => {
  const exact = simulateSupernovae(
    {...survey, colourDispersion: 0, stretchDispersion: 0, parameters: {omegaM: 0.22, w0: -0.8}},
    {noise: false}
  );
  const data = {...exact, error: exact.variance.map(Math.sqrt)};
  expectClose(
    fitSupernovae(data, {free: ["w0", "omegaM"]}).point,
    [-0.8, 0.22, 5 * Math.log10(HUBBLE_LENGTH) + 25 - 19.3],
    {rtol: 1e-6}
  );
  const likelihood = supernovaLikelihood(data, {free: ["omegaK", "wa"]});
  const [point, gradient] = [Float64Array.of(0.1, 0.4, 23.8), new Float64Array(3)];
  likelihood.logDensity(point, gradient);
  expectClose(gradient, numericalGradient(likelihood.logDensity, point), {rtol: 1e-6});
  expect(likelihood.logDensity(Float64Array.of(-3, 0, 23.8))).toBe(-Infinity);
});

test("an impossible cosmology or variance is refused with its cause", () => {
  expect(() => luminosityDistances([2], {omegaM: 0.05, omegaK: -0.9})).toThrow(/omegaK = -0.9.*no big bang/);
  expect(() => luminosityDistances([0])).toThrow(/redshifts: entry 0/);
  expect(() => luminosityDistances([1], {omegam: 0.3})).toThrow(/Did you mean "omegaM"/);
  expect(() => supernovaVariances(catalogue)).toThrow(/variance of a supernova/);
});
