import {checkEach, checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {checkMemory} from "../../core/memory.js";
import {random, type Seed} from "../../core/random.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {Staged} from "../../core/staged.js";
import {symmetricEigenvalues} from "../../linalg/eigen.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {NormalEquations} from "../../linalg/normal/equations.js";
import {denseGram} from "../../linalg/normal/term.js";
import type {Operator} from "../../linalg/operator.js";
import {addScaled, dot, scaled, subtract, sum} from "../../linalg/vector.js";
import {parameterNames} from "../../model/function-target.js";
import type {Target} from "../../model/target.js";
import {areGridDifferences, differenceOperator, type DifferenceOptions} from "./differences.js";
import type {Lattice} from "./lattice.js";

type FieldParts = Pick<MarkovField, "family" | "differences" | "strength" | "mean">;

const fieldSpec = defineKind("markovField", (parts: FieldParts) => new MarkovField(parts));
const determinants = new WeakMap<Operator, {readonly rank: number; readonly logDeterminant: number}>();

function positiveEigenvalues(differences: Operator): Float64Array {
  if (areGridDifferences(differences)) return differences.eigenvalues().filter((value) => value > 0);
  const size = differences.shape[1];
  checkMemory(`The normalisation of a field of ${size} unknowns`, 8 * size * size, "Use a whole regular grid.");
  const values = symmetricEigenvalues(denseGram({map: differences, weight: 1}, size));
  return values.filter((value) => value > size * Number.EPSILON * values[0]);
}

/** A prior on the differences between neighbours. It is a target too, so it can be sampled or placed in a model. */
export class MarkovField implements Target {
  readonly family: "gaussian" | "laplace" | "cauchy";
  readonly differences: Operator;
  /** The precision of a Gaussian field, or one over the scale of the others. */
  readonly strength: number;
  readonly mean: Float64Array;
  readonly allowsAll = true;
  readonly #names = lazy(() => parameterNames(this.mean.length));
  readonly #scratch = lazy(() => this.differences.shape.map((length) => new Float64Array(length)));

  /** @internal */
  constructor({family, differences, strength, mean}: FieldParts) {
    this.family = family;
    this.differences = differences;
    this.strength = strength;
    this.mean = mean;
  }

  get names(): readonly string[] {
    return this.#names();
  }

  get spec(): Spec | undefined {
    const {family, differences, strength, mean} = this;
    return fieldSpec({family, differences, strength, mean});
  }

  get #determinant(): {readonly rank: number; readonly logDeterminant: number} {
    if (!determinants.has(this.differences)) {
      const values = positiveEigenvalues(this.differences);
      determinants.set(this.differences, {rank: values.length, logDeterminant: sum(values.map(Math.log))});
    }
    return determinants.get(this.differences)!;
  }

  /** How many directions it constrains. It is flat along the rest, such as the mean level under a Neumann boundary. */
  get rank(): number {
    return this.#determinant.rank;
  }

  /** The log density at the mean. Only a Gaussian field is normalised, over the directions that it constrains. */
  get logNormaliser(): number {
    const {family, strength, differences} = this;
    if (family !== "gaussian") return differences.shape[0] * Math.log(strength / (family === "laplace" ? 2 : Math.PI));
    return (this.rank * Math.log(strength / (2 * Math.PI)) + this.#determinant.logDeterminant) / 2;
  }

  /** The same field with another precision (if Gaussian) or scale. Whatever solvers have kept for it stays valid. */
  with({precision, scale}: {readonly precision?: number; readonly scale?: number}): MarkovField {
    const strength =
      this.family === "gaussian"
        ? checkNumber("The precision", precision, {above: 0})
        : 1 / checkNumber("The scale", scale, {above: 0});
    return new MarkovField({...this, strength});
  }

  /** How far the log density lies below its peak. Given `gradient`, it overwrites that with the gradient of this. */
  cost(point: ArrayLike<number>, gradient?: Float64Array): number {
    const {family, strength, differences, mean} = this;
    if (point.length !== mean.length)
      throw new InputError(`The field has ${mean.length} unknowns, not ${point.length}.`);
    const [steps, centred] = this.#scratch();
    differences.apply(subtract(point, mean, centred), steps);
    let total = family === "gaussian" ? (strength * dot(steps, steps)) / 2 : 0;
    for (let k = 0; family !== "gaussian" && k < steps.length; k++) {
      const step = strength * steps[k];
      total += family === "laplace" ? Math.abs(step) : Math.log1p(step * step);
      steps[k] = family === "laplace" ? Math.sign(step) : (2 * step) / (1 + step * step);
    }
    if (gradient) scaled(differences.adjoint(steps, gradient), strength, gradient);
    return total;
  }

  logDensity(point: ArrayLike<number>, gradient?: Float64Array): number {
    const cost = this.cost(point, gradient);
    if (gradient) scaled(gradient, -1, gradient);
    return this.logNormaliser - cost;
  }

  /** Independent draws of a Gaussian field, one to a row. Along a direction in which it is flat, they mean nothing. */
  draws(count: number, seed?: Seed): DenseMatrix {
    const {family, differences, strength, mean} = this;
    if (family !== "gaussian")
      throw new InputError(`A ${family} field cannot be drawn directly. Sample it with mcmc(field).`);
    const result = new DenseMatrix(checkNumber("The number of draws", count, {min: 0, integer: true}), mean.length);
    const equations = new NormalEquations([{map: differences, weight: strength}], mean.length);
    const stream = random(seed);
    for (let k = 0; k < count; k++) {
      const solving = () =>
        equations.solve(equations.noise(stream), result.row(k), {reduction: 1e-10, maxIterations: 1e5});
      if (!new Staged("drawing", solving).value.converged)
        throw new InputError("The field is too ill-conditioned to draw. Use a lower order.");
      addScaled(result.row(k), 1, mean);
    }
    return result;
  }
}

export interface MarkovFieldOptions extends DifferenceOptions {
  /** One value for each unknown, or one for all; 0 unless given. */
  readonly mean?: ArrayLike<number> | number;
}

function unitField(
  family: FieldParts["family"],
  lattice: Lattice | Operator,
  options: MarkovFieldOptions
): MarkovField {
  const {mean = 0} = options;
  const differences = "adjoint" in lattice ? lattice : differenceOperator(lattice, options);
  return new MarkovField({
    family,
    differences,
    strength: 1,
    mean: checkEach("The mean", mean, {length: differences.shape[1]})
  });
}

/** A GMRF: Gaussian differences D, so that the precision matrix is `precision` D'D. Any operator may serve as D. */
export function gaussianMarkovField(
  lattice: Lattice | Operator,
  {precision = 1, ...options}: MarkovFieldOptions & {readonly precision?: number} = {}
): MarkovField {
  return unitField("gaussian", lattice, options).with({precision});
}

/** An LMRF: Laplace differences, which keep edges. Its mode is that of total variation with strength 1 / scale. */
export function laplaceMarkovField(
  lattice: Lattice | Operator,
  {scale = 1, ...options}: MarkovFieldOptions & {readonly scale?: number} = {}
): MarkovField {
  return unitField("laplace", lattice, options).with({scale});
}

/** A CMRF: Cauchy differences, which favour a few large jumps. Its posterior can have many modes. */
export function cauchyMarkovField(
  lattice: Lattice | Operator,
  {scale = 1, ...options}: MarkovFieldOptions & {readonly scale?: number} = {}
): MarkovField {
  return unitField("cauchy", lattice, options).with({scale});
}
