import {FileError, InputError} from "../../core/errors.js";
import {nodeBuiltin} from "../../core/platform.js";
import {leaves} from "../../formula/bind.js";
import {sourceName, type ReadOptions, type Source} from "../../io/source.js";
import {readText} from "../../io/text.js";
import {tabulate} from "../../linalg/vector.js";
import {tieTo} from "../../model/autofit/names.js";
import {readAutofitModel} from "../../model/autofit/read.js";
import {readAutofitSamples} from "../../model/autofit/samples.js";
import type {Draws} from "../../model/draws/draws.js";
import {Model} from "../../model/model.js";

/** A fit that PyAutoFit made. It can be chained from like one of ours. */
export interface AutofitOutput {
  /** Its priors and assertions, with no likelihood. */
  readonly model: Model;
  /** With the statistics logLikelihood, and logPrior and logPosterior as computed afresh from the model. */
  readonly draws: Draws;
  readonly latent?: Draws;
  readonly best: Readonly<Record<string, number>>;
  readonly logEvidence?: number;
  /** Whether the folder has the mark of a finished run. */
  readonly completed: boolean;
  readonly warnings: readonly string[];
}

async function filesIn(folder: string): Promise<Source[]> {
  const [fs, path] = [nodeBuiltin("node:fs")?.promises, nodeBuiltin("node:path")];
  if (!fs || !path) throw new InputError("A page cannot open a folder by its path. Pass its files.");
  const list = async (inner: string): Promise<string[]> =>
    (await fs.readdir(path.join(folder, inner)).catch(() => [])).map((name) => path.join(folder, inner, name));
  return (await Promise.all([".", "latent", "files", "files/latent"].map(list))).flat();
}

/** The number in a JSON file's first "log_evidence". The file itself may hold Python's bare NaN and Infinity. */
async function logEvidenceIn(source: Source | undefined): Promise<number | undefined> {
  const found = source && /"log_evidence":\s*(-?\d[\d.eE+-]*)/.exec((await readText(source)).text);
  return found ? Number(found[1]) : undefined;
}

/** The draws under the model's names. PyAutoFit may head a shared parameter's column with any of its paths. */
function inModelOrder(model: Model, draws: Draws): Draws {
  const ties = [...leaves(model.definition.parameters)];
  const columns = model.names.map((name) => {
    if (draws.names.includes(name)) return name;
    return ties.find(([path, leaf]) => leaf === tieTo(name) && draws.names.includes(path))?.[0] ?? name;
  });
  return draws.select(columns).with({names: model.names});
}

/** Opens one of PyAutoFit's output folders, by its path or as a list of its files. */
export async function readAutofitFolder(
  folder: string | readonly Source[],
  options: ReadOptions = {}
): Promise<AutofitOutput> {
  const files = typeof folder === "string" ? await filesIn(folder) : folder;
  const pathOf = (file: Source): string =>
    `/${(file as Partial<File>).webkitRelativePath || sourceName(file)}`.replaceAll("\\", "/");
  const find = (name: string, latent = false): Source | undefined =>
    files.find((file) => pathOf(file).endsWith(`/${name}`) && pathOf(file).endsWith(`/latent/${name}`) === latent);
  const [description, samples] = ["model.json", "samples.csv"].map((name) => {
    const file = typeof folder === "string" ? folder : undefined;
    if (!find(name))
      throw new FileError(`There is no ${name}. Give the folder of one run, unzipped, which holds files/${name}.`, {
        file
      });
    return find(name)!;
  });
  const model = new Model(await readAutofitModel(description, options));
  const read = inModelOrder(model, await readAutofitSamples(samples, options));
  const {logLikelihood} = read.statistics;
  const logPrior = tabulate(read.count, (i) => model.logPrior(read.values.row(i)));
  const draws = read.with({
    statistics: {logLikelihood, logPrior, logPosterior: logPrior.map((value, i) => value + logLikelihood[i])}
  });
  const latent = find("samples.csv", true);
  return {
    model,
    draws,
    latent: latent === undefined ? undefined : await readAutofitSamples(latent, options),
    best: draws.best(),
    logEvidence:
      (await logEvidenceIn(find("samples_info.json"))) ?? (await logEvidenceIn(find("samples_summary.json"))),
    completed: find(".completed") !== undefined,
    warnings:
      draws.effectiveSize < 10 ? ["The samples hold fewer than ten effective draws, too few for intervals."] : []
  };
}
