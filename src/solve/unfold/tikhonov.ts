import {checkNumber, checkVector} from "../../core/check.js";
import {lazy} from "../../core/lazy.js";
import {rounded} from "../../core/numbers.js";
import {binDifferences} from "./differences.js";
import {lCurve, lCurvePoint, type LCurve, type LCurvePoint} from "./l-curve.js";
import {PenalisedFit} from "./penalised.js";
import {
  unfoldingProblem,
  type CountsLike,
  type ResponseLike,
  type UnfoldingProblem,
  type UnfoldOptions
} from "./problem.js";
import type {UnfoldedSpectrum} from "./spectrum.js";

export interface TikhonovOptions extends UnfoldOptions {
  /** What is penalised: the size (0), the slope (1) or, unless given, the curvature (2). */
  readonly order?: number;
  /** The spectrum from which departures are penalised; zero unless given. */
  readonly bias?: ArrayLike<number>;
}

/** The spectra that minimise chi-square + strength^2 |L (x - bias)|^2, for every strength, from one decomposition. */
export class TikhonovPath {
  readonly #fit: PenalisedFit;
  readonly #wholeCurve = lazy(() => lCurve(this.#fit));

  /** @internal */
  constructor(problem: UnfoldingProblem, {order = 2, bias}: TikhonovOptions) {
    const {truthBinning, fitVariance} = problem;
    checkNumber("The order", order, {integer: true, min: 0, max: 2});
    this.#fit = new PenalisedFit(problem, {
      whitening: fitVariance.map((variance) => variance ** -0.5),
      penalty: order === 0 ? undefined : binDifferences(truthBinning, order),
      bias: bias && checkVector("The bias", bias, {length: truthBinning.size})
    });
  }

  /** The spectrum at a strength; without one, at the strength that the L-curve suggests. */
  at(strength?: number): UnfoldedSpectrum {
    const chosen = checkNumber("The strength", strength ?? this.lCurve().suggested.strength, {min: 0});
    const guessed = strength === undefined && !this.lCurve().clear;
    const warning =
      "The L-curve has no clear corner, so the strength is the one under which the data are most probable.";
    return this.#fit.at(chosen, {
      method: `Tikhonov, strength ${rounded(chosen)}`,
      warnings: guessed ? [warning] : []
    });
  }

  /** Where one strength lies on the L-curve. */
  point(strength: number): LCurvePoint {
    return lCurvePoint(this.#fit, checkNumber("The strength", strength, {min: 0}));
  }

  /** The L-curve at these strengths; by default, over the whole range in which the strength matters. */
  lCurve(strengths?: ArrayLike<number>): LCurve {
    return strengths ? lCurve(this.#fit, strengths) : this.#wholeCurve();
  }
}

/** Tikhonov unfolding for any strength: `tikhonovPath(response, measured).at(0.1)`. */
export function tikhonovPath(
  response: ResponseLike,
  measured: CountsLike,
  options: TikhonovOptions = {}
): TikhonovPath {
  return new TikhonovPath(unfoldingProblem(response, measured, options), options);
}

/** Least squares with a penalty on roughness. Without a `strength`, the L-curve chooses one. */
export function unfoldTikhonov(
  response: ResponseLike,
  measured: CountsLike,
  options: TikhonovOptions & {readonly strength?: number} = {}
): UnfoldedSpectrum {
  return tikhonovPath(response, measured, options).at(options.strength);
}
