import {lazy} from "../../core/lazy.js";
import {logSumExp} from "../../core/special/index.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {chainDiagnostics} from "../../diagnostics/chains.js";
import {diagnose, type Diagnosis} from "../../diagnostics/diagnose.js";
import {diagnosedTable} from "../../diagnostics/summarise.js";
import type {Table} from "../../io/table.js";
import {average} from "../../linalg/statistics.js";
import {concatenate, sum} from "../../linalg/vector.js";
import type {Draws, IntervalOptions} from "../../model/draws/draws.js";
import type {StateHeader} from "../../store/resume.js";
import type {EvidenceEstimate} from "../evidence/estimators.js";
import type {HamiltonianKernel} from "./hamiltonian-chain.js";
import type {ChainProgress} from "./ledger.js";
import {temperedLogWeight} from "./tempering.js";

/** A run as plain data: store it, move it, and pass it as `resume` to carry on exactly where it stopped. */
export interface McmcState extends StateHeader<"mcmc"> {
  /** @internal The draws for each chain that the run is making for at present. */
  readonly goal: number;
  /** @internal */
  readonly warmStarted: boolean;
  /** @internal */
  readonly chains: readonly ChainProgress[];
}

const resultSpec = defineKind(
  "mcmc-result",
  ({draws, state}: {draws: Draws; state: McmcState}) => new McmcResult(draws, state)
);

/** Draws from Markov chains, with the verdict on them. Their statistic logDensity includes the Jacobian, like Stan's lp__. */
export class McmcResult {
  readonly draws: Draws;
  readonly state: McmcState;
  readonly #diagnosis: () => Diagnosis;

  /** @internal */
  constructor(draws: Draws, state: McmcState, diagnosis?: Diagnosis) {
    [this.draws, this.state] = [draws, state];
    this.#diagnosis = lazy(() => diagnosis ?? diagnose(draws));
  }

  get diagnostics(): Diagnosis {
    return this.#diagnosis();
  }

  get converged(): boolean {
    return this.diagnostics.converged;
  }

  get warnings(): readonly string[] {
    return [...this.draws.warnings, ...this.diagnostics.warnings];
  }

  /** Calls of the log density, warm-up included. */
  get calls(): number {
    return sum(this.state.chains.map(({state}) => state.calls));
  }

  /** The log of the target's integral, which a tempered run finds along the way. */
  get evidence(): Omit<EvidenceEstimate, "warnings"> | undefined {
    if (!this.draws.statistics.gap) return undefined;
    const chains = this.draws.byChain("gap").map((gaps, k) => {
      const [forTarget, forBase] = [gaps.map(temperedLogWeight), gaps.map((gap) => temperedLogWeight(-gap))];
      const [target, base] = [logSumExp(forTarget), logSumExp(forBase)];
      const influence = gaps.map(
        (_, i) => gaps.length * (Math.exp(forTarget[i] - target) - Math.exp(forBase[i] - base))
      );
      return {
        estimate: (this.state.chains[k].state.kernel as HamiltonianKernel).logEvidence + target - base,
        influence
      };
    });
    const {meanError} = chainDiagnostics(this.draws.byChain(concatenate(chains.map(({influence}) => influence))));
    return {logEvidence: average(chains.map(({estimate}) => estimate)), logEvidenceError: meanError};
  }

  /** One row for each parameter: its summary and its diagnostics. */
  table(options?: IntervalOptions): Table {
    return diagnosedTable(this.draws, this.diagnostics, options);
  }

  get spec(): Spec | undefined {
    return resultSpec({draws: this.draws, state: this.state});
  }
}
