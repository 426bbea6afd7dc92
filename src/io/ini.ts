// The .ini files of CAMB and its kin: lines of key = value, where DEFAULT(file) and INCLUDE(file) bring in others.
import {FileError, InputError} from "../core/errors.js";
import {listed} from "../core/names.js";
import {companionOf, type Sources} from "./companions.js";
import {fortranNumber, readLines} from "./number-rows.js";
import {sourceName, type Source} from "./source.js";
import type {TextOptions} from "./text.js";

interface Place {
  readonly file: string;
  readonly line: number;
}

type Entry = Place & {readonly key: string; readonly value: string};

/** A file that another names. One of defaults gives way to what is set already; any other must agree with it. */
type Inclusion = Place & {readonly name: string; readonly defaults: boolean};

interface Contents {
  readonly entries: readonly Entry[];
  readonly inclusions: readonly Inclusion[];
}

const MOST_FILES = 100;

async function readContents(source: Source, options?: TextOptions): Promise<Contents> {
  const {file, lines} = await readLines(source, options);
  const [entries, inclusions] = [[] as Entry[], [] as Inclusion[]];
  const unquoted = (text: string): string => text.trim().replace(/^(["'])(.*)\1$/, "$2");
  for (const {text, line} of lines) {
    const [, keyword, name] = /^(DEFAULT|INCLUDE)\s*\(([^#!;]*)\)/i.exec(text) ?? [];
    const equals = text.indexOf("=");
    if (keyword) inclusions.push({file, line, name: unquoted(name), defaults: /^d/i.test(keyword)});
    else if (/^[;![]/.test(text)) continue;
    else if (equals < 1) throw new FileError('It is neither "key = value" nor a comment.', {file, line});
    else {
      const value = unquoted(text.slice(equals + 1).split(/[#!;]/)[0]);
      if (value) entries.push({file, line, key: text.slice(0, equals).replace(/\s/g, ""), value});
    }
  }
  return {entries, inclusions};
}

/** Files dropped on a page have lost their folders, so failing the whole path, the last part of it is enough. */
function locate({name}: Inclusion, from: Source, given: readonly Source[]): Source | undefined {
  const lastPart = (path: string): string => path.replace(/^.*[/\\]/, "");
  const beside = (own: string): string => (/^([a-z]:)?[/\\]/i.test(name) ? name : own.replace(/[^/\\]*$/, () => name));
  const namesake = (other: Source): boolean => other !== from && lastPart(sourceName(other)) === lastPart(name);
  return name ? (companionOf(from, given, beside) ?? given.find(namesake)) : undefined;
}

/** The contents of these files and of all that they lead to, each of which is read once. */
async function readAll(given: readonly Source[], options?: TextOptions): Promise<Map<Source, Contents>> {
  const [all, read] = [new Set(given), new Map<Source, Contents>()];
  for (const source of all) {
    if (read.size === MOST_FILES) {
      throw new FileError(`It leads to over ${MOST_FILES} files. Do some include each other?`, {
        file: sourceName(given[0])
      });
    }
    read.set(source, await readContents(source, options));
    for (const inclusion of read.get(source)!.inclusions) all.add(locate(inclusion, source, given) ?? source);
  }
  return read;
}

/** An .ini file, and all that it includes. */
export async function iniSources(source: Source): Promise<Source[]> {
  return typeof source === "string" || source instanceof URL ? [...(await readAll([source])).keys()] : [source];
}

/** The keys of an .ini file, in any letter case. A value that is empty counts as absent. */
export class Ini {
  constructor(
    readonly file: string,
    private readonly entries: ReadonlyMap<string, Entry>,
    readonly warnings: readonly string[]
  ) {}

  get keys(): string[] {
    return [...this.entries.values()].map(({key}) => key);
  }

  number(key: string): number | undefined {
    return this.#read(key, fortranNumber, "a number with a decimal point");
  }

  flag(key: string): boolean | undefined {
    return this.#read(key, (text) => (/^\.?(t|true|f|false)\.?$/i.test(text) ? /t/i.test(text) : undefined), "T or F");
  }

  #read<Value>(key: string, parse: (text: string) => Value | undefined, wanted: string): Value | undefined {
    const entry = this.entries.get(key.toLowerCase());
    const value = entry && parse(entry.value);
    if (!entry || value !== undefined) return value;
    throw new FileError(`${key} must be ${wanted}, but it is "${entry.value}".`, entry);
  }
}

function addEntry(entries: Map<string, Entry>, entry: Entry, asDefault = false): void {
  const earlier = entries.get(entry.key.toLowerCase());
  if (!earlier) entries.set(entry.key.toLowerCase(), entry);
  else if (!asDefault && earlier.value !== entry.value) {
    const where = earlier.file === entry.file ? "" : ` of ${earlier.file}`;
    throw new FileError(`${entry.key} was set otherwise on line ${earlier.line}${where}.`, entry);
  }
}

/** Reads an .ini file. Those that it names are looked for among the sources, and beside it if it is a path. */
export async function readIni(sources: Sources, options?: TextOptions): Promise<Ini> {
  const given = [sources].flat() as Source[];
  const read = await readAll(given, options);
  const [warnings, resolved] = [[] as string[], new Map<Source, Map<string, Entry>>()];

  function entriesOf(source: Source, within: readonly Source[]): Map<string, Entry> {
    const [own, entries] = [read.get(source)!, new Map<string, Entry>()];
    for (const entry of own.entries) addEntry(entries, entry);
    for (const inclusion of own.inclusions.toSorted((a, b) => Number(a.defaults) - Number(b.defaults))) {
      const {file, line, name, defaults} = inclusion;
      const other = locate(inclusion, source, given);
      if (!other)
        warnings.push(`${file}, line ${line}: "${name}" was not found, so its settings are missing. Give it too.`);
      else if (within.includes(other)) throw new FileError(`"${name}" includes this file in turn.`, inclusion);
      else
        for (const entry of (resolved.get(other) ?? entriesOf(other, [...within, other])).values())
          addEntry(entries, entry, defaults);
    }
    resolved.set(source, entries);
    return entries;
  }

  const included = [...read].flatMap(([source, {inclusions}]) => inclusions.map((each) => locate(each, source, given)));
  const [main = given[0], ...others] = given.filter((source) => !included.includes(source));
  if (main === undefined) throw new InputError("Give an .ini file.");
  if (others.length > 0) {
    throw new InputError(`No other file includes ${listed([main, ...others].map(sourceName))}. Give just one of them.`);
  }
  return new Ini(sourceName(main), entriesOf(main, [main]), warnings);
}
