import {checkNumber} from "../core/check.js";
import {Recent} from "../core/recent.js";
import {pack} from "../core/spec.js";
import type {Executor, MapOptions, Task} from "./executor.js";
import {identityKey} from "./identity.js";
import {Runner, type Job} from "./runner.js";
import {coreCount} from "./thread.js";

/** How many shared inputs the pool recognises when they come again. */
const MOST_KNOWN = 16;

class WorkerPool implements Executor {
  readonly concurrency: number;
  readonly #runners: Runner[];
  readonly #idle: Runner[];
  readonly #waiting: ((runner: Runner) => void)[] = [];
  readonly #sharedIds = new Recent<number>(MOST_KNOWN);
  readonly #running = new Set<AbortController>();
  #sharedCount = 0;

  constructor(size: number) {
    this.concurrency = size;
    this.#runners = Array.from({length: size}, () => new Runner());
    this.#idle = [...this.#runners];
    this.#idle.at(-1)!.start(); // The first result should not wait for a worker to load.
  }

  async map<Shared, Input, Output, Forming>(
    task: Task<Shared, Input, Output, Forming>,
    shared: Shared,
    inputs: readonly Input[],
    {signal: outer, onPartial, onResult, onProgress}: MapOptions<Output, Forming> = {}
  ): Promise<Output[]> {
    outer?.throwIfAborted();
    const controller = new AbortController();
    const common = {task: task.name, shared: {id: this.#sharedId(shared), packed: pack(shared)}};
    const outputs = new Array<Output>(inputs.length);
    let [next, done] = [0, 0];

    // Each lane queues again after every run, so that maps started together share the workers.
    const lane = async (): Promise<void> => {
      const signal = AbortSignal.any([controller.signal]); // Node warns of over ten listeners on one signal.
      while (next < inputs.length) {
        const index = next++;
        const report = (partial: unknown): void => onPartial?.(partial as Forming, index);
        outputs[index] = (await this.#run({
          ...common,
          input: pack(inputs[index]),
          signal,
          onPartial: report
        })) as Output;
        signal.throwIfAborted();
        onResult?.(outputs[index], index);
        onProgress?.({done: ++done, total: inputs.length});
      }
    };

    const abort = (): void => controller.abort(outer!.reason);
    outer?.addEventListener("abort", abort);
    this.#running.add(controller);
    try {
      await new Promise((resolve, reject) => {
        controller.signal.addEventListener("abort", () => reject(controller.signal.reason));
        Promise.all(this.#runners.map(lane)).then(resolve, (error: unknown) => controller.abort(error));
      });
      return outputs;
    } finally {
      outer?.removeEventListener("abort", abort);
      this.#running.delete(controller);
    }
  }

  dispose(): void {
    const reason = new DOMException("The worker pool has been disposed.", "AbortError");
    for (const controller of this.#running) controller.abort(reason);
    for (const runner of this.#runners) runner.stop(reason);
  }

  async #run(job: Job): Promise<unknown> {
    const runner = this.#idle.pop() ?? (await new Promise<Runner>((resolve) => this.#waiting.push(resolve)));
    try {
      job.signal.throwIfAborted();
      return await runner.run(job);
    } finally {
      const waiter = this.#waiting.shift();
      if (waiter) waiter(runner);
      else this.#idle.push(runner);
    }
  }

  #sharedId(shared: unknown): number {
    return this.#sharedIds.get(identityKey(shared), () => ++this.#sharedCount);
  }
}

/**
 * Runs tasks on worker threads, in Node or in a page; by default one for each core, up to eight.
 * Workers start when needed, and idle ones do not keep a script from ending.
 */
export function workerPool(size: number = Math.min(coreCount(), 8)): Executor {
  return new WorkerPool(checkNumber("The number of workers", size, {integer: true, min: 1, max: 1024}));
}
