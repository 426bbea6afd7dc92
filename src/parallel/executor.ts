import type {WorkOptions} from "../core/work.js";

export interface TaskContext<Forming> {
  readonly signal: AbortSignal;
  /** Sends the caller a result that is still forming. */
  publish(partial: Forming): void;
}

/**
 * Work that can run on any thread. `shared` is what all runs have in common and travels to a worker once; `input` is
 * what tells one run from another. All four types are plain data, typed arrays, or things that have a spec.
 */
export interface Task<Shared, Input, Output, Forming = never> {
  readonly name: string;
  run(shared: Shared, input: Input, context: TaskContext<Forming>): Output | Promise<Output>;
}

export interface MapOptions<Output, Forming> extends WorkOptions {
  readonly onPartial?: (partial: Forming, index: number) => void;
  /** Called as each run ends, in whatever order they do. */
  readonly onResult?: (output: Output, index: number) => void;
}

/** Where tasks run. The results do not depend on it. */
export interface Executor {
  /** How many runs can proceed at once. */
  readonly concurrency: number;
  /** Runs the task for each input; the outputs keep the order of the inputs. The first failure stops the other runs. */
  map<Shared, Input, Output, Forming>(
    task: Task<Shared, Input, Output, Forming>,
    shared: Shared,
    inputs: readonly Input[],
    options?: MapOptions<Output, Forming>
  ): Promise<Output[]>;
  /** Stops whatever is running and frees the workers. */
  dispose(): void;
}

export type AnyTask = Task<unknown, unknown, unknown, unknown>;

/** Every task defined so far, for a worker's entry point to serve. */
export const definedTasks = new Map<string, AnyTask>();

/** Declares a task. Call it at the top level of a module, so that workers know the task too. */
export function defineTask<Shared, Input, Output, Forming = never>(
  name: string,
  run: Task<Shared, Input, Output, Forming>["run"]
): Task<Shared, Input, Output, Forming> {
  if (definedTasks.has(name)) throw new Error(`The task "${name}" is defined twice.`);
  const task = {name, run};
  definedTasks.set(name, task as AnyTask);
  return task;
}
