import {ONE_SIGMA} from "../core/levels.js";
import {formatMeasurement, latexMeasurement} from "../core/measurement.js";
import {unknownName} from "../core/names.js";
import {percent} from "../core/numbers.js";
import {escapeLatex, latexLabel, latexTable} from "../io/latex.js";
import {table, type Table} from "../io/table.js";
import {type ParameterErrors} from "../likelihood/parameter-errors.js";

export interface BoundsOptions {
  /** The parameters to list. By default all. */
  readonly names?: readonly string[];
  /** The probability within each bound: 68.27% unless given. */
  readonly level?: number;
  /** How many digits of a bound to print, with the value rounded to match: 2 unless given. */
  readonly digits?: number;
}

/** The bounds of several experiments side by side. */
export interface BoundsTable {
  /** One row for each parameter of each experiment: experiment, name, fiducial and bound, with every digit. */
  table(): Table;
  text(): string;
  /** A tabular environment. Names and titles are escaped; a label is set as mathematics only if it is nothing more. */
  latex(): string;
}

/** The marginal bounds of each experiment on each parameter, as data, text or LaTeX. */
export function boundsTable(experiments: readonly ParameterErrors[], options: BoundsOptions = {}): BoundsTable {
  const known = [...new Set(experiments.flatMap((each) => each.names))];
  const {names = known, level = ONE_SIGMA} = options;
  const titles = experiments.map(({title}, k) => title ?? `experiment ${k + 1}`);
  const bounds = experiments.map((each) => each.bounds(level));
  const rows = names.map((name) => {
    const cells = experiments.map(({names, fiducial, labels}, k) => {
      const i = names.indexOf(name);
      return i < 0
        ? undefined
        : {experiment: titles[k], name, fiducial: fiducial[i], bound: bounds[k][i], label: labels[i]};
    });
    if (!cells.some(Boolean)) throw unknownName("parameter", name, known);
    return {name, cells, label: cells.find((cell) => cell?.label)?.label};
  });
  const corner = `${percent(level, 4)} bounds`;
  const printed = (format: typeof formatMeasurement, cells: (typeof rows)[0]["cells"]): string[] =>
    cells.map((cell) => (cell ? format(cell.fiducial, cell.bound, options) : "-"));
  return {
    table: () =>
      table(rows.flatMap(({cells}) => cells.filter((cell) => cell !== undefined))).select(
        "experiment",
        "name",
        "fiducial",
        "bound"
      ),
    text() {
      const grid = [[corner, ...titles], ...rows.map(({name, cells}) => [name, ...printed(formatMeasurement, cells)])];
      const widths = grid[0].map((_, j) => Math.max(...grid.map((row) => row[j].length)));
      return grid
        .map((row) =>
          row
            .map((cell, j) => cell.padEnd(widths[j]))
            .join("   ")
            .trimEnd()
        )
        .join("\n");
    },
    latex: () =>
      latexTable([
        [corner, ...titles].map(escapeLatex),
        ...rows.map(({name, label, cells}) => [latexLabel(name, label), ...printed(latexMeasurement, cells)])
      ])
  };
}
