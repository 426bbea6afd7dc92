import {InputError, registerError} from "../core/errors.js";

/** A parsed formula: plain data. `at` is where the part starts in the text, from 0. Operators are calls. */
export type Syntax = {readonly at: number} & (
  | {readonly type: "number"; readonly value: number}
  | {readonly type: "text"; readonly value: string}
  | {readonly type: "name"; readonly name: string}
  | {readonly type: "call"; readonly name: string; readonly operands: readonly Syntax[]}
  | {
      readonly type: "arrow";
      readonly state: readonly string[];
      readonly items: readonly string[];
      readonly body: Syntax;
    }
);

/** An expression over numbers and arrays, parsed and not yet tied to any values. */
export interface Formula {
  readonly text: string;
  /** @internal */
  readonly tree: Syntax;
  /** The names that it reads, in order of first use. */
  readonly names: readonly string[];
}

/** The text around a position, on one line, with a mark beneath. */
function excerpt(text: string, position: number): string {
  const start = Math.max(0, position - 50);
  const shown = text.slice(start, position + 50).replace(/\s/g, " ");
  return `  ${shown}\n  ${" ".repeat(position - start)}^`;
}

/** A mistake in a formula. The message shows the place, which is also kept as data. */
export class FormulaError extends InputError {
  override readonly name: string = "FormulaError";
  readonly problem: string;
  readonly formula: string;
  /** Where the mistake lies in the formula, counting characters from 0. */
  readonly position: number;

  constructor(problem: string, formula: string, position: number) {
    super(`${problem} At character ${position + 1} of the formula:\n${excerpt(formula, position)}`);
    this.problem = problem;
    this.formula = formula;
    this.position = position;
  }
}
registerError("FormulaError", FormulaError);
