import {checkNumber, type Executor, type MapOptions, type Task} from "backsolve";
import {Batch, type Caller} from "./batch.js";
import {connect, type QueueOptions} from "./connection.js";
import type {Order} from "./message.js";

export interface QueueExecutorOptions extends QueueOptions {
  /** For how many seconds inputs and results stay in Redis, for a restarted caller to find; a day unless given. */
  readonly keep?: number;
  /** About how many tasks the workers can run at once, so that work is cut finely enough; 32 unless given. */
  readonly concurrency?: number;
}

const REVIEW_MILLISECONDS = 2000;

/** A batch under way, and the way to give it something to do. Its steps run one at a time. */
interface Running {
  readonly batch: Batch;
  readonly controller: AbortController;
  step(action: () => Promise<void>): Promise<void>;
}

class QueueExecutor implements Executor {
  readonly #running = new Set<Running>();
  readonly #withdrawals = new Set<Promise<unknown>>();
  #warned = false;
  #disposed = false;

  constructor(
    private readonly caller: Caller,
    readonly concurrency: number,
    private readonly onWarning?: (message: string) => void
  ) {
    const {subscriber, key} = caller.connection;
    subscriber.on("messageBuffer", (channel: Buffer, message: Buffer) => {
      const isDone = String(channel) === key("done");
      const cut = isDone ? message.length : message.indexOf(" ");
      const id = message.toString("latin1", 0, cut);
      for (const {batch, step} of this.#running) {
        if (batch.has(id))
          void step(() => (isDone ? batch.collect([id]) : batch.partial(id, message.subarray(cut + 1))));
      }
    });
  }

  async map<Shared, Input, Output, Forming>(
    task: Task<Shared, Input, Output, Forming>,
    shared: Shared,
    inputs: readonly Input[],
    options: MapOptions<Output, Forming> = {}
  ): Promise<Output[]> {
    if (this.#disposed) throw new DOMException("The queue has been disposed.", "AbortError");
    const controller = new AbortController();
    const signal = AbortSignal.any([controller.signal, ...(options.signal ? [options.signal] : [])]);
    signal.throwIfAborted();
    const batch = new Batch(this.caller, task.name, shared, inputs, {
      ...(options as MapOptions<unknown, unknown>),
      signal
    });

    let steps = Promise.resolve();
    let finish: () => void;
    const ended = new Promise<void>((resolve) => signal.addEventListener("abort", (finish = () => resolve())));
    function step(action: () => Promise<void>): Promise<void> {
      const run = async (): Promise<void> => {
        if (signal.aborted) return;
        await action();
        await batch.topUp();
        if (batch.finished) finish();
      };
      return (steps = steps.then(run).catch((error: unknown) => controller.abort(error)));
    }
    const running = {batch, controller, step};
    const review = (): void =>
      void step(() => this.#review(batch)).then(() => this.#running.has(running) && timer.refresh());
    const timer = setTimeout(review, REVIEW_MILLISECONDS);
    // Registered at once, so that disposal waits for it.
    const withdrawal = ended.then(() => signal.aborted && withinASecond(steps.then(() => batch.cancel())));
    this.#withdrawals.add(withdrawal);
    this.#running.add(running);
    void step(async () => {});

    await withdrawal;
    clearTimeout(timer);
    this.#running.delete(running);
    this.#withdrawals.delete(withdrawal);
    if (!batch.finished) throw signal.reason;
    return batch.outputs as Output[];
  }

  dispose(): void {
    this.#disposed = true;
    for (const {controller} of this.#running)
      controller.abort(new DOMException("The queue has been disposed.", "AbortError"));
    const {queue, connection} = this.caller;
    void Promise.all(this.#withdrawals)
      .then(() => withinASecond(queue.close()))
      .then(connection.close);
  }

  async #review(batch: Batch): Promise<void> {
    await batch.review();
    const {queue, connection} = this.caller;
    if (this.#warned || batch.finished || (await queue.getWorkersCount().catch(() => 1)) > 0) return;
    this.#warned = true;
    this.onWarning?.(
      `No worker is serving Redis at ${connection.place}. Tasks wait until one starts: backsolve worker --redis URL`
    );
  }
}

/** Tidying up is worth a moment's wait, but not a wait for Redis to come back. */
export function withinASecond(work: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 1000);
    void work.catch(() => {}).then(() => resolve(clearTimeout(timer)));
  });
}

/**
 * Runs tasks on whichever machines serve this Redis with `backsolve worker`. It keeps a script alive until disposed.
 * @param address `redis://[[user]:password@]host[:port][/database]`, or `rediss://` for TLS.
 */
export async function queueExecutor(address: string, options: QueueExecutorOptions = {}): Promise<Executor> {
  const keep = checkNumber("The time to keep results", options.keep ?? 86_400, {integer: true, min: 10});
  const concurrency = checkNumber("The concurrency", options.concurrency ?? 32, {integer: true, min: 1});
  const connection = await connect(address, options);
  const {bull, redis, subscriber, name, key} = connection;
  const queue = new bull.Queue<Order>(name, {connection: redis, streams: {events: {maxLen: 100}}}).on(
    "error",
    () => {}
  );
  await subscriber.subscribe(key("done"), key("partial"));
  return new QueueExecutor({connection, queue, keep, id: crypto.randomUUID()}, concurrency, options.onWarning);
}
