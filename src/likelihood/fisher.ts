import {checkNumber, checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {lazy} from "../core/lazy.js";
import {listed, unknownName} from "../core/names.js";
import {rounded} from "../core/numbers.js";
import {defineKind, type Spec} from "../core/spec.js";
import {table, type Table} from "../io/table.js";
import {checkSymmetric, diagonalOf, scaleMatrix, submatrix, tabulateMatrix} from "../linalg/dense.js";
import {symmetricEigen, type SymmetricEigen} from "../linalg/eigen.js";
import type {DenseMatrix, MatrixLike} from "../linalg/matrix.js";
import {multiply} from "../linalg/product.js";
import {gather} from "../linalg/vector.js";
import {targetHessian} from "../model/function-target.js";
import type {Target} from "../model/target.js";
import {deriveErrors, type DerivedErrors} from "./derived-errors.js";
import {invertInformation, marginalInformation, type InverseInformation} from "./fisher-inverse.js";
import {alignJacobian, formulaJacobian, isJacobian, type NamedJacobian} from "./jacobian.js";
import {ParameterErrors, type NamedParameters} from "./parameter-errors.js";

export interface FisherOptions extends NamedParameters {
  /** A row that holds nothing but a diagonal entry up to this is a placeholder, and counts as empty. */
  readonly placeholder?: number;
}

const fisherSpec = defineKind("fisher", (fields: FisherOptions & {matrix: DenseMatrix}) =>
  fisherMatrix(fields.matrix, fields)
);

/** Other programs print matrices with few digits, so mirror entries may differ by this share, and are averaged. */
const ASYMMETRY = 1e-3;

function tidied(entries: MatrixLike, placeholder: number): DenseMatrix {
  const given = checkSymmetric("A Fisher matrix", entries, ASYMMETRY / 2);
  const isPlaceholder = (i: number): boolean =>
    Math.abs(given.get(i, i)) <= placeholder && given.row(i).every((value, j) => j === i || value === 0);
  return tabulateMatrix(given.rows, given.rows, (i, j) =>
    i === j && isPlaceholder(i) ? 0 : (given.get(i, j) + given.get(j, i)) / 2
  );
}

/** The width of each parameter's Gaussian prior, from those given by name. It is infinite where there is none. */
export function checkPriorWidths(names: readonly string[], given: Readonly<Record<string, number>>): Float64Array {
  const widths = new Float64Array(names.length).fill(Infinity);
  for (const [name, width] of Object.entries(given)) {
    if (!names.includes(name)) throw unknownName("parameter", name, names);
    widths[names.indexOf(name)] = checkNumber(`The width of the prior on ${name}`, width, {above: 0, infinite: true});
  }
  return widths;
}

/** Adds the information in Gaussian priors to a matrix, in place. */
export function addPriors(information: DenseMatrix, widths: Float64Array): DenseMatrix {
  widths.forEach((width, i) => information.set(i, i, information.get(i, i) + width ** -2));
  return information;
}

/** The information that data hold on named parameters: minus the curvature of a log likelihood. */
export class FisherMatrix extends ParameterErrors {
  readonly matrix: DenseMatrix;
  readonly #inverse = lazy((): InverseInformation => invertInformation(this.matrix, this.names));

  constructor(entries: MatrixLike, options: FisherOptions = {}) {
    const information = tidied(entries, options.placeholder ?? 0);
    super("The Fisher matrix", information.rows, options);
    this.matrix = information;
  }

  get covariance(): DenseMatrix {
    return this.#inverse().covariance;
  }

  /** The standard deviation of each parameter, were the others known. */
  get conditionalErrors(): Float64Array {
    return diagonalOf(this.matrix).map((information) => 1 / Math.sqrt(Math.max(0, information)));
  }

  /** -Infinity if any direction is unconstrained. */
  get logDeterminant(): number {
    return this.#inverse().logDeterminant;
  }

  /** The directions along which the parameters can move unnoticed, each as steps by name with a largest of 1. */
  get unconstrained(): readonly Readonly<Record<string, number>>[] {
    return this.#inverse().unconstrained;
  }

  get warnings(): readonly string[] {
    return this.unconstrained.map((direction) => {
      const names = Object.keys(direction);
      if (names.length === 1)
        return `Nothing constrains ${names[0]}, so its error is infinite. Fix it or give it a prior.`;
      const steps = Object.values(direction).map((step) => rounded(step));
      return `Nothing constrains ${listed(names)} along (${steps.join(", ")}), so their errors are infinite. Fix one or give it a prior.`;
    });
  }

  /** The same information under other names, labels, fiducial values or title. */
  with(changes: NamedParameters): FisherMatrix {
    return new FisherMatrix(this.matrix, {...this, ...changes});
  }

  /** The information of so many times the data. */
  scale(factor: number): FisherMatrix {
    const rows = this.fiducial.map(() => checkNumber("The factor", factor, {min: 0}));
    return new FisherMatrix(scaleMatrix(this.matrix, {rows}), this);
  }

  /** With Gaussian priors of these widths, by name. */
  withPriors(widths: Readonly<Record<string, number>>): FisherMatrix {
    const information = submatrix(this.matrix, {});
    return new FisherMatrix(addPriors(information, checkPriorWidths(this.names, widths)), this);
  }

  /** Without these parameters, which are taken to be known. */
  fix(names: readonly string[]): FisherMatrix {
    const rows = this.#allBut(names);
    return this.#part(rows, submatrix(this.matrix, {rows, columns: rows}));
  }

  /** Without these parameters, which stay unknown: the errors of the rest do not change. */
  marginalise(names: readonly string[]): FisherMatrix {
    return this.keep(this.#allBut(names).map((i) => this.names[i]));
  }

  /** These parameters, in this order, with any others marginalised. */
  keep(names: readonly string[]): FisherMatrix {
    const rows = names.map((name) => this.indexOf(name));
    return this.#part(rows, marginalInformation(this.matrix, this.names, rows));
  }

  /** The principal axes, from the best measured to the worst, each with its error. Unlike all else here, they depend on units. */
  eigenmodes(): SymmetricEigen & {readonly errors: Float64Array} {
    const {values, vectors} = symmetricEigen(this.matrix);
    const rank = values.length - this.unconstrained.length;
    return {values, vectors, errors: values.map((value, k) => (k < rank && value > 0 ? value ** -0.5 : Infinity))};
  }

  /** The errors of functions of the parameters, given as a Jacobian or as formulas by name: `{H0: "100 * h"}`. */
  derive(derived: NamedJacobian | Readonly<Record<string, string>>, {keepBase = false} = {}): DerivedErrors {
    const jacobian = isJacobian(derived) ? derived : formulaJacobian(derived, this);
    return deriveErrors(this, this.#inverse(), jacobian, keepBase);
  }

  /**
   * The information on other parameters, from which these follow: the Jacobian's base is the new set, and it must
   * derive every present one.
   */
  reparameterise(jacobian: NamedJacobian): FisherMatrix {
    const slopes = alignJacobian(jacobian, this);
    const information = multiply(multiply(slopes, this.matrix), slopes, {transposeRight: true, symmetric: true});
    return new FisherMatrix(information, {...jacobian.base, title: this.title});
  }

  /** One row for each parameter: name, fiducial, error and conditionalError. */
  table(): Table {
    return table({
      name: this.names,
      fiducial: this.fiducial,
      error: this.errors,
      conditionalError: this.conditionalErrors
    });
  }

  get spec(): Spec | undefined {
    const {matrix, names, fiducial, labels, title} = this;
    return fisherSpec({matrix, names, fiducial, labels, title});
  }

  #allBut(names: readonly string[]): number[] {
    const dropped = names.map((name) => this.indexOf(name));
    return [...this.names.keys()].filter((i) => !dropped.includes(i));
  }

  #part(rows: readonly number[], information: DenseMatrix): FisherMatrix {
    if (rows.length === 0) throw new InputError("No parameter would be left. Keep at least one.");
    const [names, labels] = [this.names, this.labels].map((all) => rows.map((i) => all[i]));
    return new FisherMatrix(information, {names, labels, fiducial: gather(this.fiducial, rows), title: this.title});
  }
}

/** A Fisher matrix with names for its parameters. */
export function fisherMatrix(entries: MatrixLike, options: FisherOptions = {}): FisherMatrix {
  return new FisherMatrix(entries, options);
}

/** Minus the Hessian of a target at a point, over the parameters whose limits leave them free. */
export function observedFisher(
  target: Target,
  at: ArrayLike<number>,
  {lower = target.lower, upper = target.upper}: Pick<Target, "lower" | "upper"> = {}
): FisherMatrix {
  const point = checkVector("The point", at, {length: target.names.length});
  const free = [...point.keys()].filter((i) => !lower || lower[i] !== upper?.[i]);
  const hessian = targetHessian(target, point, {lower, upper});
  return new FisherMatrix(
    tabulateMatrix(free.length, free.length, (i, j) => -hessian.get(free[i], free[j])),
    {names: free.map((i) => target.names[i]), fiducial: free.map((i) => point[i])}
  );
}
