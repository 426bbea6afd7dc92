import {InputError} from "../core/errors.js";
import {lazy} from "../core/lazy.js";
import {random, type Seed} from "../core/random.js";
import {defineKind, type Spec} from "../core/spec.js";
import {differentiable, type FormulaData} from "../formula/evaluate.js";
import {apply, concat, gather, input, known, plus, spread, substitute, total, ZERO} from "../formula/graph/build.js";
import {compile} from "../formula/graph/compile.js";
import type {Program} from "../formula/graph/interpret.js";
import {offsets, range, totalSize, type Node} from "../formula/graph/node.js";
import {toValue, type FormulaValue} from "../formula/tensor.js";
import type {TableLike} from "../io/table.js";
import {assemble, namedData, termsOf, type Assembly} from "./assemble.js";
import {
  entryNames,
  fixedLimits,
  fromUnbounded,
  fromUnitCube,
  startingValues,
  toUnbounded,
  withoutIndices,
  type Change
} from "./coordinates.js";
import type {ModelDefinition, ModelValues} from "./definition.js";
import type {Distribution} from "./distributions/distribution.js";
import {anyOf, jointDensity, pointwiseDensity} from "./distributions/law.js";
import {valueReader} from "./namespace.js";
import type {Reparameterisation, Target} from "./target.js";

const MAX_REJECTIONS = 100_000;

const modelSpec = defineKind("model", ({definition}: {definition: ModelDefinition}) => new Model(definition));

type Mapping = (point: Float64Array, out?: Float64Array) => Float64Array;

function mapping(inputs: readonly Node[], outputs: readonly Node[]): Mapping {
  const program = lazy(() => compile({inputs, outputs}));
  return (point, out = new Float64Array(totalSize(outputs))) => (program()(point, out), out);
}

/** The entries that are reported beside the parameters: all that vary and are not coordinates themselves. */
function derivedEntries({quantities, blocks}: Assembly): {names: string[]; node: Node} {
  const parts = quantities.flatMap(([name, {node, shape}]) => {
    if (known(node) || name.startsWith("_")) return [];
    const free = new Set(blocks.find((block) => block.name === name)?.free);
    const rest = range(node.size).filter((entry) => !free.has(entry));
    const names = entryNames(name, shape);
    return {names: Array.from(rest, (entry) => names[entry]), node: gather(node, rest)};
  });
  return {names: parts.flatMap(({names}) => names), node: concat(parts.map(({node}) => node))};
}

/** What models were assembled from, for the kit's own comparisons of two models. */
export const assemblies = new WeakMap<Model, Assembly>();

/** Priors and a likelihood over named parameters. As a target, its log density is the unnormalised log posterior. */
export class Model implements Target {
  readonly definition: ModelDefinition;
  readonly names: readonly string[];
  /** The names of what `derive` gives. */
  readonly derivedNames: readonly string[];
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Present if any prior has a `start`; the other parameters then begin at the middle of theirs. */
  readonly start?: Float64Array;
  readonly #parts: Assembly;
  readonly #inputs: readonly Node[];
  readonly #derive: Mapping;

  constructor(definition: ModelDefinition) {
    const parts = (this.#parts = assemble(definition));
    assemblies.set(this, parts);
    const {blocks, dependencyOrder} = parts;
    this.definition = definition;
    this.#inputs = blocks.map(({coordinates}) => coordinates);
    this.names = blocks.flatMap(({name, law, free}) => {
      const names = entryNames(name, law.shape);
      return Array.from(free, (entry) => names[entry]);
    });
    ({lower: this.lower, upper: this.upper} = fixedLimits(blocks));
    const derived = derivedEntries(parts);
    this.derivedNames = derived.names;
    this.#derive = mapping(this.#inputs, [derived.node]);
    if (blocks.some(({prior}) => prior.options.start !== undefined)) {
      this.start = known(substitute([concat(this.#inputs)], startingValues(dependencyOrder))[0]);
    }
  }

  readonly #spec = lazy(() => modelSpec({definition: {...this.definition, data: namedData(this.definition.data)}}));

  get spec(): Spec | undefined {
    return this.#spec();
  }

  /** A log density that is -Infinity, and calls none of the user's likelihoods, where the point is excluded. */
  #guarded(logDensity: Node, excluded = this.#parts.excluded): Node {
    return apply("unless", excluded, substitute([logDensity], new Map([[this.#parts.skip, excluded]]))[0]);
  }

  readonly #likelihoodNode = lazy(() => total(this.#parts.likelihood.map(jointDensity)));
  readonly #posteriorNode = lazy(() => plus(this.#parts.logPrior, this.#likelihoodNode()));
  readonly #prior = lazy(() => differentiable(this.#guarded(this.#parts.logPrior), this.#inputs));
  readonly #likelihood = lazy(() => differentiable(this.#guarded(this.#likelihoodNode()), this.#inputs));
  readonly #posterior = lazy(() => differentiable(this.#guarded(this.#posteriorNode()), this.#inputs));

  #checked(point: Float64Array): Float64Array {
    if (point?.length === this.names.length) return point;
    throw new InputError(
      `A point of this model has ${this.names.length} entries, one for each of its names, not ${point?.length}.`
    );
  }

  logDensity(point: Float64Array, gradient?: Float64Array): number {
    return this.#posterior()(this.#checked(point), gradient);
  }

  /** The log prior, with every normalising constant. */
  logPrior(point: Float64Array, gradient?: Float64Array): number {
    return this.#prior()(this.#checked(point), gradient);
  }

  /** The log likelihood, with every normalising constant; -Infinity where the prior or an assertion excludes the point. */
  logLikelihood(point: Float64Array, gradient?: Float64Array): number {
    return this.#likelihood()(this.#checked(point), gradient);
  }

  readonly #pointwise = lazy(() =>
    mapping(
      this.#inputs,
      this.#parts.likelihood.map((part) => this.#guarded(pointwiseDensity(part)))
    )
  );

  /** The log likelihood of each observed value, followed by each further term. */
  pointwiseLogLikelihood(point: Float64Array, out?: Float64Array): Float64Array {
    return this.#pointwise()(this.#checked(point), out);
  }

  /** The derived quantities at a point, in the order of `derivedNames`. */
  derive(point: Float64Array, out?: Float64Array): Float64Array {
    return this.#derive(this.#checked(point), out);
  }

  readonly #values = lazy(() => valueReader(this.#inputs, this.#parts.quantities));

  /** Every parameter, constant and derived quantity at a point, nested as they were defined. */
  values(point: Float64Array): ModelValues {
    return this.#values()(this.#checked(point));
  }

  #sources({inputs}: Change): Node[] {
    return this.#parts.blocks.map((block) => inputs.get(block)!);
  }

  #changed(change: Change): Mapping {
    return mapping(this.#sources(change), substitute(this.#inputs, change.replacements));
  }

  readonly #unbounded = lazy((): Reparameterisation => {
    const change = fromUnbounded(this.#parts.dependencyOrder);
    const guarded = this.#guarded(
      plus(this.#posteriorNode(), change.logJacobian),
      plus(this.#parts.excluded, change.overflow)
    );
    const logDensity = differentiable(substitute([guarded], change.replacements)[0], this.#sources(change));
    const unconstrain = mapping(this.#inputs, this.#parts.blocks.map(toUnbounded));
    const start = this.start && unconstrain(this.start);
    return {target: {names: this.names, start, logDensity}, constrain: this.#changed(change), unconstrain};
  });

  unbounded(): Reparameterisation {
    return this.#unbounded();
  }

  readonly #fromUnit = lazy(() => {
    if (!termsOf(this.definition.priors).length) return this.#changed(fromUnitCube(this.#parts.dependencyOrder));
    throw new InputError(
      "The terms in priors have no map from the unit cube, so this prior cannot be drawn from. Move them to the likelihood."
    );
  });

  /** The point for a point of the unit cube, under which uniform numbers become draws from the prior. */
  fromUnit(unit: Float64Array, out?: Float64Array): Float64Array {
    return this.#fromUnit()(this.#checked(unit), out);
  }

  /** A point drawn from the prior that passes every limit and assertion. Pass a stream to get a new one each time. */
  drawPrior(seed?: Seed): Float64Array {
    const stream = random(seed);
    for (let attempt = 0; attempt < MAX_REJECTIONS; attempt++) {
      const point = this.fromUnit(Float64Array.from(this.names, () => stream.uniform()));
      if (this.logPrior(point) > -Infinity) return point;
    }
    throw new InputError(
      "The assertions and limits reject nearly every draw from the prior. Build them into the priors instead."
    );
  }

  readonly #simulator = lazy((): Program => {
    const {observations, skip} = this.#parts;
    const units = observations.map(({value}) => input(value.node.size));
    const drawn = observations.map(({law}, k) => spread(law.fromUnit(units[k]), units[k].size));
    const rejected = anyOf(observations.flatMap(({law}, k) => law.rejects?.(drawn[k]) ?? []));
    const [result, ...outputs] = substitute([rejected, ...drawn], new Map([[skip, ZERO]]));
    return compile({inputs: [...this.#inputs, ...units], result, outputs});
  });

  /** New values for all that is observed, as they might be measured if the point were true. Predictors keep their data. */
  simulate(point: Float64Array, seed?: Seed): Record<string, FormulaValue> {
    const {observations} = this.#parts;
    const stream = random(seed);
    const nodes = observations.map(({value}) => value.node);
    const out = new Float64Array(totalSize(nodes));
    const given = new Float64Array(point.length + out.length);
    given.set(this.#checked(point));
    for (let attempt = 0; attempt < MAX_REJECTIONS; attempt++) {
      for (let i = point.length; i < given.length; i++) given[i] = stream.uniform();
      if (this.#simulator()(given, out)) continue;
      if (out.some(Number.isNaN))
        throw new InputError(
          "The observations' distributions are not defined at this point. Simulate from a draw of the prior or the posterior."
        );
      return Object.fromEntries(
        offsets(nodes).map((start, k) => [
          observations[k].name,
          toValue(out.slice(start, start + nodes[k].size), observations[k].value.shape)
        ])
      );
    }
    throw new InputError("The limits reject nearly every simulated data set. Truncate with lower and upper instead.");
  }

  /** The measured values, in the form that `simulate` gives. */
  get observed(): Record<string, FormulaValue> {
    return Object.fromEntries(
      this.#parts.observations.map(({name, value}) => [name, toValue(known(value.node)!, value.shape)])
    );
  }

  /** The prior of one of `names`, where that is a distribution of its own which depends on no other parameter. */
  priorOf(name: string): Distribution | undefined {
    if (!this.#ownPriors.has(name)) this.#ownPriors.set(name, this.#ownPrior(name));
    return this.#ownPriors.get(name);
  }

  readonly #ownPriors = new Map<string, Distribution | undefined>();

  #ownPrior(name: string): Distribution | undefined {
    const {blocks, quantities} = this.#parts;
    const block = blocks.find((each) => each.name === name || each.name === withoutIndices(name));
    if (!block || block.law.structure) return undefined;
    const constants = quantities.flatMap(([key, {node, shape}]) =>
      known(node) ? [[key, toValue(known(node)!, shape)]] : []
    );
    const values: FormulaData = {...namedData(this.definition.data), ...Object.fromEntries(constants)};
    if (!block.prior.open.every((key) => Object.hasOwn(values, key.replace(/\.length$/, "")))) return undefined;
    const prior = block.prior.given(values);
    const single = block.law.logTails && prior.with({size: undefined});
    return single?.shape.length === 0 ? single : undefined;
  }

  /** The same model with some of its data, or of the constants among them, replaced. */
  withData(data: FormulaData | TableLike): Model {
    return new Model({...this.definition, data: {...namedData(this.definition.data), ...namedData(data)}});
  }
}

/**
 * A model from its priors, formulas and data. Its gradient is worked out and compiled when first needed.
 *
 *     model({parameters: {mu: normal(0, 5), sigma: halfCauchy(2)}, observed: {y: normal("mu", "sigma")}, data: {y}})
 */
export function model(definition: ModelDefinition): Model {
  return new Model(definition);
}
