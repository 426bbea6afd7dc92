import {FileError} from "../../core/errors.js";
import {listed} from "../../core/names.js";
import {fortranNumber, readLines} from "../../io/number-rows.js";
import type {Source} from "../../io/source.js";
import type {TextOptions} from "../../io/text.js";
import {supernovaParameterNames, type SupernovaParameters} from "./parameters.js";
import type {SupernovaSurvey} from "./survey.js";

/** The keys of an .ini file, in any letter case. A value that is empty counts as absent. */
class Settings {
  readonly #entries = new Map<string, {key: string; value: string; line: number}>();
  readonly warnings: string[] = [];

  constructor(readonly file: string) {}

  add(text: string, line: number): void {
    const equals = text.indexOf("=");
    if (/^(DEFAULT|INCLUDE)\s*\(/i.test(text))
      this.warnings.push(`${this.file}, line ${line}: other files are not read. Copy their settings in.`);
    else if (/^[;![]/.test(text)) return;
    else if (equals < 1) throw new FileError('It is neither "key = value" nor a comment.', {file: this.file, line});
    else {
      const key = text.slice(0, equals).replace(/\s/g, "");
      const [uncommented] = text.slice(equals + 1).split(/[#!;]/);
      const value = uncommented.trim().replace(/^(["'])(.*)\1$/, "$2");
      const earlier = this.#entries.get(key.toLowerCase());
      if (earlier && value && earlier.value !== value)
        throw new FileError(`${key} was set otherwise on line ${earlier.line}.`, {file: this.file, line});
      if (value) this.#entries.set(key.toLowerCase(), {key, value, line});
    }
  }

  get keys(): string[] {
    return [...this.#entries.values()].map(({key}) => key);
  }

  number(key: string): number | undefined {
    return this.#read(key, fortranNumber, "a number with a decimal point");
  }

  required(key: string): number {
    const value = this.number(key);
    if (value === undefined)
      throw new FileError(`It does not set ${key}, which a supernova survey needs.`, {file: this.file});
    return value;
  }

  flag(key: string): boolean | undefined {
    return this.#read(key, (text) => (/^\.?(t|true|f|false)\.?$/i.test(text) ? /t/i.test(text) : undefined), "T or F");
  }

  #read<Value>(key: string, parse: (text: string) => Value | undefined, wanted: string): Value | undefined {
    const entry = this.#entries.get(key.toLowerCase());
    const value = entry && parse(entry.value);
    if (!entry || value !== undefined) return value;
    throw new FileError(`${key} must be ${wanted}, but it is "${entry.value}".`, {file: this.file, line: entry.line});
  }
}

/** The switches whose parameters go by other names in a Fisher matrix. */
const RENAMED = new Map(
  Object.entries({ombh2: "omegabh2", omch2: "omegach2", omnuh2: "omeganuh2", hubble: "h", omk: "omegaK"})
);

function parametersOf(settings: Settings): SupernovaParameters {
  const hubble = settings.number("hubble");
  const h = hubble === undefined ? undefined : hubble / 100;
  const [omegabh2, omegach2, omeganuh2] = ["ombh2", "omch2", "omnuh2"].map((key) => settings.number(key));
  const fractions = ["omega_baryon", "omega_cdm", "omega_neutrino"].map((key) => settings.number(key) ?? 0);
  const [omegaM, omegaDark] = [fractions.reduce((a, b) => a + b) || undefined, settings.number("omega_lambda")];
  const physical = settings.flag("use_physical") ?? omegach2 !== undefined;
  const closure = !physical && omegaM && omegaDark !== undefined ? 1 - omegaM - omegaDark : undefined;
  return {
    ...(physical ? {omegabh2, omegach2, omeganuh2} : {omegaM}),
    omegaK: closure ?? settings.number("omk"),
    h,
    w0: settings.number("w") ?? settings.number("w0_ppf"),
    wa: settings.number("wa") ?? settings.number("wa_ppf"),
    alpha: settings.number("alpha_SN") ?? 0,
    beta: settings.number("beta_SN") ?? 0,
    M0: settings.number("M0_SN") ?? 0
  };
}

/** A survey as a file describes it. `toys` is how many catalogues the file asks to average over. */
export type SurveyFile = SupernovaSurvey & {readonly toys: number; readonly warnings: readonly string[]};

/** Reads a supernova survey from CosmicFish's .ini. The free parameters keep the names of its Fisher files. */
export async function readSupernovaSurvey(source: Source, options?: TextOptions): Promise<SurveyFile> {
  const {file, lines} = await readLines(source, options);
  const settings = new Settings(file);
  for (const {text, line} of lines) settings.add(text, line);
  const length = settings.required("number_SN_windows");
  if (!Number.isInteger(length) || length < 1 || length > lines.length) {
    throw new FileError(`number_SN_windows is ${length}, but the file does not describe that many.`, {file});
  }
  const windows = Array.from({length}, (_, k) => {
    const [from, to, count] = ["SN_redshift_start", "SN_redshift_end", "SN_number"].map((key) =>
      settings.required(`${key}(${k + 1})`)
    );
    return {from, to, count};
  });
  const switched = settings.keys
    .filter((key) => /^param\[.*\]$/i.test(key) && settings.flag(key))
    .map((key) => key.slice(6, -1));
  // CosmicFish's param[omegam] and param[omegak] ask for derived parameters, so letter case matters for those two.
  const known = (name: string): string | undefined =>
    RENAMED.get(name.toLowerCase()) ??
    supernovaParameterNames.find((own) =>
      /^omega[MK]$/.test(own) ? own === name : own.toLowerCase() === name.toLowerCase()
    );
  const ignored = switched.filter((name) => !known(name));
  const plain = (key: string): number => settings.number(key) ?? 0;
  const trend = (stem: string) => [plain(`${stem}_offset`), plain(`${stem}_zcorr`)] as const;
  return {
    windows,
    parameters: parametersOf(settings),
    free: switched.flatMap((name) => known(name) ?? []),
    errors: {
      intrinsic: plain("magnitude_sigma"),
      velocity: plain("c_sigmaz"),
      lensing: plain("sigma_lens_0"),
      colour: trend("dcolor"),
      stretch: trend("dshape"),
      magnitudeStretch: trend("cov_ms"),
      magnitudeColour: trend("cov_mc"),
      stretchColour: trend("cov_sc")
    },
    colourDispersion: plain("color_dispersion"),
    stretchDispersion: plain("stretch_dispersion"),
    toys: settings.number("SN_Fisher_MC_samples") ?? 1,
    warnings: [
      ...settings.warnings,
      ...(ignored.length
        ? [`The supernova model does not vary ${listed(ignored)}, so the forecast leaves that out.`]
        : [])
    ]
  };
}
