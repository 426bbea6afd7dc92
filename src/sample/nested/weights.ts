// Each shell is a stratum of a plain Monte Carlo integral: a point in it stands for the volume that its bound proposes
// from, over the number of proposals made. The noise in a shell's volume is therefore part of the stated error.
import {logSumExp} from "../../core/special/index.js";
import {sum} from "../../linalg/vector.js";
import {logProposalVolume} from "./bound.js";
import type {Standing} from "./state.js";

/** How the evidence is shared among the shells. Each vector has an entry for each of them. */
export interface Shares {
  readonly logEvidence: number;
  readonly counts: Float64Array;
  readonly proposals: Float64Array;
  /** The log of the volume that one point stands for. */
  readonly logPointVolumes: Float64Array;
  /** The sums of the points' shares of the evidence, and of those squared. */
  readonly shares: Float64Array;
  readonly squares: Float64Array;
}

/** Running sums of each shell's likelihoods: of all the points, or with `laterOnly` of those drawn since exploration ended. */
export class ShellSums {
  readonly #counts: Float64Array;
  /** The sums are in units of the highest likelihood in the shell, of which this is the log. */
  readonly #peaks: Float64Array;
  readonly #sums: Float64Array;
  readonly #squares: Float64Array;
  #next: number;

  constructor(
    {shells, explored = 0}: Standing,
    readonly temperature: number,
    readonly laterOnly: boolean
  ) {
    [this.#counts, this.#sums, this.#squares] = [0, 0, 0].map(() => new Float64Array(shells.length));
    this.#peaks = new Float64Array(shells.length).fill(-Infinity);
    this.#next = laterOnly ? explored : 0;
  }

  #add(home: number, level: number): void {
    this.#counts[home]++;
    if (level === -Infinity) return;
    const rise = level - this.#peaks[home];
    const ratio = Math.exp(-Math.abs(rise));
    if (rise > 0) {
      this.#peaks[home] = level;
      this.#sums[home] = this.#sums[home] * ratio + 1;
      this.#squares[home] = this.#squares[home] * ratio * ratio + 1;
    } else {
      this.#sums[home] += ratio;
      this.#squares[home] += ratio * ratio;
    }
  }

  /** Takes in the points that are new since the last call. The older ones must have kept their homes. */
  update({shells}: Standing, homes: ArrayLike<number>, logLikelihoods: Float64Array): Shares {
    for (let row = this.#next; row < homes.length; row++)
      if (homes[row] >= 0) this.#add(homes[row], logLikelihoods[row] / this.temperature);
    this.#next = homes.length;
    const {laterOnly} = this;
    const counts = this.#counts.slice();
    const proposals = Float64Array.from(
      shells,
      ({proposals: [exploring, sampling]}) => sampling + (laterOnly ? 0 : exploring)
    );
    // Proposing stops at a success, which would flatter the rate of success if that last one were counted.
    const fair = proposals.map((made, k) => (laterOnly && counts[k] > 1 ? (made - 1) / (1 - 1 / counts[k]) : made));
    const logPointVolumes = fair.map((made, k) => logProposalVolume(shells[k].bound) - Math.log(made));
    const logUnits = this.#peaks.map((peak, k) => (peak > -Infinity ? peak + logPointVolumes[k] : peak));
    const logEvidence = logSumExp(logUnits.map((logUnit, k) => logUnit + Math.log(this.#sums[k])));
    const units = logUnits.map((logUnit) => (logUnit > -Infinity ? Math.exp(logUnit - logEvidence) : 0));
    const shares = units.map((unit, k) => unit * this.#sums[k]);
    const squares = units.map((unit, k) => unit * unit * this.#squares[k]);
    return {logEvidence, counts, proposals, logPointVolumes, shares, squares};
  }
}

export interface Weighing extends Shares {
  /** The points that count, with the log of the volume and of the evidence that each stands for. */
  readonly rows: Int32Array;
  readonly logVolumes: Float64Array;
  readonly logWeights: Float64Array;
}

/** Weighs all the points, or with `laterOnly` those drawn since exploration ended. */
export function weigh(
  standing: Standing,
  homes: ArrayLike<number>,
  logLikelihoods: Float64Array,
  temperature: number,
  laterOnly = false
): Weighing {
  const shares = new ShellSums(standing, temperature, laterOnly).update(standing, homes, logLikelihoods);
  const length = sum(shares.counts);
  const [rows, logVolumes, logWeights] = [new Int32Array(length), new Float64Array(length), new Float64Array(length)];
  for (let row = laterOnly ? (standing.explored ?? 0) : 0, i = 0; i < length; row++) {
    if (homes[row] < 0) continue;
    logVolumes[i] = shares.logPointVolumes[homes[row]];
    logWeights[i] = logVolumes[i] + logLikelihoods[row] / temperature;
    rows[i++] = row;
  }
  return {...shares, rows, logVolumes, logWeights};
}

/** The standard error of the log evidence. */
export function logEvidenceError({shares, squares, proposals}: Shares): number {
  const variance = shares.reduce((total, share, k) => total + (share ? squares[k] - share ** 2 / proposals[k] : 0), 0);
  return Math.sqrt(Math.max(0, variance));
}
