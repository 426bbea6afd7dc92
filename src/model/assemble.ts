// From a model's definition to the graphs of its prior and its likelihood.
import {checkChoice} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {unknownName} from "../core/names.js";
import {isPlainObject} from "../core/spec.js";
import type {FormulaData} from "../formula/evaluate.js";
import {apply, concat, input, known, slice, spread, sum, total, ZERO} from "../formula/graph/build.js";
import type {Node} from "../formula/graph/node.js";
import {describeShape, numeric, type Tensor} from "../formula/tensor.js";
import {tableColumn} from "../io/columns.js";
import {table, type TableLike} from "../io/table.js";
import {entryNames, withoutIndices, type Block} from "./coordinates.js";
import type {ModelDefinition, Term} from "./definition.js";
import {Distribution} from "./distributions/distribution.js";
import {families} from "./distributions/families.js";
import {anyOf, beyond, type Density, type Law} from "./distributions/law.js";
import {densityNode} from "./external.js";
import {inPart, Namespace} from "./namespace.js";

export interface Observation {
  readonly name: string;
  readonly law: Law;
  readonly value: Tensor;
}

export interface Assembly {
  /** In the order of the point. */
  readonly blocks: readonly Block[];
  /** The same, each after those that it depends on. */
  readonly dependencyOrder: readonly Block[];
  /** Every parameter, constant and derived quantity. */
  readonly quantities: readonly (readonly [name: string, value: Tensor])[];
  readonly observations: readonly Observation[];
  readonly logPrior: Node;
  /** Whether the prior or an assertion excludes the point. */
  readonly excluded: Node;
  readonly likelihood: readonly Density[];
  /** An input of those graphs. Where it holds, no function of the user's is called for them. */
  readonly skip: Node;
  /** All that the likelihood was made from. */
  readonly likelihoodSources: unknown;
  /** All that shapes the support, beyond fixed limits. */
  readonly supportSources: unknown;
}

const FIELDS = ["parameters", "derived", "observed", "likelihood", "priors", "assertions", "data"];

export const termsOf = (terms: Term | readonly Term[] | undefined): readonly Term[] =>
  terms === undefined ? [] : ([terms].flat() as Term[]);

/** Data by name; a table gives its columns. */
export function namedData(data: FormulaData | TableLike = {}): FormulaData {
  if (isPlainObject(data)) return data as FormulaData;
  const source = table(data as TableLike);
  return Object.fromEntries(source.columnNames().map((name) => [name, tableColumn(source, name)]));
}

/** The number that a target's parameter stands for: a quantity of the model, or an entry of one. */
function entryNamed(name: string, namespace: Namespace): Node {
  const stem = namespace.find(name) ? name : withoutIndices(name);
  const found = namespace.find(stem);
  if (!found) throw unknownName("parameter", name, namespace.names());
  const {node, shape} = numeric(found);
  const index = entryNames(stem, shape).indexOf(name);
  if (index < 0)
    throw new InputError(`The target needs the number "${name}", but "${stem}" is ${describeShape(shape)}.`);
  return slice(node, index);
}

function termDensity(term: Term, namespace: Namespace, skip: Node): Density {
  const plain = (terms: Node): Density => ({terms, count: terms.size, ruledOut: []});
  if (typeof term === "string" || typeof term === "function") return plain(namespace.resolve(term, skip, []).node);
  if (term && "at" in term) {
    const {node, shape} = namespace.resolve(term.at, skip);
    return term.density instanceof Distribution
      ? namespace.law(term.density, shape, skip).density(node)
      : plain(densityNode(term.density, node, skip));
  }
  if (!Array.isArray(term?.names)) throw new InputError("A term is a formula, a function, a target, or {at, density}.");
  return plain(densityNode(term, concat(term.names.map((name) => entryNamed(name, namespace))), skip, term));
}

/** Whether a term is sure to allow every point, whatever its arguments are. */
function excludesNothing(term: Term): boolean {
  const density = typeof term === "object" && "at" in term ? term.density : undefined;
  if (!(density instanceof Distribution)) return density?.allowsAll === true;
  const {family, options} = density;
  const unlimited = family === "multivariateNormal" || (families.has(family) && !families.get(family)!.support);
  return unlimited && (options.lower ?? options.upper ?? options.limits ?? options.ordered) === undefined;
}

function observe(name: string, distribution: Distribution, namespace: Namespace, skip: Node): Observation {
  if (!(distribution instanceof Distribution))
    throw new InputError('An observation needs a distribution, such as normal("mu", "sigma").');
  const value = namespace.resolve(name);
  const values = known(value.node);
  if (!values)
    throw new InputError(
      "What is observed must follow from the data alone. For a density of parameters, use priors: {at, density}."
    );
  if (!values.length) throw new InputError("There are no values. Check the data, and any cut or slice of them.");
  const law = namespace.law(distribution, value.shape, skip);
  const faults = beyond(value.node, law.support).map((condition) => known(spread(condition, values.length)));
  const whole = (x: number): boolean => !law.discrete || distribution.family === "mixture" || Number.isInteger(x);
  const at = values.findIndex((x, i) => !Number.isFinite(x) || !whole(x) || faults.some((fault) => fault?.[i]));
  if (at >= 0)
    throw new InputError(
      `Entry ${at} is ${values[at]}, which ${distribution.family} cannot give. Check the data, or choose another distribution.`
    );
  return {name, law, value};
}

export function assemble(definition: ModelDefinition): Assembly {
  if (!isPlainObject(definition?.parameters))
    throw new InputError("A model needs parameters: {parameters: {mu: normal(0, 1)}, ...}.");
  for (const field of Object.keys(definition)) checkChoice("part of a model", field, FIELDS);
  const namespace = new Namespace(definition, namedData(definition.data));
  const order = [...namespace.definitions.keys()];
  const blocks = namespace.blocks.toSorted((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
  if (!blocks.length)
    throw new InputError("The model has no free parameter. Give at least one a prior, such as normal(0, 1).");
  const skip = input();

  const [failures, assertionSources] = namespace.track(() =>
    (definition.assertions ?? []).map((assertion) =>
      inPart("an assertion", () => apply("!", namespace.resolve(assertion, ZERO, []).node))
    )
  );
  const penalties = termsOf(definition.priors).map((term) => {
    const [density, read] = namespace.track(() => inPart("the priors", () => termDensity(term, namespace, ZERO)));
    return {density, support: excludesNothing(term) ? [] : [[term, read]]};
  });
  const priors = [...blocks.map(({law, value}) => law.density(value.node)), ...penalties.map(({density}) => density)];
  const [{observations, terms}, sources] = namespace.track(() => ({
    observations: Object.entries(definition.observed ?? {}).map(([name, distribution]) =>
      inPart(`the observation ${name}`, () => observe(name, distribution, namespace, skip))
    ),
    terms: termsOf(definition.likelihood).map((term) =>
      inPart("the likelihood", () => termDensity(term, namespace, skip))
    )
  }));
  const supports = blocks.map(({law, prior}) =>
    law.support.every(known)
      ? law.structure && [prior.family === "dirichlet", prior.options.ordered]
      : [prior, namespace.track(() => namespace.law(prior))[1]]
  );
  return {
    blocks,
    dependencyOrder: namespace.blocks,
    quantities: order.map((name) => [name, namespace.find(name) as Tensor]),
    observations,
    logPrior: total(priors.map((density) => sum(density.terms, density.count))),
    excluded: anyOf([...failures, ...priors.flatMap(({ruledOut}) => ruledOut)]),
    likelihood: [...observations.map(({law, value}) => law.density(value.node)), ...terms],
    skip,
    likelihoodSources: [definition.observed ?? {}, termsOf(definition.likelihood), sources],
    supportSources: [definition.assertions ?? [], assertionSources, supports, penalties.flatMap(({support}) => support)]
  };
}
