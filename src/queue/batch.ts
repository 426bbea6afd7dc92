import {hashOf, pack, unpack, unpackError, type MapOptions, type PackedError} from "backsolve";
import type {Queue} from "bullmq";
import type {Connection} from "./connection.js";
import {deserialise, mapModules, moduleHash, RELEASE, serialise, type Order, type Parcel} from "./message.js";

/** What a worker leaves under a job's id. */
export type Result = {readonly output: unknown} | {readonly error: PackedError};

export interface Caller {
  readonly connection: Connection;
  readonly queue: Queue<Order>;
  readonly id: string;
  readonly keep: number;
}

interface Pending {
  readonly order: Order;
  /** Equal inputs are one job. */
  readonly indices: number[];
}

/** How many jobs of one batch are in Redis at a time, and how many bytes of input fit in a job. */
const [WINDOW, INLINE] = [512, 4096];

const RETRIES = {attempts: 3, backoff: {type: "exponential", delay: 1000}};

/**
 * One `map` through the queue. A job's id is the hash of all that decides its result, and the result is kept under that
 * id. So a job that runs twice counts once, one that Redis forgot can simply be added again, and a restarted caller
 * finds what was finished. Announcements only hasten things: `review` finds out everything by asking.
 */
export class Batch {
  readonly outputs: unknown[] = [];
  readonly #pending = new Map<string, Pending>();
  readonly #large = new Map<string, Buffer>();
  readonly #modules: Record<string, string> = {};
  readonly #shared: Parcel;
  readonly #sharedModules: Record<string, string> = {};
  #next = 0;
  #done = 0;

  constructor(
    private readonly caller: Caller,
    private readonly task: string,
    shared: unknown,
    private readonly inputs: readonly unknown[],
    private readonly options: MapOptions<unknown, unknown> & {readonly signal: AbortSignal}
  ) {
    this.#shared = this.#parcel(shared, this.#sharedModules);
  }

  get finished(): boolean {
    return this.#done === this.inputs.length;
  }

  has(id: string): boolean {
    return this.#pending.has(id);
  }

  /** Adds jobs while there is room for them, but for those whose results are already there. */
  async topUp(): Promise<void> {
    while (this.#next < this.inputs.length && this.#pending.size <= WINDOW / 2) {
      const fresh = new Set<string>();
      const known = new Set(this.#large.keys());
      while (this.#next < this.inputs.length && this.#pending.size < WINDOW) fresh.add(this.#order(this.#next++));
      await this.collect([...fresh], {earlier: true});
      const sent = [...fresh].filter((id) => this.has(id));
      if (sent.length)
        await this.#store([...this.#large.keys()].filter((hash) => hash === this.#shared.hash || !known.has(hash)));
      await this.#add(sent);
    }
  }

  /** Takes whichever of these jobs have results. An error left from an `earlier` call earns the job another try. */
  async collect(ids: readonly string[], {earlier = false} = {}): Promise<void> {
    const {redis, key} = this.caller.connection;
    const stored = ids.length ? await redis.mgetBuffer(ids.map((id) => key("result", id))) : [];
    for (const [i, id] of ids.entries()) {
      if (!stored[i] || !this.has(id)) continue;
      const result = deserialise(stored[i]) as Result;
      if ("error" in result) {
        await redis.del(key("result", id));
        if (earlier) continue;
        throw await unpackError(result.error);
      }
      const output = await this.#unpack(result.output);
      this.options.signal.throwIfAborted();
      for (const index of this.#pending.get(id)!.indices) {
        this.outputs[index] = output;
        this.#done++;
        this.options.onResult?.(output, index);
        this.options.onProgress?.({done: this.#done, total: this.inputs.length});
      }
      this.#pending.delete(id);
    }
  }

  async partial(id: string, bytes: Buffer): Promise<void> {
    const value = await this.#unpack(deserialise(bytes));
    for (const index of this.#pending.get(id)?.indices ?? []) this.options.onPartial?.(value, index);
  }

  /** Collects results that went unannounced, renews the inputs, and adds again any job that Redis has lost. */
  async review(): Promise<void> {
    const {queue, id: caller} = this.caller;
    await this.collect([...this.#pending.keys()]);
    await this.#store([...this.#large.keys()]);
    const ids = [...this.#pending.keys()];
    const states = await Promise.all(ids.map((id) => queue.getJobState(id)));
    for (const id of ids.filter((_, i) => states[i] === "failed")) {
      const job = await queue.getJob(id);
      await queue.remove(id);
      if (job?.data.caller === caller)
        throw new Error(`A "${this.task}" task failed on the queue: ${job.failedReason}.`);
    }
    await this.#add(ids.filter((_, i) => states[i] === "failed" || states[i] === "unknown"));
  }

  /** Withdraws the jobs that wait, and stops those that run. */
  async cancel(): Promise<void> {
    const {queue, connection} = this.caller;
    const ids = [...this.#pending.keys()];
    await Promise.all(ids.map((id) => queue.remove(id)));
    if (ids.length) await connection.redis.publish(connection.key("cancel"), ids.join());
  }

  #parcel(value: unknown, modules: Record<string, string>): Parcel {
    const packed = mapModules(pack(value), (url) => ((modules[url] = this.#modules[url] ??= moduleHash(url)), url));
    const [hash, bytes] = [hashOf(packed), serialise(packed)];
    if (bytes.length <= INLINE) return {hash, inline: bytes.toString("base64")};
    this.#large.set(hash, bytes);
    return {hash};
  }

  #order(index: number): string {
    const {task, caller} = this;
    const modules = {...this.#sharedModules};
    const input = this.#parcel(this.inputs[index], modules);
    const id = `task-${hashOf([RELEASE, task, this.#shared.hash, input.hash, modules])}`;
    const order = {release: RELEASE, task, shared: this.#shared, input, modules, caller: caller.id, keep: caller.keep};
    if (!this.has(id)) this.#pending.set(id, {order, indices: []});
    this.#pending.get(id)!.indices.push(index);
    return id;
  }

  async #store(hashes: readonly string[]): Promise<void> {
    const {connection, keep} = this.caller;
    const renew = async (hash: string): Promise<unknown> => {
      const key = connection.key("input", hash);
      return (
        (await connection.redis.expire(key, keep)) || connection.redis.set(key, this.#large.get(hash)!, "EX", keep)
      );
    };
    await Promise.all(hashes.map(renew));
  }

  async #add(ids: readonly string[]): Promise<void> {
    this.options.signal.throwIfAborted();
    const opts = {...RETRIES, removeOnComplete: true, removeOnFail: {age: this.caller.keep}};
    const jobs = ids.map((jobId) => ({name: this.task, data: this.#pending.get(jobId)!.order, opts: {...opts, jobId}}));
    if (jobs.length) await this.caller.queue.addBulk(jobs);
  }

  /** A result may name only modules that this caller named first. */
  #unpack(packed: unknown): Promise<unknown> {
    return unpack(packed, (url) =>
      Object.hasOwn(this.#modules, url)
        ? import(url)
        : Promise.reject(new Error(`A result names the unknown module ${url}.`))
    );
  }
}
