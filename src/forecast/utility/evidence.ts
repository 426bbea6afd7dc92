import {checkChoice, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {listed} from "../../core/names.js";
import {gaussianLogDensity} from "../../core/special/normal.js";
import {Pacer, type WorkOptions} from "../../core/work.js";
import {FisherMatrix} from "../../likelihood/fisher.js";
import {cholesky} from "../../linalg/cholesky.js";
import {addScaledMatrix, checkSymmetric, diagonalMatrix, submatrix} from "../../linalg/dense.js";
import {DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {gather} from "../../linalg/vector.js";
import {Draws} from "../../model/draws/draws.js";
import {SampleTerms, tilt} from "./quadratic.js";

/** How well the future survey measures the parameters. A named matrix is matched by name, and the rest of it marginalised. */
export type FutureErrors = FisherMatrix | MatrixLike | {readonly errors: ArrayLike<number>};

export interface FutureEvidenceOptions extends WorkOptions {
  /** A Fisher matrix or independent errors; or a function that gives them for each possible truth. */
  readonly forecast: FutureErrors | ((truth: Float64Array) => FutureErrors);
  /** "samples" averages the likelihood over a model's samples; "kde" smooths them first, for a survey sharper than their gaps. */
  readonly estimator?: "samples" | "kde";
  /** Parameters whose flat prior in the chain is to become flat in the logarithm: each weight is divided by them. */
  readonly logUniform?: readonly string[];
}

/** What a survey would find, were each of today's draws the truth. */
export interface FutureEvidence {
  readonly truths: Draws;
  readonly models: readonly string[];
  /** Each model's samples, under the chain's names. A table that was read back has none. */
  readonly samples?: Readonly<Record<string, Draws>>;
  /** A row for each truth and a column for each model. */
  readonly logEvidence: DenseMatrix;
  /** Likewise: how far the log likelihood of the model's best sample lies below the peak. */
  readonly shortfall: DenseMatrix;
  /** For each truth, the Kullback-Leibler divergence from today's posterior to the future one, in nats. */
  readonly divergence: Float64Array;
  readonly warnings: readonly string[];
}

interface Gaussian {
  readonly precision: DenseMatrix;
  readonly logPeak: number;
  covariance(): DenseMatrix;
}

const logPeak = (size: number, logDeterminant: number): number => gaussianLogDensity(0, -logDeterminant, size);

function futureGaussian(given: FutureErrors, names: readonly string[]): Gaussian {
  const what = "The forecast's Fisher matrix";
  const {length} = names;
  let precision: DenseMatrix;
  if (given instanceof FisherMatrix) precision = given.keep(names).matrix;
  else if (!("errors" in given)) precision = checkSymmetric(what, given);
  else
    precision = diagonalMatrix(
      checkVector("The forecast's errors", given.errors, {length, above: 0}).map((error) => error ** -2)
    );
  if (precision.rows !== length)
    throw new InputError(`${what} has ${precision.rows} rows, but the chain has ${length} parameters.`);
  const factor = cholesky(precision, {what});
  return {precision, logPeak: logPeak(length, factor.logDeterminant), covariance: lazy(() => factor.inverse())};
}

/** The likelihood convolved with a kernel, which is the same as smoothing the samples. */
function widened({covariance}: Gaussian, kernel: Float64Array): Omit<Gaussian, "covariance"> {
  const factor = cholesky(addScaledMatrix(diagonalMatrix(kernel), 1, covariance()));
  return {precision: factor.inverse(), logPeak: logPeak(kernel.length, -factor.logDeterminant)};
}

/** The squares of the bandwidths, by the normal reference rule. */
function kernelVariances(samples: Draws): Float64Array {
  const share = 1.06 * samples.effectiveSize ** (-1 / (samples.names.length + 4));
  return Float64Array.from(samples.names, (name) => share ** 2 * samples.variance(name));
}

function checkDraws(what: string, given: Draws | MatrixLike, names?: readonly string[]): Draws {
  const draws = given instanceof Draws ? given : new Draws(given);
  if (draws.count === 0) throw new InputError(`${what} has no samples.`);
  checkVector(what, draws.values.data);
  if (!names) return draws;
  const isPlaceholder = (name: string): boolean => /^(x\[\d+\]|p\d+)$/.test(name);
  const byPlace =
    [names, draws.names].some((all) => all.every(isPlaceholder)) && !names.every((name) => draws.names.includes(name));
  if (!byPlace) return draws.select(names);
  if (draws.names.length === names.length) return draws.with({names});
  throw new InputError(
    `${what} has ${draws.names.length} columns, but the chain has ${names.length}: ${listed(names)}.`
  );
}

function reweighted(chain: Draws, names: readonly string[]): Draws {
  if (names.length === 0) return chain;
  const columns = names.map((name) => checkVector(`${name}, to have a logarithm,`, chain.column(name), {above: 0}));
  return chain.with({
    logWeights: chain.weights.map((weight, i) => columns.reduce((log, x) => log - Math.log(x[i]), Math.log(weight)))
  });
}

/** Truths are taken so many at a time that their exponents stay in the cache. */
const BLOCK = 32;

/**
 * The evidence that a planned survey would give each rival model, taking each draw of today's posterior as the truth in
 * turn. A model is a set of samples from its prior, matched to the chain by name, or by place if either has no names.
 */
export async function futureEvidence(
  chain: Draws | MatrixLike,
  models: Readonly<Record<string, Draws | MatrixLike>>,
  {forecast, estimator = "samples", logUniform = [], ...work}: FutureEvidenceOptions
): Promise<FutureEvidence> {
  const truths = reweighted(checkDraws("The chain", chain), logUniform);
  const {names, count} = truths;
  const smooth = checkChoice("estimator", estimator, ["samples", "kde"]) === "kde";
  const rivals = Object.entries(models).map(([name, given]) => {
    const samples = checkDraws(`The model "${name}"`, given, names);
    return {name, samples, terms: new SampleTerms(samples), kernel: kernelVariances(samples)};
  });
  const everywhere = typeof forecast === "function" ? undefined : futureGaussian(forecast, names);
  const [today, pace] = [new SampleTerms(truths), new Pacer(work)];
  const [logEvidence, shortfall] = [0, 1].map(() => new DenseMatrix(count, rivals.length));
  const divergence = new Float64Array(count);

  for (let from = 0; from < count; from += BLOCK) {
    const points = Array.from({length: Math.min(BLOCK, count - from)}, (_, n) => truths.values.row(from + n));
    const futures = points.map(
      (point) => everywhere ?? futureGaussian((forecast as (truth: Float64Array) => FutureErrors)(point.slice()), names)
    );
    const against = (terms: SampleTerms, gaussians: readonly Pick<Gaussian, "precision">[]) => {
      const exponents = terms.exponents(
        points,
        gaussians.map(({precision}) => precision)
      );
      return points.map((_, n) => tilt(exponents.row(n), terms.logWeights));
    };
    against(today, futures).forEach(({mean, logMean}, n) => (divergence[from + n] = Math.max(0, mean - logMean)));
    rivals.forEach(({terms, kernel}, m) => {
      const shared = smooth && everywhere ? widened(everywhere, kernel) : undefined;
      const used = smooth ? futures.map((future) => shared ?? widened(future, kernel)) : futures;
      const sharp = against(terms, futures);
      (smooth ? against(terms, used) : sharp).forEach(({logMean}, n) => {
        logEvidence.set(from + n, m, used[n].logPeak + logMean);
        shortfall.set(from + n, m, Math.max(0, -sharp[n].best));
      });
    });
    if (pace.due()) await pace.pause({done: from, total: count, stage: "evidence"});
  }
  const samples = Object.fromEntries(rivals.map(({name, samples}) => [name, samples]));
  return {truths, models: Object.keys(models), samples, logEvidence, shortfall, divergence, warnings: truths.warnings};
}

/** The evidence at some of the truths, which may repeat. */
export function takeTruths(evidence: FutureEvidence, rows: readonly number[]): FutureEvidence {
  return {
    ...evidence,
    truths: evidence.truths.take(rows),
    logEvidence: submatrix(evidence.logEvidence, {rows}),
    shortfall: submatrix(evidence.shortfall, {rows}),
    divergence: gather(evidence.divergence, rows)
  };
}
