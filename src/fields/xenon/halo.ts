// Spin-independent elastic scattering of WIMPs from the standard halo.
import {checkChoice, checkNumber, checkVector} from "../../core/check.js";
import {erf, erfc} from "../../core/special/index.js";
import {DAY} from "../../core/time.js";

const LIGHT = 299792.458; // km/s
const NUCLEON = 0.9314941037; // GeV
const NUCLEON_TONNES = 1.66053906892e-30;
const YEAR = 365.256363004 * 86400; // s
const HBAR_C = 197327; // keV fm
const XENON = 131.293;

/** The standard halo, in GeV/cm³ and km/s, and the cross-section in cm² that rates refer to unless told otherwise. */
export const STANDARD = {density: 0.3, circularSpeed: 238, escapeSpeed: 544, crossSection: 1e-45} as const;

const J2000 = Date.UTC(2000, 0, 1, 12);

/** On this day of the year the Earth's speed is close to its mean. */
const AVERAGE_DAY = 59.37;

/** Days since noon UTC on 1 January 2000, from Unix nanoseconds. */
export function toJ2000(nanoseconds: number | bigint): number {
  return (Number(nanoseconds) / 1e6 - J2000) / DAY;
}

/** Unix nanoseconds, from days since noon UTC on 1 January 2000. */
export function fromJ2000(days: number): number {
  return (days * DAY + J2000) * 1e6;
}

export interface Halo {
  /** The local density, 0.3 GeV/cm³ unless given. */
  readonly density?: number;
  /** The most probable speed, 238 km/s unless given. */
  readonly circularSpeed?: number;
  /** 544 km/s unless given. */
  readonly escapeSpeed?: number;
  /** The date, as `toJ2000` gives it. By default one that stands for the year's average. */
  readonly day?: number;
  /** In km/s, in place of the one for the date. */
  readonly earthSpeed?: number;
}

export interface WimpOptions extends Halo {
  /** In GeV. */
  readonly mass: number;
  /** Per nucleon, in cm²; 1e-45 unless given. */
  readonly crossSection?: number;
  /** In GeV; infinite unless given. */
  readonly mediatorMass?: number;
  /** Of the target; xenon's unless given. */
  readonly atomicWeight?: number;
  /** "published" lowers the rate by the square of `escapeNormalisation`, as wimprates and the results built on it do. */
  readonly normalisation?: "correct" | "published";
}

/** The Earth's speed through the halo, in km/s. */
export function earthSpeed({day = AVERAGE_DAY, circularSpeed = STANDARD.circularSpeed}: Halo = {}): number {
  const phase = (2 * Math.PI * (checkNumber("The day", day) - 79.5)) / 365.25;
  const [cos, sin] = [29.8 * Math.cos(phase), 29.8 * Math.sin(phase)];
  return Math.hypot(
    11.1 + 0.9931 * cos - 0.067 * sin,
    12.2 + circularSpeed + 0.117 * cos + 0.4927 * sin,
    7.3 - 0.01032 * cos - 0.8676 * sin
  );
}

/** The share of a Maxwellian halo that is slower than the escape speed. */
export function escapeNormalisation({
  circularSpeed = STANDARD.circularSpeed,
  escapeSpeed = STANDARD.escapeSpeed
}: Halo = {}): number {
  const z =
    checkNumber("The escape speed", escapeSpeed, {above: 0}) /
    checkNumber("The circular speed", circularSpeed, {above: 0});
  return erf(z) - (2 * z * Math.exp(-z * z)) / Math.sqrt(Math.PI);
}

/** The square of Helm's form factor at a recoil energy in keV. */
export function helmFormFactorSquared(energy: number, atomicWeight = XENON): number {
  const skin = 0.9;
  const radius = Math.sqrt(
    (1.23 * Math.cbrt(atomicWeight) - 0.6) ** 2 + (7 / 3) * (Math.PI * 0.52) ** 2 - 5 * skin ** 2
  );
  const momentum = Math.sqrt(2e6 * atomicWeight * NUCLEON * energy) / HBAR_C;
  const x = momentum * radius;
  const sphere = x < 0.03 ? 1 - (x * x) / 10 + x ** 4 / 280 : (3 * (Math.sin(x) - x * Math.cos(x))) / (x * x * x);
  return sphere * sphere * Math.exp(-((momentum * skin) ** 2));
}

/** The mean inverse speed above x, times 2 k y v0, with the least, the Earth's and the escape speed all in units of v0. */
function speedIntegral(x: number, y: number, z: number): number {
  if (x >= z + y) return 0;
  const top = Math.min(z, x + y);
  const bottom = Math.max(-z, x - y);
  return Math.max(0, erfc(bottom) - erfc(top) - (2 * Math.exp(-z * z) * (top - bottom)) / Math.sqrt(Math.PI));
}

/** Nuclear recoils per tonne, year and keV, at each energy in keV. */
export function wimpRates(energies: ArrayLike<number>, options: WimpOptions): Float64Array {
  const {
    crossSection = STANDARD.crossSection,
    mediatorMass = Infinity,
    atomicWeight = XENON,
    density = STANDARD.density,
    circularSpeed = STANDARD.circularSpeed,
    escapeSpeed = STANDARD.escapeSpeed
  } = options;
  const mass = checkNumber("The WIMP's mass", options.mass, {above: 0});
  checkNumber("The cross-section", crossSection, {min: 0});
  checkNumber("The halo's density", density, {min: 0});
  checkNumber("The mediator's mass", mediatorMass, {above: 0, infinite: true});
  const nucleus = checkNumber("The atomic weight", atomicWeight, {min: 1}) * NUCLEON;
  const reduced = (other: number): number => (mass * other) / (mass + other);
  const share = escapeNormalisation(options);
  const published =
    checkChoice("normalisation", options.normalisation ?? "correct", ["correct", "published"]) === "published";
  const y = checkNumber("The Earth's speed", options.earthSpeed ?? earthSpeed(options), {above: 0}) / circularSpeed;
  const z = escapeSpeed / circularSpeed;
  // 1e5 turns km/s into cm/s and 1e-6 GeV into keV; a tonne holds NUCLEON / NUCLEON_TONNES GeV.
  const units = 1e5 * 1e-6 * YEAR * (NUCLEON / NUCLEON_TONNES);
  const strength = (units * density * crossSection * (atomicWeight * LIGHT) ** 2) / (2 * mass * reduced(NUCLEON) ** 2);
  const scale = (strength * (published ? share * share : 1)) / (2 * share * y * circularSpeed);
  return checkVector("The energies", energies, {min: 0}).map((energy) => {
    const transfer = 2e-6 * nucleus * energy;
    const x = (LIGHT * Math.sqrt(transfer)) / (2 * reduced(nucleus) * circularSpeed);
    return (
      (scale * helmFormFactorSquared(energy, atomicWeight) * speedIntegral(x, y, z)) /
      (1 + transfer / mediatorMass ** 2) ** 2
    );
  });
}
