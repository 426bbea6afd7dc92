import {InputError} from "../../core/errors.js";
import {isPlainObject} from "../../core/spec.js";
import {leaves} from "../../formula/bind.js";
import {parseFormula} from "../../formula/parse.js";
import type {Syntax} from "../../formula/syntax.js";
import type {ModelDefinition} from "../definition.js";
import {Distribution} from "../distributions/distribution.js";
import {COMPOUNDS, MODIFIERS, pathTo} from "./names.js";
import {priorToJson} from "./priors.js";

const keyOf = (names: ReadonlyMap<unknown, unknown>, value: string): unknown =>
  [...names].find(([, each]) => each === value)?.[0];

/** The same operation under a name that PyAutoFit has, if it has one. */
function operation(name: string, operands: readonly unknown[]): object | undefined {
  const [left, right] = operands;
  if (name === ">" || name === ">=") return operation(name.replace(">", "<"), [right, left]);
  if (name === "-") return operation("+", [left, typeof right === "number" ? -right : operation("negate", [right])]);
  if (name === "&&")
    return {type: "compound", compound_type: "CompoundAssertion", assertion_1: left, assertion_2: right};
  const [compound, modifier] = [keyOf(COMPOUNDS, name), keyOf(MODIFIERS, name === "negate" ? "-" : name)];
  if (compound) return {type: "compound", compound_type: compound, left, right};
  return modifier ? {type: "modified", modified_type: modifier, name: "prior_", prior: left} : undefined;
}

/** The text of a model.json for a model's priors, constants, ties, arithmetic and assertions. */
export function writeAutofitModel({
  parameters,
  assertions = []
}: Pick<ModelDefinition, "parameters" | "assertions">): string {
  const all = new Map(leaves(parameters));
  const priors = [...all.keys()].filter((path) => all.get(path) instanceof Distribution);

  function refuse(what: string): never {
    throw new InputError(`PyAutoFit's JSON cannot hold ${what}. Store the model's spec instead.`);
  }

  /** `trail` holds the parameters whose definitions led here. */
  function formula(tree: Syntax, trail: readonly string[]): unknown {
    if (tree.type === "number") return tree.value;
    if (tree.type === "name") return leaf(tree.name, trail);
    if (tree.type !== "call") refuse("text or a function in a formula");
    const operands = tree.operands.map((operand) => formula(operand, trail));
    if (tree.name === "negate" && typeof operands[0] === "number") return -operands[0];
    return operation(tree.name, operands) ?? refuse(`the operation ${tree.name}`);
  }

  function leaf(path: string, trail: readonly string[]): unknown {
    const value = all.get(path);
    if (value instanceof Distribution) return {...priorToJson(value), id: priors.indexOf(path)};
    if (typeof value === "number") return value;
    if (typeof value !== "string" || trail.includes(path)) refuse(`the definition of ${path}`);
    return formula(parseFormula(value).tree, [...trail, path]);
  }

  function branch(value: unknown, path: string): object {
    if (isPlainObject(value)) {
      const parts = Object.entries(value).map(([key, part]) => [key, branch(part, pathTo(path, key))]);
      return {type: "collection", arguments: Object.fromEntries(parts)};
    }
    const node = leaf(path, []);
    return typeof node === "number" ? {type: "Constant", value: node} : (node as object);
  }

  const conditions = assertions.map((text) =>
    typeof text === "string" ? formula(parseFormula(text).tree, []) : refuse("an assertion that is a function")
  );
  return JSON.stringify({...branch(parameters, ""), ...(conditions.length > 0 && {assertions: conditions})}, null, 2);
}
