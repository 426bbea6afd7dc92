import {checkNumber, InputError, pack, packError, workerPool} from "backsolve";
import type {Job} from "bullmq";
import type {Result} from "./batch.js";
import {connect, type Connection, type QueueOptions} from "./connection.js";
import {withinASecond} from "./executor.js";
import {deserialise, mapModules, moduleHash, RELEASE, serialise, type Order, type Parcel} from "./message.js";

export interface QueueServerOptions extends QueueOptions {
  /** How many tasks to run at once, each on a thread; by default one for each core, up to eight. */
  readonly threads?: number;
  /** The file URLs of the only modules whose functions tasks may call. */
  readonly modules?: readonly (string | URL)[];
  /** After how many seconds without word from a worker its tasks go to another; 30 unless given. */
  readonly stalledAfter?: number;
}

export interface QueueServer {
  readonly threads: number;
  /** The host and port of Redis. */
  readonly place: string;
  /** Takes no more tasks, and resolves when those under way are done. */
  close(): Promise<void>;
}

const MOST_KEPT = 4;

/** Opens parcels. Shared ones are kept, so that they come from Redis, and go to each thread, once. */
class Parcels {
  readonly #kept = new Map<string, Promise<unknown>>();

  constructor(
    private readonly connection: Connection,
    private readonly allowed: ReadonlyMap<string, string>
  ) {}

  shared({shared, modules}: Order): Promise<unknown> {
    const id = JSON.stringify([shared.hash, modules]);
    const opened = this.#kept.get(id) ?? this.open(shared, modules);
    this.#kept.delete(id);
    this.#kept.set(id, opened);
    if (this.#kept.size > MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value!);
    opened.catch(() => this.#kept.delete(id));
    return opened;
  }

  async open({hash, inline}: Parcel, modules: Order["modules"]): Promise<unknown> {
    const {redis, key} = this.connection;
    const bytes = inline ? Buffer.from(inline, "base64") : await redis.getBuffer(key("input", hash));
    if (!bytes) throw new Error("its input is no longer in Redis");
    return mapModules(deserialise(bytes), (url) => {
      const own = this.allowed.get(modules[url]);
      if (own) return own;
      throw new InputError(
        `The worker may not run ${url}. Start it with --module and a copy of that file as it is now.`
      );
    });
  }

  /** A result as the caller will understand it: with modules under the caller's addresses. */
  seal(value: unknown, {modules}: Order): unknown {
    return mapModules(
      pack(value),
      (own) => Object.keys(modules).find((url) => this.allowed.get(modules[url]) === own) ?? own
    );
  }
}

/** Serves tasks from Redis. They run on threads, which leaves this one free to renew BullMQ's locks. */
export async function serveQueue(address: string, options: QueueServerOptions = {}): Promise<QueueServer> {
  const stalledInterval =
    1000 * checkNumber("The time after which a task has stalled", options.stalledAfter ?? 30, {min: 1});
  const allowed = new Map((options.modules ?? []).map(String).map((url) => [moduleHash(url), url]));
  const pool = workerPool(options.threads);
  const connection = await connect(address, options);
  const {bull, redis, subscriber, name, key, place} = connection;
  const parcels = new Parcels(connection, allowed);

  async function compute(id: string, order: Order, signal?: AbortSignal): Promise<unknown> {
    if (order.release !== RELEASE) {
      throw new InputError(
        `The worker runs backsolve ${RELEASE}, and refuses a task from ${order.release}. Install one release on both.`
      );
    }
    const [shared, input] = await Promise.all([parcels.shared(order), parcels.open(order.input, order.modules)]);
    const onPartial = (partial: unknown): void =>
      void redis
        .publish(key("partial"), Buffer.concat([Buffer.from(`${id} `), serialise(parcels.seal(partial, order))]))
        .catch(() => {});
    // A pool sends only a task's name, and passes on packed values as they are.
    const [output] = await pool.map({name: order.task, run: () => undefined}, shared, [input], {signal, onPartial});
    return parcels.seal(output, order);
  }

  async function serve(
    {id, data: order, attemptsMade, opts}: Job<Order>,
    _token?: string,
    signal?: AbortSignal
  ): Promise<void> {
    if (await redis.exists(key("result", id))) return;
    let result: Result;
    try {
      result = {output: await compute(id!, order, signal)};
    } catch (error) {
      if (signal?.aborted) return;
      // A refusal would only come again; anything else may be this machine's fault, and BullMQ tries anew.
      if (!(error instanceof InputError) && attemptsMade + 1 < (opts.attempts ?? 1)) throw error;
      result = {error: packError(error)};
    }
    await Promise.all([
      redis.set(key("result", id), serialise(result), "EX", order.keep),
      redis.publish(key("done"), id!)
    ]);
  }

  const settings = {concurrency: pool.concurrency, lockDuration: stalledInterval, stalledInterval, maxStalledCount: 5};
  const worker = new bull.Worker<Order>(name, serve, {connection: redis, ...settings}).on("error", () => {});
  subscriber.on("message", (_channel: string, ids: string) => ids.split(",").forEach((id) => worker.cancelJob(id)));
  await Promise.all([subscriber.subscribe(key("cancel")), worker.waitUntilReady()]);

  async function close(): Promise<void> {
    await (redis.status === "ready" ? worker.close() : withinASecond(worker.close(true)));
    pool.dispose();
    connection.close();
  }
  return {threads: pool.concurrency, place, close};
}
