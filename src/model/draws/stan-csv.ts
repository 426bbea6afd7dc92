import {FileError, InputError} from "../../core/errors.js";
import {numberColumn} from "../../io/columns.js";
import {readTable} from "../../io/read-table.js";
import type {ReadOptions, Source} from "../../io/source.js";
import {readText} from "../../io/text.js";
import {writeCsv} from "../../io/write-csv.js";
import {fromColumns} from "../../linalg/dense.js";
import {concatenate} from "../../linalg/vector.js";
import {Draws} from "./draws.js";

/** Our statistics by Stan's names, in the order of its columns. */
const STATISTICS = new Map([
  ["lp__", "logDensity"],
  ["accept_stat__", "acceptance"],
  ["stepsize__", "stepSize"],
  ["treedepth__", "treeDepth"],
  ["n_leapfrog__", "steps"],
  ["divergent__", "divergent"],
  ["energy__", "energy"]
]);

/** What we call a column of Stan's: theta.3.1 is theta[2][0], and lp__ is the statistic logDensity. */
export function fromStanName(name: string): string {
  if (name.endsWith("__")) return STATISTICS.get(name) ?? name.slice(0, -2);
  return name.replace(/\.([1-9]\d*)(?=\.|$)/g, (_, index) => `[${index - 1}]`);
}

const toStan = (name: string): string => name.replace(/\[(\d+)\]/g, (_, index) => `.${Number(index) + 1}`);

interface StanChain {
  readonly file: string;
  readonly columns: Map<string, Float64Array>;
  readonly maxTreeDepth?: number;
}

async function readChain(source: Source, options: ReadOptions): Promise<StanChain> {
  const {name: file, text} = await readText(source, options);
  const setting = (names: string): number | undefined => {
    const value = new RegExp(`^#\\s*(?:${names})\\s*=\\s*(\\w+)`, "m").exec(text)?.[1];
    return value === undefined ? undefined : value === "true" ? 1 : Number(value) || 0;
  };
  const rows = await readTable({name: file, text}, {...options, delimiter: ",", header: true, types: "number"});
  const warmup = setting("save_warmup") ? Math.ceil((setting("num_warmup|warmup") ?? 0) / (setting("thin") || 1)) : 0;
  if (rows.numRows() <= warmup) throw new FileError("It holds no draws after warm-up. Did the run finish?", {file});
  const columns = new Map(rows.columnNames().map((name) => [name, numberColumn(rows, name).subarray(warmup)]));
  return {file, columns, maxTreeDepth: setting("max_treedepth|max_depth")};
}

/** Reads Stan's output, one file for each chain. Warm-up is dropped, and theta.1 becomes theta[0]. */
export async function readStanCsv(sources: Source | readonly Source[], options: ReadOptions = {}): Promise<Draws> {
  const files: StanChain[] = [];
  for (const source of [sources].flat()) files.push(await readChain(source, options));
  if (files.length === 0) throw new InputError("Give at least one Stan CSV file.");
  const header = [...files[0].columns.keys()];
  for (const {file, columns} of files) {
    if (columns.size !== header.length || !header.every((name) => columns.has(name))) {
      throw new FileError(`Its columns differ from those of ${files[0].file}, so it is not a chain of that run.`, {
        file
      });
    }
  }
  const joined = (name: string): Float64Array => concatenate(files.map(({columns}) => columns.get(name)!));
  const names = header.filter((name) => !name.endsWith("__"));
  const parameters = names.map(joined);
  const {logWeight, ...statistics} = Object.fromEntries(
    header.filter((name) => name.endsWith("__")).map((name) => [fromStanName(name), joined(name)])
  );
  const chains = files.map(({columns}) => columns.get(header[0])!.length);
  return new Draws(fromColumns(parameters), {
    names: names.map(fromStanName),
    chains,
    logWeights: logWeight,
    statistics,
    origin: {sampler: "stan", maxTreeDepth: files[0].maxTreeDepth}
  });
}

/** The draws as Stan CSV, one text for each chain. Weights go in a column logWeight__, which Stan's own tools ignore. */
export function writeStanCsv(draws: Draws): string[] {
  const rest = new Map(Object.entries({...draws.statistics, ...(draws.logWeights && {logWeight: draws.logWeights})}));
  const columns = new Map<string, Float64Array>();
  for (const [theirs, ours] of STATISTICS) {
    if (rest.has(ours)) columns.set(theirs, rest.get(ours)!);
    rest.delete(ours);
  }
  for (const [name, column] of rest) columns.set(`${name}__`, column);
  for (const name of draws.names) columns.set(toStan(name), draws.column(name));
  return (draws.chains ?? [draws.count]).map((length, k) => {
    const settings = {
      model: "backsolve",
      method: "sample",
      num_samples: length,
      num_warmup: 0,
      save_warmup: 0,
      thin: 1
    };
    const comments = Object.entries({...settings, max_depth: draws.origin.maxTreeDepth, id: k + 1})
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => `# ${key} = ${value}\n`);
    const rows = writeCsv(Object.fromEntries([...columns].map(([name, column]) => [name, draws.byChain(column)[k]])));
    return comments.join("") + rows.replace(/^\uFEFF/, "").replaceAll("\r\n", "\n");
  });
}
