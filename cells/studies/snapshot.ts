import {defineKind, type Portable} from "backsolve";
import {withContents} from "../contents.js";
import type {Cell} from "../graph/cell.js";
import {Run, type Pipeline} from "../graph/pipeline.js";

/** A run's problem at one moment, from which copies can be started here or, if it is all plain data, on a worker. */
export interface Snapshot {
  readonly pipeline: Pipeline;
  readonly settings: Readonly<Record<string, unknown>>;
  /** Cells that were replaced or added. They are code, so a snapshot that has any stays on this thread. */
  readonly ownCells: readonly Cell[];
}

const kitPipelines = new Map<string, Pipeline>();

const pipelineSpec = defineKind("pipeline", ({name}: {name: string}) => kitPipelines.get(name));

/** Lets a pipeline travel by name. Every worker has the kit's own. */
export function makePortable(pipeline: Pipeline): Pipeline & Portable {
  kitPipelines.set(pipeline.name, pipeline);
  return Object.assign(pipeline, {spec: pipelineSpec({name: pipeline.name})});
}

/** Settings as plain data, as far as they can be. Where tasks run is no part of the problem. */
export async function portableSettings(
  run: Run,
  settings: Iterable<[string, unknown]>
): Promise<Record<string, unknown>> {
  const entries = [...settings].filter(([name]) => !LOCAL.includes(name));
  const resolved = entries.map(async ([name, value]) => [name, await withContents(run.cells.get(name), await value)]);
  return Object.fromEntries(await Promise.all(resolved));
}

const LOCAL = ["executor", "store"];

function ownCells({cells, pipeline}: Run): Cell[] {
  return [...cells.values()].filter((cell) => cell !== pipeline.cells[cell.name]);
}

/** Whether a worker has all the code that a copy of this run needs. */
export function isPortable(run: Run): boolean {
  return "spec" in run.pipeline && ownCells(run).length === 0;
}

export async function takeSnapshot(run: Run): Promise<Snapshot> {
  return {pipeline: run.pipeline, ownCells: ownCells(run), settings: await portableSettings(run, run.settings)};
}

/** A run whose results depend on its settings alone, and not on what it computed before. */
export function startCopy({pipeline, settings, ownCells}: Snapshot): Run {
  const copy = new Run(pipeline, {}, {warmStarts: false});
  const [replaced, added] = [true, false].map((known) => ownCells.filter(({name}) => name in pipeline.cells === known));
  for (const cell of replaced) copy.replace(cell);
  copy.add(...added.filter(({name}) => !copy.cells.has(name)));
  return copy.set(settings);
}

/** Makes a run's settings exactly these. What they leave as it was is not computed again. */
export function restore(run: Run, settings: Readonly<Record<string, unknown>>): Run {
  return run.set({...Object.fromEntries([...run.settings.keys()].map((name) => [name, undefined])), ...settings});
}
