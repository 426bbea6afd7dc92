import {checkChoice, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {defineKind} from "../../core/spec.js";
import {floorTime, toDuration, toTime, type DurationLike, type PeriodLike} from "../../core/time.js";
import {numberCombinations} from "../../linalg/labelled/distinct.js";
import {
  labelKey,
  labelsOf,
  type Label,
  type LabelColumns,
  type Labels,
  type LabelSelection
} from "../../linalg/labelled/labels.js";
import {LabelledVector} from "../../linalg/labelled/vector.js";
import {matrix} from "../../linalg/matrix.js";
import {gather, indexRange, product, sum} from "../../linalg/vector.js";
import {addCovariances, gatheredCovariance, groupedCovariance, kroneckerCovariance} from "./combine.js";
import {defineCovariance, diagonalCovariance, storedCovariance, type Covariance} from "./covariance.js";
import {flatDecay, sphericalDecay, type Decay} from "./decay.js";
import type {Kernel} from "./kernels.js";
import {entrywiseCovariance} from "./pointwise.js";

/** One factor of a correlation between labelled entries. The kernels are exponential unless given. */
export type CorrelationFactor =
  /** Decay with the time between entries, in the dimension "time" unless given. */
  | {readonly kind: "time"; readonly length: DurationLike; readonly dimension?: string; readonly kernel?: Kernel}
  /** Decay with kilometres over the Earth, in the dimensions "lat" and "lon" unless given. */
  | {
      readonly kind: "space";
      readonly length: number;
      readonly dimensions?: readonly [string, string];
      readonly kernel?: Kernel;
    }
  /** Decay with straight-line distance in any numeric dimensions. */
  | {
      readonly kind: "distance";
      readonly length: number;
      readonly dimensions: readonly string[];
      readonly kernel?: Kernel;
    }
  /** 1 between entries that have the same label, or with `period` lie in the same UTC period, and 0 otherwise. */
  | {readonly kind: "same"; readonly dimension: string; readonly period?: PeriodLike}
  /** 1 throughout: a shared bias. */
  | {readonly kind: "constant"};

/** One independent source of error. */
export interface CovarianceComponent {
  /** One for all, one for each entry, or keyed by some of the dimensions, with 0 for labels not listed. */
  readonly variance:
    | number
    | ArrayLike<number>
    | LabelledVector
    | {readonly by: string; readonly values: Readonly<Record<string, number>>};
  /** The correlation is the product of these. With none, the entries are independent. */
  readonly correlation?: readonly CorrelationFactor[];
  /** The entries that it concerns, such as `{block: "flux"}`; by default, all. */
  readonly where?: LabelSelection;
}

function labelsAlong(labels: Labels, dimension: string, indices: Int32Array): Label[] {
  const column = labels.column(dimension);
  return Array.from(indices, (i) => {
    if (column[i] !== null) return column[i];
    throw new InputError(
      `${labels.describe(i)} has no ${dimension}. Limit the component to the right block with "where".`
    );
  });
}

function variancesOf({variance}: CovarianceComponent, labels: Labels, chosen: Int32Array): Float64Array {
  if (typeof variance !== "object")
    return new Float64Array(chosen.length).fill(checkNumber("The variance", variance, {min: 0}));
  if (variance instanceof LabelledVector) {
    const keys = variance.labels.dimensions.map((name) =>
      [...variance.labels.column(name), ...labelsAlong(labels, name, chosen)].map((label) => labelKey(label))
    );
    const {codes, firsts} = numberCombinations(keys, variance.labels.size + chosen.length);
    return Float64Array.from(codes.subarray(variance.labels.size), (code) => variance.values[firsts[code]] ?? 0);
  }
  if ("by" in variance) {
    const listed = new Map(Object.entries(variance.values).map(([label, value]) => [labelKey(label), value]));
    return Float64Array.from(
      labelsAlong(labels, variance.by, chosen),
      (label) => listed.get(labelKey(label instanceof Date ? label : String(label))) ?? 0
    );
  }
  return variance.length === labels.size
    ? gather(variance, chosen)
    : checkVector("The variances", variance, {length: chosen.length});
}

function decaysOf(factors: readonly CorrelationFactor[], labels: Labels, indices: Int32Array): Decay[] {
  const numbers = (name: string) =>
    checkVector(`The labels of "${name}"`, labelsAlong(labels, name, indices) as number[]);
  return factors.flatMap((factor) => {
    if (factor.kind === "same" || factor.kind === "constant") return [];
    const {kernel} = factor;
    if (factor.kind === "distance") return flatDecay(factor.dimensions.map(numbers), {kernel, length: factor.length});
    if (factor.kind === "space")
      return sphericalDecay((factor.dimensions ?? ["lat", "lon"]).map(numbers), {kernel, length: factor.length});
    const times = Float64Array.from(labelsAlong(labels, factor.dimension ?? "time", indices), toTime);
    return flatDecay([times], {kernel, length: toDuration(factor.length)});
  });
}

/** The product of the decays: by Kronecker factors where the entries fill enough of the grid of levels, in any order. */
function correlate(decays: readonly Decay[], scales: Float64Array): Covariance {
  const size = scales.length;
  const counts = decays.map(({count}) => count);
  if (decays.length > 1 && product(counts) * sum(counts) > 2 * size * size) {
    const entry = (i: number, j: number) =>
      decays.reduce((value, {levels, between}) => value * between(levels[i], levels[j]), scales[i] * scales[j]);
    return entrywiseCovariance(size, entry, {trusted: decays.every(({trusted}) => trusted)});
  }
  const nodes = indexRange(0, size).map((i) => decays.reduce((node, {count, levels}) => node * count + levels[i], 0));
  // One variance over a whole grid in its own order needs no gathering: it goes into the first factor.
  const plain =
    decays.length > 0 && product(counts) === size && nodes.every((node, i) => node === i && scales[i] === scales[0]);
  const factors = decays.map((decay, k) => decay.covariance(plain && k === 0 ? scales[0] ** 2 : 1));
  const grid = factors.length
    ? factors.reduce((slow, fast) => kroneckerCovariance(slow, fast))
    : storedCovariance(matrix([[1]]));
  return plain ? grid : gatheredCovariance(grid, nodes, scales);
}

/** The positions of the entries in each group that the "same" factors tell apart. */
function groupsOf(factors: readonly CorrelationFactor[], labels: Labels, chosen: Int32Array): number[][] {
  const keys = factors
    .filter((factor) => factor.kind === "same")
    .map(({dimension, period}) =>
      labelsAlong(labels, dimension, chosen).map((label) => (period ? floorTime(label, period) : labelKey(label)))
    );
  const {codes, firsts} = numberCombinations(keys, chosen.length);
  const groups = firsts.map((): number[] => []);
  codes.forEach((code, i) => groups[code].push(i));
  return groups;
}

function componentCovariance(component: CovarianceComponent, labels: Labels): Covariance {
  const {correlation = [], where = {}} = component;
  for (const {kind} of correlation)
    checkChoice("kind of correlation", kind, ["time", "space", "distance", "same", "constant"]);
  const chosen = labels.where(where);
  if (chosen.length === 0)
    throw new InputError(`No entry matches ${JSON.stringify(where)}. Check the component's "where".`);
  const variances = checkVector("The variances", variancesOf(component, labels, chosen), {min: 0});
  if (correlation.length === 0)
    return groupedCovariance(labels.size, [{indices: chosen, covariance: diagonalCovariance(variances)}]);
  const groups = groupsOf(correlation, labels, chosen).map((members) => {
    const indices = Int32Array.from(members, (i) => chosen[i]);
    return {
      indices,
      covariance: correlate(decaysOf(correlation, labels, indices), gather(variances, members).map(Math.sqrt))
    };
  });
  return groupedCovariance(labels.size, groups);
}

const labelledSpec = defineKind(
  "labelledCovariance",
  ({labels, components}: {labels: Labels; components: CovarianceComponent[]}) => labelledCovariance(labels, components)
);

/** The covariance of labelled entries, in their order, as a sum of diagonal, grouped and separable components. */
export function labelledCovariance(
  entries: Labels | LabelColumns,
  components: readonly CovarianceComponent[]
): Covariance {
  const labels = labelsOf(entries);
  const total = addCovariances(...components.map((component) => componentCovariance(component, labels)));
  return defineCovariance({...total, spec: labelledSpec({labels, components: [...components]})});
}
