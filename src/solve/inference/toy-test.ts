import {checkChoice} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {listed} from "../../core/names.js";
import {random} from "../../core/random.js";
import {normalQuantile} from "../../core/special/index.js";
import {table} from "../../io/table.js";
import type {RepeatableLikelihood} from "../../likelihood/likelihood.js";
import type {FixedValues} from "../../response/predictors/predictor.js";
import {bestFit, namedValues, requiredFit} from "./fit.js";
import {UNCONVERGED} from "./profile.js";
import type {HypothesisTest} from "./wilks.js";
import {toyFits, TIE, type ToyFit} from "./toy-fits.js";
import {runToys, toyWarnings, type ToyOptions} from "./toys.js";

export interface ToyTestOptions extends ToyOptions {
  /**
   * "likelihood" judges a hypothesis that fixes every parameter (2500 toys by default). "maximum" judges the fit of the
   * free ones, and "ratio" that fit against the alternative's (250 toys). The default is "ratio" if anything is fixed.
   */
  readonly statistic?: "likelihood" | "maximum" | "ratio";
  /** What the alternative fixes; by default nothing. */
  readonly alternative?: FixedValues;
  /** An earlier result. If it is of the same test, its toys are kept and only further ones are run. */
  readonly previous?: ToyTest;
  /** Gets the result so far, as toys accumulate. */
  readonly onPartial?: (result: ToyTest) => void;
}

/** A test whose p-value is the share of toy experiments that look at least as bad as the data. */
export interface ToyTest extends HypothesisTest {
  readonly toys: number;
  /** The statistic of each toy. */
  readonly statistics: Float64Array;
  /** The Monte Carlo error of the p-value; 1 / toys if no toy or every toy looked as bad. */
  readonly error: number;
}

const histories = new WeakMap<ToyTest, {target: RepeatableLikelihood; key: string; toys: readonly ToyFit[]}>();

/** Tests a hypothesis by simulating experiments at its best fit and treating each as the data were treated. */
export async function toyTest(
  target: RepeatableLikelihood,
  hypothesis: FixedValues = {},
  options: ToyTestOptions = {}
): Promise<ToyTest> {
  const fixed = namedValues(target.names, hypothesis);
  const free = target.names.filter((name) => !Object.hasOwn(fixed, name));
  const usual = free.length < target.names.length ? "ratio" : "maximum";
  const kind = checkChoice("statistic", options.statistic ?? usual, ["likelihood", "maximum", "ratio"]);
  if (kind === "likelihood" && free.length > 0) {
    throw new InputError(`The "likelihood" statistic needs a value for ${listed(free)}. Give one, or use "maximum".`);
  }
  const alternative = namedValues(target.names, options.alternative);
  const hypotheses = kind === "ratio" ? [fixed, alternative] : [fixed];
  const nested = kind === "ratio" && Object.entries(alternative).every(([name, value]) => fixed[name] === value);
  const statisticOf = ([own, rival = 0]: readonly number[]): number =>
    own === -Infinity ? own : Math.min(nested ? 0 : Infinity, own - rival);

  // A hypothesis with nothing free can be simulated even if the data rule it out.
  const held = free.length > 0 ? requiredFit(target, {fixed}) : bestFit(target, {fixed});
  const fits = [held, ...(kind === "ratio" ? [requiredFit(target, {fixed: alternative})] : [])];
  const maxima = fits.map((fit) => fit?.logDensity ?? -Infinity);
  const statistic = statisticOf(maxima);
  const point = held?.point ?? Float64Array.from(target.names, (name) => fixed[name]);
  const stream = random(options.seed).split("toys").state;
  const key = JSON.stringify([hypotheses, stream.key]);

  function summarise(toys: readonly ToyFit[]): ToyTest {
    const statistics = Float64Array.from(toys, (toy) => statisticOf(toy.maxima));
    const pValue = statistics.filter((value) => value <= statistic + TIE).length / toys.length;
    const error = Math.sqrt((pValue * (1 - pValue)) / toys.length) || 1 / toys.length;
    const warnings = [...toyWarnings(toys), ...(fits.every((fit) => fit?.converged ?? true) ? [] : [UNCONVERGED])];
    const converged = warnings.length === 0;
    if (pValue === 0)
      warnings.push(
        `No toy was as extreme as the data: the p-value is below 1/${toys.length}, and the significance a lower limit.`
      );
    const significance = -normalQuantile(Math.max(pValue, 1 / toys.length));
    const row = {statistic, logLikelihood: maxima[0], pValue, error, significance, toys: toys.length};
    const result = {...row, statistics, converged, warnings, table: () => table([row])};
    histories.set(result, {target, key, toys});
    return result;
  }

  const {toys: count = kind === "likelihood" ? 2500 : 250, previous, onPartial} = options;
  const history = previous && histories.get(previous);
  const kept = history?.target === target && history.key === key ? history.toys.slice(0, count) : [];
  const onToys = onPartial && ((more: ToyFit[]) => onPartial(summarise([...kept, ...more])));
  const [more] = await runToys(toyFits, target, [{point, hypotheses, stream}], {
    ...options,
    toys: count,
    skip: kept.length,
    onToys
  });
  return summarise([...kept, ...more]);
}
