import {checkChoice} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkAscending, evenlySpaced} from "../../core/lookup.js";
import {listed} from "../../core/names.js";
import {rounded} from "../../core/numbers.js";
import {defineKind, type Portable} from "../../core/spec.js";
import {Pacer} from "../../core/work.js";
import {table, type Table} from "../../io/table.js";
import {multiplierName} from "../../likelihood/events/component.js";
import type {EventLikelihood} from "../../likelihood/events/likelihood.js";
import {profileInterval} from "../../solve/inference/profile.js";
import {expectedLimits, type SensitivityBand} from "../../solve/inference/sensitivity.js";
import {toyInterval, type ToyIntervalRule} from "../../solve/inference/toy-interval.js";
import type {ToyOptions} from "../../solve/inference/toys.js";
import {STANDARD} from "./halo.js";

export interface LimitCurveOptions extends ToyOptions, Omit<ToyIntervalRule, "method"> {
  /** In GeV, ascending. */
  readonly masses: ArrayLike<number>;
  /** The name of the signal's source, "wimp" unless given, and its cross-section at a multiplier of 1, 1e-45 cm² unless given. */
  readonly source?: string;
  readonly crossSection?: number;
  /** "asymptotic" takes limits from the profile likelihood, and uses toys only for the band. The rest are `toyInterval`'s. */
  readonly method?: "asymptotic" | ToyIntervalRule["method"];
  /** Gets the curve so far after each mass. */
  readonly onPartial?: (curve: LimitCurve) => void;
}

/** The limit at one mass, as a cross-section in cm² and in signal events, with the limits that background alone would give. */
export interface MassLimit {
  readonly mass: number;
  readonly limit: number;
  readonly limitEvents: number;
  readonly bestEvents: number;
  readonly sensitivity: SensitivityBand;
}

export interface LimitCurve extends Portable {
  readonly limits: readonly MassLimit[];
  readonly level: number;
  readonly method: string;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  /** A row for each mass: `mass_gev`, `limit_cm2`, the events, and the band from `expected_minus2_cm2` to `expected_plus2_cm2`. */
  table(): Table;
}

const BAND = ["minus2", "minus1", "median", "plus1", "plus2"];

/** Below this many events per unit multiplier, a WIMP is taken to be invisible. */
const INVISIBLE = 1e-30;

function limitTable(limits: readonly MassLimit[]): Table {
  return table(
    limits.map(({mass, limit, limitEvents, bestEvents, sensitivity}) => ({
      mass_gev: mass,
      limit_cm2: limit,
      limit_events: limitEvents,
      best_events: bestEvents,
      ...Object.fromEntries(sensitivity.map(({upper}, k) => [`expected_${BAND[k]}_cm2`, upper]))
    }))
  );
}

type CurveFields = Omit<LimitCurve, "table" | "spec">;

const curveSpec = defineKind("limitCurve", curveOf);

function curveOf(fields: CurveFields): LimitCurve {
  return {...fields, table: () => limitTable(fields.limits), spec: curveSpec(fields)};
}

/** The upper limit on the cross-section against the WIMP's mass, from a likelihood for each mass. `toys: 0` leaves out the band. */
export async function limitCurve(
  likelihoodAt: (mass: number) => EventLikelihood | Promise<EventLikelihood>,
  {
    masses,
    source = "wimp",
    crossSection = STANDARD.crossSection,
    method = "asymptotic",
    level = 0.9,
    onPartial,
    onProgress,
    ...toyOptions
  }: LimitCurveOptions
): Promise<LimitCurve> {
  checkChoice("method", method, ["asymptotic", "unified", "cls", "power"]);
  const name = multiplierName(source);
  const pace = new Pacer({signal: toyOptions.signal, onProgress});
  const [limits, unseen, warnings] = [[] as MassLimit[], [] as number[], new Set<string>()];
  let converged = true;
  function curve(): LimitCurve {
    const blind = unseen.length > 0 ? [`A WIMP of ${listed(unseen)} GeV leaves no events, so it has no limit.`] : [];
    return curveOf({limits: [...limits], level, method, converged, warnings: [...warnings, ...blind]});
  }
  for (const [done, mass] of checkAscending("The masses", masses, 1).entries()) {
    await pace.pause({done, total: masses.length, stage: "limits"});
    const likelihood = await likelihoodAt(mass);
    const events = likelihood.expected({[name]: 1}, {source});
    if (events < INVISIBLE) {
      unseen.push(rounded(mass, 4));
      continue;
    }
    const asymptotic = profileInterval(likelihood, name, {side: "upper", level});
    const values = evenlySpaced(0, 1, 13).map((x) => x ** 1.5 * (2 * asymptotic.upper + 8 / events));
    const byToys =
      method === "asymptotic" ? undefined : await toyInterval(likelihood, name, {...toyOptions, values, method, level});
    const band =
      byToys ?? (toyOptions.toys === 0 ? undefined : await expectedLimits(likelihood, name, {...toyOptions, level}));
    const {upper, best} = byToys ?? asymptotic;
    const sensitivity = band?.sensitivity.map((end) => ({...end, upper: crossSection * end.upper})) ?? [];
    limits.push({
      mass,
      limit: crossSection * upper,
      limitEvents: events * upper,
      bestEvents: events * best,
      sensitivity
    });
    converged &&= asymptotic.converged && (band?.converged ?? true);
    for (const warning of [...asymptotic.warnings, ...(band?.warnings ?? [])])
      warnings.add(`At ${rounded(mass, 4)} GeV: ${warning}`);
    onPartial?.(curve());
  }
  if (limits.length === 0)
    throw new InputError("No WIMP of these masses leaves any events. Try heavier ones, or lower the threshold.");
  return curve();
}
