import {checkNumber, checkVector} from "../core/check.js";
import {listed} from "../core/names.js";
import {random, type Random, type Seed} from "../core/random.js";
import {defineKind, type Spec} from "../core/spec.js";
import {Pacer, type WorkOptions} from "../core/work.js";
import {table, type Table} from "../io/table.js";
import {average} from "../linalg/statistics.js";
import {addScaled, dot, hadamard, largestMagnitude, reciprocal, subtract, sum} from "../linalg/vector.js";
import {shareOf, type MonteCarlo} from "./statistics.js";

/** Data, and a way to simulate data like them from the fitted model. */
export interface Predictive {
  readonly observed: ArrayLike<number>;
  /** Draws parameters from the posterior, then data given those. */
  simulate(stream: Random): SimulatedSet | Promise<SimulatedSet>;
}

/**
 * Simulated data, best given with what their parameters lead one to expect. Without that, residuals are taken from the
 * mean of all simulations, which a model of very many parameters has drawn suspiciously close to the observed data.
 */
export type SimulatedSet = ArrayLike<number> | {readonly data: ArrayLike<number>; readonly expected: ArrayLike<number>};

export interface PredictiveOptions extends WorkOptions {
  /** How many data sets to simulate; 1000 unless given. */
  readonly replicates?: number;
  /** Further numbers to compare, each a function of a data set. */
  readonly statistics?: Readonly<Record<string, (data: Float64Array) => number>>;
  readonly seed?: Seed;
}

/** One number of the data, beside the same number of each simulated data set. */
export interface PredictiveTest {
  readonly name: string;
  readonly observed: number;
  readonly simulated: Float64Array;
  /** The share of simulated data sets that give more, with ties counted as half. Near 0 or 1, the model misses it. */
  readonly pValue: MonteCarlo;
}

const checkSpec = defineKind("predictiveCheck", ({tests}: {tests: PredictiveTest[]}) => new PredictiveCheck(tests));

/** Whether data simulated from a fitted model look like the data that it was fitted to. */
export class PredictiveCheck {
  readonly tests: readonly PredictiveTest[];
  readonly passed: boolean;
  readonly verdict: string;

  /** @internal */
  constructor(tests: readonly PredictiveTest[]) {
    const count = tests[0].simulated.length;
    // Fitting draws these p-values towards a half, so the threshold can be mild.
    const odd = tests.filter(({pValue: {value}}) => Math.min(value, 1 - value) < 0.005);
    const complaints = odd.map(({name, pValue}) => `their ${name} is too ${pValue.value < 0.5 ? "high" : "low"}`);
    this.tests = tests;
    this.passed = odd.length === 0;
    this.verdict = this.passed
      ? `The data look like ${count} data sets simulated from the fit, in ${listed(tests.map(({name}) => name))}.`
      : `The data do not look like ${count} data sets simulated from the fit: ${listed(complaints)}. The model misses something.`;
  }

  get spec(): Spec | undefined {
    return checkSpec({tests: [...this.tests]});
  }

  table(): Table {
    return table(
      this.tests.map(({name, observed, simulated, pValue}) => {
        return {
          name,
          observed,
          simulatedMean: average(simulated),
          pValue: pValue.value,
          pValueError: pValue.error
        };
      })
    );
  }
}

type Statistic = (values: Float64Array) => number;

/** Of residuals in units of their scatter, so that they suit data of any kind. */
const RESIDUAL_STATISTICS: Record<string, Statistic> = {
  "mean residual": (z) => average(z),
  "mean square residual": (z) => dot(z, z) / z.length,
  "largest residual": largestMagnitude,
  "likeness of neighbours": (z) => dot(z.subarray(1), z.subarray(0, -1)) / (dot(z, z) || 1)
};

function meanVector(vectors: readonly Float64Array[]): Float64Array {
  return vectors.reduce((mean, each) => addScaled(mean, 1 / vectors.length, each), new Float64Array(vectors[0].length));
}

/** Compares a statistic within each pair of observed and simulated values. */
function compare(name: string, pairs: readonly (readonly number[])[]): PredictiveTest {
  const [observed, simulated] = [0, 1].map((side) =>
    checkVector(
      `The statistic "${name}"`,
      pairs.map((pair) => pair[side])
    )
  );
  const above = sum(simulated.map((value, k) => (1 + Math.sign(value - observed[k])) / 2));
  return {name, observed: sum(observed) / pairs.length, simulated, pValue: shareOf(above, pairs.length)};
}

/** A posterior-predictive check. */
export async function predictiveCheck(model: Predictive, options: PredictiveOptions = {}): Promise<PredictiveCheck> {
  const total = checkNumber("The number of replicates", options.replicates ?? 1000, {integer: true, min: 100});
  const observed = checkVector("The observed data", model.observed);
  const vector = (values: ArrayLike<number>) => checkVector("The simulated data", values, {length: observed.length});
  const [pace, stream] = [new Pacer(options), random(options.seed)];
  const sets: {data: Float64Array; expected?: Float64Array}[] = [];
  for (let done = 0; done < total; done++) {
    const set = await model.simulate(stream.split(done));
    sets.push("expected" in set ? {data: vector(set.data), expected: vector(set.expected)} : {data: vector(set)});
    if (pace.due()) await pace.pause({done, total, stage: "simulating"});
  }

  const overall = meanVector(sets.map(({data}) => data));
  const squares = new Float64Array(observed.length);
  // The observed data join the simulated in setting the scale, so a datum that no simulation varies still has one.
  for (const {data, expected = overall} of [...sets, {...sets[0], data: observed}]) {
    data.forEach((value, i) => (squares[i] += (value - expected[i]) ** 2));
  }
  const scales = squares.map((square) => Math.sqrt((total + 1) * reciprocal(square)));
  const residualPairs = sets.map(({data, expected = overall}) => {
    const sides = [observed, data].map((values) => hadamard(subtract(values, expected), scales));
    return Object.values(RESIDUAL_STATISTICS).map((statistic) => sides.map((z) => statistic(z)));
  });
  return new PredictiveCheck([
    ...Object.keys(RESIDUAL_STATISTICS).map((name, k) =>
      compare(
        name,
        residualPairs.map((pairs) => pairs[k])
      )
    ),
    ...Object.entries(options.statistics ?? {}).map(([name, statistic]) => {
      const own = statistic(observed);
      return compare(
        name,
        sets.map(({data}) => [own, statistic(data)])
      );
    })
  ]);
}
