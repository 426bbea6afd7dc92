// Nodes are made here, so that constants fold at once and loops are left with as little to do as possible.
import {compileLoop} from "./compile.js";
import {action} from "./interpret.js";
import {inOrder, isRun, range, totalSize, type Node, type Routine, type Step} from "./node.js";
import {functions, operators, type Operation} from "./operations.js";

export function constant(value: number | Float64Array): Node {
  const values = typeof value === "number" ? Float64Array.of(value) : value;
  return {type: "constant", size: values.length, operands: [], values};
}

export const input = (size = 1): Node => ({type: "input", size, operands: []});

/** A node's values, if they are known already. */
export const known = (node: Node): Float64Array | undefined => (node.type === "constant" ? node.values : undefined);

export const equals = (node: Node, value: number): boolean => node.size === 1 && known(node)?.[0] === value;

/** From this many entries, as in the columns of a large table, generating a loop pays for itself. */
const WORTH_COMPILING = 500;

function folded(node: Node): Node {
  if (node.size === 0) return constant(new Float64Array(0));
  if (!node.operands.every(known)) return node;
  const out = new Float64Array(node.size);
  const operands = node.operands.map((operand) => known(operand)!);
  const loop = node.type === "map" && node.size >= WORTH_COMPILING && compileLoop(node.operation, operands);
  if (loop) loop(out, ...operands);
  else action(node, operands, out)();
  return constant(out);
}

/** The operands of a node, if it applies this operation. */
function operandsOf(name: string, node: Node): readonly Node[] | undefined {
  return node.type === "map" && node.operation.name === name ? node.operands : undefined;
}

/** An array that is a number times another array, as those two. */
function factors(node: Node): readonly Node[] | undefined {
  const parts = operandsOf("*", node);
  return parts && parts[0].size === 1 && node.size > 1 ? parts : undefined;
}

/** Factors that are single numbers move outwards, where a sum can take them out of its loop. */
function simplerProduct(x: Node, y: Node): Node | undefined {
  if (equals(x, 1)) return y;
  if (equals(y, 1)) return x;
  if (x.size > 1 && y.size === 1) return times(y, x);
  const [left, right] = [factors(x), factors(y)];
  if (left) return times(left[0], times(left[1], y));
  if (right) return x.size === 1 ? times(times(x, right[0]), right[1]) : times(right[0], times(x, right[1]));
}

/** log(1 - inverseLogit(x)) stays finite when written by x itself. */
function logOfComplement(probability: Node | undefined): Node | undefined {
  const logOdds = probability && operandsOf("inverseLogit", probability);
  return logOdds && negate(apply("softplus", logOdds[0]));
}

function simpler(name: string, [x, y, z]: readonly Node[]): Node | undefined {
  switch (name) {
    case "+":
      return equals(x, 0) ? y : equals(y, 0) ? x : undefined;
    case "-":
      return equals(y, 0) ? x : undefined;
    case "*":
      return simplerProduct(x, y);
    case "/":
      return equals(y, 1) ? x : x.size > 1 && y.size === 1 ? times(apply("/", ONE, y), x) : undefined;
    case "**":
      return equals(y, 1) ? x : equals(y, 2) ? apply("square", x) : undefined;
    case "?:":
      return x.size === 1 && known(x) ? spread(known(x)![0] ? y : z, commonSize([y, z])) : undefined;
    case "unless":
      return equals(x, 0) ? y : undefined;
    case "timesLog":
      return known(x)?.every((value) => value !== 0) ? times(x, apply("log", y)) : undefined;
    case "log": {
      const logOdds = operandsOf("inverseLogit", x);
      if (logOdds) return negate(apply("softplus", negate(logOdds[0])));
      const difference = operandsOf("-", x);
      return difference && equals(difference[0], 1) ? logOfComplement(difference[1]) : operandsOf("exp", x)?.[0];
    }
    case "log1p": {
      const product = operandsOf("*", x);
      return product && equals(product[0], -1) ? logOfComplement(product[1]) : undefined;
    }
  }
}

/** The size of an entry-by-entry result. */
export const commonSize = (nodes: readonly Node[]): number => nodes.find(({size}) => size !== 1)?.size ?? 1;

/** An operation on each entry. Operands have one size, or are single numbers. */
export function apply(which: string | Operation, ...operands: Node[]): Node {
  const operation = typeof which === "string" ? (operators.get(which) ?? functions.get(which)!) : which;
  const node = folded({type: "map", size: commonSize(operands), operands, operation});
  return known(node) ? node : (simpler(operation.name, operands) ?? node);
}

export const ZERO = constant(0);
export const ONE = constant(1);
export const plus = (x: Node, y: Node): Node => apply("+", x, y);
export const minus = (x: Node, y: Node): Node => apply("-", x, y);
export const times = (x: Node, y: Node): Node => apply("*", x, y);
export const negate = (x: Node): Node => times(constant(-1), x);
export const total = (terms: readonly Node[]): Node => terms.reduce(plus, ZERO);

/** The sum of `count` entries, where a single number stands for that many of itself. */
export function sum(x: Node, count = x.size): Node {
  if (count === 0) return ZERO;
  if (x.size === 1) return times(constant(count), x);
  const scaled = factors(x);
  if (scaled) return times(scaled[0], sum(scaled[1]));
  const shifted = operandsOf("+", x) ?? operandsOf("-", x);
  if (x.type === "map" && shifted?.some(({size}) => size === 1)) {
    return apply(x.operation, sum(shifted[0], count), sum(shifted[1], count));
  }
  return folded({type: "sum", size: 1, operands: [x]});
}

export function gather(x: Node, indices: Int32Array): Node {
  if (indices.length === x.size && indices[0] === 0 && isRun(indices)) return x;
  if (x.type === "gather")
    return gather(
      x.operands[0],
      indices.map((index) => x.indices[index])
    );
  if (x.type === "concat" && isRun(indices)) {
    let start = indices[0];
    for (const part of x.operands) {
      if (start >= 0 && start + indices.length <= part.size) return slice(part, start, indices.length);
      start -= part.size;
    }
  }
  return folded({type: "gather", size: indices.length, operands: [x], indices});
}

export const slice = (x: Node, start: number, length = 1): Node => gather(x, range(length, start));

/** An array of this size, made by repeating `x` if that is a single number. */
export const spread = (x: Node, size: number): Node => (x.size === size ? x : gather(x, new Int32Array(size)));

export function scatter(x: Node, indices: Int32Array, size: number): Node {
  if (size === 1) return sum(x);
  if (indices.length === size && indices[0] === 0 && isRun(indices)) return x;
  return folded({type: "scatter", size, operands: [x], indices});
}

export function concat(parts: readonly Node[]): Node {
  const operands = parts.filter(({size}) => size > 0);
  return operands.length === 1 ? operands[0] : folded({type: "concat", size: totalSize(operands), operands});
}

export function scan(step: Step, operands: readonly Node[], length: number, backwards = false): Node {
  return folded({type: "scan", size: length * step.next.length, operands, step, backwards});
}

export function call(routine: Routine, operands: readonly Node[], size: number): Node {
  return folded({type: "routine", size, operands, routine});
}

function rebuilt(node: Node, operands: Node[]): Node {
  if (node.type === "map") return apply(node.operation, ...operands);
  if (node.type === "sum") return sum(operands[0]);
  if (node.type === "gather") return gather(operands[0], node.indices);
  return folded({...node, operands});
}

/** The roots, with some nodes put in the place of others. */
export function substitute(roots: readonly Node[], replacements: ReadonlyMap<Node, Node>): Node[] {
  const made = new Map<Node, Node>();
  const current = (node: Node): Node => replacements.get(node) ?? made.get(node) ?? node;
  for (const node of inOrder(roots)) {
    const stale = !replacements.has(node) && node.operands.some((operand) => current(operand) !== operand);
    if (stale) made.set(node, rebuilt(node, node.operands.map(current)));
  }
  return roots.map(current);
}
