import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkAscending, evenlySpaced, midpoints} from "../../core/lookup.js";
import {defineKind, type Portable} from "../../core/spec.js";
import {UnphysicalError, type SourceValues} from "../../likelihood/events/source.js";
import {STANDARD, toJ2000, wimpRates, type WimpOptions} from "./halo.js";

/** The first link of a source: a comb of energies, with the events expected at each before any loss. */
export interface RecoilSpectrum extends Portable {
  /** In keV. */
  readonly energies: Float64Array;
  /** Its own parameters. */
  readonly defaults?: SourceValues;
  /** Into how many equal periods the run is cut, each with rates of its own; 1 unless given. */
  readonly periods?: number;
  /** Whether events get the mean spectrum, whatever their time. */
  readonly averaged?: boolean;
  /** The events at each line in a whole run, if it all were like the given time in Unix nanoseconds. */
  rates(values: SourceValues, time: number): Float64Array;
}

/** Events at given energies, 1 at each unless given; or 1 at each of `lines` energies, evenly spaced with both ends included. */
export type RecoilLines =
  | {readonly energies: ArrayLike<number>; readonly rates?: ArrayLike<number>}
  | {readonly from: number; readonly to: number; readonly lines: number};

const linesSpec = defineKind("recoilLines", (lines: RecoilLines) => lineSpectrum(lines));

export function lineSpectrum(lines: RecoilLines): RecoilSpectrum {
  if (!("energies" in lines))
    return lineSpectrum({
      energies: evenlySpaced(
        lines.from,
        lines.to,
        checkNumber("The number of lines", lines.lines, {integer: true, min: 1})
      )
    });
  const energies = checkVector("The spectrum's energies", lines.energies, {min: 0});
  if (energies.length === 0) throw new InputError("A spectrum needs at least one energy.");
  const rates = checkVector("The spectrum's rates", lines.rates ?? energies.map(() => 1), {
    min: 0,
    length: energies.length
  });
  return {energies, rates: () => rates, spec: linesSpec({energies, rates})};
}

export interface WimpSpectrumOptions extends Partial<Omit<WimpOptions, "day">> {
  /** In keV; by default 100, in geometric steps from 0.7 to 50. A line lies at the middle of each bin. */
  readonly energyEdges?: ArrayLike<number>;
  /** Into how many periods the run is cut, 24 unless given. */
  readonly periods?: number;
  /** False gives every event the year's mean spectrum. */
  readonly modulation?: boolean;
}

const wimpSpec = defineKind("wimpSpectrum", (options: WimpSpectrumOptions) => wimpSpectrum(options));

/** A WIMP's recoils in one tonne-year. Its parameters are `mw`, `sigma_nucleon`, `rho_dm`, `v_0` and `v_esc`. */
export function wimpSpectrum(options: WimpSpectrumOptions = {}): RecoilSpectrum {
  const {
    mass = 1000,
    crossSection = STANDARD.crossSection,
    density = STANDARD.density,
    circularSpeed = STANDARD.circularSpeed,
    escapeSpeed = STANDARD.escapeSpeed,
    periods = 24
  } = options;
  const {energyEdges = evenlySpaced(Math.log(0.7), Math.log(50), 100).map(Math.exp), modulation = true} = options;
  const edges = checkAscending("The energy edges", energyEdges);
  const energies = midpoints(edges);
  wimpRates([edges[0]], {...options, mass});
  return {
    energies,
    defaults: {mw: mass, sigma_nucleon: crossSection, rho_dm: density, v_0: circularSpeed, v_esc: escapeSpeed},
    periods: checkNumber("The number of periods", periods, {integer: true, min: 1}),
    averaged: !modulation,
    rates({mw, sigma_nucleon, rho_dm, v_0, v_esc}, time) {
      if (!(Math.min(mw, v_0, v_esc) > 0 && Math.min(sigma_nucleon, rho_dm) >= 0))
        throw new UnphysicalError("mw, v_0 and v_esc must be above 0, and sigma_nucleon and rho_dm 0 or more.");
      const wimp = {mass: mw, crossSection: sigma_nucleon, density: rho_dm, circularSpeed: v_0, escapeSpeed: v_esc};
      return wimpRates(energies, {...options, ...wimp, day: toJ2000(time)}).map(
        (rate, i) => rate * (edges[i + 1] - edges[i])
      );
    },
    spec: wimpSpec(options)
  };
}
