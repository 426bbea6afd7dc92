// CosmicFish's files: x.dat holds a matrix, and x.paramnames or the header of x.dat names its parameters.
import {FileError, InputError} from "../core/errors.js";
import {companionOf, listSources, stemOf, withoutExtension, type Sources} from "../io/companions.js";
import {numberRows, readLines, type Lines} from "../io/number-rows.js";
import {sourceName, type Source} from "../io/source.js";
import type {TextOptions} from "../io/text.js";
import {FisherMatrix} from "../likelihood/fisher.js";
import {namedJacobian, type NamedJacobian} from "../likelihood/jacobian.js";
import type {DescribedParameters, NamedParameters} from "../likelihood/parameter-errors.js";
import type {DenseMatrix} from "../linalg/matrix.js";
import {isParamnames, parseParameter, readParamnames, type ParameterName} from "../model/draws/paramnames.js";

const SIGNATURE = "Written by backsolve, format 1.";

/** CosmicFish puts 1e-16 or 2e-16 on the diagonal of a row that is empty. */
const PLACEHOLDER = 1e-15;

/** The header's lines of "index name label fiducial". Where the index starts again, the derived parameters begin. */
function headerParameters({file, comments}: Lines): ParameterName[] {
  const found: ParameterName[] = [];
  let [last, derived] = [0, false];
  for (const {text, line} of comments) {
    const [, index, rest] = /^(\d+)\s+(\S.*)$/.exec(text) ?? [];
    if (Number(index) !== last + 1 && index !== "1") continue;
    const parameter = parseParameter({text: rest, line}, file);
    if (parameter.fiducial === undefined) continue;
    derived ||= Number(index) <= last;
    last = Number(index);
    found.push({...parameter, derived});
  }
  return found;
}

const described = (parameters: readonly ParameterName[]): NamedParameters => ({
  names: parameters.map(({name}) => name),
  labels: parameters.map(({label}) => label),
  fiducial: parameters.map(({fiducial = 0}) => fiducial)
});

const numbered = (count: number, from = 1): NamedParameters => ({
  names: Array.from({length: count}, (_, i) => `p${from + i}`)
});

const MATRIX_FILES = /\.dat(\.gz)?$/i;

const namesBeside = (source: Source, given: readonly Source[]): Source | undefined =>
  companionOf(source, given, (name) => `${withoutExtension(name)}.paramnames`);

/** All the files that `readFisherFiles` would open for this one. */
export function fisherSources(source: Source): Source[] {
  return listSources(source, MATRIX_FILES).flatMap((file) => [file, namesBeside(file, []) ?? file]);
}

async function readOne(
  source: Source,
  all: readonly Source[],
  options?: TextOptions
): Promise<FisherMatrix | NamedJacobian> {
  const content = await readLines(source, options);
  const entries = numberRows(content);
  const namesFile = namesBeside(source, all);
  const parameters = namesFile ? await readParamnames(namesFile, options) : headerParameters(content);
  const [base, derived] = [false, true].map((wanted) => parameters.filter((each) => each.derived === wanted));
  const title = stemOf(source);
  const nameless = parameters.length === 0;
  try {
    if (nameless ? title.endsWith("_derived") : derived.length > 0 && parameters.length !== entries.rows) {
      return namedJacobian(entries, {
        base: nameless ? numbered(entries.rows) : described(base),
        derived: nameless ? numbered(entries.columns, entries.rows + 1) : described(derived)
      });
    }
    const placeholder = content.comments[0]?.text === SIGNATURE ? 0 : PLACEHOLDER;
    return new FisherMatrix(entries, {
      ...(nameless ? numbered(entries.rows) : described(parameters)),
      title,
      placeholder
    });
  } catch (cause) {
    throw cause instanceof InputError ? new FileError(cause.message, {file: content.file}, {cause}) : cause;
  }
}

/** What some of CosmicFish's files hold. Each matrix has its file's name for a title. */
export interface FisherFiles {
  readonly matrices: readonly FisherMatrix[];
  /** By the name of the file, without its extension. */
  readonly jacobians: ReadonlyMap<string, NamedJacobian>;
}

/** Reads Fisher matrices and Jacobians, with their .paramnames files, from a list of files or from a whole folder. */
export async function readFisherFiles(sources: Sources, options?: TextOptions): Promise<FisherFiles> {
  const all = listSources(sources, MATRIX_FILES);
  const files = all.filter((source) => !isParamnames(source));
  if (files.length === 0)
    throw new InputError("There is no matrix among these files. Give a .dat file, or a folder of them.");
  const orphan = all.find((source) => isParamnames(source) && !files.some((file) => stemOf(file) === stemOf(source)));
  if (orphan) throw new FileError(`There is no ${stemOf(orphan)}.dat to go with it.`, {file: sourceName(orphan)});
  const read = await Promise.all(files.map((source) => readOne(source, all, options)));
  return {
    matrices: read.filter((each) => each instanceof FisherMatrix),
    jacobians: new Map(read.flatMap((each, k) => (each instanceof FisherMatrix ? [] : [[stemOf(files[k]), each]])))
  };
}

/** Reads one Fisher matrix. Its .paramnames file is found beside a path, or may be given with it. */
export async function readFisher(sources: Sources, options?: TextOptions): Promise<FisherMatrix> {
  const {matrices} = await readFisherFiles(sources, options);
  if (matrices.length === 1) return matrices[0];
  throw new InputError(`These files hold ${matrices.length} Fisher matrices, not one. Use readFisherFiles.`);
}

/** Reads one Jacobian to derived parameters, whose names end in a star in its .paramnames file. */
export async function readJacobian(sources: Sources, options?: TextOptions): Promise<NamedJacobian> {
  const {jacobians} = await readFisherFiles(sources, options);
  if (jacobians.size === 1) return [...jacobians.values()][0];
  throw new InputError(`These files hold ${jacobians.size} Jacobians, not one. Derived names must end in a star.`);
}

function parameterLines({names, labels, fiducial}: DescribedParameters, star = ""): string[] {
  return names.map((name, i) => {
    if (/^#|\s|\*$|^$/.test(name)) {
      throw new InputError(
        `The name "${name}" cannot be written: it has a space, a leading # or a final star. Rename it.`
      );
    }
    return [name + star, labels[i].trim().replace(/\s+/g, " ") || name, fiducial[i].toExponential(16)].join("    ");
  });
}

/** The texts of the .dat and .paramnames files for a Fisher matrix or a Jacobian, with every digit. */
export function writeFisher(what: FisherMatrix | NamedJacobian): {readonly dat: string; readonly paramnames: string} {
  const groups =
    what instanceof FisherMatrix
      ? [parameterLines(what)]
      : [parameterLines(what.base), parameterLines(what.derived, "*")];
  const header = groups.flatMap((lines) => lines.map((line, i) => `#    ${i + 1}    ${line}`));
  const entries: DenseMatrix = what.matrix;
  const rows = entries.to2DArray().map((row) => row.map((value) => value.toExponential(16).padStart(24)).join(" "));
  return {dat: [`# ${SIGNATURE}`, ...header, ...rows, ""].join("\n"), paramnames: [...groups.flat(), ""].join("\n")};
}
