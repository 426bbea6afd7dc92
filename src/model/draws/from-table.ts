import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {remembered} from "../../core/recent.js";
import {numberColumn, tableColumn} from "../../io/columns.js";
import {table, type TableLike} from "../../io/table.js";
import {fromColumns} from "../../linalg/dense.js";
import {Draws} from "./draws.js";

export interface DrawsTableOptions {
  /** The columns that are parameters. By default all that have no other role, except one named "draw". */
  readonly parameters?: readonly string[];
  /** The column of weights. By default "weight", if there is one. */
  readonly weight?: string;
  /** The column that labels the chains. By default "chain", if there is one. */
  readonly chain?: string;
  /** Statistics to keep, each from a column: {logLikelihood: "loglike"}. */
  readonly statistics?: Readonly<Record<string, string>>;
}

/** Draws from a table with one row for each. */
export function drawsFromTable(data: TableLike, options: DrawsTableOptions = {}): Draws {
  const source = table(data);
  const all = source.columnNames();
  const usual = (name: string): string | undefined =>
    all.includes(name) && !options.parameters?.includes(name) ? name : undefined;
  const {weight = usual("weight"), chain = usual("chain"), statistics = {}} = options;
  const roles = [weight, chain, "draw", ...Object.values(statistics)];
  const names = options.parameters ?? all.filter((name) => !roles.includes(name));
  if (source.numRows() === 0 || names.length === 0) throw new InputError("The table holds no draws of any parameter.");
  const columns = names.map((name) => checkVector(`The column "${name}"`, numberColumn(source, name)));
  const weights = weight === undefined ? undefined : checkVector("The weights", numberColumn(source, weight), {min: 0});
  const draws = new Draws(fromColumns(columns), {
    names,
    logWeights: weights?.some((value) => value !== weights[0] || value === 0) ? weights.map(Math.log) : undefined,
    statistics: Object.fromEntries(Object.entries(statistics).map(([name, from]) => [name, numberColumn(source, from)]))
  });
  if (chain === undefined) return draws;
  const members = new Map<unknown, number[]>();
  Array.from(tableColumn(source, chain)).forEach((label, i) => remembered(members, label, () => []).push(i));
  const chains = [...members.values()];
  return draws.take(chains.flat(), {chains: chains.map((rows) => rows.length)});
}
