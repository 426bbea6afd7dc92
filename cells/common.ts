import {inline, isSource, readTable, table, type Executor, type Source, type Table, type TableLike} from "backsolve";
import type {TableOptions} from "backsolve";
import {input} from "./graph/index.js";

export const seed = input.number("seed", {
  description: "Where the random numbers start. The same seed gives the same result.",
  default: 1,
  integer: true
});

/** The command line and the pages put a pool of workers here. */
export const executor = input.code<Executor>()("executor", {
  description: "Where chains, toys and other tasks run. The results do not depend on it.",
  default: inline
});

/** A table from a file, or from data already in hand. Its `warnings` are whatever the reader had to assume. */
export async function loadTable(
  data: Source | TableLike,
  options: TableOptions,
  read = readTable
): Promise<Table & {readonly warnings?: readonly string[]}> {
  if (!isSource(data)) return table(data);
  const warnings: string[] = [];
  return Object.assign(await read(data, {...options, onWarning: (text) => warnings.push(text)}), {warnings});
}

/** `loadTable` for an input that may have been left out. */
export async function loadOptionalTable(
  data: Source | TableLike | undefined,
  options: TableOptions
): Promise<Table | undefined> {
  return data === undefined ? undefined : loadTable(data, options);
}
