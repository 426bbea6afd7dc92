import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {isPlainObject} from "../../core/spec.js";
import type {Source} from "../../io/source.js";
import {readJson} from "../../io/structured.js";
import type {TextOptions} from "../../io/text.js";
import type {ParameterTree} from "../definition.js";
import {inPart} from "../namespace.js";
import {COMPOUNDS, MODIFIERS, pathTo, tieTo} from "./names.js";
import {priorFromJson, type PriorJson} from "./priors.js";

/** The parts of a model that PyAutoFit's JSON holds. Add a likelihood to make it whole. */
export interface AutofitModel {
  readonly parameters: ParameterTree;
  readonly assertions?: readonly string[];
}

type Json = Record<string, unknown>;
type Branch = ParameterTree[string];

/** Text, flags and nulls among a class's arguments are its settings, and no part of the model. */
const isSetting = (value: unknown): boolean =>
  value === null || typeof value === "string" || typeof value === "boolean";

class TreeReader {
  /** Priors that were first met inside arithmetic, under names of their own. */
  readonly operands: Record<string, Branch> = {};
  readonly assertions: unknown[] = [];
  readonly #firstPaths = new Map<unknown, string>();

  branch(node: unknown, path: string): Branch {
    if (typeof node === "number" || Array.isArray(node)) return node;
    if (!isPlainObject(node)) {
      throw new InputError(
        `${path || "The model"} is ${JSON.stringify(node)}, not a prior, a constant or a group of them.`
      );
    }
    if (Array.isArray(node.assertions)) this.assertions.push(...node.assertions);
    if (node.type === "Constant") return checkNumber(`The constant ${path}`, node.value);
    if (node.type === "tuple" || node.type === "list") return this.#group({...(node.values as Json)}, path);
    if (node.type === "compound" || node.type === "modified") return this.#formula(node, path);
    if (isPlainObject(node.arguments)) return this.#group(node.arguments, path);
    if (this.#firstPaths.has(node.id)) return tieTo(this.#firstPaths.get(node.id)!);
    if (node.id !== undefined) this.#firstPaths.set(node.id, path);
    return inPart(path, () => priorFromJson(node as unknown as PriorJson));
  }

  #group(members: Json, path: string): ParameterTree {
    const parts = Object.entries(members).filter(([, part]) => !isSetting(part));
    return Object.fromEntries(parts.map(([key, part]) => [key, this.branch(part, pathTo(path, key))]));
  }

  #formula(node: Json, path: string): string {
    const part = (key: string): string => this.operand(node[key], `${path}_${key}`);
    const type = node.compound_type ?? node.modified_type;
    if (type === "CompoundAssertion") return `${part("assertion_1")} && ${part("assertion_2")}`;
    if (MODIFIERS.has(type)) return `${MODIFIERS.get(type)}(${part("prior")})`;
    const rule = COMPOUNDS.get(type);
    if (!rule)
      throw new InputError(
        `${path} uses the operation ${JSON.stringify(type)}, which cannot be read. Take it out of the JSON, and write it as a formula.`
      );
    const [left, right] = [part("left"), part("right")];
    return typeof rule === "string" ? `${left} ${rule} ${right}` : rule(left, right);
  }

  /** A node as a formula that can stand beside an operator. */
  operand(node: unknown, path: string): string {
    const value = this.branch(node, path);
    if (typeof value === "number" || typeof value === "string") return `(${value})`;
    this.operands[path] = value;
    return tieTo(path);
  }
}

function modelFrom(json: unknown): AutofitModel {
  const reader = new TreeReader();
  const tree = reader.branch(json, "");
  if (!isPlainObject(tree)) throw new InputError('The JSON holds no model: its top level needs "arguments".');
  const parameters = {...(tree as ParameterTree), ...reader.operands};
  // An assertion may compare priors from anywhere in the tree, so these are read last.
  const assertions = reader.assertions.map((node, k) => reader.operand(node, `assertion ${k + 1}`));
  const stray = Object.keys(reader.operands).find((path) => !Object.hasOwn(parameters, path));
  if (stray) throw new InputError(`The prior at ${stray} is not one of the model's. Check its id.`);
  return {parameters, assertions};
}

/** The parameters and assertions in PyAutoFit's model.json. Priors that share an id become one parameter and ties to it. */
export function readAutofitModel(source: Source, options?: TextOptions): Promise<AutofitModel> {
  return readJson(source, modelFrom, options);
}
