import {
  isSource,
  namedData,
  parseModel,
  readModelData,
  readText,
  replicateData,
  samplePosterior,
  unknownName
} from "backsolve";
import type {FormulaData, Posterior, Source, TableLike} from "backsolve";
import {executor, seed} from "./common.js";
import {cell, input, type CellContext} from "./graph/index.js";

/** A flag gives a model's statements, or the path of a file that holds them. */
export async function readFormulas(text: string): Promise<string> {
  return /\s~|~\s|~\w+\(/.test(text) ? text : (await readText(text)).text;
}

const formulas = input.text("formulas", {
  description: 'The model, or a file that holds it: one statement on each line, such as "slope ~ normal(0, 10)".',
  label: "Model",
  lines: 7,
  parse: readFormulas
});

export const data = input.file<Source | TableLike | FormulaData>()("data", {
  description: "A table whose columns the model names, or a JSON object of numbers and arrays.",
  default: {}
});

export const constants = input.data<FormulaData>()("constants", {
  description: "Further values that the model names, such as {noise: 0.5}. They replace data of the same name.",
  default: {}
});

const priorCentre = input.number("priorCentre", {
  description: "A number that the model may read as priorCentre, to put a prior on a slider.",
  default: 2,
  range: [0.2, 20],
  log: true
});

const priorWidth = input.number("priorWidth", {
  description: "A number that the model may read as priorWidth.",
  default: 1,
  range: [0.03, 10],
  log: true
});

const method = input.choice("method", ["nuts", "hmc", "ensemble"], {
  description: "The sampler. The ensemble needs no gradient.",
  label: "Sampler",
  default: "nuts"
});

const hamiltonian = {method: ["nuts", "hmc"]};

const sampler = cell(
  "sampler",
  {
    method,
    chains: input.number("chains", {description: "How many chains to run.", default: 4, integer: true, min: 1}),
    draws: input.number("draws", {
      description: "Draws to keep from each chain.",
      label: "Draws per chain",
      default: 1000,
      integer: true,
      min: 10,
      range: [100, 10_000],
      log: true
    }),
    warmup: input.number("warmup", {
      description:
        "Iterations of tuning before the draws. By default it suits the sampler, and is short after a warm start.",
      label: "Warm-up",
      default: undefined,
      integer: true,
      min: 0
    }),
    effectiveSize: input.number("effectiveSize", {
      description: "Go on until every parameter has this many effective draws.",
      default: undefined,
      above: 0
    }),
    metric: input.choice("metric", ["auto", "diagonal", "dense"], {
      description: "Whether steps allow for correlations between the parameters.",
      default: "auto",
      when: hamiltonian
    }),
    targetAcceptance: input.number("targetAcceptance", {
      description: "Raise it for smaller steps and fewer divergences.",
      default: 0.8,
      above: 0,
      max: 0.9999,
      range: [0.6, 0.99],
      when: hamiltonian
    }),
    seed
  },
  (settings) => ({...settings})
);

const level = input.number("level", {
  description: "The probability that each interval holds.",
  label: "Interval level",
  default: 0.9,
  above: 0,
  max: 1,
  range: [0.5, 0.99]
});

export const truth = input.data<Readonly<Record<string, number>> | undefined>()("truth", {
  description: "Known values of the parameters, to mark in the figures.",
  default: undefined
});

const horizontal = input.text("horizontal", {
  description: "The column to plot the observations against. By default, the first other one that the model names.",
  label: "Plot against",
  default: undefined
});

export const namedValues = cell("namedValues", {data}, async ({data}, context): Promise<FormulaData> =>
  isSource(data) ? readModelData(data, context) : namedData(data)
);

export const model = cell("model", {formulas, namedValues, constants, priorCentre, priorWidth}, (given) => {
  const {formulas, namedValues, constants, ...sliders} = given;
  const used = Object.entries(sliders).filter(([name]) => formulas.includes(name));
  return parseModel(formulas, {...Object.fromEntries(used), ...namedValues, ...constants});
});

export const posterior = cell(
  "posterior",
  {model, sampler, executor},
  ({model, sampler, executor}, context: CellContext<Posterior>) => {
    const {signal, onProgress, publish, previous} = context;
    return samplePosterior(model, {...sampler, executor, signal, onProgress, previous, onPartial: publish});
  }
);

/** In a page, lets the new posterior be drawn before slower work starts, which a further move then spares. */
async function afterPaint({signal}: {readonly signal: AbortSignal}): Promise<void> {
  if (globalThis.document?.visibilityState !== "visible") return;
  await new Promise((resolve) => setTimeout(resolve, 50));
  signal.throwIfAborted();
}

export const estimates = cell("estimates", {posterior, level}, async ({posterior, level}, context) => {
  await afterPaint(context);
  return posterior.table({level});
});

/** For each observation, data simulated from the posterior, and the column along which to show them. */
export const replications = cell(
  "replications",
  {posterior, seed, horizontal},
  async ({posterior: {model, draws}, seed, horizontal}, context) => {
    await afterPaint(context);
    const columns = Object.entries(model.definition.data ?? {}) as [string, ArrayLike<unknown>][];
    if (horizontal !== undefined && !columns.some(([name]) => name === horizontal)) {
      throw unknownName(
        "column",
        horizontal,
        columns.map(([name]) => name)
      );
    }
    const read = new Set(Object.values(model.definition.observed ?? {}).flatMap(({open}) => open));
    return replicateData(model, draws, {seed, replicates: 400}).map((replicated) => {
      const usable = columns.filter(
        ([, values]) => values.length === replicated.observed.length && typeof values[0] === "number"
      );
      const varied = usable.filter(([name]) => name !== replicated.name && read.has(name));
      const [xLabel, x] = (horizontal === undefined ? varied[0] : usable.find(([name]) => name === horizontal)) ?? [];
      return {...replicated, x: x as ArrayLike<number> | undefined, xLabel};
    });
  }
);
