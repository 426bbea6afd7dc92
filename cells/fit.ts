import {fit, searchNames, type Fit, type FitHooks, type SearchSettings} from "backsolve";
import {executor, seed} from "./common.js";
import {livePoints, networks} from "./evidence.js";
import {cell, input} from "./graph/index.js";
import {model} from "./posterior.js";
import {checkpointEvery, openedStore} from "./stored.js";

const search = input.choice("search", searchNames, {
  description: "How to fit: a sampler, or an optimiser.",
  default: "nested"
});

const optional = {default: undefined, integer: true, min: 1} as const;

const searchSettings = cell(
  "searchSettings",
  {
    livePoints,
    networks,
    draws: input.number("draws", {description: "Draws to keep from each chain.", ...optional}),
    effectiveSize: input.number("effectiveSize", {
      description: "Go on until there are this many effective draws.",
      ...optional
    }),
    maxCalls: input.number("maxCalls", {
      description: "Stop nested sampling at this many calls, ready to be resumed.",
      ...optional
    }),
    settings: input.data<SearchSettings>()("settings", {
      description: "Further options of the search, such as {chains: 8}.",
      default: {}
    })
  },
  ({settings, ...named}): SearchSettings => ({...named, ...settings})
);

/** Replace this cell to alter the model before it is fitted. */
const preparedModel = cell("preparedModel", {model}, ({model}) => model);

export const fitted = cell(
  "fit",
  {
    preparedModel,
    search,
    settings: searchSettings,
    store: openedStore,
    name: input.text("name", {description: "What to call the fit in the store.", default: "fit"}),
    tag: input.text("tag", {description: "A second name, such as that of the data set.", default: undefined}),
    latent: input.data<Record<string, string> | undefined>()("latent", {
      description: 'Quantities to compute from each draw, such as {ratio: "a / b"}.',
      default: undefined
    }),
    restart: input.flag("restart", {description: "Discard an unfinished run of this name, in place of resuming it."}),
    testMode: input.flag("testMode", {description: "Stop almost at once, to try everything else."}),
    hooks: input.code<Omit<FitHooks<Fit>, "makeResult">>()("hooks", {
      description: "beforeFit, onUpdate and afterFit.",
      default: {}
    }),
    checkpointEvery,
    seed,
    executor
  },
  ({preparedModel, hooks, ...options}, {signal, onProgress}) =>
    fit(preparedModel, {...options, ...hooks, signal, onProgress})
);
