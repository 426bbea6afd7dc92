import {parseYaml, readYaml} from "backsolve";
import {inWords, isInput, parseSetting, type Input, type Pipeline} from "backsolve/cells";
import type {Flag, FlagValues} from "./flags.js";

export const flagName = (input: string): string => inWords(input, "-");

/** The inputs that can be written as text, those that are required first. */
export function commandInputs({cells}: Pipeline): Input[] {
  const inputs = Object.values(cells).filter(isInput);
  const rank = ({declaration}: Input): number => Number("default" in declaration);
  return inputs.filter(({declaration: {kind, parse}}) => kind !== "code" || parse).sort((a, b) => rank(a) - rank(b));
}

const PLACEHOLDERS = {
  number: "NUMBER",
  choice: "NAME",
  flag: undefined,
  text: "TEXT",
  file: "FILE",
  data: "YAML",
  code: "MODULE"
};

export function inputFlag({name, declaration}: Input): Flag {
  const {kind, description, default: fallback} = declaration;
  const notes = [
    kind === "choice" && `One of: ${declaration.choices.join(", ")}.`,
    kind === "flag" && fallback === true && `On, unless --no-${flagName(name)} is given.`,
    (typeof fallback === "number" || (typeof fallback === "string" && fallback)) && `Default: ${fallback}.`
  ];
  return {
    name: flagName(name),
    description: [description, ...notes].filter(Boolean).join(" "),
    value: PLACEHOLDERS[kind],
    repeats: kind === "file" && declaration.multiple
  };
}

/** YAML or JSON, written out or in a file whose name says that it holds one of them. */
export async function readData(flag: string, text: string): Promise<unknown> {
  return /^[^\n:]*\.(ya?ml|json)$/i.test(text) ? readYaml(text, (data) => data) : parseYaml(text, `--${flag}`);
}

/** The value that a text stands for, as this input. */
export async function readSetting(input: Input, text: string): Promise<unknown> {
  const {parse, kind} = input.declaration;
  if (parse) return parse(text);
  return kind === "data" ? readData(flagName(input.name), text) : parseSetting(input, text);
}

/** The settings that the flags ask for, over the example's if `--example` is among them. */
export async function readSettings(pipeline: Pipeline, values: FlagValues): Promise<Record<string, unknown>> {
  const settings = values.get("example")?.[0] === "true" ? {...pipeline.example()} : {};
  for (const input of commandInputs(pipeline)) {
    const {name, repeats} = inputFlag(input);
    const texts = values.get(name);
    if (!texts) continue;
    const given = await Promise.all(texts.map((text) => readSetting(input, text)));
    settings[input.name] = repeats ? given : given[0];
  }
  return settings;
}
