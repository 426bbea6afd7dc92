import {
  defineTask,
  inline,
  InputError,
  table,
  tableRows,
  unknownName,
  type Executor,
  type Table,
  type WorkOptions
} from "backsolve";
import type {Run} from "../graph/pipeline.js";
import {labels, listPoints, type Point, type SweepPoints} from "./points.js";
import {portableSettings, restore, startCopy, takeSnapshot, type Snapshot} from "./snapshot.js";

export interface SweepOptions extends WorkOptions {
  /** What to record at each point: a table among the pipeline's outputs, or a cell. By default, its first table. */
  readonly output?: string;
  readonly executor?: Executor;
}

/** What all the points of a sweep share. Each thread keeps one copy of the run for it. */
export interface Sweep {
  readonly snapshot: Snapshot;
}

const copies = new WeakMap<Sweep, Run>();

/** This thread's copy of the run, at a point. What lies upstream of the swept inputs is kept from the last point. */
export function copyAt(sweep: Sweep, point: Point): Run {
  if (!copies.has(sweep)) copies.set(sweep, startCopy(sweep.snapshot));
  return restore(copies.get(sweep)!, {...sweep.snapshot.settings, ...point});
}

/** The snapshot and the points of a sweep, with every point's settings checked before any is run. */
export async function planSweep<Values>(given: Run<Values>, grid: SweepPoints<Values>): Promise<[Snapshot, Point[]]> {
  const run = given as unknown as Run;
  const points = listPoints(run, grid as SweepPoints<Record<string, unknown>>);
  const snapshot = await takeSnapshot(run);
  const trial = startCopy(snapshot);
  for (const point of points) trial.set(point);
  trial.dispose();
  return [snapshot, await Promise.all(points.map((point) => portableSettings(run, Object.entries(point))))];
}

/** One table from the rows of every point, each led by its settings. A row lacks no column: what it has not is null. */
export function stackRows(points: readonly Point[], rows: readonly (readonly object[])[]): Table {
  const swept = new Set(points.flatMap((point) => Object.keys(point)));
  const renamed = (row: object): object =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]) => [swept.has(name) ? `${name} (result)` : name, value])
    );
  const all = rows.flatMap((own, i) =>
    own.map((row): Record<string, unknown> => ({...labels(points[i], i), ...renamed(row)}))
  );
  const names = new Set([...swept, ...all.flatMap((row) => Object.keys(row))]);
  return table(Object.fromEntries([...names].map((name) => [name, all.map((row) => row[name] ?? null)])));
}

function rowsOf(name: string, value: unknown): object[] {
  if (Object(value) !== value) return [{value}];
  if (value instanceof Float64Array) return Array.from(value, (entry, index) => ({index, value: entry}));
  const result = value as {table?: () => Table} | Table;
  if ("numRows" in result) return tableRows(result);
  if (typeof result.table === "function") return tableRows(result.table());
  throw new InputError(`"${name}" is not a number, a vector or a result with a table. Record something else.`);
}

const sweepTask = defineTask("sweepPoint", async (sweep: Sweep & {output: string}, point: Point, {signal}) => {
  const {output} = sweep;
  const run = copyAt(sweep, point);
  const stop = (): void => (copies.delete(sweep), run.dispose());
  signal.addEventListener("abort", stop);
  try {
    // Tables never call for the figures.
    const value = run.cells.has(output)
      ? await run.get(output)
      : await run.pipeline.outputs[output](run, undefined as never);
    const warnings = (await run.warnings()).join(" ") || null;
    return rowsOf(output, value).map((row): object => ({...row, warnings}));
  } catch (error) {
    if (error instanceof InputError) return [{failure: error.message}];
    throw error;
  } finally {
    signal.removeEventListener("abort", stop);
  }
});

/**
 * Runs a pipeline at each point of a grid or list of settings, and gives one tidy table: the settings, the output's
 * columns, and any `warnings`. A point that is refused gives a row with its `failure`.
 */
export async function sweep<Values>(
  run: Run<Values>,
  grid: SweepPoints<Values>,
  options: SweepOptions = {}
): Promise<Table> {
  const tables = Object.keys(run.pipeline.outputs).filter((file) => file.endsWith(".csv"));
  const {output = tables[0], executor = inline, signal, onProgress} = options;
  if (!tables.includes(output) && !run.cells.has(output))
    throw unknownName("table or cell", output, [...tables, ...run.cells.keys()]);
  const [snapshot, points] = await planSweep(run, grid);
  const rows = await executor.map(sweepTask, {snapshot, output}, points, {signal, onProgress});
  const failures = rows.flatMap(([first]) => (first && "failure" in first ? [String(first.failure)] : []));
  if (failures.length === points.length)
    throw new InputError(`Every point of the sweep failed. The first: ${failures[0]}`);
  return stackRows(points, rows);
}
