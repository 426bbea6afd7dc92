import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {logSpaced} from "../../core/lookup.js";
import {rounded} from "../../core/numbers.js";
import type {Progress} from "../../core/work.js";
import {table, type Table} from "../../io/table.js";
import {decomposeGaussian, type GaussianDecomposition} from "../../solve/gaussian/decomposition.js";
import {innovationOf} from "../../solve/gaussian/problem.js";
import {pushForward} from "../../solve/gaussian/pushforward.js";
import {trainGaussian} from "../../solve/gaussian/training.js";
import {
  densityCorrelation,
  densityMean,
  gravityDeviance,
  surveyNoise,
  varianceOf,
  type GravityOptions
} from "./inversion.js";
import type {GravityProblem} from "./problem.js";

/** The best prior for one correlation length. */
export interface GravityFit {
  readonly length: number;
  readonly priorSd: number;
  readonly noise: number;
  readonly priorMean: number;
  /** See `gravityDeviance`; the lowest is the best. */
  readonly deviance: number;
  readonly rootMeanSquareError: number;
  readonly converged: boolean;
}

export interface GravityTraining {
  readonly fits: readonly GravityFit[];
  readonly best: GravityFit;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  table(): Table;
}

export interface GravityTrainingOptions extends GravityOptions {
  /** The correlation lengths to try: by default six, from about one cell to the width of the body. */
  readonly lengths?: ArrayLike<number>;
  /** Whether to fit the noise too. Otherwise the prior's spread is sought between 1 and 100,000 kg/m³. */
  readonly fitNoise?: boolean;
}

function defaultLengths({centres, grid}: GravityProblem): number[] {
  const width = Math.max(...[0, 1, 2].map((axis) => centres.maxColumn(axis) - centres.minColumn(axis)));
  const shortest = grid ? Math.min(...grid.spacing) : width / Math.cbrt(centres.rows) / 2;
  return Array.from(logSpaced(shortest, Math.max(width, 4 * shortest), 6), (length) => rounded(length, 2));
}

function compare(fits: readonly GravityFit[]): GravityTraining {
  const lengths = fits.map(({length}) => length);
  const best = fits.reduce((lowest, fit) => (fit.deviance < lowest.deviance ? fit : lowest));
  const outermost = lengths.length > 2 && [Math.min(...lengths), Math.max(...lengths)].includes(best.length);
  const warnings = [
    outermost && `The best length, ${best.length} m, is at an end of those tried. Try some beyond it.`,
    !best.converged &&
      `The best prior spread, ${best.priorSd.toPrecision(3)} kg/m³, is at an end of the range searched.`
  ].filter((warning) => warning !== false);
  const rows = fits.map(({length, priorSd, noise, priorMean, deviance, rootMeanSquareError}) => ({
    length,
    prior_sd: priorSd,
    noise,
    prior_mean: priorMean,
    deviance,
    rmse: rootMeanSquareError
  }));
  return {fits, best, converged: best.converged, warnings, table: () => table(rows)};
}

/** A problem decomposed at several correlation lengths. Training with another noise or trend then costs little. */
export class GravityLengths {
  /** @internal */
  constructor(
    readonly problem: GravityProblem,
    readonly lengths: Float64Array,
    readonly decompositions: readonly GaussianDecomposition[]
  ) {}

  train(options: Omit<GravityTrainingOptions, "lengths" | "kernel"> = {}): GravityTraining {
    const innovation = innovationOf(this.problem.forward, densityMean(this.problem, options));
    const search = options.fitNoise ? ({vary: "both", range: [1e-2, 1e14]} as const) : ({range: [1, 1e10]} as const);
    const noiseScale = varianceOf("The noise", options.noise ?? surveyNoise(this.problem).level);
    const fits = this.decompositions.map((decomposition, k) => {
      const {posterior, converged} = trainGaussian(decomposition, innovation, {...search, noiseScale});
      return {
        length: this.lengths[k],
        priorSd: Math.sqrt(posterior.priorScale),
        noise: Math.sqrt(posterior.noiseScale),
        priorMean: posterior.trend?.coefficients[0] ?? options.priorMean ?? 0,
        deviance: gravityDeviance(posterior),
        rootMeanSquareError: posterior.rootMeanSquareError,
        converged
      };
    });
    return compare(fits);
  }
}

/** The costly half of training. It keeps only matrices of stations by stations. */
export async function gravityLengths(
  problem: GravityProblem,
  options: GravityTrainingOptions = {}
): Promise<GravityLengths> {
  const lengths = checkVector("The lengths", options.lengths ?? defaultLengths(problem), {above: 0});
  if (lengths.length === 0) throw new InputError("Give at least one correlation length to try.");
  const decompositions: GaussianDecomposition[] = [];
  const onProgress = (progress: Progress) =>
    options.onProgress?.({
      ...progress,
      stage: `length ${decompositions.length + 1} of ${lengths.length}, ${progress.stage}`
    });
  const work = {signal: options.signal, onProgress, evidenceOnly: true};
  const slimAt = async (length: number) =>
    (await pushForward(problem.forward, densityCorrelation(problem, {...options, length}), work)).slim();
  for (const length of lengths)
    decompositions.push(await decomposeGaussian(await slimAt(length), surveyNoise(problem).shape, work));
  return new GravityLengths(problem, lengths, decompositions);
}

/** For each correlation length, the prior's spread and mean that maximise the evidence. */
export async function trainGravity(
  problem: GravityProblem,
  options: GravityTrainingOptions = {}
): Promise<GravityTraining> {
  return (await gravityLengths(problem, options)).train(options);
}
