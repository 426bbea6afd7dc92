import {checkNumber} from "../core/check.js";
import {random, type Seed} from "../core/random.js";
import type {FormulaValue} from "../formula/tensor.js";
import {DenseMatrix} from "../linalg/matrix.js";
import {Draws, withDerived} from "../model/draws/draws.js";
import type {Model} from "../model/model.js";

/** What was measured, beside what the model would have had measured. */
export interface Replications {
  readonly name: string;
  readonly observed: Float64Array;
  /** One simulated data set in each row. */
  readonly simulated: DenseMatrix;
}

const entriesOf = (value: FormulaValue): Float64Array =>
  typeof value === "number" ? Float64Array.of(value) : value instanceof DenseMatrix ? value.data : value;

/** Independent draws from a model's prior, with their derived quantities; 4000 by default. */
export function samplePrior(
  model: Model,
  {draws: count = 4000, seed}: {readonly draws?: number; readonly seed?: Seed} = {}
): Draws {
  const stream = random(seed);
  const values = new DenseMatrix(
    checkNumber("The number of draws", count, {min: 1, integer: true}),
    model.names.length
  );
  for (let i = 0; i < count; i++) values.row(i).set(model.drawPrior(stream));
  return withDerived(new Draws(values, {names: model.names}), model);
}

/** For each observation of a model, data simulated at draws from its posterior or its prior; 200 sets by default. */
export function replicateData(
  model: Model,
  draws: Draws,
  {replicates: count = 200, seed}: {readonly replicates?: number; readonly seed?: Seed} = {}
): Replications[] {
  const stream = random(seed);
  const {values} = draws.select(model.names).resample({count, seed: stream});
  const sets = Array.from({length: count}, (_, i) => model.simulate(values.row(i), stream));
  return Object.entries(model.observed).map(([name, value]) => {
    const observed = entriesOf(value);
    const simulated = new DenseMatrix(count, observed.length);
    sets.forEach((set, i) => simulated.row(i).set(entriesOf(set[name])));
    return {name, observed, simulated};
  });
}
