import type {Experiment, Predictive, Table} from "backsolve";
import type * as figures from "backsolve/plot";
import type {Cell, ValuesOf} from "./cell.js";
import {Graph, type GraphOptions, type Settings} from "./graph.js";
import {collectCells} from "./wiring.js";

/** What goes into a file: a table is written as CSV and a figure as SVG. With `undefined`, no file is written. */
export type FileContent = Table | SVGSVGElement | Uint8Array | string | undefined;

/** A job, as its command and its notebook know it. */
export interface PipelineDefinition<Values> {
  /** The name of the command: "forward-folding". */
  readonly name: string;
  readonly description: string;
  /** Settings for a problem that needs no file, on seeded simulated data. */
  example(): Settings<Values>;
  /** The result in a few lines, for the terminal. */
  summary(run: Graph<Values>): Promise<string>;
  /** The files of results, by name. They are handed the figures, so that running a pipeline does not load Plot. */
  readonly outputs: Readonly<Record<string, Output<Values>>>;
  /**
   * How to repeat the job on simulated data, for `calibrate`. It is given a copy of the run, reads what it needs from
   * that, and in each trial sets simulated data on it and gets the result. Intervals are wanted at `level`.
   */
  readonly experiment?: (
    run: Graph<Values>,
    options: {readonly level: number; readonly truth?: Truth}
  ) => Promise<Experiment>;
  /** Why there is no experiment, for `calibrate` to say. */
  readonly noExperiment?: string;
  /** The data, and how to simulate more from the posterior, for `checkPredictions`. */
  readonly predictive?: (run: Graph<Values>) => Promise<Predictive>;
}

/** True values to simulate from: by name where the unknowns have names, and otherwise in order. */
export type Truth = ArrayLike<number> | Readonly<Record<string, number>>;

export type Output<Values> = (run: Graph<Values>, plot: typeof figures) => Promise<FileContent>;

/** A pipeline's graph, which knows the job that it was made for. */
export class Run<Values = Record<string, unknown>> extends Graph<Values> {
  readonly pipeline: Pipeline<Values>;

  constructor(pipeline: Pipeline<Values>, settings?: Settings<Values>, options?: GraphOptions) {
    super(Object.values(pipeline.cells), settings, options);
    this.pipeline = pipeline;
  }
}

/** A ready-wired graph for one job. Each call starts a run of its own. */
export interface Pipeline<Values = Record<string, unknown>> extends PipelineDefinition<Values> {
  (settings?: Settings<Values>): Run<Values>;
  /** The definition of each cell, to read from in cells of your own or to wire into another graph. */
  readonly cells: {readonly [Name in keyof Values & string]: Cell<Name, Values[Name], never>};
}

/** Defines a job from the cells at its ends; all that they read comes with them. */
export function pipeline<Ends extends Cell[]>(
  ends: readonly [...Ends],
  {name, ...definition}: NoInfer<PipelineDefinition<ValuesOf<Ends[number]>>>
): Pipeline<ValuesOf<Ends[number]>> {
  type Values = ValuesOf<Ends[number]>;
  const start = (settings?: Settings<Values>): Run<Values> => new Run(made, settings);
  const cells = Object.fromEntries(collectCells(ends)) as Pipeline<Values>["cells"];
  const made: Pipeline<Values> = Object.assign(Object.defineProperty(start, "name", {value: name}), definition, {
    cells
  });
  return made;
}
