import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {gaussLegendre} from "../../core/quadrature.js";
import {ascendingOrder} from "../../linalg/statistics.js";
import {parameterise, type Cosmology, type SupernovaParameters} from "./parameters.js";

/** The speed of light in km/s. */
export const LIGHT_SPEED = 299792.458;

/** The parameters on which a distance in Hubble lengths depends. */
export const SHAPE_NAMES = ["omegaM", "omegaK", "w0", "wa"] as const;

/** Transverse comoving distances in Hubble lengths, and the derivatives of their logarithms by each of SHAPE_NAMES. */
export interface Distances {
  readonly values: Float64Array;
  readonly logSlopes: readonly Float64Array[];
}

/** The widest step in ln(1 + z) for the three-point rule. The two-point rule serves for a tenth of it. */
const PANEL = 0.01;

/** The distance that a path of length x subtends, with its derivatives by x and by the curvature. */
function bend(x: number, omegaK: number): [distance: number, byLength: number, byCurvature: number] {
  const q = omegaK * x * x;
  if (Math.abs(q) < 1e-3)
    return [
      x * (1 + q * (1 / 6 + q * (1 / 120 + q / 5040))),
      1 + q * (1 / 2 + q / 24),
      x * x * x * (1 / 6 + q * (1 / 60 + q / 1680))
    ];
  const root = Math.sqrt(Math.abs(omegaK));
  // Beyond the antipode of a closed universe the sine would turn positive again.
  if (omegaK < 0 && root * x >= Math.PI) return [0, 0, 0];
  const [distance, slope] =
    omegaK > 0 ? [Math.sinh(root * x) / root, Math.cosh(root * x)] : [Math.sin(root * x) / root, Math.cos(root * x)];
  return [distance, slope, (x * slope - distance) / (2 * omegaK)];
}

/** Quadrature nodes that run through some redshifts in order, so that one pass gives the distance to each. */
export class DistanceLadder {
  readonly #order: Int32Array;
  /** For each redshift in order, how many nodes lie below it. */
  readonly #ends: Int32Array;
  readonly #logs: Float64Array;
  readonly #growths: Float64Array;
  readonly #weights: Float64Array;

  constructor(readonly redshifts: Float64Array) {
    const [logs, weights]: number[][] = [[], []];
    const rules = [gaussLegendre(2, 0, 1), gaussLegendre(3, 0, 1)];
    let reached = 0;
    this.#order = ascendingOrder(checkVector("The redshifts", redshifts, {above: 0, max: 1e4}));
    this.#ends = this.#order.map((i) => {
      const gap = Math.log1p(redshifts[i]) - reached;
      const [panels, rule] = [Math.ceil(gap / PANEL), rules[Number(gap > PANEL / 10)]];
      for (let panel = 0; panel < panels; panel++) {
        rule.nodes.forEach((node) => logs.push(reached + (gap * (panel + node)) / panels));
        rule.weights.forEach((weight) => weights.push((gap * weight) / panels));
      }
      reached += gap;
      // A last node of no weight tests the expansion rate at the farthest redshift itself.
      if (i === this.#order.at(-1)) weights[logs.push(reached) - 1] = 0;
      return logs.length;
    });
    [this.#logs, this.#weights] = [Float64Array.from(logs), Float64Array.from(weights)];
    this.#growths = this.#logs.map(Math.exp);
  }

  /** The distances, or why this cosmology has none. */
  attempt({omegaM, omegaK, w0, wa}: Cosmology): Distances | string {
    const [values, ...logSlopes] = [0, 1, 2, 3, 4].map(() => new Float64Array(this.redshifts.length));
    const [logs, growths, weights, omegaDark] = [this.#logs, this.#growths, this.#weights, 1 - omegaM - omegaK];
    let [path, byMatter, byCurvature, byW0, byWa] = [0, 0, 0, 0, 0];
    for (let k = 0, node = 0; k < values.length; k++) {
      for (; node < this.#ends[k]; node++) {
        const log = logs[node];
        const growth = growths[node];
        const lag = log - 1 + 1 / growth;
        const dark = Math.exp(3 * ((1 + w0) * log + wa * lag));
        const squaredRate = (omegaM * growth + omegaK) * growth * growth + omegaDark * dark;
        if (!(squaredRate > 0 && squaredRate < Infinity)) {
          return `its squared expansion rate is not positive and finite at redshift ${(growth - 1).toPrecision(3)}, so it had no big bang`;
        }
        const step = (weights[node] * growth) / Math.sqrt(squaredRate);
        const change = (-0.5 * step) / squaredRate;
        path += step;
        byMatter += change * (growth * growth * growth - dark);
        byCurvature += change * (growth * growth - dark);
        byW0 += change * 3 * omegaDark * dark * log;
        byWa += change * 3 * omegaDark * dark * lag;
      }
      const i = this.#order[k];
      const [distance, byLength, byBending] = bend(path, omegaK);
      if (!(distance > 0 && distance < Infinity)) return `redshift ${this.redshifts[i]} lies beyond its antipode`;
      values[i] = distance;
      logSlopes[0][i] = (byLength * byMatter) / distance;
      logSlopes[1][i] = (byLength * byCurvature + byBending) / distance;
      logSlopes[2][i] = (byLength * byW0) / distance;
      logSlopes[3][i] = (byLength * byWa) / distance;
    }
    return {values, logSlopes};
  }

  distances(cosmology: Cosmology): Distances {
    const found = this.attempt(cosmology);
    if (typeof found !== "string") return found;
    const shown = SHAPE_NAMES.map((name) => `${name} = ${cosmology[name]}`).join(", ");
    throw new InputError(
      `The cosmology with ${shown} is impossible: ${found}. Add matter, or bring omegaK nearer to 0.`
    );
  }
}

let latest: DistanceLadder | undefined;

/** The ladder for these redshifts. A fit asks for the same ones again and again, so the last is kept. */
export function ladderFor(redshifts: Float64Array): DistanceLadder {
  const known = latest?.redshifts;
  if (known?.length !== redshifts.length || redshifts.some((z, i) => z !== known[i]))
    latest = new DistanceLadder(redshifts.slice());
  return latest!;
}

/** Luminosity distances in Mpc. Radiation is left out, which shifts a magnitude by under 0.0004 up to redshift 1.7. */
export function luminosityDistances(redshifts: ArrayLike<number>, parameters?: SupernovaParameters): Float64Array {
  const {model} = parameterise(parameters);
  const {values} = ladderFor(checkVector("The redshifts", redshifts)).distances(model);
  return values.map((distance, i) => ((1 + redshifts[i]) * distance * LIGHT_SPEED) / (100 * model.h));
}
