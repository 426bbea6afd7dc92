import {checkChoice, checkVector} from "../../core/check.js";
import {findMinimum} from "../../core/minimum.js";
import {checkScales, type ConditionOptions, type GaussianDecomposition} from "./decomposition.js";
import type {GaussianPosterior} from "./posterior.js";
import {innovationOf, type GaussianData, type Innovation} from "./problem.js";

export interface TrainingOptions extends ConditionOptions {
  /** Which scale to fit: "prior" unless given. The other stays as given. */
  readonly vary?: "prior" | "noise" | "both";
  /** Where to look for that scale, or with "both" for the prior's over the noise's: by default, 1e8 times either way. */
  readonly range?: readonly [number, number];
}

export interface TrainedScales {
  readonly priorScale: number;
  readonly noiseScale: number;
  readonly posterior: GaussianPosterior;
  /** False if the evidence is highest at an end of the range. */
  readonly converged: boolean;
  readonly warnings: readonly string[];
}

/** The scales that maximise the evidence, with any trend refitted at each. No step touches the unknowns. */
export function trainGaussian(
  decomposition: GaussianDecomposition,
  data: GaussianData | Innovation,
  options: TrainingOptions = {}
): TrainedScales {
  const vary = checkChoice("scale to vary", options.vary ?? "prior", ["prior", "noise", "both"]);
  const {priorScale: a, noiseScale: b} = checkScales(options);
  const centre = {prior: a, noise: b, both: a / b}[vary];
  const [low, high] = checkVector("The range", options.range ?? [centre / 1e8, centre * 1e8], {
    above: 0,
    length: 2
  }).map(Math.log);
  const innovation = "surprise" in data ? data : innovationOf(decomposition.pushforward.forward, data);
  const at = (priorScale: number, noiseScale: number) =>
    decomposition.condition(innovation, {...options, priorScale, noiseScale});
  function posteriorAt(logScale: number): GaussianPosterior {
    const scale = Math.exp(logScale);
    if (vary !== "both") return vary === "prior" ? at(scale, b) : at(a, scale);
    // At a fixed ratio, the best common factor is the one that brings the reduced chi-square to 1.
    const common = at(scale, 1).reducedChiSquare || b;
    return at(scale * common, common);
  }
  const {x} = findMinimum((logScale) => -posteriorAt(logScale).logEvidence, [low, high], {scan: 41, tolerance: 1e-7});
  const posterior = posteriorAt(x);
  const converged = Math.min(x - low, high - x) > 1e-3;
  const atEnd = `The evidence is highest at the ${x - low < high - x ? "lower" : "upper"} end of the range searched, so the data do not fix this scale.`;
  const warnings = [...posterior.warnings, ...(converged ? [] : [atEnd])];
  return {priorScale: posterior.priorScale, noiseScale: posterior.noiseScale, posterior, converged, warnings};
}
