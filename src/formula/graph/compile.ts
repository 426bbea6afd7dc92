import {remembered} from "../../core/recent.js";
import {generate, generateLoop, type Source} from "./generate.js";
import {interpret, type Plan, type Program} from "./interpret.js";
import type {Operation} from "./operations.js";

/** Set after the first refusal, so that a page's policy is not broken again and again. */
let forbidden = false;

/** The function that generated code makes, or undefined where a content security policy forbids that. */
function instantiate<Made>(source: () => Source): Made | undefined {
  if (forbidden) return undefined;
  const {code, bound} = source();
  try {
    return new Function("bound", code)(bound) as Made;
  } catch (error) {
    if (!(error instanceof EvalError)) throw error;
    forbidden = true;
  }
}

/** A plan as generated code, or else interpreted. */
export function compile(plan: Plan): Program {
  return instantiate<Program>(() => generate(plan)) ?? interpret(plan);
}

type Loop = (out: Float64Array, ...operands: Float64Array[]) => void;

const loops = new WeakMap<Operation, Map<string, Loop | undefined>>();

/** One operation over arrays of any length, where compiling is allowed. It is kept, so the engine optimises it once. */
export function compileLoop(operation: Operation, operands: readonly Float64Array[]): Loop | undefined {
  const single = operands.map(({length}) => length === 1);
  const own = remembered(loops, operation, () => new Map());
  return remembered(own, single.join(), () => instantiate<Loop>(() => generateLoop(operation, single)));
}
