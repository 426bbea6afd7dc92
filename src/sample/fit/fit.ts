import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {random, type Seed} from "../../core/random.js";
import {packIfPortable} from "../../core/spec.js";
import type {WorkOptions} from "../../core/work.js";
import {summarise} from "../../diagnostics/summarise.js";
import type {Table} from "../../io/table.js";
import {matrix} from "../../linalg/matrix.js";
import type {Derived} from "../../model/draws/derive.js";
import type {Draws} from "../../model/draws/draws.js";
import type {Model} from "../../model/model.js";
import type {Executor} from "../../parallel/executor.js";
import type {About} from "../../store/container.js";
import {fingerprint, hashOf} from "../../store/hash.js";
import {identityOf} from "../../store/resume.js";
import type {Store} from "../../store/store.js";
import {searchFor, type Findings, type Search, type SearchName, type SearchSettings} from "./searches.js";

/** What a finished fit keeps. */
interface FitRecord extends Findings {
  /** The draw of highest likelihood, or for chains of highest density, and its log likelihood. */
  readonly best: Readonly<Record<string, number>>;
  readonly bestLogLikelihood: number;
  readonly seconds: number;
}

export interface Fit extends FitRecord {
  readonly model: Model;
  /** Whether it came from the store, so that no search was run. */
  readonly loaded: boolean;
  /** Its name in the store. */
  readonly key?: string;
  /** One row for each parameter and latent variable: mean, sd, median and 90% interval. */
  table(): Table;
}

/** The steps of a fit that can be replaced, in the order in which they come. */
export interface FitHooks<Result> {
  /** May return another model: with tables computed beforehand, say, or narrower priors. */
  readonly beforeFit?: (model: Model) => Model | void | Promise<Model | void>;
  /** Given the draws so far every `updateEvery` seconds, and at the end: the place to plot, profile or save. */
  readonly onUpdate?: (draws: Draws, model: Model) => void;
  /** Turns the fit into a result of your own type. */
  readonly makeResult?: (fit: Fit) => Result | Promise<Result>;
  readonly afterFit?: (result: Result, fit: Fit) => void | Promise<void>;
}

export interface FitOptions<Result = Fit> extends FitHooks<Result>, WorkOptions {
  /** The default is "nested". A function is a search of your own. */
  readonly search?: SearchName | Search;
  readonly settings?: SearchSettings;
  /** Quantities to compute from every draw, and to summarise like the parameters. */
  readonly latent?: Derived;
  /** Keeps a checkpoint while the search runs, and the fit once it has finished. */
  readonly store?: Store;
  /** Fits that run side by side in one store need different names or tags. The default name is "fit". */
  readonly name?: string;
  readonly tag?: string;
  /** Further columns for the store's table. */
  readonly about?: About;
  /** Discards an unfinished checkpoint, in place of resuming it or refusing to. */
  readonly restart?: boolean;
  /** Seconds between checkpoints (by default 10) and between calls of `onUpdate` (by default 1). */
  readonly checkpointEvery?: number;
  readonly updateEvery?: number;
  /** Stops almost at once and stores nothing, to try a script from end to end. */
  readonly testMode?: boolean;
  readonly seed?: Seed;
  readonly executor?: Executor;
}

const pointOf = (model: Model, values: Readonly<Record<string, number>>): Float64Array =>
  Float64Array.from(model.names, (name) => values[name]);

function bestOf(model: Model, draws: Draws): Pick<FitRecord, "best" | "bestLogLikelihood"> {
  const by = ["logLikelihood", "logDensity"].find((name) => name in draws.statistics);
  // With no density to go by there is one point, or a Gaussian's draws, of which the first is its peak.
  const best = by ? draws.best(by) : draws.row(0);
  const recorded = draws.statistics.logLikelihood?.reduce((a, b) => Math.max(a, b));
  return {best, bestLogLikelihood: recorded ?? model.logLikelihood(pointOf(model, best))};
}

/** A function cannot be hashed, so a model that holds one is also known by its densities at two fixed points. */
function probe(model: Model, {likelihood, batchLikelihood}: SearchSettings): unknown {
  const imports = Object.keys(fingerprint(model.spec)).some((path) => path.endsWith(".url"));
  if (model.spec && !imports && !likelihood && !batchLikelihood) return undefined;
  const map = model.unbounded();
  const points = [1, 2].map((seed) => map.constrain(random(seed).normals(model.names.length)));
  return Promise.all(
    points.map(async (point) => [
      model.logPrior(point),
      model.logLikelihood(point),
      await likelihood?.(point),
      await batchLikelihood?.(matrix([point]))
    ])
  );
}

async function runSearch<Result>(
  model: Model,
  options: FitOptions<Result>,
  store: Store | undefined,
  key: string
): Promise<FitRecord> {
  const {
    search = "nested",
    settings = {},
    testMode = false,
    updateEvery = 1,
    onUpdate,
    seed,
    executor,
    signal,
    onProgress
  } = options;
  checkNumber("updateEvery", updateEvery, {min: 0});
  const began = performance.now();
  let updateAt = began;
  function onPartial(draws: Draws): void {
    if (performance.now() < updateAt) return;
    onUpdate!(draws, model);
    updateAt = performance.now() + 1000 * updateEvery;
  }
  if (options.restart) await store?.delete(key);
  const checkpoint = store && {store, key, every: options.checkpointEvery};
  const found = await searchFor(search)(model, settings, {
    seed,
    executor,
    signal,
    onProgress,
    checkpoint,
    testMode,
    onPartial: onUpdate && onPartial
  });
  const marked = testMode ? {converged: false, warnings: ["This is a test run. Its numbers mean nothing."]} : {};
  if (found.draws.count === 0)
    throw new InputError("The search stopped before it found a point that the model allows. Let it run longer.");
  return {...found, ...marked, ...bestOf(model, found.draws), seconds: (performance.now() - began) / 1000};
}

/** Runs the search unless the store has its result already. */
async function findRecord<Result>(
  model: Model,
  options: FitOptions<Result>
): Promise<Pick<Fit, "loaded" | "key"> & FitRecord> {
  const {search = "nested", settings = {}, name = "fit", tag} = options;
  const store = options.testMode ? undefined : options.store;
  const label = typeof search === "string" ? search : search.name || "custom";
  const stem = [name, tag, label].filter(Boolean).join(".");
  const searching = (): Promise<FitRecord> => runSearch(model, options, store, `${stem}.checkpoint`);
  if (!store) return {...(await searching()), loaded: false};
  const {maxCalls: _calls, maxSeconds: _seconds, ...lasting} = settings;
  const identity = {
    model: identityOf(model),
    settings: lasting,
    seed: random(options.seed).state.key,
    probe: packIfPortable(await probe(model, settings))
  };
  const key = `${stem}.${hashOf(fingerprint(identity))}`;
  const kept = await store.get<FitRecord>(key);
  if (kept) return {...kept, loaded: true, key};
  const record = await searching();
  // A run that stopped at a limit keeps its checkpoint, and carries on next time.
  if (record.draws.origin.partial) return {...record, loaded: false};
  const {logEvidence, logEvidenceError, bestLogLikelihood, converged, calls, seconds, draws} = record;
  const medians = Object.fromEntries(
    model.names.slice(0, 100).map((parameter) => [`median ${parameter}`, draws.median(parameter)])
  );
  const about = {
    label: "fit",
    name,
    tag,
    search: label,
    logEvidence,
    logEvidenceError,
    bestLogLikelihood,
    converged,
    calls,
    seconds
  };
  try {
    await store.put(key, record, {...about, ...medians, ...options.about});
  } catch (error) {
    return {
      ...record,
      loaded: false,
      warnings: [...record.warnings, `The fit was not stored. ${(error as Error).message}`]
    };
  }
  await store.delete(`${stem}.checkpoint`);
  return {...record, loaded: false, key};
}

/**
 * Fits a model by any of the kit's searches. With a `store`, a fit that was interrupted carries on from its checkpoint,
 * and one that has finished returns without running.
 */
export async function fit<Result = Fit>(given: Model, options: FitOptions<Result> = {}): Promise<Result> {
  const {beforeFit, onUpdate, makeResult, afterFit, latent} = options;
  const model = (await beforeFit?.(given)) ?? given;
  const record = await findRecord(model, options);
  const draws = latent ? record.draws.derive(latent) : record.draws;
  const fitted: Fit = {...record, model, draws, table: () => summarise(draws).table()};
  onUpdate?.(draws, model);
  const result = makeResult ? await makeResult(fitted) : (fitted as Result);
  await afterFit?.(result, fitted);
  return result;
}
