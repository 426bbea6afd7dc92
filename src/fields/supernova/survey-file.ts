import {FileError} from "../../core/errors.js";
import {listed} from "../../core/names.js";
import type {Sources} from "../../io/companions.js";
import {readIni, type Ini} from "../../io/ini.js";
import type {TextOptions} from "../../io/text.js";
import {supernovaParameterNames, type SupernovaParameters} from "./parameters.js";
import type {SupernovaSurvey} from "./survey.js";

/** The switches whose parameters go by other names in a Fisher matrix. */
const RENAMED = new Map(
  Object.entries({ombh2: "omegabh2", omch2: "omegach2", omnuh2: "omeganuh2", hubble: "h", omk: "omegaK"})
);

function parametersOf(settings: Ini): SupernovaParameters {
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

/**
 * Reads a supernova survey from CosmicFish's .ini, with any files that it includes, which are found beside a path or may
 * be given with it. The free parameters keep the names of its Fisher files.
 */
export async function readSupernovaSurvey(sources: Sources, options?: TextOptions): Promise<SurveyFile> {
  const settings = await readIni(sources, options);
  const {file} = settings;
  function required(key: string): number {
    const value = settings.number(key);
    if (value !== undefined) return value;
    throw new FileError([`It does not set ${key}, which a supernova survey needs.`, ...settings.warnings].join(" "), {
      file
    });
  }
  const length = required("number_SN_windows");
  if (!Number.isInteger(length) || length < 1 || length > settings.keys.length) {
    throw new FileError(`number_SN_windows is ${length}, but the file does not describe that many.`, {file});
  }
  const windows = Array.from({length}, (_, k) => {
    const [from, to, count] = ["SN_redshift_start", "SN_redshift_end", "SN_number"].map((key) =>
      required(`${key}(${k + 1})`)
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
