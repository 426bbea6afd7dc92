import {table, type Table} from "../io/table.js";
import type {Draws, IntervalOptions} from "../model/draws/draws.js";
import type {Diagnosis} from "./diagnose.js";

export interface ParameterSummary {
  readonly name: string;
  readonly mean: number;
  readonly sd: number;
  readonly median: number;
  /** The ends of the central interval. */
  readonly lower: number;
  readonly upper: number;
}

export interface Summary {
  readonly parameters: readonly ParameterSummary[];
  readonly warnings: readonly string[];
  /** The rows of `parameters`. */
  table(): Table;
}

/** The weighted mean, standard deviation, median and central interval (by default 90%) of each parameter. */
export function summarise(draws: Draws, options: IntervalOptions = {}): Summary {
  const parameters = draws.names.map((name) => {
    const [lower, upper] = draws.interval(name, options);
    return {name, mean: draws.mean(name), sd: draws.sd(name), median: draws.median(name), lower, upper};
  });
  const warnings = [...draws.warnings];
  if (draws.weights.some((weight) => weight > 0.99)) {
    warnings.push("One draw holds nearly all the weight, so the intervals mean nothing. The run has not converged.");
  }
  return {parameters, warnings, table: () => table(parameters)};
}

/** One row for each parameter: its summary, and then its diagnostics. */
export function diagnosedTable(draws: Draws, diagnosis: Diagnosis, options?: IntervalOptions): Table {
  const measures = diagnosis.table().select("rhat", "bulkEss", "tailEss", "meanError");
  return summarise(draws, options).table().assign(measures);
}
