import {
  addFishers,
  boundsTable,
  FisherMatrix,
  formulaJacobian,
  InputError,
  parseFormula,
  readFisherFiles,
  unknownName
} from "backsolve";
import type {FisherFiles, ParameterErrors, Source} from "backsolve";
import {cell, input} from "../graph/index.js";
import {namesIn} from "./names.js";

export const fisher = input.file<readonly (Source | FisherMatrix)[]>()("fisher", {
  description:
    "Fisher matrices and Jacobians in CosmicFish's layout: .dat files with any .paramnames, or a folder of them.",
  label: "Fisher files",
  multiple: true,
  default: []
});
const priors = input.data<Readonly<Record<string, number>>>()("priors", {
  description: "The widths of Gaussian priors, by name: {h: 0.02}.",
  default: {}
});
const fixed = input.text("fixed", {description: "Parameters to take as known, separated by commas.", default: ""});
const derived = input.data<Readonly<Record<string, string>>>()("derived", {
  description: 'Formulas for further parameters, by name: {H0: "100 * h"}.',
  default: {}
});
const show = input.text("show", {
  description: "The parameters to plot, separated by commas. By default the first few that are constrained.",
  default: ""
});
const level = input.number("level", {
  description: "The probability within each bound of the table.",
  label: "Level of the bounds",
  default: 0.6827,
  above: 0,
  max: 0.999999,
  range: [0.5, 0.99],
  step: 0.01
});
const convention = input.choice("convention", ["joint", "projected"], {
  description: "Whether an ellipse holds its level, or only its shadow on each axis does, as in CosmicFish's figures.",
  label: "Ellipses",
  default: "joint"
});

export const fisherFiles = cell("fisherFiles", {fisher}, async ({fisher}, context) => {
  const given = [fisher].flat();
  const sources = given.filter((each): each is Source => !(each instanceof FisherMatrix));
  const warnings: string[] = [];
  const read: FisherFiles = sources.length
    ? await readFisherFiles(sources, {...context, onWarning: (text) => warnings.push(text)})
    : {matrices: [], jacobians: new Map()};
  return {...read, matrices: [...given.filter((each) => each instanceof FisherMatrix), ...read.matrices], warnings};
});

export const assumptions = cell("assumptions", {priors, fixed, derived}, ({priors, fixed, derived}) => ({
  priors,
  fixed: namesIn(fixed),
  derived
}));

type Assumptions = {
  priors: Readonly<Record<string, number>>;
  fixed: string[];
  derived: Readonly<Record<string, string>>;
};

/** Some experiments, each under the same assumptions. */
export interface Comparison {
  /** The last is the sum of the others, if they were combined. */
  readonly matrices: readonly FisherMatrix[];
  /** The same, with any derived parameters. */
  readonly experiments: readonly ParameterErrors[];
  readonly warnings: readonly string[];
}

/** Priors and fixed values for whichever of the named parameters a matrix has. */
export function assume(matrix: FisherMatrix, {priors, fixed}: Assumptions): FisherMatrix {
  const own = Object.entries(priors).filter(([name]) => matrix.names.includes(name));
  return matrix.withPriors(Object.fromEntries(own)).fix(fixed.filter((name) => matrix.names.includes(name)));
}

export function compare({matrices: given, jacobians}: FisherFiles, assumed: Assumptions, combine: boolean): Comparison {
  if (given.length === 0)
    throw new InputError('The input "fisher" holds no Fisher matrix. Give a .dat file, or a folder of them.');
  const known = new Set(given.flatMap(({names}) => names));
  const needs = (formula: string): string[] => [...parseFormula(formula).names].filter((name) => known.has(name));
  const stranger = [...Object.keys(assumed.priors), ...assumed.fixed].find((name) => !known.has(name));
  if (stranger !== undefined) throw unknownName("parameter", stranger, known);
  const all = combine && given.length > 1 ? [...given, addFishers(given, {title: "combined"})] : given;
  const matrices = all.map((matrix) => assume(matrix, assumed));
  const experiments = matrices.map((matrix, k) => {
    // Formulas are differentiated before anything is fixed, since they may need a fixed parameter's value.
    const whole = all[k];
    const formulas = Object.entries(assumed.derived).filter(([, formula]) =>
      needs(formula).every((name) => whole.names.includes(name))
    );
    const filed =
      jacobians.get(`${matrix.title}_derived`) ??
      (k === given.length && jacobians.size === 1 ? [...jacobians.values()][0] : undefined);
    const jacobian = formulas.length ? formulaJacobian(Object.fromEntries(formulas), whole) : filed;
    return jacobian ? matrix.derive(jacobian, {keepBase: true}) : matrix;
  });
  const telling = matrices.length > given.length ? matrices.slice(-1) : matrices;
  return {
    matrices,
    experiments,
    warnings: telling.flatMap(({title, warnings}) => warnings.map((text) => (title ? `${title}: ${text}` : text)))
  };
}

const combine = input.flag("combine", {
  description: "Also show the sum of the experiments, which must share their fiducial values."
});

export const comparison = cell(
  "comparison",
  {fisherFiles, assumptions, combine},
  ({fisherFiles, assumptions, combine}) => compare(fisherFiles, assumptions, combine)
);

/** What a triangle plot takes. */
export const triangle = cell(
  "triangle",
  {comparison, show, convention},
  ({comparison: {experiments}, show, convention}) => {
    const last = experiments.at(-1)!;
    const usual = last.names.filter((name) => last.error(name) < Infinity).slice(0, 4);
    return {experiments, convention, names: show ? namesIn(show) : usual};
  }
);

export const bounds = cell("bounds", {comparison, level}, ({comparison, level}) =>
  boundsTable(comparison.experiments, {level})
);
