import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {latexMeasurement} from "../../core/measurement.js";
import {unknownName} from "../../core/names.js";
import {escapeLatex, latexTable} from "../../io/latex.js";
import {orderedTable, table, type Table} from "../../io/table.js";
import {dot, sum, tabulate} from "../../linalg/vector.js";
import type {FutureEvidence} from "./evidence.js";

export interface UtilityOptions {
  /** The |ln Bayes factor| that counts as a decision: 5 unless given. */
  readonly threshold?: number;
  /** A model is viable if its best sample's log likelihood lies less than this below the peak: 5 unless given. */
  readonly viableWithin?: number;
  /** Compare each model with this one only, and not with every other. */
  readonly reference?: string;
}

/** A weighted average over the possible truths. */
export interface Expectation {
  readonly mean: number;
  /** The spread among the truths. */
  readonly sd: number;
  /** The Monte Carlo error of the mean, were the truths independent draws. */
  readonly error: number;
}

/** How well a survey would tell two models apart. */
export interface PairUtility {
  /** "first vs second". */
  readonly name: string;
  readonly first: string;
  readonly second: string;
  /** Of |ln Bayes factor|. */
  readonly separation: Expectation;
  /** Of 1 where that reaches the threshold and 0 elsewhere: the mean is the chance of a decision. */
  readonly decisivity: Expectation;
  /** The same two over the truths at which either model is viable. Absent if there are none. */
  readonly viable?: {readonly separation: Expectation; readonly decisivity: Expectation};
  /** The chance that neither is viable. */
  readonly neitherViable: number;
  /** |ln Bayes factor| at each truth. */
  readonly values: Float64Array;
}

/** What a survey is expected to be worth. */
export interface ExpectedUtility {
  readonly pairs: readonly PairUtility[];
  /** Of the Kullback-Leibler divergence, in nats. */
  readonly divergence: Expectation;
  readonly threshold: number;
  readonly warnings: readonly string[];
  /** One row for each pair. */
  table(): Table;
  /** One row for each truth: its weight and parameters, each model's log evidence and viability, each pair's separation, and the divergence. */
  pointTable(): Table;
  /** The averages over the first so many truths, at `steps` lengths: count, quantity, pair, mean and error. */
  convergence(steps?: number): Table;
  latex(): string;
}

function expectation(values: Float64Array, weights: Float64Array): Expectation {
  const total = sum(weights);
  const mean = dot(weights, values) / total;
  const squares = weights.map((weight, i) => weight * (values[i] - mean) ** 2);
  return {mean, sd: Math.sqrt(sum(squares) / total), error: Math.sqrt(dot(squares, weights)) / total};
}

function latexSummary({pairs, divergence}: Pick<ExpectedUtility, "pairs" | "divergence">): string {
  const spread = (value?: Expectation): string => (value ? latexMeasurement(value.mean, value.sd) : "-");
  const share = (value?: number): string => value?.toFixed(3) ?? "-";
  return latexTable([
    ["Models", "$|\\ln B|$", "Decisivity", "$|\\ln B|$, viable", "Decisivity, viable", "Neither viable"],
    ...pairs.map((pair) => [
      escapeLatex(pair.name),
      spread(pair.separation),
      share(pair.decisivity.mean),
      spread(pair.viable?.separation),
      share(pair.viable?.decisivity.mean),
      share(pair.neitherViable)
    ]),
    ["$D_{\\mathrm{KL}}$", spread(divergence), "", "", "", ""]
  ]);
}

/** Averages a survey's verdicts over the possible truths. It is cheap, so thresholds can move freely. */
export function expectedUtility(
  evidence: FutureEvidence,
  {threshold = 5, viableWithin = 5, reference}: UtilityOptions = {}
): ExpectedUtility {
  const {truths, models, logEvidence, shortfall} = evidence;
  const {weights, count} = truths;
  checkNumber("The threshold", threshold, {min: 0});
  checkNumber("viableWithin", viableWithin, {above: 0});
  if (models.length < 2) throw new InputError("A decision needs at least two models.");
  if (reference !== undefined && !models.includes(reference)) throw unknownName("model", reference, models);
  const isViable = (i: number, m: number): boolean => shortfall.get(i, m) < viableWithin;
  const decided = (values: Float64Array): Float64Array => values.map((value) => Number(value >= threshold));

  function compare(a: number, b: number): PairUtility {
    const values = tabulate(count, (i) => Math.abs(logEvidence.get(i, a) - logEvidence.get(i, b)));
    const over = (some: Float64Array) => ({
      separation: expectation(values, some),
      decisivity: expectation(decided(values), some)
    });
    const kept = weights.map((weight, i) => (isViable(i, a) || isViable(i, b) ? weight : 0));
    const neitherViable = sum(weights.map((weight, i) => weight - kept[i]));
    return {
      name: `${models[a]} vs ${models[b]}`,
      first: models[a],
      second: models[b],
      ...over(weights),
      viable: sum(kept) > 0 ? over(kept) : undefined,
      neitherViable,
      values
    };
  }
  const wanted = (a: number, b: number): boolean =>
    reference === undefined ? a < b : models[a] === reference && a !== b;
  const pairs = models.flatMap((_, a) => models.flatMap((_, b) => (wanted(a, b) ? [compare(a, b)] : [])));
  const divergence = expectation(evidence.divergence, weights);
  const ceiling = Math.log(truths.effectiveSize);
  const saturated = `The information gain of ${divergence.mean.toFixed(1)} nats is near the ${ceiling.toFixed(1)} that this chain can show, so it is a lower bound. Use a longer chain.`;

  function convergence(steps = 50): Table {
    const series = pairs.flatMap((pair) => [
      {quantity: "separation", pair: pair.name, values: pair.values},
      {quantity: "decisivity", pair: pair.name, values: decided(pair.values)}
    ]);
    series.push({quantity: "divergence", pair: "", values: evidence.divergence});
    const lengths = new Set(
      tabulate(checkNumber("The number of steps", steps, {min: 1, integer: true}), (k) =>
        Math.ceil((count * (k + 1)) / steps)
      )
    );
    const prefixes = [...lengths].map((length) => weights.subarray(0, length)).filter((some) => sum(some) > 0);
    return table(
      series.flatMap(({values, ...labels}) =>
        prefixes.map((some) => ({count: some.length, ...labels, ...expectation(values, some)}))
      )
    );
  }

  return {
    pairs,
    divergence,
    threshold,
    warnings: [...evidence.warnings, ...(divergence.mean > ceiling - 2 ? [saturated] : [])],
    table: () =>
      table(
        pairs.map(({first, second, separation, decisivity, viable, neitherViable}) => ({
          first,
          second,
          separation: separation.mean,
          separationSd: separation.sd,
          decisivity: decisivity.mean,
          viableSeparation: viable?.separation.mean ?? null,
          viableSeparationSd: viable?.separation.sd ?? null,
          viableDecisivity: viable?.decisivity.mean ?? null,
          neitherViable
        }))
      ),
    pointTable: () =>
      orderedTable([
        ["chain weight", weights],
        ...truths.names.map((name) => [name, truths.column(name)] as const),
        ...models.map((name, m) => [`log evidence: ${name}`, logEvidence.getColumn(m)] as const),
        ...models.map((name, m) => [`viable: ${name}`, tabulate(count, (i) => Number(isViable(i, m)))] as const),
        ...pairs.map((pair) => [`separation: ${pair.name}`, pair.values] as const),
        ["KL divergence", evidence.divergence]
      ]),
    convergence,
    latex: () => latexSummary({pairs, divergence})
  };
}
