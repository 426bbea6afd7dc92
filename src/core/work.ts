/** How far a long piece of work has come. */
export interface Progress {
  readonly done: number;
  /** Absent when the end is not known in advance. */
  readonly total?: number;
  /** What is being done, in a word or two: "warm-up". */
  readonly stage?: string;
}

/** What every long piece of work accepts. When `signal` aborts, the work rejects with its reason. */
export interface WorkOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** Lets the event loop turn once. Timers are throttled and animation frames stop in a hidden tab; messages do not. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    const {port1, port2} = new MessageChannel();
    port1.onmessage = () => (port1.close(), resolve());
    port2.postMessage(null);
  });
}

/** A gate for showing partial results: it lets one through every so many milliseconds, and for a tenth of the time at most. */
export function throttle(every = 80): (show: () => void) => void {
  let dueAt = 0;
  return (show) => {
    const began = performance.now();
    if (began < dueAt) return;
    show();
    dueAt = performance.now() + Math.max(every, 10 * (performance.now() - began));
  };
}

/**
 * Shares a thread between a long loop and everything else:
 *
 *     const pace = new Pacer(options);
 *     for (let done = 0; done < total; done++) {
 *       step();
 *       if (pace.due()) await pace.pause({done, total});
 *     }
 */
export class Pacer {
  readonly #options: WorkOptions;
  readonly #slice: number;
  #deadline: number;

  /** `slice` is how many milliseconds the loop may hold the thread at a time. */
  constructor(options: WorkOptions = {}, slice = 10) {
    options.signal?.throwIfAborted();
    this.#options = options;
    this.#slice = slice;
    this.#deadline = performance.now() + slice;
  }

  due(): boolean {
    return performance.now() >= this.#deadline;
  }

  /** Reports progress, lets other work run, and throws if the signal has aborted meanwhile. */
  async pause(progress?: Progress): Promise<void> {
    if (progress) this.#options.onProgress?.(progress);
    await nextTurn();
    this.#options.signal?.throwIfAborted();
    this.#deadline = performance.now() + this.#slice;
  }
}
