// How toy experiments are shared out, whatever is done with each.
import {checkNumber} from "../../core/check.js";
import {Random, type RandomState, type Seed} from "../../core/random.js";
import {Pacer, type WorkOptions} from "../../core/work.js";
import {defineTask, type Executor, type Task} from "../../parallel/executor.js";
import {inline} from "../../parallel/inline.js";

/** What every calculation from toy experiments accepts. */
export interface ToyOptions extends WorkOptions {
  readonly toys?: number;
  readonly seed?: Seed;
  readonly executor?: Executor;
}

/** Toys that are made alike. Toy n takes branch n of the stream, so it is the same however the work is divided. */
export interface Ensemble {
  readonly stream: RandomState;
}

type ToyTask<Model, Kind, Result> = Task<Model, {ensemble: Kind; first: number; end: number}, Result[]>;

const BATCH = 25;

/** Declares what is done with each toy. `prepare` runs once for a batch of them. */
export function defineToys<Model, Kind extends Ensemble, Result>(
  name: string,
  prepare: (model: Model, ensemble: Kind) => (stream: Random) => Result
): ToyTask<Model, Kind, Result> {
  return defineTask(name, async (model, {ensemble, first, end}, {signal}) => {
    const [toy, stream, pace] = [prepare(model, ensemble), new Random(ensemble.stream), new Pacer({signal})];
    const results = [];
    for (let n = first; n < end; n++) {
      results.push(toy(stream.split(n)));
      if (pace.due()) await pace.pause();
    }
    return results;
  });
}

interface RunOptions<Result> extends ToyOptions {
  readonly toys: number;
  /** How many of the first toys were run before, and are to be skipped. */
  readonly skip?: number;
  /** Gets the first ensemble's toys each time that their unbroken run grows. */
  readonly onToys?: (toys: Result[]) => void;
}

/** Runs so many toys of each ensemble. */
export async function runToys<Model, Kind extends Ensemble, Result>(
  task: ToyTask<Model, Kind, Result>,
  model: Model,
  ensembles: readonly Kind[],
  {toys, skip = 0, onToys, executor = inline, signal, onProgress}: RunOptions<Result>
): Promise<Result[][]> {
  checkNumber("The number of toys", toys, {integer: true, min: 1});
  const firsts = Array.from({length: Math.ceil((toys - skip) / BATCH)}, (_, k) => skip + k * BATCH);
  const batches = ensembles.flatMap((ensemble) =>
    firsts.map((first) => ({ensemble, first, end: Math.min(toys, first + BATCH)}))
  );
  const finished: Result[][] = [];
  let [done, unbroken] = [0, 0];
  function onResult(batch: Result[], index: number): void {
    finished[index] = batch;
    onProgress?.({done: (done += batch.length), total: (toys - skip) * ensembles.length, stage: "toys"});
    if (index !== unbroken) return;
    while (unbroken < firsts.length && finished[unbroken]) unbroken++;
    onToys?.(finished.slice(0, unbroken).flat());
  }
  const results = await executor.map(task, model, batches, {signal, onResult});
  return ensembles.map((_, e) => results.slice(e * firsts.length, (e + 1) * firsts.length).flat());
}

export function toyWarnings(toys: readonly {readonly converged: boolean}[]): string[] {
  const failed = toys.filter((toy) => !toy.converged).length;
  return failed > 0 ? [`The fits of ${failed} of ${toys.length} toys did not converge; they count as they ended.`] : [];
}
