import {InputError} from "../core/errors.js";
import {table, type Table} from "../io/table.js";
import type {ToyOptions} from "./inference/toys.js";
import {distanceFromTruth, searchQuboStrength} from "./qubo/strength.js";
import {unfoldQubo} from "./qubo/unfold.js";
import {unfoldBayes, unfoldBinByBin, unfoldInversion, unfoldSvd, unfoldTikhonov} from "./unfold/index.js";
import type {CountsLike, ResponseLike, UnfoldedSpectrum, UnfoldOptions} from "./unfold/index.js";

/** Every method's result on one problem whose truth is known. */
export interface UnfoldingComparison {
  readonly truth: Float64Array;
  /** A method that refuses the problem has no entry, and its reason is among the warnings. */
  readonly results: readonly {readonly name: string; readonly spectrum: UnfoldedSpectrum; readonly distance: number}[];
  /** The strength that QUBO was given. */
  readonly strength: number;
  readonly warnings: readonly string[];
  /** A row for each method: its `name`, its `setting`, and its `distance` from the truth. */
  table(): Table;
}

export interface ComparisonOptions extends UnfoldOptions, ToyOptions {
  /** The weight of QUBO's penalty: 0 unless given. */
  readonly strength?: number;
  /** A second simulated experiment, on which to tune that strength instead. */
  readonly rehearsal?: {readonly measured: CountsLike; readonly truth: ArrayLike<number>};
}

/** Unfolds with all six methods, each at its default setting. None of them is shown the truth. */
export async function compareUnfoldings(
  response: ResponseLike,
  measured: CountsLike,
  truth: ArrayLike<number>,
  {rehearsal, strength = 0, ...options}: ComparisonOptions = {}
): Promise<UnfoldingComparison> {
  async function qubo(): Promise<UnfoldedSpectrum> {
    const quick = {...options, reads: 2, sweeps: 200};
    if (rehearsal) ({strength} = await searchQuboStrength(response, rehearsal.measured, rehearsal.truth, quick));
    return unfoldQubo(response, measured, {...options, reads: 10, strength});
  }
  const methods = {
    inversion: unfoldInversion,
    "bin-by-bin": unfoldBinByBin,
    Bayes: unfoldBayes,
    Tikhonov: unfoldTikhonov,
    SVD: unfoldSvd,
    QUBO: qubo
  };
  const results: UnfoldingComparison["results"][number][] = [];
  const warnings = [];
  for (const [name, unfold] of Object.entries(methods)) {
    try {
      const spectrum = await unfold(response, measured, options);
      results.push({name, spectrum, distance: distanceFromTruth(spectrum.values, truth)});
    } catch (error) {
      if (!(error instanceof InputError) || (name === "QUBO" && results.length === 0)) throw error;
      warnings.push(`${name} is left out. ${error.message}`);
    }
  }
  const rows = results.map(({name, spectrum, distance}) => ({name, setting: spectrum.method, distance}));
  return {truth: Float64Array.from(truth), results, strength, warnings, table: () => table(rows)};
}
