import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {clamp} from "../../core/numbers.js";
import {random} from "../../core/random.js";
import {table, type Table} from "../../io/table.js";
import {observedFisher, type FisherMatrix} from "../../likelihood/fisher.js";
import type {Likelihood} from "../../likelihood/likelihood.js";
import {tryCholesky} from "../../linalg/cholesky.js";
import {resolveFixed, type FixedValues} from "../../response/predictors/predictor.js";
import {maximise} from "../optimise/maximise.js";
import type {BoundContact, Optimum} from "../optimise/optimum.js";
import type {MaximiseOptions} from "../optimise/options.js";
import {defaultStart, resolvePoint, scatteredStart, searchBox} from "../optimise/starts.js";

export interface LikelihoodFitOptions extends Omit<MaximiseOptions, "fixed"> {
  /** Parameters to hold: the hypothesis. */
  readonly fixed?: FixedValues;
  /** The fit of a model that differs little. The search only climbs from there, and skips a mixture's other peaks. */
  readonly previous?: Pick<LikelihoodFit, "point">;
}

/** The best fit of a likelihood. */
export interface LikelihoodFit {
  readonly names: readonly string[];
  readonly point: Float64Array;
  readonly values: Readonly<Record<string, number>>;
  readonly logLikelihood: number;
  /** The curvature at the peak, over the free parameters. */
  readonly fisher: FisherMatrix;
  /** From that curvature, and 0 for a fixed parameter. On a limit they mean little: use `profileInterval`. */
  readonly errors: Float64Array;
  readonly onBound: readonly BoundContact[];
  readonly converged: boolean;
  /** Whether only the peak nearest to the start was climbed. */
  readonly warmStarted: boolean;
  readonly warnings: readonly string[];
  /** A row for each parameter: name, value, error, and the bound that it lies on. */
  table(): Table;
}

/** From how many of its parts' peaks a mixture is climbed. */
const CLIMBS = 8;

export function namedValues(names: readonly string[], fixed: FixedValues = {}): Record<string, number> {
  return Object.fromEntries(
    resolveFixed(names, fixed).flatMap((value, i) => (value === undefined ? [] : [[names[i], value]]))
  );
}

/** The nearest peak, from the given start or failing that any point that the data allow; undefined if none is found. */
function climb(target: Likelihood, options: MaximiseOptions): Optimum | undefined {
  const box = searchBox(target, options);
  const usual = lazy(() => defaultStart(target, box));
  const clamped = (point: Float64Array): Float64Array => point.map((x, i) => clamp(x, box.lower[i], box.upper[i]));
  const given =
    options.start instanceof Float64Array
      ? options.start
      : resolvePoint("The start", target.names, options.start ?? {}, usual());
  const stream = lazy(() => random(options.seed).split("allowed start"));
  for (let attempt = 0; attempt < 100; attempt++) {
    const start = clamped(attempt === 0 ? given : attempt === 1 ? usual() : scatteredStart(usual(), box, stream()));
    if (target.logDensity(start) === -Infinity) continue;
    const walls = target.walls?.(box.lower, box.upper);
    return maximise(target, {...options, start, ...(walls && {constraints: [...(options.constraints ?? []), walls]})});
  }
}

/** The highest, but a converged search beats one that stalled a rounding error above it. */
function highest(found: readonly (Optimum | undefined)[]): Optimum | undefined {
  const merit = ({logDensity, converged}: Optimum): number => logDensity + (converged ? 1e-8 : 0);
  return found.reduce((best, next) => (next && (!best || merit(next) > merit(best)) ? next : best), undefined);
}

/**
 * The highest peak under a hypothesis, or undefined if the data rule it out. A mixture's parts each have one peak, but
 * the mixture may have many, so every part is fitted and the search goes on from the most promising.
 */
export function bestFit(
  target: Likelihood,
  {fixed: held, previous, ...rest}: LikelihoodFitOptions = {}
): Optimum | undefined {
  const fixed = namedValues(target.names, held);
  const outside = (name: string, i: number): boolean =>
    fixed[name] < (target.lower?.[i] ?? -Infinity) || fixed[name] > (target.upper?.[i] ?? Infinity);
  if (target.names.some(outside)) return undefined;
  const options = {...rest, start: rest.start ?? previous?.point, fixed};
  const {mixture} = target;
  const nothingFree = Object.keys(fixed).length === target.names.length;
  if (!mixture || nothingFree || (previous && mixture.rule === "marginal")) return climb(target, options);

  let {start} = options;
  const peaks = mixture.parts().flatMap((part) => {
    const peak = climb(part, {...options, start, ...(mixture.rule === "marginal" && {starts: 1})});
    start = peak?.point ?? start;
    return peak ?? [];
  });
  if (mixture.rule === "profile") return highest(peaks);
  const ranked = peaks
    .map(({point}) => ({point, height: target.logDensity(point)}))
    .sort((a, b) => b.height - a.height);
  const climbs = ranked.slice(0, CLIMBS).map(({point}) => climb(target, {...options, start: point, starts: 1}));
  return highest([climb(target, options), ...climbs]);
}

/** Where a target can say what is wrong with a start, that helps more than a search for another would. */
function checkStart(target: Likelihood, options: LikelihoodFitOptions): void {
  const box = searchBox(target, {...options, fixed: namedValues(target.names, options.fixed)});
  const start = resolvePoint(
    "The start",
    target.names,
    options.start ?? options.previous?.point ?? {},
    defaultStart(target, box)
  );
  const reason = target.whyImpossible?.(start.map((x, i) => clamp(x, box.lower[i], box.upper[i])));
  if (reason) throw new InputError(`The likelihood is zero at the start. ${reason}`);
}

/** `bestFit`, refusing a hypothesis that is ruled out. */
export function requiredFit(target: Likelihood, options: LikelihoodFitOptions = {}): Optimum {
  if (target.whyImpossible) checkStart(target, options);
  const found = bestFit(target, options);
  if (found) return found;
  throw new InputError(
    "The likelihood is zero wherever it was tried. Check that fixed values lie within their limits, and that the model " +
      "expects something in every bin that has counts; a small background cures the latter."
  );
}

/** Across a limit a peak need not curve downwards. If it does not, each parameter's error is that with those on limits held. */
function errorsAt(fisher: FisherMatrix, onBound: readonly BoundContact[]): (name: string) => number {
  const held = fisher.names.filter((name) => onBound.some((contact) => contact.name === name));
  if (held.length === 0 || tryCholesky(fisher.matrix)) return (name) => fisher.error(name);
  const inside = lazy(() => fisher.fix(held));
  return (name) => (held.includes(name) ? fisher.conditionalErrors[fisher.indexOf(name)] : inside().error(name));
}

/** The global maximum of a likelihood, or of any target, with errors from its curvature. */
export function fitLikelihood(target: Likelihood, options: LikelihoodFitOptions = {}): LikelihoodFit {
  const found = requiredFit(target, options);
  const {names, point, values, onBound, converged} = found;
  const fisher = lazy(() => observedFisher(target, point, found));
  const errors = lazy(() => {
    const errorOf = errorsAt(fisher(), onBound);
    return point.map((_, i) => (found.lower[i] === found.upper[i] ? 0 : errorOf(names[i])));
  });
  const bounded = onBound.map(
    ({name, side}) => `${name} lies on its ${side} limit, so its error is only a guide. Use a profile interval.`
  );
  return {
    names,
    point,
    values,
    logLikelihood: found.logDensity,
    get fisher() {
      return fisher();
    },
    get errors() {
      return errors();
    },
    onBound,
    converged,
    warmStarted: options.previous !== undefined,
    warnings: [...found.warnings, ...bounded, ...(target.warningsAt?.(point) ?? [])],
    table: () => table({name: names, value: point, error: errors(), bound: found.table().array("bound")})
  };
}
