import {hashOf, InputError, readBytes, unknownName, type Source, type Store} from "backsolve";
import {withContents} from "./contents.js";
import {linkedCell, type Cell, type CellContext, type Link} from "./graph/cell.js";
import type {Graph} from "./graph/graph.js";
import {isInput, MissingInputError} from "./graph/input.js";
import {collectCells} from "./graph/wiring.js";

type Readers = Readonly<Record<string, () => Promise<unknown>>>;

/** A file stands for its bytes, not for its path. */
async function bytesOf(source: Source): Promise<Uint8Array> {
  if (typeof source === "object" && Symbol.asyncIterator in source)
    throw new InputError("A stream cannot be read twice.");
  return (await readBytes(source)).bytes;
}

/** What decides a cell's value: its code, and for each cell that it reads, that value or else what decides it in turn. */
async function recipeOf(run: Graph, cell: Cell, read: Readers, needed = true): Promise<unknown> {
  async function identify(link: Link): Promise<unknown> {
    const linked = run.cells.get(linkedCell(link).name)!;
    const given = isInput(linked) || run.settings.has(linked.name);
    if (linked.name === "executor") return undefined;
    // A cell that is read on demand may never be needed, so neither it nor what it reads is run just to be hashed.
    if (!given && (!needed || "onDemand" in link)) return recipeOf(run, linked, read, false);
    const value = await read[linked.name]().catch((error) =>
      error instanceof MissingInputError ? undefined : Promise.reject(error)
    );
    try {
      return hashOf(await withContents(linked, value, bytesOf));
    } catch (cause) {
      if (!(cause instanceof InputError)) throw cause;
      if (!given) return recipeOf(run, linked, read);
      throw new InputError(
        `Nothing that reads "${linked.name}" can be kept, because it cannot be hashed. ${cause.message}`,
        {cause}
      );
    }
  }
  const inputs: Record<string, unknown> = {};
  for (const [key, link] of Object.entries(cell.inputs)) inputs[key] = await identify(link);
  return {code: String(cell.compute), inputs};
}

/**
 * Keeps a costly cell in a store, under a hash of its inputs, data included. For inputs that it has met before, in any
 * run, it is read back and not computed. If its value cannot be stored, `onWarning` is told and the value still arrives.
 */
export function keep<Values, Run extends Graph<Values>>(
  run: Run & Graph<Values>,
  name: keyof Values & string,
  store: Store,
  {onWarning = console.warn}: {readonly onWarning?: (message: string) => void} = {}
): Run {
  const graph = run as Graph<Values> as Graph;
  const original = graph.cells.get(name);
  if (!original) throw unknownName("cell", name, graph.cells.keys());
  const upstream = [...collectCells([original]).keys()].filter((other) => other !== name && graph.cells.has(other));

  async function compute(read: Readers, context: CellContext): Promise<unknown> {
    const key = `${name}-${hashOf(await recipeOf(graph, original!, read))}`;
    const kept = await store.get(key);
    if (kept !== undefined) return kept;
    const values: Record<string, unknown> = {};
    for (const [as, link] of Object.entries(original!.inputs)) {
      const reader = read[linkedCell(link).name];
      values[as] = "onDemand" in link ? reader : await reader();
    }
    // A warm start depends on history, which the key knows nothing of.
    const value = await original!.compute(values as never, {...context, previous: undefined} as never);
    await store
      .put(key, value, {label: name})
      .catch((error: Error) => onWarning(`"${name}" was not kept. ${error.message}`));
    return value;
  }

  graph.replace({
    name,
    inputs: Object.fromEntries(upstream.map((other) => [other, {onDemand: graph.cells.get(other)!}])),
    compute
  });
  return run;
}
