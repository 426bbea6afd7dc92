import {checkChoice, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {dot, subtract} from "../../linalg/vector.js";
import {gamma, inverseGamma} from "../../model/distributions/catalogue.js";
import type {Distribution} from "../../model/distributions/distribution.js";
import type {MarkovField} from "../../prior/markov/field.js";
import {dataBlocks, priorBlock, squaresOf, type Block} from "../../solve/linear/blocks.js";
import {linearSystem, type LinearProblem, type LinearSystem} from "../../solve/linear/problem.js";

/**
 * A `gamma` on a precision, or an `inverseGamma` on a variance. Where the problem gives more than one variance, it is on
 * a factor of them all. A Laplace field's precision is one over its scale.
 */
export interface Hyperpriors {
  readonly noisePrecision?: Distribution;
  readonly noiseVariance?: Distribution;
  readonly priorPrecision?: Distribution;
  readonly priorVariance?: Distribution;
}

const NAMES = ["noisePrecision", "noiseVariance", "priorPrecision", "priorVariance"] as const;

/** UGLA rounds off |d| as the root of d^2 plus this. */
export const LAPLACE_SOFTENING = 1e-5;

/** One hyperparameter, by way of the gamma distribution of its precision. */
export interface Hyperparameter {
  readonly name: keyof Hyperpriors;
  readonly ofNoise: boolean;
  readonly isVariance: boolean;
  conditional(x: Float64Array): {readonly shape: number; readonly rate: number};
}

/** What a solution adds to the shape and to the rate. */
type Evidence = (x: Float64Array) => [shape: number, rate: number];

function laplaceEvidence({differences, mean}: MarkovField): Evidence {
  return (x) => {
    const steps = differences.apply(subtract(x, mean));
    const slopes = steps.map((step) => step / Math.sqrt(step * step + LAPLACE_SOFTENING));
    return [x.length, dot(steps, slopes)];
  };
}

function priorEvidence({field, size, penalties}: LinearSystem, prior: Block | undefined): Evidence {
  if (field?.family === "laplace") return laplaceEvidence(field);
  if (!prior) throw new InputError("A hyperprior on the prior needs a Gaussian prior or a Laplace field.");
  const rank = field?.rank ?? size;
  return (x) => [
    Math.min(rank, ...penalties.map((penalty) => penalty.freedom?.(x) ?? rank)) / 2,
    squaresOf(prior, x) / 2
  ];
}

export function hyperparametersOf(
  system: LinearSystem,
  hyperpriors: Hyperpriors,
  data: Block,
  prior: Block | undefined
): Hyperparameter[] {
  const given = Object.entries(hyperpriors).filter(([, law]) => law) as [string, Distribution][];
  return given.map(([key, {family, parameters}]) => {
    const name = checkChoice("hyperprior", key, NAMES);
    const [ofNoise, isVariance] = [name.startsWith("noise"), name.endsWith("Variance")];
    if (given.some(([other]) => other !== name && other.startsWith("noise") === ofNoise)) {
      throw new InputError(
        `Give the ${ofNoise ? "noise" : "prior"} a hyperprior on its precision or on its variance, not both.`
      );
    }
    if (family !== (isVariance ? "inverseGamma" : "gamma") || parameters.location) {
      throw new InputError(
        `Gibbs sampling needs ${isVariance ? "an inverseGamma at location 0" : "a gamma"} on ${name}. For another, use a model.`
      );
    }
    const shape = checkNumber(`The shape for ${name}`, parameters.shape, {above: 0});
    const rate = checkNumber(`The rate or scale for ${name}`, parameters.rate ?? parameters.scale, {above: 0});
    const evidence: Evidence = ofNoise
      ? (x) => [data.target.length / 2, squaresOf(data, x) / 2]
      : priorEvidence(system, prior);
    function conditional(x: Float64Array) {
      const [moreShape, moreRate] = evidence(x);
      return {shape: shape + moreShape, rate: rate + moreRate};
    }
    return {name, ofNoise, isVariance, conditional};
  });
}

/** The distribution of each hyperparameter given the data and these unknowns: what a Gibbs sweep draws from. */
export function fullConditionals(
  problem: LinearProblem,
  hyperpriors: Hyperpriors,
  values: ArrayLike<number>
): Hyperpriors {
  const system = linearSystem(problem);
  const entries = hyperparametersOf(system, hyperpriors, dataBlocks(system)[0], priorBlock(system)).map(
    ({name, isVariance, conditional}) => {
      const {shape, rate} = conditional(Float64Array.from(values));
      return [name, (isVariance ? inverseGamma : gamma)(shape, rate)];
    }
  );
  return Object.fromEntries(entries);
}
