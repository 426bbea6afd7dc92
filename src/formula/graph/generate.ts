// Turns a graph into JavaScript. Only numbers and the kit's own templates are written: a graph holds none of the user's text.
import type {Plan} from "./interpret.js";
import {inOrder, isRun, merged, offsets, type Node, type NodeOf} from "./node.js";
import type {Operation} from "./operations.js";

/** The body of a function that takes `bound` and returns the program. */
export interface Source {
  readonly code: string;
  readonly bound: readonly unknown[];
}

/** Statements over single numbers, and then one loop for each length of array, shared by all that can run together. */
interface Stage {
  readonly statements: string[];
  readonly loops: Map<number, string[]>;
}

const literal = (value: number): string => (Object.is(value, -0) ? "(-0)" : `(${value})`);
const loop = (length: number, body: string): string => `for (let i = 0; i < ${length}; i++) {\n${body}\n}`;

class Writer {
  readonly bound = new Map<unknown, string>();
  readonly #starts: Map<Node, number>;
  readonly #names = new Map<Node, string>();
  readonly #buffers = new Map<Node, Float64Array>();
  readonly #stages: Stage[] = [];
  /** The first stage at which all of a node's value can be read. */
  readonly #ready = new Map<Node, number>();
  /** For arrays made an entry at a time, the body of their loop. Within it they are plain variables. */
  readonly #streams = new Map<Node, string[]>();

  constructor(inputs: readonly Node[]) {
    this.#starts = new Map(offsets(inputs).map((start, k) => [inputs[k], start]));
  }

  #bind(thing: unknown): string {
    if (!this.bound.has(thing)) this.bound.set(thing, `b${this.bound.size}`);
    return this.bound.get(thing)!;
  }

  #name(node: Node): string {
    if (!this.#names.has(node)) this.#names.set(node, `v${this.#names.size}`);
    return this.#names.get(node)!;
  }

  #stage(index: number): Stage {
    while (this.#stages.length <= index) this.#stages.push({statements: [], loops: new Map()});
    return this.#stages[index];
  }

  /** The array that holds a node's value. A streamed node is stored only once something asks for this. */
  #buffer(node: Node): Float64Array {
    if (node.type === "constant") return node.values;
    if (!this.#buffers.has(node)) {
      const buffer = new Float64Array(node.size);
      this.#buffers.set(node, buffer);
      this.#streams.get(node)?.push(`${this.#bind(buffer)}[i] = ${this.#name(node)};`);
    }
    return this.#buffers.get(node)!;
  }

  #array(node: Node): string {
    return this.#bind(this.#buffer(node));
  }

  read(node: Node, index = "0", body?: string[]): string {
    if (node.type === "constant" && node.size === 1) return literal(node.values[0]);
    if (this.#starts.has(node)) return `x[${this.#starts.get(node)} + ${node.size === 1 ? 0 : index}]`;
    if (node.size === 1 || (body && this.#streams.get(node) === body)) return this.#name(node);
    return `${this.#array(node)}[${index}]`;
  }

  copy(node: Node, target: string, start = 0): string {
    if (node.size === 1) return `${target}[${start}] = ${this.read(node)};`;
    return loop(node.size, `${target}[${start} + i] = ${this.read(node, "i")};`);
  }

  #expression({operation}: NodeOf<"map">, operands: readonly string[]): string {
    const code = operation.code?.replace(/\b[xyz]\b/g, (letter) => operands["xyz".indexOf(letter)]);
    return code ?? `${this.#bind(operation.evaluate)}(${operands.join(", ")})`;
  }

  #index(indices: Int32Array): string {
    if (indices.length === 1) return String(indices[0]);
    return isRun(indices) ? `${indices[0]} + i` : `${this.#bind(indices)}[i]`;
  }

  /** Joins the earliest loop of this length that can supply the operands, and returns its stage and body. */
  #join(node: Node, length: number): [Stage, string[]] {
    const inStep = (operand: Node): number => Number(node.type !== "gather" && this.#streams.has(operand));
    const index = Math.max(...node.operands.map((operand) => (this.#ready.get(operand) ?? 0) - inStep(operand)));
    const stage = this.#stage(index);
    if (!stage.loops.has(length)) stage.loops.set(length, []);
    this.#ready.set(node, index + 1);
    return [stage, stage.loops.get(length)!];
  }

  #entry(node: NodeOf<"map" | "gather">, body?: string[]): string {
    const value =
      node.type === "map"
        ? this.#expression(
            node,
            node.operands.map((operand) => this.read(operand, "i", body))
          )
        : this.read(node.operands[0], this.#index(node.indices));
    return `const ${this.#name(node)} = ${value};`;
  }

  #scan(node: NodeOf<"scan">): string {
    const {step, operands, backwards} = node;
    const states = step.next.length;
    const length = node.size / states;
    const names = new Map(step.slots.map((slot, k) => [slot, k < states ? `s${k}` : this.read(operands[k], "t")]));
    const lines = [`const t = ${backwards ? `${length - 1} - i` : "i"};`];
    for (const part of inOrder(step.next)) {
      if (part.type === "constant") names.set(part, literal(part.values[0]));
      if (part.type !== "map") continue;
      lines.push(
        `const w${names.size} = ${this.#expression(
          part,
          part.operands.map((operand) => names.get(operand)!)
        )};`
      );
      names.set(part, `w${names.size}`);
    }
    const entry = (k: number): string => `${this.#array(node)}[${k * length} + t]`;
    lines.push(...step.next.map((part, k) => `const n${k} = ${names.get(part)};`));
    lines.push(...step.next.map((_, k) => `${entry(k)} = s${k} = n${k};`));
    const first = step.next.map((_, k) => `s${k} = ${this.read(operands[k])}`);
    return `{\nlet ${first.join(", ")};\n${loop(length, lines.join("\n"))}\n}`;
  }

  /** Statements that fill a node's buffer. */
  #whole(node: Node): string[] {
    if (node.type === "scan") return [this.#scan(node)];
    if (node.type === "concat") {
      return offsets(node.operands).map((start, k) => this.copy(node.operands[k], this.#array(node), start));
    }
    if (node.type !== "routine") throw new Error("An input of the graph is not among the program's inputs.");
    const loose = node.operands.filter(
      (part) => part.type === "input" || (part.size === 1 && part.type !== "constant")
    );
    const operands = node.operands.map((operand) => this.#buffer(operand));
    return [
      ...loose.map((operand) => this.copy(operand, this.#array(operand))),
      `${this.#bind(node.routine)}.run(${this.#bind(operands)}, ${this.#array(node)});`
    ];
  }

  write(node: Node): void {
    if (node.type === "constant" || this.#starts.has(node)) return;
    const [first] = node.operands;
    if (node.type === "sum" || node.type === "scatter") {
      const [{statements}, body] = this.#join(node, first.size);
      const target = node.type === "sum" ? this.#name(node) : `${this.#array(node)}[${this.#index(node.indices)}]`;
      statements.push(node.type === "sum" ? `let ${target} = 0;` : loop(node.size, `${this.#array(node)}[i] = 0;`));
      body.push(`${target} += ${this.read(first, "i", body)};`);
    } else if ((node.type === "map" || node.type === "gather") && node.size > 1) {
      const [, body] = this.#join(node, node.size);
      body.push(this.#entry(node, body));
      this.#streams.set(node, body);
    } else {
      const index = node.operands.reduce((latest, operand) => Math.max(latest, this.#ready.get(operand) ?? 0), 0);
      const {statements} = this.#stage(index);
      this.#ready.set(node, index);
      if (node.type === "map" || node.type === "gather") return void statements.push(this.#entry(node));
      statements.push(this.#whole(node).join("\n"));
      if (node.size === 1) statements.push(`const ${this.#name(node)} = ${this.#array(node)}[0];`);
    }
  }

  lines(): string[] {
    return this.#stages.flatMap(({statements, loops}) => [
      ...statements,
      ...Array.from(loops, ([length, body]) => loop(length, body.join("\n")))
    ]);
  }
}

/** Straight-line code and fused loops for a plan. */
export function generate({inputs, result, outputs = []}: Plan): Source {
  const roots = merged(result ? [...outputs, result] : outputs);
  const writer = new Writer(inputs);
  for (const node of inOrder(roots)) writer.write(node);
  const copies = offsets(outputs).map((start, k) => writer.copy(roots[k], "out", start));
  const returned = result ? writer.read(roots.at(-1)!) : 0;
  const body = [...writer.lines(), "if (out !== undefined) {", ...copies, "}", `return ${returned};`];
  const head = Array.from(writer.bound.values(), (name, k) => `const ${name} = bound[${k}];`);
  return {
    code: ['"use strict";', ...head, "return (x, out) => {", ...body, "};"].join("\n"),
    bound: [...writer.bound.keys()]
  };
}

/** A loop of one operation over arrays, of which those marked `single` hold one number for all entries. */
export function generateLoop({name, code, evaluate}: Operation, single: readonly boolean[]): Source {
  const letters = single.map((_, k) => "xyz"[k]);
  const reads = letters.map((letter, k) => `${letter} = ${letter}s[${single[k] ? 0 : "i"}]`);
  return {
    // The name keeps the engine from sharing one loop, and what it learns of it, among all the operations.
    code: `"use strict"; const [evaluate] = bound; // ${name.replace(/\W/g, "")}
      return (out, ${letters.map((letter) => `${letter}s`)}) => {
        for (let i = 0; i < out.length; i++) { const ${reads}; out[i] = ${code ?? `evaluate(${letters})`}; }
      };`,
    bound: [evaluate]
  };
}
