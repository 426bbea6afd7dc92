import {DenseMatrix, extent, percent, rootMeanSquare, rounded, writeFits, writePicture, type Picture} from "backsolve";
import {cut} from "../deblurring-inputs.js";
import {estimate, intervals} from "../deblurring.js";
import {deblurringExperiment, deblurringPredictive} from "../experiments/deblurring.js";
import {pipeline, type Graph, type ValuesOf} from "../graph/index.js";
import type {Output} from "../graph/pipeline.js";

const ends = [estimate, intervals, cut] as const;
type Values = ValuesOf<(typeof ends)[number]>;
type DeblurringRun = Graph<Values>;

/** How the first channel compares with the truth, if that is known. */
async function againstTruth(run: DeblurringRun): Promise<string[]> {
  const sharp = (await run.get("truth"))?.channels[0].data;
  if (!sharp) return [];
  const [[{data}], [{lower, upper}]] = [await run.get("observed"), await run.get("intervals")];
  const [{values}] = (await run.get("estimate")).channels;
  const miss = (image: Float64Array) => rounded(rootMeanSquare(image.map((value, i) => value - sharp[i])), 2);
  const held = sharp.filter((value, i) => value >= lower[i] && value <= upper[i]).length / sharp.length;
  return [
    `The data miss the truth by ${miss(data)} and the estimate by ${miss(values)}. ` +
      `The ${percent(await run.get("level"))} intervals hold ${percent(held)} of the true pixels.`
  ];
}

async function summary(run: DeblurringRun): Promise<string> {
  const [[rows, columns], [{prior}]] = [await run.get("shape"), await run.get("problems")];
  const [{solver, iterations}] = (await run.get("estimate")).channels;
  const {channels} = await run.get("posterior");
  const [{description, errors, hyperparameters: levels}] = channels;
  const setting = [
    `${columns} x ${rows} pixels${channels.length > 1 ? " in colour" : ""}`,
    `noise ${rounded(await run.get("noiseLevel"))}`,
    ...(prior?.family === "gaussian" ? [`prior precision ${rounded(prior.strength)}`] : [])
  ];
  return [
    `${setting.join(", ")}. The estimate is by ${solver}${iterations ? `, in ${iterations} iterations` : ""}.`,
    `${description} A pixel's error is typically ${rounded(rootMeanSquare(errors), 2)}.`,
    ...(levels?.names.map((name) => `${name}: ${rounded(levels.mean(name))} ± ${rounded(levels.sd(name), 2)}`) ?? []),
    ...(await againstTruth(run))
  ].join("\n");
}

const images: Record<string, (run: DeblurringRun) => Promise<Float64Array[]>> = {
  estimate: async (run) => (await run.get("estimate")).channels.map(({values}) => values),
  mean: async (run) => (await run.get("posterior")).channels.map(({mean}) => mean),
  error: async (run) => (await run.get("posterior")).channels.map(({errors}) => errors),
  width: async (run) => (await run.get("intervals")).map(({lower, upper}) => upper.map((value, i) => value - lower[i]))
};

async function pictureOf(run: DeblurringRun, name: string): Promise<Picture> {
  const [shape, channels] = [await run.get("shape"), await images[name](run)];
  const header = (await run.get("truth")) ? undefined : (await run.get("loaded"))?.header;
  return {header, channels: channels.map((values) => new DenseMatrix(...shape, values))};
}

/** A photograph keeps its scale; anything else runs from zero to its brightest pixel. */
async function png(run: DeblurringRun, name: string): Promise<Uint8Array> {
  const picture = await pictureOf(run, name);
  const peak = (channels: readonly Float64Array[]) => extent(channels.flatMap(extent))[1];
  const isPhotograph =
    (name === "estimate" || name === "mean") &&
    !picture.header &&
    peak((await run.get("observed")).map(({data}) => data)) < 1.2;
  return writePicture(picture, {range: [0, isPhotograph ? 1 : peak(picture.channels.map(({data}) => data))]});
}

async function everything(run: DeblurringRun) {
  const [shape, truth, observed, estimate, posterior] = await Promise.all([
    run.get("shape"),
    run.get("truth"),
    run.get("observed"),
    run.get("estimate"),
    run.get("posterior")
  ]);
  return {shape, truth, observed, estimate, posterior};
}

const imageFiles = Object.keys(images).flatMap((name): [string, Output<Values>][] => [
  [`${name}.fits`, async (run) => writeFits(await pictureOf(run, name))],
  [`${name}.png`, (run) => png(run, name)]
]);

/** From a blurred, noisy picture to a sharp one, with an error for every pixel. */
export const deblurring = pipeline([...ends], {
  name: "deblurring",
  description: "Sharpen a blurred picture, with an error and an interval for every pixel.",
  example: () => ({size: 96, blurWidth: 2, noise: 0.01, precision: 15, draws: 40}),
  experiment: deblurringExperiment,
  predictive: deblurringPredictive,
  summary,
  outputs: {
    ...Object.fromEntries(imageFiles),
    "deblurring.svg": async (run, plot) =>
      plot.deblurringFigure(await everything(run), {cut: await run.get("cut"), width: 960}),
    "cut.svg": async (run, plot) =>
      plot.pictureCutFigure(await everything(run), {cut: await run.get("cut"), level: await run.get("level")}),
    "levels.csv": async (run) => (await run.get("posterior")).channels[0].hyperparameters?.table()
  }
});
