// Plain data written as JSON or YAML.
import {parse} from "yaml";
import {FileError, InputError} from "../core/errors.js";
import {guardParsing} from "./arrays/array-file.js";
import type {Source} from "./source.js";
import {readText, type TextOptions} from "./text.js";

/** Python writes NaN and Infinity bare, which is not JSON. */
const PYTHON_WORDS = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|Infinity/g;
const NOT_A_NUMBER = "\0NaN";

function parsePython(text: string): unknown {
  const spelled = (word: string): string =>
    word === "NaN" ? JSON.stringify(NOT_A_NUMBER) : word === "Infinity" ? "1e999" : word;
  return JSON.parse(text.replace(PYTHON_WORDS, spelled), (_, value: unknown) => (value === NOT_A_NUMBER ? NaN : value));
}

/** JSON, in which NaN and Infinity may stand as numbers. `line` is for text that is one line of a file. */
export function parseJson(text: string, file: string, line?: number): unknown {
  try {
    return /[\s:,[-](NaN|Infinity)\s*[,\]}]/.test(text) ? parsePython(text) : JSON.parse(text);
  } catch (cause) {
    const at = /position (\d+)/.exec(String(cause))?.[1];
    line ??= at ? text.slice(0, Number(at)).split("\n").length : undefined;
    throw new FileError("This is not valid JSON. Is it cut off, or is a comma missing?", {file, line}, {cause});
  }
}

/** YAML, of which JSON is a part. `what` names the text in a refusal. */
export function parseYaml(text: string, what = "This"): unknown {
  try {
    return parse(text, {logLevel: "error"});
  } catch (cause) {
    const [problem] = (cause as Error).message.split("\n");
    throw new InputError(`${what} is not valid YAML or JSON: ${problem.replace(/[:.]?$/, ".")}`, {cause});
  }
}

type Reader = <T>(source: Source, interpret: (data: unknown) => T, options?: TextOptions) => Promise<T>;

function reader(parseText: (text: string, file: string) => unknown): Reader {
  return async (source, interpret, options) => {
    const {name, text} = await readText(source, options);
    return guardParsing(name, () => interpret(parseText(text, name)));
  };
}

/** Reads a file and makes something of its data. A refusal from `interpret` gains the file's name. */
export const readJson = reader(parseJson);

/** The same for YAML. */
export const readYaml = reader((text) => parseYaml(text));
