// Fits of several models, or of several parts of one.
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {unknownName} from "../../core/names.js";
import {logSumExp} from "../../core/special/index.js";
import {defineKind} from "../../core/spec.js";
import {leaves} from "../../formula/bind.js";
import {table, type Table} from "../../io/table.js";
import {namedData} from "../../model/assemble.js";
import type {ParameterTree} from "../../model/definition.js";
import {Distribution} from "../../model/distributions/distribution.js";
import {Model} from "../../model/model.js";
import type {Target} from "../../model/target.js";
import {withPriors} from "../../model/with-priors.js";
import {fingerprint, hashOf} from "../../store/hash.js";
import {chainPriors, type ChainingOptions} from "./chaining.js";
import {fit, type Fit, type FitOptions} from "./fit.js";

const likelihoodSpec = defineKind("likelihood-of", ({model}: {model: Model}) => likelihoodOf(model));

function likelihoodOf(model: Model): Target {
  return {
    names: model.names,
    logDensity: (point, gradient) => model.logLikelihood(point, gradient),
    spec: likelihoodSpec({model})
  };
}

/** The parameters of several models together. One that they share must be defined alike in each. */
export function sharedParameters(models: readonly Model[]): ParameterTree {
  const merged = new Map<string, unknown>();
  const describe = (leaf: unknown): string => hashOf(fingerprint({leaf}));
  for (const [path, leaf] of models.flatMap(({definition}) => [...leaves(definition.parameters)])) {
    if (merged.has(path) && describe(merged.get(path)) !== describe(leaf)) {
      throw new InputError(`The models define ${path} differently. Give it one prior, or a different name in each.`);
    }
    merged.set(path, leaf);
  }
  return Object.fromEntries(merged) as ParameterTree;
}

/** One model whose log likelihood is the sum of theirs, each on its own data. Parameters of one name are one parameter. */
export function jointModel(models: readonly Model[]): Model {
  const once = <Item>(items: Item[]): Item[] => [...new Set(items)];
  return new Model({
    parameters: sharedParameters(models),
    likelihood: models.map(likelihoodOf),
    priors: once(models.flatMap(({definition}) => definition.priors ?? [])),
    // Priors may read data too; the likelihoods keep their own.
    data: Object.assign({}, ...models.toReversed().map(({definition}) => namedData(definition.data)))
  });
}

const tagged = (tag: string | undefined, part: string | number): string =>
  [tag, part].filter((text) => text !== undefined).join("-");

/** Fits models one after another. With `chain`, each takes the priors that it shares from the fit before. */
export async function fitInTurn(
  models: readonly Model[],
  options: Omit<FitOptions, "makeResult"> & {readonly chain?: ChainingOptions} = {}
): Promise<Fit[]> {
  const fits: Fit[] = [];
  for (const [k, model] of models.entries()) {
    const next = options.chain && k > 0 ? chainPriors(fits[k - 1], {...options.chain, onto: model}) : model;
    fits.push(await fit(next, {...options, tag: tagged(options.tag, k)}));
  }
  return fits;
}

export interface GridCell {
  /** The range of each gridded parameter. */
  readonly ranges: Readonly<Record<string, readonly [lower: number, upper: number]>>;
  readonly fit: Fit;
}

export interface GridSearch {
  readonly cells: readonly GridCell[];
  /** The cell with the highest likelihood. */
  readonly best: GridCell;
  /** Of the whole model, if the search gives one for each cell. */
  readonly logEvidence?: number;
  readonly warnings: readonly string[];
  /** One row for each cell: its ranges, bestLogLikelihood and logEvidence. */
  table(): Table;
}

/** Cuts the priors of some parameters into so many slices of equal probability, and fits the model within each cell. */
export async function gridSearch(
  model: Model,
  slices: Readonly<Record<string, number>>,
  options: Omit<FitOptions, "makeResult"> = {}
): Promise<GridSearch> {
  const priors = new Map(leaves(model.definition.parameters));
  const axes = Object.entries(slices).map(([name, count]) => {
    const prior = priors.get(name);
    if (!model.names.includes(name) || !(prior instanceof Distribution))
      throw unknownName(
        "single parameter",
        name,
        model.names.filter((other) => priors.has(other))
      );
    const length = checkNumber(`The slices of ${name}`, count, {min: 1, integer: true});
    return Array.from({length}, (_, k) => ({
      name,
      prior,
      lower: prior.quantile(k / length),
      upper: prior.quantile((k + 1) / length)
    }));
  });
  const grid = axes.reduce<(typeof axes)[number][]>(
    (rows, axis) => rows.flatMap((row) => axis.map((slice) => [...row, slice])),
    [[]]
  );
  const cells: GridCell[] = [];
  for (const [k, row] of grid.entries()) {
    const cut = withPriors(
      model,
      Object.fromEntries(row.map(({name, prior, lower, upper}) => [name, prior.with({lower, upper, start: undefined})]))
    );
    const ranges = Object.fromEntries(row.map(({name, lower, upper}) => [name, [lower, upper] as const]));
    cells.push({ranges, fit: await fit(cut, {...options, tag: tagged(options.tag, k), onProgress: undefined})});
    options.onProgress?.({done: k + 1, total: grid.length, stage: "grid"});
  }
  const evidences = cells.flatMap((cell) => cell.fit.logEvidence ?? []);
  const rowOf = ({ranges, fit: {bestLogLikelihood, logEvidence}}: GridCell): object => ({
    ...Object.fromEntries(
      Object.entries(ranges).flatMap(([name, [lower, upper]]) => [
        [`${name}_lower`, lower],
        [`${name}_upper`, upper]
      ])
    ),
    bestLogLikelihood,
    logEvidence
  });
  return {
    cells,
    best: cells.reduce((a, b) => (b.fit.bestLogLikelihood > a.fit.bestLogLikelihood ? b : a)),
    logEvidence: evidences.length === cells.length ? logSumExp(evidences) - Math.log(cells.length) : undefined,
    warnings: [...new Set(cells.flatMap((cell) => cell.fit.warnings))],
    table: () => table(cells.map(rowOf))
  };
}
