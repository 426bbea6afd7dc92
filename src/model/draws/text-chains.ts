// Draws from the plain-text tables of cosmologists' samplers.
import {checkChoice, checkNumber} from "../../core/check.js";
import {FileError, InputError} from "../../core/errors.js";
import {companionOf, listSources, type Sources} from "../../io/companions.js";
import {numberRows, readLines, type Lines} from "../../io/number-rows.js";
import {sourceName, type Source} from "../../io/source.js";
import type {TextOptions} from "../../io/text.js";
import {sliceColumns, sliceRows, stackMatrices, tabulateMatrix} from "../../linalg/dense.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {sum, tabulate} from "../../linalg/vector.js";
import {Draws} from "./draws.js";
import {isParamnames, readParamnames} from "./paramnames.js";

export interface ChainFileOptions extends TextOptions {
  /** The share of each file's rows to drop from its start. None unless given. */
  readonly burnIn?: number;
}

/** Draws, with what else their files say. Their statistics are `multiplicity` (the weights as written) and `minusLogPosterior`. */
export interface ChainFiles {
  readonly draws: Draws;
  /** LaTeX for each parameter. A scale factor in one, as MontePython writes, has not been applied. */
  readonly labels: readonly string[];
  readonly derivedNames: readonly string[];
  readonly totalWeight: number;
}

const columnOf = (rows: DenseMatrix, j: number): Float64Array => tabulate(rows.rows, (i) => rows.get(i, j));

function checkWeights(weights: Float64Array, {file, lines}: Lines): Float64Array {
  const i = weights.findIndex((weight) => weight < 0);
  if (i >= 0)
    throw new FileError(`The weight ${weights[i]} is negative. Is this the right column?`, {file, line: lines[i].line});
  if (!weights.some(Boolean)) throw new FileError("Every weight is zero.", {file});
  return weights;
}

/** The words of a comment above the first row that has one for each column. */
function headerOf({lines, comments}: Lines, columns: number): string[] | undefined {
  const above = comments.filter(({line}) => line < lines[0].line).map(({text}) => text.split(/\s+/));
  return above.findLast((words) => words.length === columns);
}

const numbered = (count: number): string[] => Array.from({length: count}, (_, j) => `p${j + 1}`);

const CHAIN_FILES = /\d\.txt$|\.paramnames$/;

const namesBeside = (chain: Source, given: readonly Source[]): Source | undefined =>
  companionOf(chain, given, (name) => name.replace(/([_.]\d+)?\.txt(\.gz)?$|$/, ".paramnames"));

/** All the files that `readChains` would open for this one. */
export function chainSources(source: Source): Source[] {
  return listSources(source, CHAIN_FILES).flatMap((file) => [file, namesBeside(file, []) ?? file]);
}

/**
 * Reads the chains of GetDist, CosmoMC, MontePython or Cobaya: a weight, minus the log posterior, then the parameters.
 * Names come from a .paramnames file among the sources or beside them, or else from the header line.
 */
export async function readChains(
  sources: Sources,
  {burnIn = 0, ...options}: ChainFileOptions = {}
): Promise<ChainFiles> {
  if (checkNumber("The burn-in", burnIn, {min: 0}) >= 1)
    throw new InputError("The burn-in is a share, so must be below 1.");
  const all = listSources(sources, CHAIN_FILES);
  const chains = all.filter((source) => !isParamnames(source));
  if (chains.length === 0)
    throw new InputError("There is no chain among the files. Give root_1.txt or root.1.txt too.");
  const files = await Promise.all(chains.map((source) => readLines(source, options)));
  const tables = files.map(numberRows);
  const {columns} = tables[0];
  const header = headerOf(files[0], columns);
  tables.forEach((rows, k) => {
    const {file} = files[k];
    if (rows.columns < 3)
      throw new FileError("A chain needs a weight, minus the log posterior and a parameter.", {file});
    if (rows.columns !== columns || String(headerOf(files[k], columns) ?? header) !== String(header)) {
      throw new FileError(`Its columns differ from those of ${files[0].file}. Give the chains of one run.`, {file});
    }
    checkWeights(columnOf(rows, 0), files[k]);
  });
  const namesFile = namesBeside(chains[0], all) ?? all.find(isParamnames);
  const named = namesFile && (await readParamnames(namesFile, options));
  if (named && named.length !== columns - 2) {
    const problem = `It names ${named.length} parameters, but ${files[0].file} has ${columns - 2}.`;
    throw new FileError(problem, {file: sourceName(namesFile)});
  }
  const parameters =
    named || (header?.slice(2) ?? numbered(columns - 2)).map((name) => ({name, label: "", derived: false}));
  const kept = tables.map((rows) => sliceRows(rows, Math.floor(burnIn * rows.rows), rows.rows));
  const rows = stackMatrices(kept);
  const multiplicity = columnOf(rows, 0);
  return {
    draws: new Draws(sliceColumns(rows, 2, columns), {
      names: parameters.map(({name}) => name),
      chains: kept.map((part) => part.rows),
      logWeights: multiplicity.map(Math.log),
      statistics: {multiplicity, minusLogPosterior: columnOf(rows, 1)}
    }),
    labels: parameters.map(({label}) => label),
    derivedNames: parameters.filter(({derived}) => derived).map(({name}) => name),
    totalWeight: sum(multiplicity)
  };
}

const TRANSFORMS = {none: (x: number) => x, exp: Math.exp, exp10: (x: number) => 10 ** x};

export interface SampleFileOptions extends TextOptions {
  /** The column of weights, counting from 0. Without one the rows weigh the same. */
  readonly weight?: number;
  /** The columns of the parameters, counting from 0. By default all but the weights. */
  readonly columns?: readonly number[];
  /** By default those of a # header line, or else p1, p2, ... */
  readonly names?: readonly string[];
  /** For each parameter, how to undo a logarithm that the file holds. */
  readonly transforms?: readonly (keyof typeof TRANSFORMS)[];
  /** Only so many rows from the top. */
  readonly rows?: number;
}

/** Reads a bare table of samples, such as foxi's chains and priors. */
export async function readSamples(source: Source, options: SampleFileOptions = {}): Promise<Draws> {
  const {weight, rows: most = Infinity} = options;
  const whole = await readLines(source, options);
  const file = {
    ...whole,
    lines: whole.lines.slice(0, checkNumber("The number of rows", most, {min: 1, infinite: true}))
  };
  const rows = numberRows(file);
  const place = (j: number): number =>
    checkNumber(`A column of ${file.file}`, j, {integer: true, min: 0, max: rows.columns - 1});
  const columns = options.columns?.map(place) ?? [...rows.row(0).keys()].filter((j) => j !== weight);
  const {transforms = columns.map(() => "none" as const)} = options;
  if (transforms.length !== columns.length || columns.length === 0) {
    throw new FileError(`There are ${columns.length} parameters and ${transforms.length} transforms.`, {
      file: file.file
    });
  }
  const undo = transforms.map((name) => TRANSFORMS[checkChoice("transform", name, ["none", "exp", "exp10"])]);
  const values = tabulateMatrix(rows.rows, columns.length, (i, j) => {
    const value = undo[j](rows.get(i, columns[j]));
    if (value < Infinity) return value;
    throw new FileError("The transform overflows. Is this column a logarithm?", {
      file: file.file,
      line: file.lines[i].line
    });
  });
  const header = headerOf(file, rows.columns);
  return new Draws(values, {
    names: options.names ?? (header ? columns.map((j) => header[j]) : numbered(columns.length)),
    logWeights: weight === undefined ? undefined : checkWeights(columnOf(rows, place(weight)), file).map(Math.log)
  });
}
