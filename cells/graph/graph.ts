import {InputError, unknownName} from "backsolve";
import {linkedCell, type Cell, type ValuesOf} from "./cell.js";
import {equal} from "./equal.js";
import type {CellEvent, Evaluation, TraceEntry} from "./evaluation.js";
import {checkInput, isInput} from "./input.js";
import {Scheduler} from "./scheduler.js";
import {Turns} from "./turns.js";
import {latest, type Observer} from "./watch.js";
import {checkNoCycle, collectCells} from "./wiring.js";

/** Values for inputs, or for any other cell in place of computing it. `undefined` takes a setting back. */
export type Settings<Values> = {readonly [Name in keyof Values]?: Values[Name] | Promise<Values[Name]> | undefined};

export interface GraphOptions {
  /** Whether cells are given their `previous` value. Without it, results do not depend on what was computed before. */
  readonly warmStarts?: boolean;
}

export type GraphEvent = CellEvent | {readonly type: "change" | "dispose"};

/** Cells wired together. A cell runs when it is read, and again only after something that it read has changed. */
export class Graph<Values = Record<string, unknown>> {
  readonly #cells = new Map<string, Cell>();
  readonly #settings = new Map<string, unknown>();
  readonly #listeners = new Set<(event: GraphEvent) => void>();
  readonly #scheduler: Scheduler;
  readonly #turns = typeof document === "undefined" ? undefined : new Turns();
  #trace: TraceEntry[] = [];
  #disposed = false;

  constructor(ends: readonly Cell[], settings: Settings<Values> = {}, {warmStarts = true}: GraphOptions = {}) {
    this.#scheduler = new Scheduler({emit: (event) => this.#emit(event), warmStarts, turns: this.#turns});
    this.add(...ends);
    this.set(settings);
  }

  /** Every cell's definition, by name. */
  get cells(): ReadonlyMap<string, Cell> {
    return this.#cells;
  }

  /** What has been set, by name. Defaults are not included. */
  get settings(): ReadonlyMap<string, unknown> {
    return this.#settings;
  }

  /** Changes values, all or none. One equal to the present value reruns nothing. */
  set(settings: Settings<Values>): this {
    const changes = Object.entries(settings).filter(([name, value]) => {
      const cell = this.#cell(name);
      if (isInput(cell) && value !== undefined && !(value instanceof Promise)) checkInput(cell, value);
      const fallback = isInput(cell) ? cell.declaration.default : undefined;
      return !equal(value ?? fallback, this.#settings.get(name) ?? fallback);
    });
    for (const [name, value] of changes) {
      if (value === undefined) this.#settings.delete(name);
      else this.#settings.set(name, value);
    }
    return this.#redefine(changes.map(([name]) => name));
  }

  /** A cell's value. If something upstream changes during the wait, this gives the newer value. */
  async get<Name extends keyof Values & string>(name: Name): Promise<Values[Name]> {
    for (;;) {
      const evaluation = await this.#evaluation(name);
      const [outcome] = await Promise.allSettled([evaluation.read()]);
      if (evaluation !== (await this.#evaluation(name))) continue;
      if (outcome.status === "rejected") throw outcome.reason;
      return outcome.value as Values[Name];
    }
  }

  /** The cell's values as they come, partial ones included, until it fails or the graph is disposed. */
  watch<Name extends keyof Values & string>(name: Name): AsyncIterableIterator<Values[Name]> {
    return latest((observer) => this.observe(name, observer));
  }

  /** Keeps a cell up to date, through errors too, until the function returned is called. */
  observe<Name extends keyof Values & string>(name: Name, observer: Observer<Values[Name]>): () => void {
    this.#cell(name);
    let active = true;
    let reading = false;
    const show = (value: Values[Name], partial: boolean): void => {
      this.#turns?.willPaint();
      observer.value(value, partial);
    };
    const read = (): void => {
      if (reading) return;
      reading = true;
      observer.pending?.();
      const finish = (): boolean => ((reading = false), active);
      this.get(name).then(
        (value) => finish() && show(value, false),
        (error: Error) => finish() && observer.error(error)
      );
    };
    const unsubscribe = this.subscribe((event) => {
      if (event.type === "stale" && event.cell === name) read();
      if (event.type === "partial" && event.cell === name) show(event.value as Values[Name], true);
      if (event.type === "dispose") {
        active = false;
        observer.end?.();
      }
    });
    read();
    return () => ((active = false), unsubscribe());
  }

  /** Hears of every change, and of each cell's runs and progress, until the function returned is called. */
  subscribe(listener: (event: GraphEvent) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** The cells that have run since the last call of `set`, `add` or `replace`, in the order in which they ended. */
  trace(): TraceEntry[] {
    return [...this.#trace];
  }

  /** The warnings carried by the values that are now up to date, each once. */
  async warnings(): Promise<string[]> {
    const values = [...(await this.#scheduler.current).values()].map(({result}) => result?.value);
    return [...new Set(values.flatMap((value) => (value as {warnings?: string[]} | undefined)?.warnings ?? []))];
  }

  /** Wires in more cells. Where they read a name that the graph already has, they get the graph's cell. */
  add<Added extends Cell[]>(...cells: Added): Graph<Values & ValuesOf<Added[number]>> {
    const clash = cells.find((cell) => (this.#cells.get(cell?.name) ?? cell) !== cell);
    if (clash) throw new InputError(`There is already a cell named "${clash.name}". To swap it, use replace().`);
    this.#wire(collectCells(cells, this.#cells));
    return this as unknown as Graph<Values & ValuesOf<Added[number]>>;
  }

  /** Swaps in another definition for the cell of the same name; what lay downstream of the old one reads the new. */
  replace<Name extends keyof Values & string>(replacement: Cell<Name, Values[Name]>): this {
    const {name, inputs} = replacement;
    this.#cell(name);
    const added = collectCells(Object.values(inputs).map(linkedCell), this.#cells).set(name, replacement);
    checkNoCycle(name, new Map([...this.#cells, ...added]));
    this.#settings.delete(name);
    return this.#wire(added);
  }

  /** @internal Supplies a cell's value for the present settings, as computed elsewhere. */
  offer(name: string, load: () => Promise<unknown>): void {
    this.#evaluation(name).then(
      (evaluation) => (evaluation.offer = load),
      () => {}
    );
  }

  /** Aborts running cells, rejects open reads and ends watches. */
  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    this.#scheduler.dispose();
    this.#emit({type: "dispose"});
    this.#listeners.clear();
  }

  #cell(name: string): Cell {
    if (this.#disposed) throw new DOMException("The graph has been disposed.", "AbortError");
    const cell = this.#cells.get(name);
    if (!cell) throw unknownName("cell or input", name, this.#cells.keys());
    return cell;
  }

  async #evaluation(name: string): Promise<Evaluation> {
    for (;;) {
      const {current} = this.#scheduler;
      const evaluations = await current;
      this.#cell(name);
      if (current === this.#scheduler.current) return evaluations.get(name)!;
    }
  }

  #wire(cells: ReadonlyMap<string, Cell>): this {
    for (const [name, cell] of cells) this.#cells.set(name, cell);
    return this.#redefine([...cells.keys()]);
  }

  #redefine(names: readonly string[]): this {
    this.#trace = [];
    if (names.length === 0) return this;
    this.#scheduler.define(
      names.map((name) => {
        const value = this.#settings.get(name);
        return value === undefined ? this.#cell(name) : {name, inputs: {}, compute: () => value};
      })
    );
    this.#emit({type: "change"});
    return this;
  }

  #emit(event: GraphEvent): void {
    if (event.type === "end" && !isInput(this.#cells.get(event.cell)!) && !this.#settings.has(event.cell)) {
      this.#trace.push({cell: event.cell, outcome: event.outcome, milliseconds: event.milliseconds});
    }
    for (const listener of [...this.#listeners]) listener(event);
  }
}

/** A graph of these cells and of everything that they read. */
export function graph<Ends extends Cell[]>(
  ends: readonly [...Ends],
  settings?: NoInfer<Settings<ValuesOf<Ends[number]>>>
): Graph<ValuesOf<Ends[number]>> {
  return new Graph(ends, settings);
}
