import {mirrorUpper, sliceRows} from "../linalg/dense.js";
import {DenseMatrix} from "../linalg/matrix.js";
import {multiplyTransposed} from "../linalg/product.js";
import type {Predictor} from "../response/predictors/predictor.js";
import {addOuterProducts, FEW_PARAMETERS} from "./poisson-fisher.js";

/** Room for a number for each rate, kept because allocating it would cost as much as filling it. */
let scratch = new Float64Array();

/** A Poisson likelihood at one point, whose derivatives share their work. */
export class Evaluation {
  #gradients?: DenseMatrix;

  constructor(
    readonly model: {readonly counts: Float64Array; readonly predictor: Predictor},
    readonly point: Float64Array,
    readonly rates: Float64Array,
    /** Each variant's share in the value. */
    readonly shares: Float64Array,
    readonly value: number
  ) {}

  gradient(out?: Float64Array): Float64Array {
    return multiplyTransposed(this.#variantGradients(), this.shares, out);
  }

  /** For a linear predictor: the variants' own curvatures, averaged, plus the scatter of their gradients. */
  hessian(): DenseMatrix {
    const [{rates, shares}, {counts, predictor}] = [this, this.model];
    const [mean, {rows, columns, data}] = [this.gradient(), this.#variantGradients()];
    const curvatures = this.#scratch();
    for (let s = 0, at = 0; s < shares.length; s++) {
      const share = shares[s];
      for (let i = 0; i < counts.length; i++, at++) {
        const weight = share * counts[i];
        curvatures[at] = weight > 0 ? weight / rates[at] / rates[at] : 0;
      }
    }
    const result = addOuterProducts(new DenseMatrix(columns, columns), predictor.jacobian(this.point), curvatures);
    for (let k = 0; k < result.data.length; k++) result.data[k] *= -1;
    const scatter = new DenseMatrix(rows, columns);
    for (let k = 0; k < data.length; k++) scatter.data[k] = data[k] - mean[k % columns];
    return mirrorUpper(addOuterProducts(result, scatter, shares));
  }

  #scratch(): Float64Array {
    if (scratch.length !== this.rates.length) scratch = new Float64Array(this.rates.length);
    return scratch;
  }

  /** The gradient of each variant's own log likelihood, as a row; zeros for one that has no share. */
  #variantGradients(): DenseMatrix {
    if (this.#gradients) return this.#gradients;
    const [{rates, shares}, {counts, predictor}] = [this, this.model];
    const jacobian = predictor.jacobian(this.point);
    const {data: slopes, columns} = jacobian;
    const [bins, pulls, gradients] = [counts.length, this.#scratch(), new Float64Array(shares.length * columns)];
    for (let s = 0; s < shares.length; s++) {
      if (shares[s] === 0) continue;
      for (let i = 0; i < bins; i++) pulls[i] = counts[i] > 0 ? counts[i] / rates[s * bins + i] - 1 : -1;
      if (columns > FEW_PARAMETERS) {
        const own = sliceRows(jacobian, s * bins, (s + 1) * bins);
        gradients.set(multiplyTransposed(own, pulls.subarray(0, bins)), s * columns);
        continue;
      }
      for (let p = 0; p < columns; p++) {
        let total = 0;
        for (let i = 0, at = s * bins * columns + p; i < bins; i++, at += columns) total += pulls[i] * slopes[at];
        gradients[s * columns + p] = total;
      }
    }
    return (this.#gradients = new DenseMatrix(shares.length, columns, gradients));
  }
}
