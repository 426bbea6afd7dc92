import {InputError} from "../../core/errors.js";
import {compileFormula} from "../../formula/evaluate.js";
import type {DenseMatrix} from "../../linalg/matrix.js";

type Row = Readonly<Record<string, number>>;

/** Quantities to compute from each draw: by name, each a formula or a function of the draw; or one function for all. */
export type Derived = Readonly<Record<string, string | ((draw: Row) => number)>> | ((draw: Row) => Row);

type Shaped = [name: string, shape: number[]];

/** Joins z[0], z[1], ... into z, where they lie together, in order, and are of one shape. */
function joinEntries(entries: readonly Shaped[]): Shaped[] {
  const joined: Shaped[] = [];
  for (const [name, shape] of entries) {
    const [stem, whole] = joined.at(-1) ?? ["", []];
    if (name === `${stem}[${whole[0]}]` && String(whole.slice(1)) === String(shape)) whole[0]++;
    else joined.push(name.endsWith("[0]") ? [name.slice(0, -3), [1, ...shape]] : [name, [...shape]]);
  }
  return joined;
}

/** The numbers, vectors and matrices behind names such as mu, z[0] and m[0][1]. */
function shapesOf(names: readonly string[]): Record<string, number[]> {
  return Object.fromEntries(joinEntries(joinEntries(names.map((name) => [name, []]))));
}

/** The new columns by name. A formula that gives a vector makes name[0], name[1] and so on. */
export function derivedColumns(
  names: readonly string[],
  values: DenseMatrix,
  derived: Derived
): Map<string, Float64Array> {
  const columns = new Map<string, Float64Array>();
  const record = (i: number): Row => Object.fromEntries(names.map((name, j) => [name, values.get(i, j)]));
  function enter(name: string, i: number, value: number): void {
    if (i === 0) columns.set(name, new Float64Array(values.rows));
    if (Number.isNaN(Number(value)) || !columns.has(name))
      throw new InputError(`"${name}" is not a number at every draw: see draw ${i}.`);
    columns.get(name)![i] = value;
  }
  if (typeof derived === "function") {
    for (let i = 0; i < values.rows; i++) {
      const row = derived(record(i));
      for (const name of new Set([...columns.keys(), ...Object.keys(row)])) enter(name, i, row[name]);
    }
    return columns;
  }
  for (const [name, rule] of Object.entries(derived)) {
    if (typeof rule === "function") for (let i = 0; i < values.rows; i++) enter(name, i, rule(record(i)));
    else {
      const {shape, evaluate} = compileFormula(rule, {variables: shapesOf(names)});
      for (let i = 0; i < values.rows; i++) {
        evaluate(values.row(i)).forEach((value, k) => enter(shape.length ? `${name}[${k}]` : name, i, value));
      }
    }
  }
  return columns;
}
