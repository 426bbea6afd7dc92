import type {Binning} from "../../binning/binning.js";
import {lazy} from "../../core/lazy.js";
import {listed} from "../../core/names.js";
import {defineKind, type Spec} from "../../core/spec.js";
import type {Table} from "../../io/table.js";
import {correlationMatrix} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {multiplyVector} from "../../linalg/product.js";
import {addScaled, dot} from "../../linalg/vector.js";
import type {UnfoldingProblem} from "./problem.js";
import {spreadOf, type Uncertainty} from "./propagate.js";
import {refold, type Refolding} from "./refold.js";
import {structureOf} from "./structure.js";

/** What a method hands over. */
export interface Estimate {
  /** The method and its setting, in words: "iterative Bayes, 4 iterations". */
  readonly method: string;
  readonly values: Float64Array;
  readonly uncertainty: Uncertainty;
  readonly warnings?: readonly string[];
}

interface Stored extends Omit<Estimate, "uncertainty"> {
  readonly problem: UnfoldingProblem;
  readonly data: DenseMatrix;
  readonly simulation?: DenseMatrix;
  readonly fitted: number;
}

const spectrumSpec = defineKind("unfoldedSpectrum", ({problem, data, simulation, fitted, ...rest}: Stored) => {
  const uncertainty = {data: spreadOf(data), simulation: simulation && spreadOf(simulation), fitted: () => fitted};
  return new UnfoldedSpectrum(problem, {...rest, uncertainty});
});

function added(a: Float64Array, b: Float64Array | undefined): Float64Array {
  return b ? addScaled(a.slice(), 1, b) : a;
}

/**
 * An estimate of the true counts. Its errors say how it would scatter if the experiment and the simulation were
 * repeated; they leave out the bias that regularisation brings. All but the values is worked out on demand.
 */
export class UnfoldedSpectrum {
  readonly method: string;
  readonly binning: Binning;
  readonly values: Float64Array;
  readonly #problem: UnfoldingProblem;
  readonly #estimate: Estimate;

  readonly #errors = lazy(() => {
    const {data, simulation} = this.#estimate.uncertainty;
    return added(data.variances(), simulation?.variances()).map(Math.sqrt);
  });
  readonly #covariance = lazy(() => {
    const {size} = this.binning;
    return new DenseMatrix(size, size, added(this.dataCovariance.data, this.simulationCovariance?.data));
  });
  readonly #refolding = lazy(() => refold(this.#problem, this.values, this.#estimate.uncertainty.fitted()));

  /** @internal */
  constructor(problem: UnfoldingProblem, estimate: Estimate) {
    this.method = estimate.method;
    this.binning = problem.truthBinning;
    this.values = estimate.values;
    this.#problem = problem;
    this.#estimate = estimate;
  }

  /** Standard errors, from the data and the simulation together. */
  get errors(): Float64Array {
    return this.#errors();
  }

  /** The part of the errors that comes from the data and the background. */
  get dataErrors(): Float64Array {
    return this.#estimate.uncertainty.data.variances().map(Math.sqrt);
  }

  get covariance(): DenseMatrix {
    return this.#covariance();
  }

  get dataCovariance(): DenseMatrix {
    return this.#estimate.uncertainty.data.covariance();
  }

  /** The part that comes from the simulation's finite size, where that is known. */
  get simulationCovariance(): DenseMatrix | undefined {
    return this.#estimate.uncertainty.simulation?.covariance();
  }

  /** A bin with no error is correlated with no other. */
  get correlation(): DenseMatrix {
    return correlationMatrix(this.covariance);
  }

  /** The sum of the bins from which events can be seen, with its error, correlations included. */
  get total(): {readonly value: number; readonly error: number} {
    const seen = structureOf(this.#problem.matrix).efficiency.map(Math.sign);
    const variance = dot(seen, multiplyVector(this.covariance, seen));
    return {value: dot(seen, this.values), error: Math.sqrt(Math.max(0, variance))};
  }

  /** The bins that the data cannot determine. Their values come from the regularisation, whatever their errors say. */
  get unconstrained(): readonly number[] {
    return structureOf(this.#problem.matrix).unconstrained();
  }

  get refolding(): Refolding {
    return this.#refolding();
  }

  get warnings(): readonly string[] {
    const {unconstrained} = this;
    const blind =
      `The data cannot determine ${unconstrained.length} of the ${this.values.length} truth bins ` +
      `(${listed(unconstrained)}). Their values come from the regularisation alone or in part, and their error bars ` +
      "do not show that. Merge them with their neighbours, or simulate more events.";
    return [...(unconstrained.length ? [blind] : []), ...(this.#estimate.warnings ?? []), ...this.refolding.warnings];
  }

  get spec(): Spec | undefined {
    const {uncertainty, ...rest} = this.#estimate;
    const [data, simulation] = [this.dataCovariance, this.simulationCovariance];
    return spectrumSpec({...rest, problem: this.#problem, data, simulation, fitted: uncertainty.fitted()});
  }

  /** The binning's table, with `value`, `error`, `dataError` and `constrained`. */
  table(): Table {
    const blind = new Set(this.unconstrained);
    const constrained = Array.from(this.values, (_, j) => !blind.has(j));
    return this.binning
      .table()
      .assign({value: this.values, error: this.errors, dataError: this.dataErrors, constrained});
  }
}
