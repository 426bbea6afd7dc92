import {checkVector} from "../../core/check.js";
import {logSpaced} from "../../core/lookup.js";
import {table, type Table} from "../../io/table.js";
import type {PenalisedFit} from "./penalised.js";

/** How well one strength fits the data, and how rough it leaves the spectrum. */
export interface LCurvePoint {
  readonly strength: number;
  readonly chiSquare: number;
  readonly penalty: number;
  /** The number of parameters in effect fitted. */
  readonly fitted: number;
  /** Of log penalty against log chi-square. */
  readonly curvature: number;
}

export interface LCurve {
  readonly points: readonly LCurvePoint[];
  /** The point of largest curvature. */
  readonly corner: LCurvePoint;
  /** Whether that is a sharp bend within the scan, and the only one. A mild problem has none. */
  readonly clear: boolean;
  /** The corner if it is clear; otherwise the strength under which the data are most probable. */
  readonly suggested: LCurvePoint;
  table(): Table;
}

/** A bend gentler than this takes more than a factor of e in chi-square or penalty to turn by one radian. */
const LEAST_CURVATURE = 1;

export function lCurvePoint({decomposition, coefficients, leftOver}: PenalisedFit, strength: number): LCurvePoint {
  let [chiSquare, penalty, fitted, decline] = [leftOver, 0, 0, 0];
  decomposition.dataValues.forEach((c, k) => {
    if (c === 0) return;
    const s = decomposition.penaltyValues[k];
    const size = c * c + (strength * s) ** 2;
    const roughness = ((s * c * coefficients[k]) / size) ** 2;
    chiSquare += (((strength * s) ** 2 * coefficients[k]) / size) ** 2;
    penalty += roughness;
    fitted += (c * c) / size;
    decline += (2 * s * s * roughness) / size; // Minus the penalty's derivative with respect to strength^2.
  });
  const balance = (strength ** 2 * penalty) / chiSquare;
  const curvature = (balance * (penalty / (strength ** 2 * decline) - 1 - balance)) / (1 + balance ** 2) ** 1.5;
  // A spectrum that is smooth at every strength stays at one point, which has no curvature.
  return {strength, chiSquare, penalty, fitted, curvature: Number.isFinite(curvature) ? curvature : 0};
}

/** The log probability of the data, but for a constant, if the penalty is read as a Gaussian prior. */
function logEvidence(
  {decomposition: {dataValues, penaltyValues}, coefficients}: PenalisedFit,
  strength: number
): number {
  return dataValues.reduce((total, c, k) => {
    const precision = 1 / (1 + (c / (strength * penaltyValues[k])) ** 2);
    return precision > 0 ? total + (Math.log(precision) - precision * coefficients[k] ** 2) / 2 : total;
  }, 0);
}

/** Strengths from the one that starts to damp the worst-seen direction to the one that damps the best. */
function strengthsThatMatter({decomposition: {dataValues, penaltyValues}}: PenalisedFit): Float64Array {
  const turning = dataValues.map((c, k) => Math.log10(c / penaltyValues[k])).filter(Number.isFinite);
  const high = (turning.length ? Math.max(...turning) : 0) + 1;
  const low = Math.max(high - 12, Math.min(high - 1, ...turning) - 1);
  return logSpaced(10 ** low, 10 ** high, 200);
}

export function lCurve(fit: PenalisedFit, strengths: ArrayLike<number> = strengthsThatMatter(fit)): LCurve {
  checkVector("The strengths", strengths, {above: 0, length: strengths.length || 1});
  const points = Array.from(strengths, (strength) => lCurvePoint(fit, strength));
  const best = (score: (point: LCurvePoint) => number): LCurvePoint =>
    points.reduce((a, b) => (score(b) > score(a) ? b : a));
  const corner = best(({curvature}) => curvature);
  // The curve also bends where it comes to rest at weak strengths; that is no trade between fit and smoothness.
  const damps = Math.max(...points.map(({fitted}) => fitted)) - corner.fitted > 0.5;
  const bends = points.filter(({curvature}, i) => {
    return curvature > Math.max(corner.curvature / 4, points[i - 1]?.curvature, points[i + 1]?.curvature);
  });
  const clear = corner.curvature > LEAST_CURVATURE && damps && bends.length === 1 && bends[0] === corner;
  const suggested = clear ? corner : best(({strength}) => logEvidence(fit, strength));
  return {points, corner, clear, suggested, table: () => table(points)};
}
