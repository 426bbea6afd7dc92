import {
  compareFishers,
  fitSupernovae,
  iniSources,
  isSource,
  matchSurvey,
  readPantheon,
  readSupernovaSurvey,
  surveyFisher,
  type Sources
} from "backsolve";
import type {HubbleDiagram, RedshiftWindow, Source, SupernovaParameters, SupernovaSurvey} from "backsolve";
import {seed} from "../common.js";
import {cell, input, rewire} from "../graph/index.js";
import {assumptions, bounds as anyBounds, fisherFiles, triangle as anyTriangle} from "./fisher.js";
import {namesIn} from "./names.js";

const counted = (where: string, usual: number, label: string) =>
  ({
    description: `How many supernovae lie ${where}.`,
    label,
    default: usual,
    min: 0,
    range: [0, 5000],
    step: 50
  }) as const;

const nearby = input.number("nearby", counted("between redshifts 0.02 and 0.1", 300, "Supernovae to z = 0.1"));
const middle = input.number("middle", counted("between redshifts 0.1 and 0.8", 1200, "From 0.1 to 0.8"));
const distant = input.number("distant", counted("beyond redshift 0.8", 500, "Beyond 0.8"));
const depth = input.number("depth", {
  description: "The highest redshift.",
  label: "Highest redshift",
  default: 1.5,
  min: 0.8,
  range: [0.9, 2.5],
  step: 0.05
});
const windows = input.data<readonly RedshiftWindow[] | undefined>()("windows", {
  description: "Redshift windows in place of those three: [{from: 0.1, to: 1, count: 1000}].",
  default: undefined
});
const scatter = input.number("scatter", {
  description: "The intrinsic scatter of a magnitude.",
  label: "Intrinsic scatter (mag)",
  default: 0.12,
  min: 0,
  range: [0.05, 0.3],
  step: 0.005
});
const lensing = input.number("lensing", {
  description: "The scatter from lensing, per unit redshift.",
  label: "Lensing (mag per z)",
  default: 0.055,
  min: 0,
  range: [0, 0.15],
  step: 0.005
});
const velocity = input.number("velocity", {
  description: "The scatter of peculiar velocities.",
  label: "Peculiar velocity (km/s)",
  default: 300,
  min: 0,
  range: [0, 600],
  step: 10
});
const free = input.text("free", {
  description: "The parameters to measure, of omegaM, omegaK, w0, wa, h, alpha, beta and M0.",
  label: "Free parameters",
  default: "omegaM, w0, wa, M0"
});
const parameters = input.data<SupernovaParameters>()("parameters", {
  description: "Fiducial values, by name. Others come from the Fisher files, or are the usual ones.",
  default: {}
});
const ini = input.file<Sources | undefined>()("ini", {
  description: "A survey in CosmicFish's .ini, with any that it includes, in place of the settings for the survey.",
  label: "Survey .ini",
  multiple: true,
  gather: iniSources,
  default: undefined
});
const toys = input.number("toys", {
  description: "Average over so many simulated catalogues. By default, quadrature gives the limit of many.",
  default: undefined,
  min: 1,
  integer: true
});

const filedSurvey = cell("filedSurvey", {ini}, async ({ini}, context) => {
  if (ini === undefined) return undefined;
  const assumed: string[] = [];
  const read = await readSupernovaSurvey(ini, {...context, onWarning: (text) => assumed.push(text)});
  return {...read, warnings: [...assumed, ...read.warnings]};
});

const plannedWindows = cell(
  "plannedWindows",
  {windows, nearby, middle, distant, depth},
  ({windows, nearby, middle, distant, depth}) =>
    windows ?? [
      {from: 0.02, to: 0.1, count: nearby},
      {from: 0.1, to: 0.8, count: middle},
      {from: 0.8, to: depth, count: distant}
    ]
);

export const survey = cell(
  "survey",
  {filedSurvey, plannedWindows, scatter, lensing, velocity, free, parameters, fisherFiles},
  ({
    filedSurvey,
    plannedWindows: windows,
    scatter: intrinsic,
    lensing,
    velocity,
    free,
    parameters,
    fisherFiles
  }): SupernovaSurvey => {
    const planned = {
      windows,
      parameters,
      free: namesIn(free),
      errors: {intrinsic, lensing, velocity},
      colourDispersion: 0.1,
      stretchDispersion: 1
    };
    return matchSurvey(filedSurvey ?? planned, fisherFiles.matrices);
  }
);

const surveyMatrix = cell("surveyMatrix", {survey, toys, seed}, ({survey, toys, seed}) =>
  surveyFisher(survey, {toys, seed})
);

export const comparison = cell(
  "comparison",
  {surveyMatrix, fisherFiles, assumptions},
  ({surveyMatrix, fisherFiles, assumptions}) =>
    compareFishers([surveyMatrix, ...fisherFiles.matrices], {
      ...assumptions,
      jacobians: fisherFiles.jacobians,
      combine: true
    })
);

export const triangle = rewire(anyTriangle, "triangle", {comparison});
export const bounds = rewire(anyBounds, "bounds", {comparison});

const supernovae = input.file<Source | HubbleDiagram>()("supernovae", {
  description: "An lcparam table, as Pantheon's: name, zcmb, zhel, dz, mb, dmb."
});
const systematics = input.file<Source | undefined>()("systematics", {
  description: "The systematic covariance that goes with that table.",
  default: undefined
});
const minRedshift = input.number("minRedshift", {
  description: "Rows of the table below this redshift are left out.",
  label: "Lowest redshift",
  default: 0,
  min: 0
});
const fitted = input.text("free", {
  description: "The parameters to fit, of omegaM, omegaK, w0 and wa.",
  label: "Free parameters",
  default: "omegaM"
});
const held = input.data<SupernovaParameters>()("parameters", {
  description: "The values of the others, by name. By default the universe is flat, with w = -1.",
  default: {}
});

export const diagram = cell(
  "diagram",
  {supernovae, systematics, minRedshift},
  ({supernovae, systematics, minRedshift}, context): Promise<HubbleDiagram> | HubbleDiagram =>
    isSource(supernovae) ? readPantheon(supernovae, {...context, systematics, minRedshift}) : supernovae
);

export const fitOptions = cell("fitOptions", {fitted, held}, ({fitted, held}) => ({
  free: namesIn(fitted),
  parameters: held
}));
export const fit = cell("fit", {diagram, fitOptions}, ({diagram, fitOptions}) => fitSupernovae(diagram, fitOptions));
