import {bayesFactor as factorOf, followEvidence, hashOf, logSpaced, parseModel, table} from "backsolve";
import type {FollowedEvidence, KeptEvidence, Model, NestedOptions, Store, Table} from "backsolve";
import {executor, seed} from "./common.js";
import {cell, input, type CellContext} from "./graph/index.js";
import {constants, namedValues, readFormulas} from "./posterior.js";
import {checkpointEvery, openedStore} from "./stored.js";

const referenceFormulas = input.text("referenceFormulas", {
  description: "The model to compare against, or a file that holds it: one statement on each line.",
  label: "Reference model",
  lines: 3,
  parse: readFormulas
});

const rivalFormulas = input.text("rivalFormulas", {
  description: "The rival model of the same data. Its priors may read priorWidth.",
  label: "Rival model",
  lines: 5,
  parse: readFormulas
});

const WIDTHS = [0.03, 30] as const;

const priorWidth = input.number("priorWidth", {
  description: "A number that the rival may read as priorWidth, to see how the verdict hangs on a prior.",
  default: 2,
  above: 0,
  range: WIDTHS,
  log: true
});

export const temperature = input.number("temperature", {
  description: "The likelihood is raised to one over this, as if the data were that many times fewer.",
  default: 1,
  above: 0,
  range: [0.5, 10],
  log: true
});

export const livePoints = input.number("livePoints", {
  description: "How many of the best points shape each bound. Every mode needs some dozens.",
  default: 500,
  integer: true,
  min: 20,
  range: [100, 5000],
  log: true
});

const effectiveSize = input.number("effectiveSize", {
  description: "Effective draws to reach. The error of each log evidence is about one over its root.",
  default: 3000,
  above: 0
});

export const networks = input.number("networks", {
  description: "Networks that trim each bound. By default 4 if the likelihood is slow, and otherwise none.",
  default: undefined,
  integer: true,
  min: 0
});

const nestedSettings = cell("nestedSettings", {livePoints, effectiveSize, networks, seed}, (settings) => ({
  ...settings
}));

export const referenceModel = cell("referenceModel", {referenceFormulas, namedValues, constants}, (given) =>
  parseModel(given.referenceFormulas, {...given.namedValues, ...given.constants})
);

/** The rival for any width, and whether that makes a difference. */
const rivals = cell("rivals", {rivalFormulas, namedValues, constants}, ({rivalFormulas, namedValues, constants}) => {
  const varies = rivalFormulas.includes("priorWidth");
  return {
    varies,
    at: (priorWidth: number) => parseModel(rivalFormulas, {...namedValues, ...constants, ...(varies && {priorWidth})})
  };
});

export const rivalModel = cell("rivalModel", {rivals, priorWidth}, ({rivals, priorWidth}) => rivals.at(priorWidth));

/** A model's evidence, with a hash of the settings that its kept run was made under. */
export type Evidence = FollowedEvidence & {readonly settings: string};

interface Sampler extends Pick<NestedOptions, "temperature" | "executor"> {
  readonly nestedSettings: NestedOptions;
  readonly openedStore: Store | undefined;
  readonly checkpointEvery: number;
}

const sampler = {nestedSettings, temperature, executor, openedStore, checkpointEvery};

function follow(
  model: Model,
  kept: KeptEvidence | undefined,
  given: Sampler,
  work: NestedOptions
): Promise<FollowedEvidence> {
  const {nestedSettings, temperature, executor, openedStore: store, checkpointEvery: every} = given;
  const checkpoint = store && {store, every, key: `evidence-${hashOf({model, nestedSettings, temperature})}`};
  return followEvidence(model, kept, {...nestedSettings, ...work, temperature, executor, checkpoint});
}

async function evidenceOf(
  given: Sampler & {model: Model},
  {signal, onProgress, publish, previous}: CellContext<Evidence>
): Promise<Evidence> {
  const [model, settings] = [given.model, hashOf(given.nestedSettings)];
  const onPartial: NestedOptions["onPartial"] = (result) =>
    publish({model, result, kept: {model, result}, reweighted: false, warnings: [], settings});
  return {
    ...(await follow(model, previous?.settings === settings ? previous.kept : undefined, given, {
      signal,
      onProgress,
      onPartial
    })),
    settings
  };
}

export const referenceEvidence = cell("referenceEvidence", {model: referenceModel, ...sampler}, evidenceOf);
export const rivalEvidence = cell("rivalEvidence", {model: rivalModel, ...sampler}, evidenceOf);

export const bayesFactor = cell(
  "bayesFactor",
  {referenceEvidence, rivalEvidence},
  ({referenceEvidence, rivalEvidence}) => {
    const observed = [referenceEvidence, rivalEvidence].map(({model}) => hashOf(model.observed));
    return {
      ...factorOf(rivalEvidence.result, referenceEvidence.result),
      warnings:
        observed[0] === observed[1]
          ? []
          : ["The two models observe different data, so their evidences cannot be compared."]
    };
  }
);

/** The run that the rival's evidence rests on. It stays the same while a slider only reweights it. */
const keptRun = cell("keptRun", {rivalEvidence}, ({rivalEvidence}) => rivalEvidence.kept);

/** The log Bayes factor over the slider's range. Widths that the kept run cannot reach get runs of their own. */
export const widthScan = cell(
  "widthScan",
  {rivals, keptRun, referenceEvidence, ...sampler},
  async (given, {signal, onProgress, publish}: CellContext<Table | undefined>) => {
    const {rivals, referenceEvidence} = given;
    if (!rivals.varies) return undefined;
    // The widest goes first, since its points can be reweighted to the narrower.
    const widths = logSpaced(WIDTHS[1], WIDTHS[0], 13);
    const rows = [];
    let kept = given.keptRun;
    for (const width of widths) {
      const followed = await follow(rivals.at(width), kept, given, {signal});
      const {logFactor, error} = factorOf(followed.result, referenceEvidence.result);
      kept = followed.kept;
      rows.unshift({width, logFactor, error, reweighted: followed.reweighted});
      onProgress({done: rows.length, total: widths.length});
      publish(table(rows));
      // Reweighting never pauses by itself, and a page should draw between the widths.
      await new Promise((resolve) => setTimeout(resolve));
      signal.throwIfAborted();
    }
    return table(rows);
  }
);
