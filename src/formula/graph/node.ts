// A computation as a graph of flat arrays of fixed size. A number is an array of size 1, and operations repeat it as needed.
import {indexRange} from "../../linalg/vector.js";
import type {Operation} from "./operations.js";

/** Work on whole arrays that is called as it stands: a matrix product, a user's function. */
export interface Routine {
  run(operands: readonly Float64Array[], out: Float64Array): void;
  /** The gradient for each operand, given that for the result. Absent where the result is flat. */
  pull?(result: Node, gradient: Node): (Node | undefined)[];
  /** A node to use instead when the gradient is wanted, where one call gives both. */
  withGradient?(result: Node): Node;
}

/** One step of a recurrence, over single numbers. */
export interface Step {
  /** Inputs that stand for the state so far, and then for an entry of each further operand. */
  readonly slots: readonly Node[];
  readonly next: readonly Node[];
}

export type Node = {readonly size: number; readonly operands: readonly Node[]} & (
  | {readonly type: "constant"; readonly values: Float64Array}
  | {readonly type: "input"}
  | {readonly type: "map"; readonly operation: Operation}
  | {readonly type: "sum"}
  /** out[i] = operand[indices[i]] */
  | {readonly type: "gather"; readonly indices: Int32Array}
  /** out[indices[i]] += operand[i] */
  | {readonly type: "scatter"; readonly indices: Int32Array}
  | {readonly type: "concat"}
  /** The operands match the step's slots, so the first states come first. The result holds one series after another. */
  | {readonly type: "scan"; readonly step: Step; readonly backwards: boolean}
  | {readonly type: "routine"; readonly routine: Routine}
);

export type NodeOf<Type extends Node["type"]> = Extract<Node, {type: Type}>;

/** Every node that the roots depend on, each after its operands. */
export function inOrder(roots: readonly Node[]): Node[] {
  const order = new Set<Node>();
  const stack = [...roots].reverse();
  while (stack.length) {
    const node = stack.at(-1)!;
    const waiting = order.has(node) ? [] : node.operands.filter((operand) => !order.has(operand));
    if (!waiting.length) order.add(stack.pop()!);
    for (const operand of waiting.reverse()) stack.push(operand);
  }
  return [...order];
}

/** Those of the ordered nodes that depend on any of the sources, and the sources themselves. */
export function downstream(order: readonly Node[], sources: Iterable<Node>): Set<Node> {
  const reached = new Set(sources);
  for (const node of order) if (node.operands.some((operand) => reached.has(operand))) reached.add(node);
  return reached;
}

export const totalSize = (nodes: readonly Node[]): number => nodes.reduce((total, {size}) => total + size, 0);

/** Where each node starts when they are laid end to end. */
export function offsets(nodes: readonly Node[]): number[] {
  let end = 0;
  return nodes.map(({size}) => (end += size) - size);
}

export const range = (length: number, start = 0): Int32Array => indexRange(start, start + length);

export const isRun = (indices: Int32Array): boolean => indices.every((index, i) => index === indices[0] + i);

/** The same roots, with equal computations merged into one node. */
export function merged(roots: readonly Node[]): Node[] {
  const ids = new Map<unknown, number>();
  const id = (thing: unknown): number => ids.get(thing) ?? ids.set(thing, ids.size).size - 1;
  function detail(node: Node): unknown {
    if (node.type === "constant") return node.size === 1 ? [node.values[0], 1 / node.values[0]] : id(node.values);
    if (node.type === "map") return id(node.operation);
    if (node.type === "gather") return isRun(node.indices) ? `from ${node.indices[0]}` : id(node.indices);
    return node.type === "sum" || node.type === "concat" ? "" : id(node);
  }
  const byKey = new Map<string, Node>();
  const kept = new Map<Node, Node>();
  for (const node of inOrder(roots)) {
    const operands = node.operands.map((operand) => kept.get(operand)!);
    const key = `${node.type} ${node.size} ${detail(node)} ${operands.map(id)}`;
    if (!byKey.has(key)) byKey.set(key, operands.length ? {...node, operands} : node);
    kept.set(node, byKey.get(key)!);
  }
  return roots.map((root) => kept.get(root)!);
}
