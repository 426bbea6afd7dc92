import {nextTurn} from "backsolve";

/** A cell that took more milliseconds than this last time waits for its turn. */
const COSTLY = 10;

/** The longest that anything is waited for: frames stop in a hidden tab, and a cell may be waiting for the next in line. */
const PATIENCE = 100;

function briefly(awaited: Promise<unknown>): Promise<unknown> {
  let timer: ReturnType<typeof setTimeout>;
  const impatience = new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE)));
  return Promise.race([awaited, impatience]).finally(() => clearTimeout(timer));
}

/**
 * Shares a page's one thread between its cells and its screen. Costly cells start one at a time, the quickest first, and
 * only once what is ready has been painted. So a picture never waits for a slower one, and a slider that moves on
 * meanwhile spares that work altogether.
 */
export class Turns {
  readonly #line: {readonly milliseconds: number; readonly start: () => Promise<unknown>}[] = [];
  #painted?: Promise<unknown>;
  #serving = false;

  /** Notes that a watcher has something new to draw. */
  willPaint(): void {
    this.#painted ??= briefly(new Promise(requestAnimationFrame).then(nextTurn)).then(
      () => (this.#painted = undefined)
    );
  }

  /** Does a piece of work that is expected to take so long, when its turn comes. */
  take<Value>(milliseconds: number, work: () => Promise<Value>): Promise<Value> {
    if (milliseconds <= COSTLY) return work();
    return new Promise((resolve, reject) => {
      this.#line.push({milliseconds, start: () => work().then(resolve, reject)});
      if (!this.#serving) void this.#serve();
    });
  }

  async #serve(): Promise<void> {
    this.#serving = true;
    while (this.#line.length > 0) {
      await nextTurn(); // Whatever is quick runs meanwhile.
      await this.#painted;
      await briefly(
        this.#line
          .sort((a, b) => a.milliseconds - b.milliseconds)
          .shift()!
          .start()
      );
    }
    this.#serving = false;
  }
}
