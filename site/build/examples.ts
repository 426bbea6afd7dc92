import {openStore} from "backsolve";
import {pipelines, type Pipeline} from "backsolve/cells";
import {DATA_CACHE} from "./cache.js";

/** A run of a pipeline's example, with these costly cells ready. Whichever data loader needs one first computes it. */
export async function exampleRun(name: string, costly: readonly string[]): Promise<ReturnType<Pipeline>> {
  const pipeline = pipelines.get(name)!;
  const run = pipeline(pipeline.example());
  const store = openStore(`${DATA_CACHE}/examples`);
  for (const cell of costly) {
    const value = await store.keep(`${name}-${cell}`, [], () => run.get(cell));
    run.offer(cell, async () => value);
  }
  return run;
}
