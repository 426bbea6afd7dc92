import {
  chainSources,
  checkVector,
  cholesky,
  diagonalMatrix,
  Draws,
  expectedUtility,
  FisherMatrix,
  fisherMatrix,
  fisherSources,
  futureEvidence,
  InputError,
  isSource,
  sourceName
} from "backsolve";
import {
  readChains,
  readFisher,
  readFoxiTable,
  readSamples,
  stemOf,
  type SampleFileOptions,
  type Source,
  type Sources
} from "backsolve";
import {cell, input, onDemand} from "../graph/index.js";
import {namesIn} from "./names.js";

const chain = input.file<Sources | Draws>()("chain", {
  description: "Today's posterior: the files of a chain, with any .paramnames.",
  multiple: true,
  gather: chainSources
});
const layout = input.choice("layout", ["getdist", "foxi", "bare"], {
  description:
    "What precedes the parameters in the chain: a weight and minus the log posterior (GetDist, Cobaya), a weight (foxi), or nothing.",
  label: "Chain layout",
  default: "getdist"
});
const burnIn = input.number("burnIn", {
  description: "The share of each chain file to drop.",
  label: "Burn-in (fraction)",
  default: 0,
  min: 0,
  max: 0.99,
  range: [0, 0.8],
  step: 0.05,
  when: {layout: ["getdist"]}
});
const transforms = input.data<SampleFileOptions["transforms"]>()("transforms", {
  description: "For each column of a foxi or bare chain, how to undo a logarithm: [none, exp, exp10].",
  default: undefined
});
const parameters = input.text("parameters", {
  description: "The chain's parameters that the survey measures, separated by commas. By default all.",
  default: ""
});
const maxDraws = input.number("maxDraws", {
  description: "The most draws to use; a longer chain is thinned.",
  label: "Most draws",
  default: 2000,
  min: 2,
  integer: true
});
const models = input.file<readonly Source[] | Readonly<Record<string, Draws>>>()("models", {
  description: "For each rival model, a table of samples from its prior, with a column for each parameter.",
  multiple: true
});
const fisher = input.file<Sources | FisherMatrix | undefined>()("fisher", {
  description:
    "The survey's Fisher matrix, under the chain's names. Without it or errors, the survey is as good as today's data.",
  label: "Fisher file",
  multiple: true,
  gather: fisherSources,
  default: undefined
});
const errors = input.data<readonly number[] | undefined>()("errors", {
  description: "The survey's independent errors, in place of a Fisher matrix: [0.02, 0.1].",
  default: undefined
});
const sharpness = input.number("sharpness", {
  description: "By what factor the survey's errors shrink.",
  label: "Errors shrink by",
  default: 1,
  above: 0,
  range: [0.5, 10],
  log: true
});
const estimator = input.choice("estimator", ["samples", "kde"], {
  description: "Whether a model's samples are used as they are, or smoothed first.",
  default: "samples"
});
const logUniform = input.text("logUniform", {
  description: "Parameters to reweight from a flat prior to one flat in the logarithm.",
  default: ""
});
const foxiTable = input.file<Source | undefined>()("foxiTable", {
  description: "A per-point table written by foxi, to summarise in place of all the above.",
  default: undefined
});
const threshold = input.number("threshold", {
  description: "The |ln Bayes factor| that counts as a decision.",
  label: "Decisive |ln B|",
  default: 5,
  min: 0,
  range: [1, 10],
  step: 0.1
});
const reference = input.text("reference", {
  description: "Compare each model with this one only.",
  label: "Reference model",
  default: ""
});

const wholeChain = cell(
  "wholeChain",
  {chain, layout, burnIn, transforms},
  async ({chain, layout, burnIn, transforms}, context) => {
    if (chain instanceof Draws) return chain;
    if (layout === "getdist") return (await readChains(chain, {...context, burnIn})).draws;
    const files = ([chain].flat() as Source[]).filter((file) => !sourceName(file).endsWith(".paramnames"));
    if (files.length !== 1)
      throw new InputError(`A chain in the ${layout} layout is one file, but there are ${files.length}.`);
    return readSamples(files[0], {...context, transforms, weight: layout === "foxi" ? 0 : undefined});
  }
);

const today = cell("today", {wholeChain, parameters, maxDraws}, ({wholeChain, parameters, maxDraws}) =>
  (parameters ? wholeChain.select(namesIn(parameters)) : wholeChain).thin(Math.ceil(wholeChain.count / maxDraws))
);

const rivals = cell("rivals", {models}, async ({models}, context): Promise<Readonly<Record<string, Draws>>> => {
  if (!Array.isArray(models) && !isSource(models)) return models as Readonly<Record<string, Draws>>;
  const files = [models].flat() as Source[];
  const names = files.map(stemOf).map((name, k, all) => (all.indexOf(name) === k ? name : `${name} (${k + 1})`));
  return Object.fromEntries(
    await Promise.all(files.map(async (file, k) => [names[k], await readSamples(file, context)]))
  );
});

const surveyMatrix = cell("surveyMatrix", {fisher, errors, today}, ({fisher, errors, today}, context) => {
  if (fisher) return fisher instanceof FisherMatrix ? fisher : readFisher(fisher, context);
  const {names} = today;
  const variances =
    errors && checkVector("The errors", errors, {length: names.length, above: 0}).map((error) => error ** 2);
  const covariance = variances ? diagonalMatrix(variances) : today.covariance();
  return fisherMatrix(cholesky(covariance, {what: "The chain's covariance"}).inverse(), {names});
});

const computedEvidence = cell(
  "computedEvidence",
  {today, rivals, surveyMatrix, sharpness, estimator, logUniform},
  ({today, rivals, surveyMatrix, sharpness, estimator, logUniform}, context) =>
    futureEvidence(today, rivals, {
      ...context,
      forecast: surveyMatrix.scale(sharpness ** 2),
      estimator,
      logUniform: namesIn(logUniform)
    })
);

const evidence = cell(
  "evidence",
  {foxiTable, computed: onDemand(computedEvidence)},
  ({foxiTable, computed}, context) => (foxiTable ? readFoxiTable(foxiTable, context) : computed())
);

export const utility = cell("utility", {evidence, threshold, reference}, ({evidence, threshold, reference}) =>
  expectedUtility(evidence, {threshold, reference: reference || undefined})
);
