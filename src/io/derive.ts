import {InputError} from "../core/errors.js";
import {bind, valueScope, type Scope} from "../formula/bind.js";
import type {FormulaData} from "../formula/evaluate.js";
import {known} from "../formula/graph/build.js";
import type {Formula} from "../formula/syntax.js";
import {describeShape, fromValue} from "../formula/tensor.js";
import {matchName, tableColumn, tableRows} from "./columns.js";
import {orderedTable, table, type Table, type TableLike} from "./table.js";

/** A value for each row of a table: the name of a column, a formula over the columns, or a function of the row. */
export type RowFormula = string | ((row: Record<string, never>, index: number) => number | boolean);

function tableScope(source: Table, constants: FormulaData): Scope {
  const fixed = valueScope(constants);
  const columns = source.columnNames();
  return {
    names: () => [...columns, ...fixed.names()],
    find(name) {
      const value = columns.includes(name) ? undefined : fixed.find(name);
      // PI and E keep their meaning beside columns named pi and e.
      const column =
        value || /^(PI|E)$/.test(name) ? columns.find((other) => other === name) : matchName(columns, name);
      return column === undefined ? value : fromValue(`The column "${column}"`, tableColumn(source, column));
    }
  };
}

/** A cut, weight or derived quantity for each row; true is 1 and false 0. `constants` are further names for a formula. */
export function evaluateColumn(
  data: TableLike,
  formula: RowFormula | Formula,
  constants: FormulaData = {}
): Float64Array {
  const source = table(data);
  if (typeof formula === "function")
    return Float64Array.from(tableRows(source), (row, i) => Number(formula(row as never, i)));
  const text = typeof formula === "string" ? formula : formula.text;
  const whole = source.columnNames().includes(text) ? `column(${JSON.stringify(text)})` : formula;
  const {node, shape} = bind(whole, tableScope(source, constants));
  const rows = source.numRows();
  if (shape.length === 0) return new Float64Array(rows).fill(known(node)![0]);
  if (shape.length === 1 && shape[0] === rows) return known(node)!;
  throw new InputError(
    `The formula "${text}" gives ${describeShape(shape)}, not a number for each of the ${rows} rows.`
  );
}

/** The table with further columns, each of which may use those before it. */
export function deriveColumns(
  data: TableLike,
  formulas: Readonly<Record<string, RowFormula>>,
  constants: FormulaData = {}
): Table {
  return Object.entries(formulas).reduce(
    (source, [name, formula]) =>
      source.reify().assign(orderedTable([[name, evaluateColumn(source, formula, constants)]])),
    table(data)
  );
}

/** The rows that pass a cut. */
export function selectRows(data: TableLike, cut: RowFormula, constants: FormulaData = {}): Table {
  const source = table(data).reify();
  const passes = evaluateColumn(source, cut, constants);
  return source.reify(Array.from(passes.keys()).filter((row) => passes[row]));
}
