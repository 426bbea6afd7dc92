import {InputError} from "backsolve";
import type {Redis} from "ioredis";

/** What both ends of a queue accept. */
export interface QueueOptions {
  /** Keeps the work of different groups apart on one Redis; "backsolve" unless given. */
  readonly name?: string;
  /** Told when Redis is lost, and when nobody is serving the queue. */
  readonly onWarning?: (message: string) => void;
}

/** Two connections to Redis, which mend themselves, and BullMQ. */
export interface Connection {
  readonly bull: typeof import("bullmq");
  readonly redis: Redis;
  readonly subscriber: Redis;
  readonly name: string;
  /** The host and port: all of the address that may be shown. */
  readonly place: string;
  key(kind: "input" | "result" | "done" | "partial" | "cancel", id?: string): string;
  close(): void;
}

const START_UP_MILLISECONDS = 3000;

async function libraries(): Promise<[Connection["bull"], {Redis: typeof Redis}]> {
  try {
    return await Promise.all([import("bullmq"), import("ioredis")]);
  } catch (cause) {
    throw new InputError("The queue needs two more packages: npm install bullmq ioredis", {cause});
  }
}

function placeOf(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.hostname && /^rediss?:$/.test(url.protocol)) return `${url.hostname}:${url.port || 6379}`;
  throw new InputError(
    "The address of Redis must start with redis:// or rediss://, with any password percent-encoded."
  );
}

/** Resolves once Redis answers. Errors from the client are not kept as causes: they can hold the password. */
function ready(client: Redis, place: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (reason: string): void => {
      clearTimeout(timer);
      reject(new InputError(`Redis at ${place} ${reason}. Start it, or correct the address.`));
    };
    const timer = setTimeout(() => fail("does not answer"), START_UP_MILLISECONDS);
    client.once("ready", () => (clearTimeout(timer), resolve()));
    client.once("error", ({code, message}: NodeJS.ErrnoException) =>
      fail(
        /AUTH|WRONGPASS/.test(message)
          ? "refuses the user name or password"
          : `cannot be reached (${code ?? "no reply"})`
      )
    );
  });
}

export async function connect(address: string, {name = "backsolve", onWarning}: QueueOptions): Promise<Connection> {
  const place = placeOf(address);
  if (!/^[\w.-]+$/.test(name)) throw new InputError("A queue's name may hold only letters, digits, dots and dashes.");
  const [bull, {Redis}] = await libraries();
  // As BullMQ advises, commands wait for a lost connection to come back, however long that takes.
  const settings = {maxRetriesPerRequest: null, retryStrategy: (tries: number) => Math.min(100 * tries, 2000)};
  const [redis, subscriber] = [0, 1].map(() => new Redis(address, settings).on("error", () => {}));
  const close = (): void => [redis, subscriber].forEach((client) => client.disconnect());
  await Promise.all([ready(redis, place), ready(subscriber, place)]).catch((error: unknown) => {
    close();
    throw error;
  });
  let lost = false;
  redis.on("ready", () => (lost = false));
  redis.on("reconnecting", () => {
    if (!lost) onWarning?.(`The connection to Redis at ${place} is lost. Work goes on when it is back.`);
    lost = true;
  });
  return {bull, redis, subscriber, name, place, close, key: (kind, id = "") => `${name}:${kind}:${id}`};
}
