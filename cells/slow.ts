import {
  checkVector,
  formulaModule,
  gaussianModule,
  hashOf,
  importFunction,
  InputError,
  matrix,
  moduleTarget,
  parseFormula,
  random,
  sumModule,
  surrogateFit,
  unknownName
} from "backsolve";
import type {Draws, FormulaData, Module, Random, RecipeStep, SurrogateFit} from "backsolve";
import {executor, seed} from "./common.js";
import {cell, input, type CellContext} from "./graph/index.js";
import {namedValues} from "./posterior.js";
import {checkpointEvery, openedStore} from "./stored.js";

type Simulator = (parameters: Float64Array) => ArrayLike<number>;

const simulator = input.code<Simulator | undefined>()("simulator", {
  description:
    "A module whose default export turns the parameters, in order, into a prediction for each row of the data.",
  default: undefined,
  parse: (path) => importFunction<Simulator>(process.getBuiltinModule("node:url").pathToFileURL(path))
});

const formula = input.text("formula", {
  description: "In place of a simulator, the prediction as a formula of the parameters and the data's columns.",
  default: undefined,
  lines: 2
});

export const ranges = input.data<Readonly<Record<string, readonly [number, number]>>>()("ranges", {
  description: "The parameters, each with the range of its uniform prior: {height: [0, 10], width: [1, 3]}."
});

function columnOf(values: FormulaData, name: string, above?: number): Float64Array {
  if (!Object.hasOwn(values, name)) throw unknownName("column", name, Object.keys(values));
  return checkVector(`The column "${name}"`, values[name] as ArrayLike<number>, {above});
}

export const measured = cell(
  "measured",
  {namedValues, column: input.text("measuredColumn", {description: "The column of measured values.", default: "y"})},
  ({namedValues, column}) => columnOf(namedValues, column)
);

export const errors = cell(
  "errors",
  {
    namedValues,
    column: input.text("errorColumn", {description: "The column of their standard errors.", default: "error"}),
    errorScale: input.number("errorScale", {
      description: "A factor on every error.",
      default: 1,
      above: 0,
      range: [0.3, 3],
      log: true
    })
  },
  ({namedValues, column, errorScale}) => columnOf(namedValues, column, 0).map((error) => error * errorScale)
);

export const slowModule = cell(
  "slowModule",
  {simulator, formula, ranges, namedValues},
  ({simulator, formula, ranges, namedValues}): Module => {
    const names = Object.keys(ranges);
    if (simulator) return {reads: names, writes: "_prediction", evaluate: simulator};
    if (!formula) throw new InputError('Give the slow model, as "simulator" or as "formula".');
    // Only the columns that it reads, so that its calls outlast a change in the measured values.
    const read = parseFormula(formula).names;
    const data = Object.fromEntries(Object.entries(namedValues).filter(([name]) => read.includes(name)));
    return formulaModule(formula, {
      reads: Object.fromEntries(names.map((name) => [name, []])),
      writes: "_prediction",
      data
    });
  }
);

export const slowTarget = cell(
  "slowTarget",
  {slowModule, ranges, measured, errors},
  ({slowModule, ranges, measured, errors}) => {
    const [names, scales] = [Object.keys(ranges), Object.values(ranges)];
    const logPrior = scales.reduce((total, [from, to]) => total - Math.log(to - from), 0);
    const modules = [
      slowModule,
      gaussianModule({
        reads: "_prediction",
        writes: "_likelihood",
        mean: measured,
        covariance: errors.map((error) => error ** 2)
      }),
      sumModule({reads: "_likelihood", writes: "logDensity", constant: logPrior})
    ];
    return moduleTarget(modules, {
      names,
      input: Object.fromEntries(names.map((name) => [name, 1])),
      scales,
      hardBounds: true
    });
  }
);

const recipe = cell(
  "recipe",
  {
    order: input.choice("order", ["linear", "quadratic", "cubic-3"], {
      description: "The last surrogate's terms.",
      label: "Surrogate",
      default: "quadratic"
    }),
    importanceDraws: input.number("importanceDraws", {
      description: "Draws to check against the true model, at one call each.",
      label: "Draws to check",
      default: 500,
      integer: true,
      min: 0,
      range: [0, 2000],
      step: 50
    }),
    maxCalls: input.number("maxCalls", {
      description: "The most calls of the slow model.",
      default: undefined,
      integer: true,
      min: 0
    }),
    seed
  },
  ({order, ...rest}) => ({...rest, rounds: [order === "linear" ? order : "quadratic", order] as const})
);

/** A fit, of which only the draws and steps are there while it forms. */
export type SlowFit = Pick<SurrogateFit, "draws" | "steps"> &
  Partial<SurrogateFit> & {readonly module: Module; readonly recipeHash: string};

/** A new prior makes a new module, whose calls are still those of the old. */
function isSame(a: Module, b: Module): boolean {
  return a.spec && b.spec ? hashOf(a) === hashOf(b) : a.evaluate === b.evaluate && String(a.reads) === String(b.reads);
}

export const slowFit = cell(
  "fit",
  {slowTarget, recipe, executor, openedStore, checkpointEvery},
  async ({slowTarget, recipe, executor, openedStore: store, checkpointEvery: every}, context: CellContext<SlowFit>) => {
    const {signal, onProgress, publish} = context;
    const [module, recipeHash] = [slowTarget.modules[0], hashOf(recipe)];
    const last =
      context.previous && isSame(context.previous.module, module)
        ? (context.previous as SlowFit & SurrogateFit)
        : undefined;
    const found = await surrogateFit(slowTarget, {
      ...recipe,
      ...{signal, onProgress, executor, evidence: true, sampling: {draws: 500}},
      // Another recipe must be followed through, though it too need not pay for a known point.
      ...(last?.recipeHash === recipeHash ? {previous: last} : {resume: last?.state}),
      checkpoint: store && {store, every, key: `calls-${hashOf(module)}`},
      onPartial: (draws: Draws, steps: readonly RecipeStep[]) => publish({draws, steps, module, recipeHash})
    });
    return {...found, module, recipeHash};
  }
);

export const withNoise = (prediction: Float64Array, errors: Float64Array, stream: Random): Float64Array =>
  prediction.map((value, i) => value + errors[i] * stream.normal());

/** A data set from one draw of a finished fit. The prediction is the surrogate's, so it costs no call. */
export function replicate({draws, surrogate}: SlowFit, errors: Float64Array, stream: Random): Float64Array {
  return withNoise(surrogate!.evaluate(draws.values.row(stream.categorical(draws.weights))).value, errors, stream);
}

/** The measured values beside data simulated from the fit, along the first column that the formula reads. */
export const replications = cell(
  "replications",
  {slowFit, measured, errors, formula, namedValues, seed},
  ({slowFit, measured, errors, formula, namedValues, seed}) => {
    if (!slowFit.surrogate) return undefined;
    const stream = random(seed);
    const simulated = matrix(Array.from({length: 400}, () => replicate(slowFit, errors, stream)));
    const columns = namedValues as Record<string, ArrayLike<number> | undefined>;
    const read = formula ? parseFormula(formula).names : [];
    const xLabel = read.find(
      (name) => columns[name]?.length === measured.length && typeof columns[name][0] === "number"
    );
    return {
      name: "measured value",
      observed: measured,
      simulated,
      xLabel,
      x: xLabel === undefined ? undefined : columns[xLabel]
    };
  }
);
