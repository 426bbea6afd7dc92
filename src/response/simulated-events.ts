import {checkChoice, checkNumber} from "../core/check.js";
import {random, type Random, type Seed} from "../core/random.js";
import {table, type Table} from "../io/table.js";
import {transpose} from "../linalg/dense.js";
import type {DenseMatrix} from "../linalg/matrix.js";
import {sum} from "../linalg/vector.js";

/** Each lies mostly between 0 and 10. */
const SHAPES = {
  normal: (stream: Random) => 5 + 1.5 * stream.normal(),
  gamma: (stream: Random) => 1.1 * stream.gamma(3),
  exponential: (stream: Random) => 2.5 * stream.exponential(),
  "breit-wigner": (stream: Random) => 5 + 0.8 * Math.tan(Math.PI * (stream.uniform() - 0.5)),
  "two-peaks": (stream: Random) =>
    stream.uniform() < 0.55 ? 3.2 + 0.9 * stream.normal() : 6.8 + 0.7 * stream.normal(),
  flat: (stream: Random) => 10 * stream.uniform()
};

/** The spectra on which methods of unfolding are usually tried, and a flat one. */
export type SpectrumShape = keyof typeof SHAPES;

/** A detector that shifts, blurs and loses events. */
export interface SimulatedDetector {
  /** The standard deviation of the blur; 0.5 unless given. */
  readonly resolution?: number;
  readonly shift?: number;
  /** The share of events that are seen; 0.8 unless given. */
  readonly efficiency?: number;
  readonly seed?: Seed;
}

/** Simulated events for examples and tests: `true_x` between 0 and 10, and `reco_x`, which is NaN for a lost event. */
export function simulateEvents(
  shape: SpectrumShape,
  events: number,
  {resolution = 0.5, shift = 0, efficiency = 0.8, seed}: SimulatedDetector = {}
): Table {
  const draw = SHAPES[checkChoice("shape", shape, Object.keys(SHAPES) as SpectrumShape[])];
  checkNumber("The resolution", resolution, {min: 0});
  checkNumber("The shift", shift);
  checkNumber("The efficiency", efficiency, {min: 0, max: 1});
  const stream = random(seed);
  const truth = new Float64Array(checkNumber("The number of events", events, {integer: true, min: 0}));
  for (let i = 0; i < events; i++) {
    do truth[i] = draw(stream);
    while (!(truth[i] >= 0 && truth[i] < 10));
  }
  const reco = truth.map((x) => {
    const seen = x + shift + resolution * stream.normal();
    return stream.uniform() < efficiency ? seen : NaN;
  });
  return table({true_x: truth, reco_x: reco});
}

/** Migration counts, reco by truth, from each truth bin's probabilities and the number of events generated in it. */
export function simulateMigrations(
  columns: readonly (readonly number[])[],
  generated: ArrayLike<number>,
  seed?: Seed
): DenseMatrix {
  const stream = random(seed);
  const withLost = (column: readonly number[]): number[] => [...column, Math.max(0, 1 - sum(column))];
  return transpose(columns.map((column, j) => stream.multinomial(generated[j], withLost(column)).subarray(0, -1)));
}
