// Importance nested sampling (Lange 2023). Exploration fits ever smaller bounds around the best points so far; then
// the bounds are frozen, and points are added to whichever shell between them lowers the error most.
import {InputError} from "../../core/errors.js";
import {clamp} from "../../core/numbers.js";
import type {Random} from "../../core/random.js";
import {remembered} from "../../core/recent.js";
import {logSumExp} from "../../core/special/index.js";
import type {Pacer} from "../../core/work.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {indexOfLargest} from "../../linalg/statistics.js";
import {concatenate, gather, sum, tabulate} from "../../linalg/vector.js";
import {buildBound, logProposalVolume, propose, rowsInside, type Bound, type Survey} from "./bound.js";
import {fewestPoints} from "./clusters.js";
import type {Evaluated} from "./problem.js";
import type {NestedSettings} from "./settings.js";
import {Archive, type NestedState, type Standing} from "./state.js";
import {ShellSums, weigh} from "./weights.js";

/** The milliseconds to a call above which networks save more time than they take. */
const COSTLY = 0.5;
/** A shell that yields nothing in so many proposals for each point wanted is as good as empty. */
const PATIENCE = 5000;
/**
 * With the live points holding less of the evidence than this, a round that runs out of calls ends exploration: the
 * bounds no longer fit, as around a thin shell, and each further round would cost more and gain less.
 */
const PAST_THE_BULK = 0.3;
/** So many times the live points with no finite likelihood among them, and the search is given up. */
const HOPELESS = 500;

/** Points to evaluate for a shell, and the spare points that stand in for others. */
interface Batch {
  readonly home: number;
  readonly units: DenseMatrix;
  readonly proposals: number;
  readonly recalled: readonly number[];
}

/** A run in motion. Nothing changes until a batch has been evaluated, so its state is whole at every pause. */
export class NestedRun {
  standing: Standing;
  readonly #archive: Archive;
  readonly #size: number;
  /** Once exploration is over no point changes its shell, so each batch need only be added to these. */
  #sums?: readonly ShellSums[];

  constructor(
    readonly names: readonly string[],
    readonly settings: NestedSettings,
    readonly seed: Random,
    readonly evaluate: (units: DenseMatrix) => Promise<Evaluated[]>,
    from: NestedState
  ) {
    const {units, points, columns, homes, ...standing} = from;
    this.standing = standing;
    this.#archive = new Archive(from);
    this.#size = names.length;
  }

  get state(): NestedState {
    return this.#archive.state(this.standing);
  }

  /** For each row, the last of the given shells whose bound holds it, or -1. */
  #lastHolders(points: DenseMatrix, rows: readonly number[], from: number, to: number): Map<number, number> {
    const holders = new Map(rows.map((row) => [row, -1]));
    for (let k = to - 1, left = rows; k >= from && left.length > 0; k--) {
      const inside = rowsInside(this.standing.shells[k].bound, points, left);
      for (const row of inside) holders.set(row, k);
      left = left.filter((row) => !inside.has(row));
    }
    return holders;
  }

  /** The spare points, by the shell that they were taken from. */
  #spares(): Map<number, number[]> {
    const spares = new Map<number, number[]>();
    const {homes} = this.#archive;
    // Those that an earlier round left unused belong to no shell that can recall them.
    const retired = -this.standing.shells.length;
    for (let row = 0; row < homes.length; row++)
      if (homes[row] < 0 && homes[row] > retired) remembered(spares, -1 - homes[row], () => []).push(row);
    return spares;
  }

  /** Uniform points of a shell. One that lands where a spare point came from is replaced by it, which saves a call. */
  #draw(home: number, wanted: number, stream: Random, spares = new Map<number, number[]>()): Batch {
    const {shells} = this.standing;
    const [fresh, recalled]: [Float64Array[], number[]] = [[], []];
    let proposals = 0;
    while (fresh.length < wanted && proposals < PATIENCE * wanted) {
      const count = Math.min(2000, Math.ceil((1.1 * (wanted - fresh.length) * (proposals + 4)) / (fresh.length + 2)));
      const {points, rows} = propose(shells[home].bound, count, stream);
      const later = this.#lastHolders(points, rows, home + 1, shells.length);
      const former = spares.size > 0 ? this.#lastHolders(points, rows, 0, home) : undefined;
      const last = rows.find((row) => {
        if (later.get(row)! >= 0) return false;
        const spare = former && spares.get(former.get(row)!)?.pop();
        if (spare !== undefined) recalled.push(spare);
        return spare === undefined && fresh.push(points.row(row)) === wanted;
      });
      proposals += last === undefined ? count : last + 1;
    }
    return {home, units: new DenseMatrix(fresh.length, this.#size, concatenate(fresh)), proposals, recalled};
  }

  #commit({home, units, proposals, recalled}: Batch, parts: readonly Evaluated[]): void {
    const {shells, round, explored, step, calls, callCost} = this.standing;
    const {temperature} = this.settings;
    for (const row of recalled) this.#archive.homes[row] = home;
    this.#archive.add(units.data, parts, home);
    const [exploring, sampling] = shells[home].proposals;
    const tally =
      explored === undefined ? ([exploring + proposals, 0] as const) : ([exploring, sampling + proposals] as const);
    const gained = sum(
      parts.map(({columns}) => columns.logLikelihood.filter((value) => value / temperature > round.threshold).length)
    );
    const made = sum(parts.map((part) => part.calls));
    this.standing = {
      ...this.standing,
      step: step + 1,
      calls: calls + made,
      callCost:
        made && this.standing.networks === undefined
          ? Math.min(callCost, sum(parts.map((part) => part.milliseconds)) / made)
          : callCost,
      shells: shells.with(home, {...shells[home], proposals: tally}),
      round: {...round, wanted: round.wanted - gained, deadline: round.deadline - Math.max(1, units.rows)}
    };
  }

  /** The live points: those above the best of the rest, so that a plateau is either all in or all out. */
  #survey(): Survey & {liveShare: number} {
    const {temperature, livePoints} = this.settings;
    const {homes, logLikelihoods} = this.#archive;
    const {rows, logVolumes, logWeights, logEvidence} = weigh(this.standing, homes, logLikelihoods, temperature);
    const levels = tabulate(homes.length, (row) => logLikelihoods[row] / temperature);
    const counted = gather(levels, rows);
    // Most points lie below the last threshold, and need no sorting.
    const contenders = counted.filter((level) => level >= this.standing.round.threshold);
    const threshold =
      (contenders.length > livePoints ? contenders : counted.slice()).sort().at(-1 - livePoints) ?? -Infinity;
    const live: number[] = [];
    for (let i = 0; i < counted.length; i++) if (counted[i] > threshold) live.push(i);
    return {
      points: new DenseMatrix(levels.length, this.#size, this.#archive.units),
      levels,
      threshold,
      live: live.map((i) => rows[i]),
      logLiveVolume: logSumExp(gather(logVolumes, live)),
      liveShare: Math.exp(logSumExp(gather(logWeights, live)) - logEvidence)
    };
  }

  #isSmaller(bound: Bound, stream: Random): boolean {
    const volume = (of: Bound): number => logProposalVolume(of) + Math.log(propose(of, 600, stream).rows.length);
    const candidate = volume(bound);
    return candidate > -Infinity && candidate < volume(this.standing.shells.at(-1)!.bound) - 0.05;
  }

  /** Ends a round: exploration is over, or there is a new threshold and, if one can be found, a smaller bound. */
  async #renew(stream: Random, pace: Pacer): Promise<void> {
    const {settings, names} = this;
    const {shells, calls, callCost, step} = this.standing;
    const survey = this.#survey();
    const {threshold, live, logLiveVolume, points} = survey;
    const stalled = this.standing.round.wanted > 0 && survey.liveShare <= PAST_THE_BULK;
    if (survey.liveShare <= settings.liveFraction || stalled)
      return void (this.standing = {...this.standing, explored: points.rows});
    if (Number.isNaN(survey.liveShare) && points.rows > HOPELESS * settings.livePoints) {
      throw new InputError(
        `The likelihood is zero at all ${points.rows} points drawn from the prior. Narrow the prior to where it is not.`
      );
    }
    const networks =
      this.standing.networks ?? (settings.networks === "auto" ? (callCost > COSTLY ? 4 : 0) : settings.networks);
    const recipe = {...settings, networks, periodic: settings.periodic.map((name) => names.indexOf(name))};
    const enough = Math.min(settings.livePoints, fewestPoints(names.length) + 50);
    const bound = live.length >= enough ? await buildBound(survey, recipe, stream, pace) : undefined;
    const round = {
      threshold,
      wanted: bound ? settings.updatePoints : enough - live.length,
      deadline: 10 * settings.livePoints
    };
    this.standing = {...this.standing, step: step + 1, networks, round};
    if (!bound || !this.#isSmaller(bound, stream)) return;
    const {homes} = this.#archive;
    // Spare points of the last round would no longer be uniform over any one shell.
    homes.forEach((home, row) => home < 0 && (homes[row] = -1 - shells.length));
    const housed = [...homes.keys()].filter((row) => homes[row] >= 0);
    for (const row of rowsInside(bound, points, housed)) homes[row] = -1 - homes[row];
    this.standing = {
      ...this.standing,
      shells: [...shells, {bound, threshold, logLiveVolume, calls, proposals: [0, 0]}]
    };
  }

  /** The shell to add to and by how much, or undefined once there are enough effective draws. */
  #neediest(effectiveSize: number): [home: number, count: number] | undefined {
    const {discardExploration, shellPoints, batchSize, temperature} = this.settings;
    const {homes, logLikelihoods} = this.#archive;
    this.#sums ??= [false, discardExploration].map((laterOnly) => new ShellSums(this.standing, temperature, laterOnly));
    const [all, used] = this.#sums.map((sums) => sums.update(this.standing, homes, logLikelihoods));
    // A shell that yielded nothing when it was tried is not tried again.
    const open = (k: number): boolean =>
      all.counts[k] > 0 && (used.counts[k] > 0 || this.standing.shells[k].proposals[1] === 0);
    const bare = used.counts.findIndex((count, k) => count < shellPoints && open(k));
    if (bare >= 0) return [bare, clamp(shellPoints - used.counts[bare], 2, batchSize)];
    if (used.logEvidence > -Infinity && 1 / sum(used.squares) >= effectiveSize) return undefined;
    // A shell's variance falls as one over its points. All its points say how large it is, which steadies the choice.
    const gains = all.squares.map((squares, k) =>
      used.counts[k] ? (squares * all.counts[k]) / used.counts[k] ** 2 : 0
    );
    const home = indexOfLargest(gains);
    return [home, Math.min(batchSize, Math.max(shellPoints, 2 * used.counts[home]))];
  }

  /** Evaluates one batch. Returns false, having done nothing, when the run is complete. */
  async advance(effectiveSize: number, pace: Pacer): Promise<boolean> {
    const stream = (): Random => this.seed.split(this.standing.step);
    const {round} = this.standing;
    if (this.standing.explored === undefined && (round.wanted <= 0 || round.deadline <= 0))
      await this.#renew(stream(), pace);
    let batch: Batch;
    if (this.standing.explored === undefined) {
      batch = this.#draw(this.standing.shells.length - 1, this.settings.batchSize, stream(), this.#spares());
    } else {
      const need = this.#neediest(effectiveSize);
      if (!need) return false;
      batch = this.#draw(...need, stream());
    }
    this.#commit(batch, await this.evaluate(batch.units));
    return true;
  }
}
