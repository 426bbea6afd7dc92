import {exportAddresses} from "../core/platform.js";
import {importModule, unpack} from "../core/spec.js";
import {unpackError, type Reply} from "./protocol.js";
import {startThread, type Thread} from "./thread.js";

/** One run of a task, packed for travel. */
export interface Job {
  readonly task: string;
  readonly shared: {readonly id: number; readonly packed: unknown};
  readonly input: unknown;
  readonly signal: AbortSignal;
  readonly onPartial: (partial: unknown) => void;
}

/** How many shared inputs a worker keeps; the one longest unused goes first. */
const MOST_KEPT = 4;

/** How many milliseconds an aborted task has to stop by itself before its worker is replaced. */
const GRACE = 50;

/** One worker of a pool, and what it holds. It runs one job at a time, and starts afresh after a crash. */
export class Runner {
  readonly #kept = new Set<number>();
  #thread?: Thread;
  #listener?: {reply(reply: Reply): void; crash(error: Error): void};

  start(): Thread {
    if (this.#thread) return this.#thread;
    const thread = startThread(
      (reply) => thread === this.#thread && this.#listener?.reply(reply),
      (error) => thread === this.#thread && this.stop(error)
    );
    thread.setBusy(false);
    return (this.#thread = thread);
  }

  stop(reason: Error): void {
    this.#thread?.terminate();
    this.#thread = undefined;
    this.#kept.clear();
    this.#listener?.crash(reason);
  }

  /** Settles when the worker is free again. */
  async run({task, shared, input, signal, onPartial}: Job): Promise<unknown> {
    const thread = this.start();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const abort = (): void => {
      thread.send({type: "abort"});
      timer = setTimeout(() => this.stop(signal.reason as Error), GRACE);
    };
    signal.addEventListener("abort", abort);
    thread.setBusy(true);
    try {
      return await new Promise((resolve, reject) => {
        let inOrder = Promise.resolve();
        const handle = async (reply: Reply): Promise<void> => {
          if (reply.type === "error") return reject(await unpackError(reply.error));
          const value = await unpack(reply.value, importModule);
          if (reply.type === "output") resolve(value);
          else if (!signal.aborted) onPartial(value);
        };
        this.#listener = {
          reply: (reply) =>
            void (inOrder = inOrder.then(() => handle(reply)).catch((error: Error) => this.stop(error))),
          crash: reject
        };
        this.#share(thread, shared);
        thread.send({type: "run", task, sharedId: shared.id, input});
      });
    } finally {
      signal.removeEventListener("abort", abort);
      clearTimeout(timer);
      this.#listener = undefined;
      thread.setBusy(false);
    }
  }

  #share(thread: Thread, {id, packed}: Job["shared"]): void {
    if (!this.#kept.delete(id)) thread.send({type: "keep", id, shared: packed, addresses: exportAddresses});
    this.#kept.add(id);
    if (this.#kept.size <= MOST_KEPT) return;
    const [oldest] = this.#kept;
    this.#kept.delete(oldest);
    thread.send({type: "forget", id: oldest});
  }
}
