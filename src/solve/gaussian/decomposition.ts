import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import type {WorkOptions} from "../../core/work.js";
import type {Covariance, CovarianceLike} from "../../prior/covariance/covariance.js";
import {dataSideModes, stateSideModes, type GaussianScales, type Modes} from "./factorisation.js";
import {GaussianPosterior} from "./posterior.js";
import {innovationOf, noiseOf, type GaussianData, type Innovation} from "./problem.js";
import type {Pushforward} from "./pushforward.js";
import {Update} from "./update.js";

export interface ConditionOptions extends GaussianScales {
  /** Whether errors allow for the trend having been fitted: true unless given. If false, it is taken as known. */
  readonly trendUncertainty?: boolean;
}

export function checkScales({priorScale = 1, noiseScale = 1}: GaussianScales): Required<GaussianScales> {
  return {
    priorScale: checkNumber("The prior scale", priorScale, {above: 0}),
    noiseScale: checkNumber("The noise scale", noiseScale, {above: 0})
  };
}

/** A problem's two covariances, diagonalised together. New scales, data, prior mean or trend need no new one. */
export class GaussianDecomposition {
  /** @internal */
  constructor(
    readonly pushforward: Pushforward,
    readonly noise: Covariance,
    readonly modes: Modes
  ) {}

  /** The posterior. Passing another posterior's `innovation` saves checking and predicting the same data again. */
  condition(data: GaussianData | Innovation, options: ConditionOptions = {}): GaussianPosterior {
    const {pushforward, noise, modes} = this;
    const innovation = "surprise" in data ? data : innovationOf(pushforward.forward, data);
    if (String(innovation.forward.shape) !== String(pushforward.forward.shape)) {
      throw new InputError("The data and the decomposition belong to different forward operators.");
    }
    const {priorScale, noiseScale} = checkScales(options);
    const update = new Update(modes, modes.at(priorScale, noiseScale), innovation);
    const refit = Boolean(innovation.trend) && (options.trendUncertainty ?? true);
    return new GaussianPosterior({update, prior: pushforward.prior, noise, priorScale, noiseScale, refit});
  }
}

/** Decomposes a problem once for every scale. `evidenceOnly` puts off the part that means and errors need. */
export async function decomposeGaussian(
  pushforward: Pushforward,
  noiseCovariance: CovarianceLike,
  options: WorkOptions & {readonly evidenceOnly?: boolean} = {}
): Promise<GaussianDecomposition> {
  options.signal?.throwIfAborted();
  const noise = noiseOf(noiseCovariance, pushforward.forward.shape[0]);
  const modes = stateSideModes(pushforward, noise) ?? dataSideModes(pushforward, noise);
  if (!options.evidenceOnly) await modes.loadings.prepare(options);
  return new GaussianDecomposition(pushforward, noise, modes);
}
