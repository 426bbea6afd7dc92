import {FileError} from "../../core/errors.js";
import {readTable} from "../../io/read-table.js";
import {sourceName, type ReadOptions, type Source} from "../../io/source.js";
import type {Draws} from "../draws/draws.js";
import {drawsFromTable} from "../draws/from-table.js";

const RESERVED = ["log_likelihood", "log_prior", "log_posterior", "weight"];

/**
 * Reads PyAutoFit's samples.csv. Its log_prior and log_posterior are left out, since that package computes them wrongly
 * for all but uniform priors; `readAutofitFolder` recomputes them from the model.
 */
export async function readAutofitSamples(source: Source, options: ReadOptions = {}): Promise<Draws> {
  const rows = await readTable(source, {...options, delimiter: ",", header: true, types: "number"});
  const missing = ["log_likelihood", "weight"].find((name) => !rows.columnNames().includes(name));
  if (missing)
    throw new FileError(`It has no column "${missing}", so it is not a samples.csv.`, {file: sourceName(source)});
  const parameters = rows.columnNames().filter((name) => !RESERVED.includes(name));
  return drawsFromTable(rows, {parameters, weight: "weight", statistics: {logLikelihood: "log_likelihood"}});
}
