import {findNamed, InputError} from "backsolve";
import {inWords, isInput, MissingInputError, type Graph, type Input} from "backsolve/cells";

/** The widgets look names up as they run, so inside them a graph's own names and types play no part. */
export function untyped<Values>(run: Graph<Values>): Graph {
  return run as unknown as Graph;
}

export function allInputs(run: Graph): Input[] {
  return [...run.cells.values()].filter(isInput);
}

export function namedInput(run: Graph, name: string): Input {
  return findNamed("input", name, allInputs(run));
}

export function currentValue(run: Graph, {name, declaration}: Input): unknown {
  return run.settings.get(name) ?? declaration.default;
}

export function labelOf({name, declaration}: Input): string {
  return declaration.label ?? inWords(name).replace(/^./, (first) => first.toUpperCase());
}

/** Whether the input has any effect under the present settings. */
export function applies(run: Graph, {declaration: {when = {}}}: Input): boolean {
  return Object.entries(when).every(([name, values]) => values.includes(currentValue(run, namedInput(run, name))));
}

/** What to tell the reader about an error. One that is not about their input also goes to the console. */
export function explain(run: Graph, error: unknown): string {
  if (error instanceof MissingInputError)
    return `Still needed: ${labelOf(namedInput(run, error.input)).toLowerCase()}.`;
  if (!(error instanceof InputError)) console.error(error);
  return error instanceof Error ? error.message : String(error);
}
