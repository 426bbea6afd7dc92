import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {addScaled, hadamard, product, scaled, tabulate} from "../../linalg/vector.js";
import type {Covariance} from "../../prior/covariance/covariance.js";
import {lowRankCovariance, scaleCovariance} from "../../prior/covariance/low-rank.js";
import {checkBinned, isBinned, type Binned} from "../../binning/binned.js";
import {
  entrywiseProduct,
  fluxCovariance,
  outerCovariance,
  sumOfCovariances,
  weighted,
  type FluxCovariance
} from "./flux-covariance.js";

export interface BackgroundOptions {
  /** The fractional error of the normalisation. Without it the normalisation is known. */
  readonly error?: number;
  /** The covariance of the flux between bins, besides that. */
  readonly covariance?: FluxCovariance;
}

/** A background, a bare flux, a flux with its errors, or a list of uncertain backgrounds to be added. */
export type BackgroundLike = Background | Binned | FluxWithErrors | readonly (Background | FluxWithErrors)[];

type FluxWithErrors = BackgroundOptions & {readonly flux: Binned};

type Fields = Pick<Background, "flux" | "shape" | "covariance">;
const backgroundSpec = defineKind("background", (fields: Fields) => new Background(fields));

/** A flux in bins, with the covariance of its errors. Sums and products take their terms to be independent. */
export class Background {
  /** In row-major order. */
  readonly flux: Float64Array;
  readonly shape: readonly number[];
  readonly covariance?: Covariance;
  /** The flux times its own transpose, which is what a normalisation error adds to the covariance. */
  readonly #square = lazy(() => lowRankCovariance([this.flux]));

  /** @internal */
  constructor({flux, shape, covariance}: Fields) {
    this.flux = flux;
    this.shape = shape;
    this.covariance = covariance;
  }

  /** Both together. */
  plus(other: BackgroundLike): Background {
    const {flux, covariance} = this.#alike(other);
    const total = addScaled(this.flux.slice(), 1, flux);
    return new Background({
      flux: total,
      shape: this.shape,
      covariance: sumOfCovariances([this.covariance, covariance])
    });
  }

  /** Times a number, or bin by bin times another flux, such as an uncertain efficiency. */
  times(other: BackgroundLike | number): Background {
    const {flux, shape, covariance: own} = this;
    if (typeof other === "number") {
      const factor = checkNumber("The factor", other, {min: 0});
      return new Background({flux: scaled(flux, factor), shape, covariance: own && scaleCovariance(own, factor ** 2)});
    }
    const {flux: factors, covariance} = this.#alike(other);
    const terms = [weighted(own, factors), weighted(covariance, flux), entrywiseProduct(own, covariance)];
    return new Background({flux: hadamard(flux, factors), shape, covariance: sumOfCovariances(terms)});
  }

  /** The outer product, such as a sky map times a spectrum, whose bins run fastest. */
  outer(other: BackgroundLike): Background {
    const fast = uncertainBackground(other);
    const shape = [...this.shape, ...fast.shape];
    const width = fast.flux.length;
    return new Background({
      flux: tabulate(product(shape), (i) => this.flux[Math.floor(i / width)] * fast.flux[i % width]),
      shape,
      covariance: sumOfCovariances([
        outerCovariance(this.covariance, fast.#square()),
        outerCovariance(this.#square(), fast.covariance),
        outerCovariance(this.covariance, fast.covariance)
      ])
    });
  }

  get spec(): Spec | undefined {
    return backgroundSpec({flux: this.flux, shape: this.shape, covariance: this.covariance});
  }

  #alike(other: BackgroundLike): Background {
    const made = uncertainBackground(other);
    checkBinned("The other background", {shape: made.shape, data: made.flux}, {}, this.shape);
    return made;
  }
}

/** A background flux, before exposure, with an uncertain normalisation, a covariance, or both. */
export function uncertainBackground(
  given: BackgroundLike,
  {error = 0, covariance}: BackgroundOptions = {}
): Background {
  const base = asBackground(given);
  const {flux, shape} = base;
  checkNumber("The error of a background's normalisation", error, {min: 0});
  if (error === 0 && covariance === undefined) return base;
  const parts = [
    base.covariance,
    covariance === undefined ? undefined : fluxCovariance(covariance, flux.length),
    error === 0 ? undefined : lowRankCovariance([scaled(flux, error)])
  ];
  return new Background({flux, shape, covariance: sumOfCovariances(parts)});
}

function asBackground(given: BackgroundLike): Background {
  const hasFlux = (value: unknown): value is FluxWithErrors =>
    typeof value === "object" && value !== null && "flux" in value;
  if (given instanceof Background) return given;
  if (hasFlux(given)) return uncertainBackground(given.flux, given);
  if (Array.isArray(given) && given.some(hasFlux))
    return given.map(asBackground).reduce((total, part) => total.plus(part));
  if (!isBinned(given)) throw new InputError("The background must be an array with a flux for each bin.");
  const {shape, data} = checkBinned("The background", given, {min: 0});
  return new Background({flux: data, shape});
}
