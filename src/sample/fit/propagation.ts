// Expectation propagation (Minka 2001) on normal scores, where every independent prior is exactly a standard normal.
// Each factor is stood in for by one Gaussian in each of its parameters, and refitted against all the others.
import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {clamp} from "../../core/numbers.js";
import {random} from "../../core/random.js";
import {normalCdf} from "../../core/special/index.js";
import {leaves} from "../../formula/bind.js";
import {summarise} from "../../diagnostics/summarise.js";
import type {Table} from "../../io/table.js";
import {fromColumns, tabulateMatrix} from "../../linalg/dense.js";
import {normal} from "../../model/distributions/catalogue.js";
import {Distribution} from "../../model/distributions/distribution.js";
import {Draws} from "../../model/draws/draws.js";
import {sobolNormals} from "../../model/draws/sobol.js";
import {functionTarget} from "../../model/function-target.js";
import {Model} from "../../model/model.js";
import {mapRows} from "../rows.js";
import {fit, type FitOptions} from "./fit.js";
import type {Search, SearchName} from "./searches.js";
import {sharedParameters} from "./several.js";

export interface PropagationOptions extends Pick<FitOptions, "settings" | "seed" | "signal" | "onProgress"> {
  /** The search that fits each factor, or one for each. It must give draws. The default is "laplace". */
  readonly search?: SearchName | Search | readonly (SearchName | Search)[];
  /** The most passes over the factors. The default is 10. */
  readonly maxPasses?: number;
  /** The share of each update that is taken, after the first pass. The default is 0.7. */
  readonly damping?: number;
  /** It ends when no mean or width moves by more than this many standard deviations in a pass. The default is 0.05. */
  readonly tolerance?: number;
}

export interface Propagation {
  /** From the approximation, in which the parameters are independent. */
  readonly draws: Draws;
  readonly passes: number;
  readonly converged: boolean;
  readonly warnings: readonly string[];
  table(): Table;
}

/** A Gaussian by its precision, and its mean times that. These add when Gaussians multiply. */
type Natural = {precision: number; shift: number};

const momentsOf = ({precision, shift}: Natural): [mean: number, sd: number] => [shift / precision, precision ** -0.5];

function fromScores(factor: Model, scores: Float64Array, out?: Float64Array): Float64Array {
  return factor.fromUnit(
    scores.map((z) => clamp(normalCdf(z), 1e-300, 1 - 2 ** -53)),
    out
  );
}

/** The factor's likelihood over normal scores, with what the other factors say of them as its prior. */
function tilted(factor: Model, cavities: readonly Natural[]): Model {
  const names = factor.names.map((_, j) => `score${j}`);
  return new Model({
    parameters: Object.fromEntries(
      names.map((name, j) => [name, normal(...momentsOf(cavities[j]), {start: momentsOf(cavities[j])[0]})])
    ),
    likelihood: functionTarget((scores) => factor.logLikelihood(fromScores(factor, scores)), {names})
  });
}

function checkIndependent(factors: readonly Model[]): void {
  for (const [path, prior] of leaves(sharedParameters(factors))) {
    const tied =
      prior instanceof Distribution &&
      (prior.options.ordered || prior.open.some((name) => factors.some(({names}) => names.includes(name))));
    if (tied)
      throw new InputError(
        `The prior of ${path} depends on other parameters. Move that dependence into a factor's likelihood.`
      );
  }
}

/**
 * An approximate joint posterior of models that share parameters by name, found by fitting only one at a time. It
 * suits many data sets with a few parameters of their own each, where a joint fit would be too large.
 */
export async function expectationPropagation(
  factors: readonly Model[],
  options: PropagationOptions = {}
): Promise<Propagation> {
  const {search = "laplace", maxPasses = 10, damping = 0.7, tolerance = 0.05, settings, signal} = options;
  checkNumber("The damping", damping, {above: 0, max: 1});
  checkIndependent(factors);
  const beliefs = new Map(factors.flatMap(({names}) => names.map((name) => [name, {precision: 1, shift: 0}])));
  const sites = factors.map(({names}) => names.map(() => ({precision: 0, shift: 0})));
  const warnings = new Set<string>();
  let [passes, moved] = [0, Infinity];
  for (; passes < maxPasses && moved > tolerance; passes++) {
    moved = 0;
    warnings.clear();
    for (const [k, factor] of factors.entries()) {
      const own = factor.names.map((name) => beliefs.get(name)!);
      const cavities = own.map(({precision, shift}, j) => ({
        precision: precision - sites[k][j].precision,
        shift: shift - sites[k][j].shift
      }));
      if (cavities.some(({precision}) => !(precision > 0))) {
        warnings.add(`Factor ${k} was passed over, because the others leave it no proper prior. Lower the damping.`);
        continue;
      }
      const chosen = typeof search === "object" ? search[k] : search;
      const {draws, warnings: raised} = await fit(tilted(factor, cavities), {
        search: chosen,
        settings,
        signal,
        seed: random(options.seed).split(k)
      });
      if (draws.count < 2)
        throw new InputError('Each factor needs a search that gives draws, such as "laplace" or "nested".');
      for (const warning of raised) warnings.add(`Factor ${k}: ${warning}`);
      own.forEach((belief, j) => {
        const [mean, sd] = momentsOf(belief);
        const [fitted, width] = [draws.mean(draws.names[j]), draws.sd(draws.names[j])];
        moved = Math.max(moved, Math.abs(fitted - mean) / sd, Math.abs(width - sd) / sd);
        for (const [part, value] of [
          ["precision", width ** -2],
          ["shift", fitted / width ** 2]
        ] as const) {
          const change = (passes === 0 ? 1 : damping) * (value - belief[part]);
          belief[part] += change;
          sites[k][j][part] += change;
        }
      });
      options.onProgress?.({done: passes * factors.length + k + 1, stage: "propagating"});
    }
  }
  if (moved > tolerance)
    warnings.add(`The factors still disagreed after ${passes} passes. Raise maxPasses, or lower the damping.`);
  const draws = beliefDraws(factors, beliefs).with({warnings: [...warnings]});
  return {
    draws,
    passes,
    converged: warnings.size === 0,
    warnings: [...warnings],
    table: () => summarise(draws).table()
  };
}

function beliefDraws(factors: readonly Model[], beliefs: ReadonlyMap<string, Natural>): Draws {
  const columns = new Map<string, Float64Array>();
  const stream = random(0);
  const noise = sobolNormals(2047, [0]).data;
  for (const factor of factors) {
    const moments = factor.names.map((name) => momentsOf(beliefs.get(name)!));
    const shuffled = moments.map(() => stream.shuffle(noise.slice()));
    const scores = tabulateMatrix(
      noise.length,
      moments.length,
      (i, j) => moments[j][0] + moments[j][1] * shuffled[j][i]
    );
    const points = mapRows(scores, moments.length, (row, out) => fromScores(factor, row, out));
    factor.names.forEach((name, j) =>
      columns.set(
        name,
        noise.map((_, i) => points.get(i, j))
      )
    );
  }

  return new Draws(fromColumns([...columns.values()]), {names: [...columns.keys()], origin: {sampler: "propagation"}});
}
