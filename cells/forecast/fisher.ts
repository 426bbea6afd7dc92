import {boundsTable, compareFishers, FisherMatrix, fisherSources, InputError, readFisherFiles} from "backsolve";
import type {FisherFiles, Source} from "backsolve";
import {cell, input} from "../graph/index.js";
import {namesIn} from "./names.js";

export const fisher = input.file<readonly (Source | FisherMatrix)[]>()("fisher", {
  description:
    "Fisher matrices and Jacobians in CosmicFish's layout: .dat files with any .paramnames, or a folder of them.",
  label: "Fisher files",
  multiple: true,
  gather: fisherSources,
  default: []
});
const priors = input.data<Readonly<Record<string, number>>>()("priors", {
  description: "The widths of Gaussian priors, by name: {h: 0.02}.",
  default: {}
});
const fixed = input.text("fixed", {
  label: "Known parameters",
  description: "Parameters to take as known, separated by commas.",
  default: ""
});
const derived = input.data<Readonly<Record<string, string>>>()("derived", {
  description: 'Formulas for further parameters, by name: {H0: "100 * h"}.',
  default: {}
});
const show = input.text("show", {
  label: "Parameters to plot",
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

const combine = input.flag("combine", {
  description: "Also show the sum of the experiments, which must share their fiducial values."
});

export const comparison = cell(
  "comparison",
  {fisherFiles, assumptions, combine},
  ({fisherFiles: {matrices, jacobians}, assumptions, combine}) => {
    if (matrices.length > 0) return compareFishers(matrices, {...assumptions, jacobians, combine});
    throw new InputError('The input "fisher" holds no Fisher matrix. Give a .dat file, or a folder of them.');
  }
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
