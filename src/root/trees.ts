import {InputError, isList, table, unknownName, type Table, type WorkOptions} from "backsolve";
import {loadJsroot} from "./library.js";

export interface StoredTree {
  fName: string;
  fEntries: number;
  fBranches: {arr: StoredTree[]};
}

export interface RootTreeOptions extends WorkOptions {
  /** The branches to read; all unless given. */
  readonly branches?: readonly string[];
  /** Give each element of the array branches a row of its own, repeating the other branches, so that it can be binned. */
  readonly flatten?: boolean;
}

/** The branches that hold values, at any depth. */
export function leafBranches({fBranches}: StoredTree): StoredTree[] {
  return fBranches.arr.flatMap((branch) => (branch.fBranches.arr.length > 0 ? leafBranches(branch) : [branch]));
}

function flattened(columns: unknown[][], names: readonly string[]): unknown[][] {
  const lists = columns.filter((column) => isList(column[0])) as ArrayLike<unknown>[][];
  if (lists.length === 0) return columns;
  const lengths = lists[0].map(({length}) => length);
  if (lists.some((column) => column.some(({length}, row) => length !== lengths[row]))) {
    const arrays = names.filter((_, i) => isList(columns[i][0])).join(", ");
    throw new InputError(
      `The branches ${arrays} differ in length within an entry. Flatten those of one kind of object at a time.`
    );
  }
  return columns.map((column) =>
    column.flatMap((value, row) => (isList(value) ? Array.from(value) : Array(lengths[row]).fill(value)))
  );
}

export async function toTable(
  tree: StoredTree,
  {branches, flatten, signal, onProgress}: RootTreeOptions
): Promise<Table> {
  const {TSelector, treeProcess} = await loadJsroot();
  const stored = new Map(leafBranches(tree).map((branch) => [branch.fName, branch]));
  const names = branches ?? [...stored.keys()];
  const columns = names.map((): unknown[] => []);
  const selector = new TSelector();
  names.forEach((name, i) => {
    if (!stored.has(name)) throw unknownName("branch", name, stored.keys());
    selector.addBranch(stored.get(name), `column${i}`);
  });
  const keys = names.map((_, i) => `column${i}`);
  let done = 0;
  selector.Process = () => {
    keys.forEach((key, i) => {
      const value = selector.tgtobj[key];
      columns[i].push(isList(value) ? Array.from(value) : value);
    });
    if (++done % 10_000 === 0) onProgress?.({done, total: tree.fEntries, stage: "reading"});
    if (signal?.aborted) selector.Abort();
  };
  if (tree.fEntries > 0 && names.length > 0) await treeProcess(tree, selector).finally(() => signal?.throwIfAborted());
  if (names.length > 0 && done !== tree.fEntries)
    throw new Error(`only ${done} of ${tree.fEntries} entries could be read`);
  const packed = (column: unknown[]): ArrayLike<unknown> =>
    column.every((value) => typeof value === "number") ? Float64Array.from(column) : column;
  return table(
    Object.fromEntries((flatten ? flattened(columns, names) : columns).map((column, i) => [names[i], packed(column)]))
  );
}
