import {Runtime, type Variable} from "@observablehq/runtime";
import {inputNames, type Cell} from "./cell.js";
import {Evaluation, type Memory, type Surroundings} from "./evaluation.js";

/**
 * The runtime waits for an animation frame before it propagates a change, and has no option not to. That would add a
 * frame to every slider move, and stall a graph in a hidden tab, which gets no frames.
 */
class PromptRuntime extends Runtime {
  protected override async _computeSoon(): Promise<void> {
    await undefined; // Changes made in one turn still propagate together.
    return this._computeNow();
  }
}

export type Evaluations = ReadonlyMap<string, Evaluation>;

/** Keeps one runtime variable for each cell; the runtime renews a cell's evaluation when anything upstream changes. */
export class Scheduler {
  readonly #runtime = new PromptRuntime();
  readonly #module = this.#runtime.module();
  readonly #variables = new Map<string, Variable>();
  /** Reads every cell, so that all stay observed. `module.value` would not keep them, and hangs on disposal. */
  readonly #observer = this.#module.variable(true);
  readonly #surroundings: Surroundings;
  #settle?: (evaluations: Evaluations) => void;
  /** The evaluations that follow from every definition so far. */
  current: Promise<Evaluations> = Promise.resolve(new Map());

  constructor(surroundings: Surroundings) {
    this.#surroundings = surroundings;
  }

  /** Adds these cells, or redefines those of the same names. */
  define(cells: Iterable<Cell>): void {
    for (const cell of cells) {
      const memory: Memory = {milliseconds: 0};
      const variable = this.#variables.get(cell.name) ?? this.#module.variable();
      this.#variables.set(cell.name, variable);
      variable.define(
        scoped(cell.name),
        ["invalidation", ...inputNames(cell).map(scoped)],
        (invalidation: Promise<void>, ...inputs: Evaluation[]) => {
          const evaluation = new Evaluation(cell, inputs, memory, this.#surroundings);
          void invalidation.then(() => evaluation.abort());
          return evaluation;
        }
      );
    }
    const names = [...this.#variables.keys()];
    if (!this.#settle) this.current = new Promise((resolve) => (this.#settle = resolve));
    this.#observer.define(null, names.map(scoped), (...evaluations: Evaluation[]) => {
      this.#settle?.(new Map(names.map((name, i) => [name, evaluations[i]])));
      this.#settle = undefined;
    });
  }

  dispose(): void {
    this.#runtime.dispose();
    this.#settle?.(new Map());
    this.current = Promise.resolve(new Map());
  }
}

/** Keeps a cell's name apart from the runtime's own, such as "visibility", and from globals. */
function scoped(name: string): string {
  return `cell ${name}`;
}
