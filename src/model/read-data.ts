import type {FormulaData} from "../formula/evaluate.js";
import type {TableOptions} from "../io/delimited/read.js";
import {readTable} from "../io/read-table.js";
import {readBytes, type Source} from "../io/source.js";
import {parseJson} from "../io/structured.js";
import {looksLikeJson} from "../io/tables/json.js";
import {readText} from "../io/text.js";
import {namedData} from "./assemble.js";

/** One object, as opposed to a list of rows or to one row on each line. */
const isOneObject = (text: string): boolean => /^\s*\{/.test(text) && !/\}\s*[\r\n]\s*\{/.test(text);

/** A model's data from a file: the columns of a table, or a JSON object of numbers, arrays and matrices, as Stan takes. */
export async function readModelData(source: Source, options: TableOptions = {}): Promise<FormulaData> {
  const file = await readBytes(source, options);
  if (looksLikeJson(file.bytes.subarray(0, 512))) {
    const {text} = await readText(file, options);
    if (isOneObject(text)) return parseJson(text, file.name) as FormulaData;
  }
  return namedData(await readTable(file, options));
}
