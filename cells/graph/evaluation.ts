import type {Progress} from "backsolve";
import type {Cell, CellContext} from "./cell.js";
import type {Turns} from "./turns.js";

/** Made once: a new reason, with its stack, for every stale cell would take a good part of a slider's time. */
const SUPERSEDED = new DOMException("The cell's work is no longer wanted.", "AbortError");

/** One run of one cell. Its time leaves out any wait for other cells. */
export interface TraceEntry {
  readonly cell: string;
  readonly outcome: "done" | "failed" | "aborted";
  readonly milliseconds: number;
}

/** What happens to a cell. It goes `stale` when something upstream changes, and runs again when next read. */
export type CellEvent = {readonly cell: string} & (
  | {readonly type: "stale" | "start"}
  | {readonly type: "progress"; readonly progress: Progress}
  | {readonly type: "partial"; readonly value: unknown}
  | ({readonly type: "end"} & TraceEntry)
);

/** What the cells of one graph share. */
export interface Surroundings {
  readonly emit: (event: CellEvent) => void;
  readonly warmStarts: boolean;
  /** Only in a page. */
  readonly turns?: Turns;
}

/** A cell's last finished run: what it read, in order, what it gave, and how long it took. */
export interface Memory {
  milliseconds: number;
  last?: {readonly read: ReadonlyMap<string, unknown>; readonly value: unknown};
}

let millisecondsInCells = 0;

/** A clock that stands still while a cell's function is being called, so that no cell is charged for another. */
const clock = (): number => performance.now() - millisecondsInCells;

/** The error itself, marked with the cell in which it began. */
function blame(thrown: unknown, cell: string): Error {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown), {cause: thrown});
  if (!("cell" in error)) Reflect.defineProperty(error, "cell", {value: cell, enumerable: true});
  return error;
}

/**
 * A cell's value for one state of everything upstream: computed when first read, then kept.
 *
 * The runtime's variables hold these rather than the values. It therefore never waits for superseded work, never
 * mistakes a value for a definition or a generator, and never rewraps an error.
 */
export class Evaluation {
  readonly #cell: Cell;
  readonly #inputs: ReadonlyMap<string, Evaluation>;
  readonly #memory: Memory;
  readonly #surroundings: Surroundings;
  readonly #controller = new AbortController();
  #promise?: Promise<unknown>;
  #stopClock?: (outcome: TraceEntry["outcome"]) => void;
  /** Set once the value is known. */
  result?: {readonly value: unknown};
  /** The value as computed elsewhere. It is taken in place of running the cell, unless it fails to arrive. */
  offer?: () => Promise<unknown>;

  constructor(cell: Cell, inputs: readonly Evaluation[], memory: Memory, surroundings: Surroundings) {
    this.#cell = cell;
    this.#inputs = new Map(Object.keys(cell.inputs).map((key, i) => [key, inputs[i]]));
    this.#memory = memory;
    this.#surroundings = surroundings;
  }

  /** The value. Once aborted it rejects at once, whether or not the cell's function has noticed. */
  read(): Promise<unknown> {
    const {signal} = this.#controller;
    return (this.#promise ??= new Promise((resolve, reject) => {
      signal.throwIfAborted();
      signal.addEventListener("abort", () => reject(signal.reason));
      this.#evaluate().then(resolve, reject);
    }));
  }

  /** Stops unfinished work. A finished value may outlive this evaluation, so its signal is left alone. */
  abort(): void {
    if (!this.result) this.#controller.abort(SUPERSEDED);
    this.#stopClock?.("aborted");
    this.#surroundings.emit({type: "stale", cell: this.#cell.name});
  }

  async #evaluate(): Promise<unknown> {
    const eager = [...this.#inputs].filter(([key]) => !("onDemand" in this.#cell.inputs[key]));
    const read = new Map(await Promise.all(eager.map(async ([key, input]) => [key, await input.read()] as const)));
    const {last, milliseconds} = this.#memory;
    const run = (): Promise<unknown> => this.#run(read);
    if (last && (await this.#unchanged(last.read))) this.result = last;
    else this.result = {value: await (this.#surroundings.turns?.take(milliseconds, run) ?? run())};
    return this.result.value;
  }

  /** Whether the cell would read just what it read last time. Later reads may hang on earlier ones, hence in order. */
  async #unchanged(read: ReadonlyMap<string, unknown>): Promise<boolean> {
    for (const [key, value] of read) {
      const [now] = await Promise.allSettled([this.#inputs.get(key)!.read()]);
      if (now.status === "rejected" || !Object.is(now.value, value)) return false;
    }
    return true;
  }

  async #run(read: Map<string, unknown>): Promise<unknown> {
    const {name: cell, compute} = this.#cell;
    const {emit, warmStarts} = this.#surroundings;
    const {signal} = this.#controller;
    signal.throwIfAborted();
    let start = clock();
    let ownCall = 0;

    const demand = async (key: string): Promise<unknown> => {
      const [asked, startWhenAsked] = [clock(), start];
      read.set(key, UNREAD);
      try {
        read.set(key, await this.#inputs.get(key)!.read());
        return read.get(key);
      } finally {
        start = Math.max(start, startWhenAsked + clock() - asked);
      }
    };
    const values = [...this.#inputs.keys()].map((key) => [key, read.has(key) ? read.get(key) : () => demand(key)]);
    const context: CellContext = {
      signal,
      previous: warmStarts ? this.#memory.last?.value : undefined,
      onProgress: (progress) => void (this.#stopClock && emit({type: "progress", cell, progress})),
      publish: (value) => void (this.#stopClock && emit({type: "partial", cell, value}))
    };

    this.#stopClock = (outcome) => {
      this.#stopClock = undefined;
      const milliseconds = Math.max(0, ownCall + clock() - start);
      // A value is made beforehand only if it is slow to make.
      if (outcome === "done") this.#memory.milliseconds = this.offer ? Number.MAX_VALUE : milliseconds;
      emit({type: "end", cell, outcome, milliseconds});
    };
    emit({type: "start", cell});
    try {
      const called = performance.now();
      const call = (): unknown => compute(Object.fromEntries(values) as never, context as never);
      // What an offered value read on demand is not known, so it may have read anything.
      if (this.offer) for (const key of this.#inputs.keys()) if (!read.has(key)) read.set(key, UNREAD);
      const returned = this.offer ? this.offer().catch(call) : call();
      millisecondsInCells += ownCall = performance.now() - called;
      const value = await returned;
      signal.throwIfAborted();
      this.#memory.last = {read, value};
      this.#stopClock?.("done");
      return value;
    } catch (error) {
      this.#stopClock?.("failed");
      throw signal.aborted ? signal.reason : blame(error, cell);
    }
  }
}

/** Stands for an input that was called for but gave no value; it equals nothing that a later read can give. */
const UNREAD = Symbol("unread");
