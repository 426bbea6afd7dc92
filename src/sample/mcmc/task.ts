import {Random} from "../../core/random.js";
import {Pacer} from "../../core/work.js";
import type {Target} from "../../model/target.js";
import {defineTask} from "../../parallel/executor.js";
import type {Chain, ChainState} from "./chain.js";
import {SampledDensity} from "./density.js";
import {Ensemble, ENSEMBLE_STATISTICS, type EnsembleKernel} from "./ensemble.js";
import {HamiltonianChain, hamiltonianStatistics, type HamiltonianKernel} from "./hamiltonian-chain.js";
import type {Settings} from "./settings.js";

/** What a chain did since it last reported. */
export interface Segment {
  /** For each iteration and each walker, the parameters and then the statistics. */
  readonly records: Float64Array;
  /** Whether those iterations were warm-up. */
  readonly warmup: boolean;
  /** Absent if the chain failed in the middle of an iteration. */
  readonly state?: ChainState;
}

export const statisticNames = (settings: Settings): string[] =>
  settings.method === "ensemble" ? ENSEMBLE_STATISTICS : hamiltonianStatistics(settings);

/** Milliseconds to a chain's first report, and between later ones. */
const [FIRST_REPORT, LATER_REPORTS] = [5, 100];

/** Gathers the records of a chain in motion, and cuts them into segments. */
class Recorder {
  readonly #density: SampledDensity;
  readonly #stream: Random;
  readonly #chain: Chain<unknown>;
  readonly #point: Float64Array;
  readonly #width: number;
  #records = new Float64Array(2 ** 12);
  #used = 0;
  iteration: number;

  constructor(
    target: Target,
    readonly settings: Settings,
    readonly from: ChainState
  ) {
    const density = (this.#density = new SampledDensity(target, settings.onNaN));
    const stream = (this.#stream = new Random(from.random));
    this.#chain =
      settings.method === "ensemble"
        ? new Ensemble(density, settings, stream, from as ChainState<EnsembleKernel>)
        : new HamiltonianChain(density, settings, stream, from as ChainState<HamiltonianKernel>);
    // The call that checks a resumed chain is not counted, so that the count does not depend on interruptions.
    if (from.kernel) density.calls = from.calls;
    this.#point = new Float64Array(target.names.length);
    this.#width = target.names.length + statisticNames(settings).length;
    this.iteration = from.iteration;
  }

  /** Iterates until `end`, or until the pacer wants the thread back. */
  run(end: number, pace: Pacer): void {
    const {thin, walkers} = this.settings;
    do {
      for (let step = 0; step < thin; step++) this.#chain.advance(this.iteration * thin + step);
      for (let walker = 0; walker < walkers; walker++) this.#record(walker);
    } while (++this.iteration < end && !pace.due());
  }

  #record(walker: number): void {
    if (this.#used + this.#width > this.#records.length) {
      const larger = new Float64Array(4 * (this.#used + this.#width));
      larger.set(this.#records);
      this.#records = larger;
    }
    const point = this.#density.map.constrain(this.#chain.position(walker), this.#point);
    for (let i = 0; i < point.length; i++) this.#records[this.#used + i] = point[i];
    this.#chain.describe(walker, this.#records, this.#used + point.length);
    this.#used += this.#width;
  }

  cut(intact = true): Segment {
    const {iteration} = this;
    const records = this.#records.slice(0, this.#used);
    const {calls} = this.#density;
    this.#used = 0;
    const state = intact
      ? {iteration, calls, random: this.#stream.state, outset: this.from.outset, kernel: this.#chain.save()}
      : undefined;
    return {records, warmup: iteration <= this.settings.warmup, state};
  }
}

/** Throws a ResumeError unless a saved chain's density is what it was. */
export function checkChain(target: Target, settings: Settings, state: ChainState): void {
  if (state.kernel) new Recorder(target, settings, state);
}

/** Carries a chain on to iteration `end`. It publishes segments as it goes, and returns the last. */
export const advanceChain = defineTask<
  {target: Target; settings: Settings},
  {from: ChainState; end: number},
  Segment,
  Segment
>("mcmc.advanceChain", async ({target, settings}, {from, end}, {signal, publish}) => {
  const pace = new Pacer({signal});
  const recorder = new Recorder(target, settings, from);
  let reportAt = performance.now() + FIRST_REPORT;
  try {
    for (;;) {
      const stop = recorder.iteration < settings.warmup ? settings.warmup : end;
      recorder.run(stop, pace);
      if (recorder.iteration === end) return recorder.cut();
      const overdue = performance.now() >= reportAt;
      if (overdue) reportAt = performance.now() + LATER_REPORTS;
      if (overdue || recorder.iteration === stop) publish(recorder.cut());
      if (pace.due()) await pace.pause();
    }
  } catch (error) {
    if (!signal.aborted) publish(recorder.cut(false));
    throw error;
  }
});
