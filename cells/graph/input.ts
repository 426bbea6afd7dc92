import {checkChoice, checkNumber, InputError, type NumberRule, type Source} from "backsolve";
import type {Cell} from "./cell.js";

/** How an input is presented, as a flag of the command and as a control on a page. */
export interface InputOptions<Value> {
  /** A sentence for `--help`. */
  readonly description: string;
  /** The control's label, with its unit. By default, the name in words. */
  readonly label?: string;
  /** Without this key the input is required; `default: undefined` makes it optional. */
  readonly default?: Value;
  /** Turns the text of a flag into a value. */
  readonly parse?: (text: string) => Value | Promise<Value>;
  /** The input matters only while other inputs have one of these values: `{method: ["bayes"]}`. */
  readonly when?: Readonly<Record<string, readonly unknown[]>>;
}

export interface NumberOptions extends NumberRule {
  /** The ends of the slider. Values beyond them can still be typed or set. */
  readonly range?: readonly [number, number];
  readonly step?: number;
  /** Whether the slider is logarithmic. */
  readonly log?: boolean;
}

export interface FileOptions {
  /** Whether several files may be given: the flag repeats, and the value is an array. */
  readonly multiple?: boolean;
  /** Lists all the files that one stands for, if its reader opens folders or looks for others beside it. */
  readonly gather?: (source: Source) => readonly Source[] | Promise<readonly Source[]>;
}

export type Declaration = InputOptions<unknown> &
  (
    | ({readonly kind: "number"} & NumberOptions)
    | {readonly kind: "choice"; readonly choices: readonly string[]}
    | {readonly kind: "flag"}
    | {readonly kind: "text"; readonly lines?: number}
    | ({readonly kind: "file"} & FileOptions)
    | {readonly kind: "data"}
    | {readonly kind: "code"}
  );

/** A cell whose value the user gives. */
export interface Input<Name extends string = string, Value = unknown> extends Cell<Name, Value, never> {
  readonly declaration: Declaration;
}

export function isInput(cell: Cell): cell is Input {
  return "declaration" in cell;
}

/** Refuses a value that the declaration rules out. */
export function checkInput({name, declaration}: Input, value: unknown): void {
  const what = `The input "${name}"`;
  if (declaration.kind === "number") checkNumber(what, value, declaration);
  if (declaration.kind === "choice") checkChoice(name, value as string, declaration.choices);
  if (declaration.kind === "flag" && typeof value !== "boolean") throw new InputError(`${what} must be true or false.`);
  if (declaration.kind === "text" && typeof value !== "string") throw new InputError(`${what} must be text.`);
}

/** An input is required, and nothing has been given for it. */
export class MissingInputError extends InputError {
  override readonly name: string = "MissingInputError";
  readonly input: string;

  constructor(input: string, description: string) {
    super(`The input "${input}" has not been given. ${description}`);
    this.input = input;
  }
}

function declare<Name extends string, Value>(name: Name, declaration: Declaration): Input<Name, Value> {
  function compute(): Value {
    if ("default" in declaration) return declaration.default as Value;
    throw new MissingInputError(name, declaration.description);
  }
  return {name, inputs: {}, compute, declaration};
}

/** `Value`, or also undefined where that is the default. */
type Given<Value, Options> = Options extends {readonly default: undefined} ? Value | undefined : Value;

/** Declares the inputs of a pipeline. Flags, controls and shared links are all made from these declarations. */
export const input = {
  number<const Name extends string, const Options extends InputOptions<number | undefined> & NumberOptions>(
    name: Name,
    options: Options
  ): Input<Name, Given<number, Options>> {
    return declare(name, {...options, kind: "number"});
  },

  choice<const Name extends string, const Choice extends string>(
    name: Name,
    choices: readonly Choice[],
    options: InputOptions<NoInfer<Choice>>
  ): Input<Name, Choice> {
    return declare(name, {...options, kind: "choice", choices});
  },

  flag<const Name extends string>(name: Name, options: InputOptions<boolean>): Input<Name, boolean> {
    return declare(name, {default: false, ...options, kind: "flag"});
  },

  /** A column's name, a formula, or other text. `lines` makes the control a box of that height. */
  text<const Name extends string, const Options extends InputOptions<string | undefined> & {readonly lines?: number}>(
    name: Name,
    options: Options
  ): Input<Name, Given<string, Options>> {
    return declare(name, {...options, kind: "text"});
  },

  /** A file, or what it would be read as: `input.file<Source | TableLike>()("events", options)`. */
  file<Value>(): <const Name extends string>(
    name: Name,
    options: InputOptions<Value> & FileOptions
  ) => Input<Name, Value> {
    return (name, options) => declare(name, {...options, kind: "file"});
  },

  /** Plain data. On the command line it is YAML or JSON, written out or in a file. */
  data<Value>(): <const Name extends string>(name: Name, options: InputOptions<Value>) => Input<Name, Value> {
    return (name, options) => declare(name, {...options, kind: "data"});
  },

  /** A function or another live object, which only a script can give. */
  code<Value>(): <const Name extends string>(name: Name, options: InputOptions<Value>) => Input<Name, Value> {
    return (name, options) => declare(name, {...options, kind: "code"});
  }
};

/** A name in words: "truthBins" gives "truth bins", or with "-" as the joint, "truth-bins". */
export function inWords(name: string, joint = " "): string {
  return name.replace(/(?<=[a-z0-9])[A-Z]/g, (capital) => joint + capital).toLowerCase();
}

/** The export behind a command's name: "forward-folding" gives "forwardFolding". */
export function exportName(command: string): string {
  return command.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}

/** The value that the text of a flag or a link stands for, where the declaration alone can tell. */
export function parseSetting({name, declaration}: Input, text: string): unknown {
  if (declaration.kind === "flag" && (text === "true" || text === "false")) return text === "true";
  if (declaration.kind !== "number") return text;
  const value = text.trim() ? Number(text) : NaN;
  if (Number.isNaN(value)) throw new InputError(`The input "${name}" must be a number such as 0.5, not "${text}".`);
  return value;
}
