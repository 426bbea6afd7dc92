import type {Random} from "../../core/random.js";
import {checkSameValue} from "../../store/resume.js";
import {findStart, type Chain, type ChainState} from "./chain.js";
import type {SampledDensity} from "./density.js";
import type {Settings} from "./settings.js";

export interface EnsembleKernel {
  readonly positions: Float64Array[];
  readonly logDensities: Float64Array;
}

export const ENSEMBLE_STATISTICS = ["logDensity", "acceptance"];

/** Goodman and Weare's affine-invariant sampler: each walker stretches towards or away from one in the other half. */
export class Ensemble implements Chain<EnsembleKernel> {
  readonly #kernel: EnsembleKernel;
  readonly #accepted: Uint8Array;
  readonly #proposal: Float64Array;

  constructor(
    readonly density: SampledDensity,
    readonly settings: Settings,
    readonly stream: Random,
    {outset, kernel}: ChainState<EnsembleKernel>
  ) {
    this.#accepted = new Uint8Array(settings.walkers);
    this.#proposal = new Float64Array(density.size);
    if (kernel) {
      checkSameValue("the log density", kernel.logDensities[0], density.evaluate(kernel.positions[0]));
      this.#kernel = structuredClone(kernel);
      return;
    }
    const {centres} = outset;
    // Walkers that began at one point could never part.
    const radius = outset.radius || (centres.length < settings.walkers ? 1e-4 : 0);
    const positions = Array.from(this.#accepted, () => new Float64Array(density.size));
    const logDensities = Float64Array.from(positions, (position, k) =>
      findStart(density, centres[k % centres.length], radius, stream, position)
    );
    this.#kernel = {positions, logDensities};
  }

  /** A walker left far below the rest seldom finds its way back, so halfway through warm-up it joins one of them. */
  #recallStragglers(): void {
    const {positions, logDensities} = this.#kernel;
    const floor = logDensities.toSorted()[positions.length >> 1] - 20 - 2 * this.density.size;
    const leaders = [...positions.keys()].filter((k) => logDensities[k] >= floor);
    positions.forEach((position, k) => {
      if (logDensities[k] >= floor) return;
      const leader = leaders[this.stream.integer(leaders.length)];
      logDensities[k] = findStart(this.density, positions[leader], 1e-6, this.stream, position);
    });
  }

  advance(done: number): void {
    const {positions, logDensities} = this.#kernel;
    const {stream, settings} = this;
    const proposal = this.#proposal;
    const half = positions.length >> 1;
    for (let k = 0; k < positions.length; k++) {
      const walker = positions[k];
      const partner = positions[k < half ? half + stream.integer(positions.length - half) : stream.integer(half)];
      const stretch = (stream.uniform() + 1) ** 2 / 2;
      for (let i = 0; i < proposal.length; i++) proposal[i] = partner[i] + stretch * (walker[i] - partner[i]);
      const logDensity = this.density.evaluate(proposal);
      const accepted =
        Math.log(stream.uniform()) < (proposal.length - 1) * Math.log(stretch) + logDensity - logDensities[k];
      this.#accepted[k] = Number(accepted);
      if (accepted) walker.set(proposal);
      if (accepted) logDensities[k] = logDensity;
    }
    if (done + 1 === (settings.warmup * settings.thin) >> 1) this.#recallStragglers();
  }

  position(walker: number): Float64Array {
    return this.#kernel.positions[walker];
  }

  describe(walker: number, out: Float64Array, at: number): void {
    out[at] = this.#kernel.logDensities[walker];
    out[at + 1] = this.#accepted[walker];
  }

  save(): EnsembleKernel {
    return structuredClone(this.#kernel);
  }
}
