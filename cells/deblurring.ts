// The steps of deblurring. The blur's and the prior's spectra lie upstream of the noise and the precision, which are cheap to move.
import {
  boxConstraint,
  cauchyMarkovField,
  checkImage,
  convolution,
  DenseMatrix,
  estimateFieldPrecision,
  estimatePixelNoise,
  gamma,
  gaussianMarkovField,
  greyOf,
  InputError,
  invertLinear,
  isSource,
  l1Penalty,
  laplaceMarkovField,
  linearPosterior,
  matrix,
  nonNegative,
  phantom,
  pixelVariances,
  pointSpread,
  readPicture,
  resizeImage,
  simulateLinearData,
  totalVariation,
  type LinearEstimate,
  type LinearPosterior,
  type MatrixLike,
  type Picture,
  type Source,
  type WorkOptions
} from "backsolve";
import {executor, seed} from "./common.js";
import * as given from "./deblurring-inputs.js";
import {cell, onDemand, type CellContext} from "./graph/index.js";

const {colour, simulate, size, boundary, noiseModel, family, order, priorBoundary, scale, inferLevels, draws, level} =
  given;

/** A result for each channel of a picture. */
export interface PerChannel<Result> {
  readonly channels: readonly Result[];
  readonly warnings: readonly string[];
}

function perChannel<Result extends {readonly warnings: readonly string[]}>(channels: Result[]): PerChannel<Result> {
  return {channels, warnings: [...new Set(channels.flatMap(({warnings}) => warnings))]};
}

async function loadPicture(image: Source | Picture | MatrixLike, options: WorkOptions): Promise<Picture> {
  return isSource(image) ? readPicture(image, options) : "channels" in image ? image : {channels: [matrix(image)]};
}

export const loaded = cell(
  "loaded",
  {picture: given.picture, colour},
  async ({picture, colour}, context): Promise<Picture | undefined> => {
    if (picture === undefined) return undefined;
    const read = await loadPicture(picture, context);
    const channels = colour && read.channels.length === 3 ? read.channels : [greyOf(read)];
    return {...read, channels: channels.map((channel) => checkImage(channel, "The picture"))};
  }
);

export const truth = cell(
  "truth",
  {loaded, simulate, name: given.phantom, size, seed},
  ({loaded, simulate, name, ...options}): Picture | undefined => {
    if (!loaded) return {channels: [phantom(name, options)]};
    const [{rows, columns}] = loaded.channels;
    const shape = [rows, columns].map((length) => Math.ceil((length * options.size) / Math.max(rows, columns)));
    return simulate ? {channels: loaded.channels.map((channel) => resizeImage(channel, shape))} : undefined;
  }
);

export const shape = cell("shape", {loaded, truth}, ({loaded, truth}) => {
  const [{rows, columns}] = (truth ?? loaded!).channels;
  return [rows, columns] as const;
});

const kernel = cell("kernel", given.blur, async ({file, normalise, shape, ...options}, context) => {
  const psf =
    file === undefined
      ? pointSpread(shape, options)
      : checkImage(greyOf(await loadPicture(file, context)), "The point spread function");
  const total = psf.sum();
  if (normalise && total) return {psf: matrix(psf.clone().div(total)), warnings: []};
  const caveat = `The point spread function sums to ${total.toPrecision(3)}, which rescales the picture. Set normalisePsf to avoid that.`;
  return {psf, warnings: Math.abs(total - 1) > 0.01 ? [caveat] : []};
});

const forward = cell("forward", {kernel, shape, boundary}, ({kernel, ...options}) => convolution(kernel.psf, options));

export const noiseLevel = cell(
  "noiseLevel",
  {noise: given.noise, noiseModel, loaded, truth},
  ({noise, noiseModel, loaded, truth}) => {
    if (noise !== undefined || truth) return noise ?? 0.0036;
    if (noiseModel === "scaled")
      throw new InputError("Only white noise can be estimated. Give the noise's share of each pixel.");
    return Math.max(...loaded!.channels.map(estimatePixelNoise));
  }
);

/** Each channel's pixels and their variances. */
export const observed = cell(
  "observed",
  {loaded, truth, forward, noise: noiseLevel, noiseModel, seed},
  ({loaded, truth, forward, seed, ...noise}) =>
    (truth ?? loaded!).channels.map(({data: pixels}, k) => {
      const noiseCovariance = pixelVariances(truth ? forward.apply(pixels) : pixels, noise);
      const data = truth ? simulateLinearData({forward, noiseCovariance}, pixels, {seed: seed + k}) : pixels;
      return {data, noiseCovariance};
    })
);

const field = cell(
  "field",
  {shape, family, order, priorBoundary, boundary},
  ({shape, family, order, priorBoundary, boundary: edge}) => {
    const boundary =
      priorBoundary !== "matched" ? priorBoundary : edge === "periodic" || edge === "zero" ? edge : "neumann";
    if (family === "flat") return undefined;
    if (family === "gaussian-steps") return gaussianMarkovField(shape, {order, boundary});
    return (family === "laplace-steps" ? laplaceMarkovField : cauchyMarkovField)(shape, {boundary});
  }
);

const guess = cell("guess", {observed, shape, order}, ({observed, shape, order}) =>
  Math.min(...observed.map(({data}) => estimateFieldPrecision(new DenseMatrix(...shape, data), {order})))
);

export const markovField = cell(
  "markovField",
  {field, precision: given.precision, scale, guess: onDemand(guess)},
  async ({field, precision, scale, guess}) =>
    field?.with(field.family === "gaussian" ? {precision: precision ?? (await guess())} : {scale})
);

const penalties = cell("penalties", {shape, ...given.penalties}, ({shape, constraint, lower, upper, l1, variation}) => [
  ...(l1 ? [l1Penalty({strength: l1})] : []),
  ...(variation ? [totalVariation(shape, {strength: variation})] : []),
  ...(constraint === "none" ? [] : [constraint === "box" ? boxConstraint({lower, upper}) : nonNegative()])
]);

export const problems = cell("problems", {observed, forward, prior: markovField, penalties}, ({observed, ...parts}) =>
  observed.map((channel) => ({...channel, ...parts}))
);

export const estimate = cell(
  "estimate",
  {problems},
  async ({problems}, context: CellContext<PerChannel<LinearEstimate>>) => {
    const channels = [];
    for (const [k, problem] of problems.entries())
      channels.push(await invertLinear(problem, {...context, previous: context.previous?.channels[k]}));
    return perChannel(channels);
  }
);

/** Up to this many pixels, diagonalising the blur and the prior together is quick, and makes their sliders free. */
const MOST_MODES = 1024;

export const posterior = cell(
  "posterior",
  {problems, inferLevels, draws, seed, executor},
  async ({problems, inferLevels, ...options}, context: CellContext<PerChannel<LinearPosterior>>) => {
    const channels = [];
    for (const [k, problem] of problems.entries()) {
      const {prior, penalties, data} = problem;
      const vague = gamma(1, 1e-4);
      const result = await linearPosterior(problem, {
        ...options,
        ...context,
        seed: options.seed + k,
        solver: data.length <= MOST_MODES && prior?.family === "gaussian" && !penalties.length ? "modes" : "auto",
        hyperpriors: inferLevels ? {noisePrecision: vague, priorPrecision: prior && vague} : undefined,
        previous: context.previous?.channels[k],
        onPartial: problems.length > 1 ? undefined : (partial) => context.publish(perChannel([partial]))
      });
      channels.push(result);
    }
    return perChannel(channels);
  }
);

export const intervals = cell("intervals", {posterior, level}, ({posterior, level}) =>
  posterior.channels.map((channel) => channel.interval(level))
);
