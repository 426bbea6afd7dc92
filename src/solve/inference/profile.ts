import {checkChoice, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {intervalRadius, limitRadius, ONE_SIGMA} from "../../core/levels.js";
import {evenlySpaced} from "../../core/lookup.js";
import {unknownName} from "../../core/names.js";
import {remembered} from "../../core/recent.js";
import {findRoot} from "../../core/roots.js";
import {table, type Table} from "../../io/table.js";
import type {Likelihood} from "../../likelihood/likelihood.js";
import type {Optimum} from "../optimise/optimum.js";
import {bestFit, namedValues, requiredFit, type LikelihoodFitOptions} from "./fit.js";

export const UNCONVERGED =
  "A fit behind this result did not converge, so it may be wrong. Rescale or bound the parameters.";

/** Twice the drop in log likelihood when one parameter is held at a value and the others are fitted again. */
export class Profile {
  readonly best: Optimum;
  readonly index: number;
  converged: boolean;
  readonly #fixed: Record<string, number>;
  /** A search for a crossing comes back to the ends of its bracket. */
  readonly #statistics = new Map<number, number>();

  constructor(
    readonly target: Likelihood,
    readonly name: string,
    readonly options: LikelihoodFitOptions
  ) {
    this.index = target.names.indexOf(name);
    if (this.index < 0) throw unknownName("parameter", name, target.names);
    this.#fixed = namedValues(target.names, options.fixed);
    if (Object.hasOwn(this.#fixed, name)) throw new InputError(`${name} is fixed, so it cannot be profiled. Free it.`);
    this.best = requiredFit(target, options);
    this.converged = this.best.converged;
  }

  fitAt(value: number): Optimum | undefined {
    const found = bestFit(this.target, {
      ...this.options,
      start: this.best.point,
      fixed: {...this.#fixed, [this.name]: value}
    });
    this.converged &&= found?.converged ?? true;
    return found;
  }

  statistic(value: number): number {
    return remembered(this.#statistics, value, () =>
      Math.max(0, 2 * (this.best.logDensity - (this.fitAt(value)?.logDensity ?? -Infinity)))
    );
  }

  /** The root of the statistic. It is nearly straight, which suits a root finder. */
  sigmas(value: number): number {
    return Math.sqrt(Math.min(1e12, this.statistic(value)));
  }
}

/** A likelihood along one parameter, with the others fitted again at each value. */
export interface LikelihoodProfile {
  readonly name: string;
  readonly values: Float64Array;
  /** Twice the drop from the best fit. */
  readonly statistics: Float64Array;
  readonly best: number;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  /** A row for each value: `value` and `statistic`. */
  table(): Table;
}

/** Values out to a little beyond three sigma on each side, or to the parameter's limit. */
function tellingValues(profile: Profile): Float64Array {
  const best = profile.best.point[profile.index];
  const [lower, upper] = ([-1, 1] as const).map((sign) => {
    const bound = profile.best[sign < 0 ? "lower" : "upper"][profile.index];
    const end = crossing((value) => profile.sigmas(value) - 3.2, best, bound, 1e-2) ?? bound;
    return Number.isFinite(end) ? end : best + sign * (Math.abs(best) + 1);
  });
  return evenlySpaced(lower, upper, 25);
}

/** Profiles a likelihood along one parameter, at the given `values` or else over its three-sigma range. */
export function profileLikelihood(
  target: Likelihood,
  name: string,
  {values: given, ...options}: LikelihoodFitOptions & {readonly values?: ArrayLike<number>} = {}
): LikelihoodProfile {
  const profile = new Profile(target, name, options);
  const values = given ? checkVector("The values to profile", given) : tellingValues(profile);
  const statistics = values.map((value) => profile.statistic(value));
  const {converged, best} = profile;
  const warnings = converged ? [] : [UNCONVERGED];
  return {
    name,
    values,
    statistics,
    best: best.point[profile.index],
    converged,
    warnings,
    table: () => table({value: values, statistic: statistics})
  };
}

export interface ProfileIntervalOptions extends LikelihoodFitOptions {
  /** By default 68.27% (one sigma) for a central interval and 90% for a limit. */
  readonly level?: number;
  readonly side?: "central" | "upper" | "lower";
  /** The value that twice the drop must reach, in place of the asymptotic one. It may depend on the parameter. */
  readonly critical?: number | ((value: number) => number);
}

/** A confidence interval for one parameter. The open side of a one-sided limit is the parameter's own bound. */
export interface ConfidenceInterval {
  readonly name: string;
  readonly best: number;
  readonly lower: number;
  readonly upper: number;
  readonly level: number;
  /** Whether that end is only where the allowed or tested range stops, and not set by the data. */
  readonly lowerAtBound: boolean;
  readonly upperAtBound: boolean;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  table(): Table;
}

export function intervalTable({
  name,
  best,
  lower,
  upper,
  level,
  lowerAtBound,
  upperAtBound
}: Omit<ConfidenceInterval, "table">): Table {
  return table([{name, best, lower, upper, level, lowerAtBound, upperAtBound}]);
}

/** Where `excess` first turns positive on the way from the best fit to a bound; undefined if it never does. */
function crossing(
  excess: (value: number) => number,
  best: number,
  bound: number,
  tolerance = 1e-9
): number | undefined {
  if (excess(best) >= 0) return best;
  const direction = Math.sign(bound - best);
  let inside = best;
  for (
    let step = Math.abs(best) / 16 || 1;
    inside !== bound && step < 1e100;
    step *= step < 1e6 * Math.abs(best || 1) ? 3 : 1e3
  ) {
    const next = direction > 0 ? Math.min(bound, best + step) : Math.max(bound, best - step);
    if (excess(next) > 0) {
      // The root may lie many orders of magnitude nearer than the first step.
      let outside = next;
      while (inside === best && excess(best + (outside - best) / 64) > 0) outside = best + (outside - best) / 64;
      return findRoot(excess, [inside, outside], {tolerance: tolerance * Math.abs(outside - best)});
    }
    inside = next;
  }
}

/** An interval or a limit from the profile likelihood, by Wilks's theorem. With few counts, prefer `toyInterval`. */
export function profileInterval(
  target: Likelihood,
  name: string,
  options: ProfileIntervalOptions = {}
): ConfidenceInterval {
  const side = checkChoice("side", options.side ?? "central", ["central", "upper", "lower"]);
  const {level = side === "central" ? ONE_SIGMA : 0.9} = options;
  const sigmas = side === "central" ? intervalRadius(level) : limitRadius(level);
  const {critical = sigmas ** 2} = options;
  const threshold = (value: number): number =>
    checkNumber("The critical value", typeof critical === "number" ? critical : critical(value), {min: 0});
  const profile = new Profile(target, name, options);
  const excess = (value: number): number => profile.sigmas(value) - Math.sqrt(threshold(value));
  const best = profile.best.point[profile.index];
  const warnings = [...(target.warningsAt?.(profile.best.point) ?? [])];
  function end(which: "lower" | "upper"): [number, boolean] {
    const bound = profile.best[which][profile.index];
    if (side !== "central" && side !== which) return [bound, true];
    const found = crossing(excess, best, bound);
    if (found === undefined)
      warnings.push(`The data do not exclude ${name} = ${bound}, so the ${which} end is that bound, not a limit.`);
    return [found ?? bound, found === undefined];
  }
  const [[lower, lowerAtBound], [upper, upperAtBound]] = [end("lower"), end("upper")];
  if (!profile.converged) warnings.push(UNCONVERGED);
  const result = {name, best, lower, upper, level, lowerAtBound, upperAtBound, converged: profile.converged, warnings};
  return {...result, table: () => intervalTable(result)};
}
