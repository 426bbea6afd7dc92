import type {XenonSourceOptions} from "./assemble.js";
import {electronRecoilBlocks, nuclearRecoilBlocks} from "./defaults.js";
import {XenonSource} from "./source.js";
import {wimpSpectrum, type WimpSpectrumOptions} from "./spectrum.js";

/** Electronic recoils: by default one event at each of 1000 energies from 0 to 10 keV. */
export function electronRecoilSource({
  spectrum = {from: 0, to: 10, lines: 1000},
  blocks = electronRecoilBlocks,
  ...options
}: XenonSourceOptions = {}): XenonSource {
  return new XenonSource({...options, spectrum, blocks});
}

/** Nuclear recoils: by default one event at each of 100 energies from 0.7 to 150 keV. */
export function nuclearRecoilSource({
  spectrum = {from: 0.7, to: 150, lines: 100},
  blocks = nuclearRecoilBlocks,
  ...options
}: XenonSourceOptions = {}): XenonSource {
  return new XenonSource({...options, spectrum, blocks});
}

/** Nuclear recoils from WIMPs, which vary through the year. The mass `mw` is a parameter like any other. */
export function wimpSource(options: WimpSpectrumOptions & Omit<XenonSourceOptions, "spectrum"> = {}): XenonSource {
  const {blocks, model, positions, allowRejected, negligibleRate, draws, ...wimp} = options;
  const spectrum = wimpSpectrum(wimp);
  return nuclearRecoilSource({blocks, model, positions, allowRejected, negligibleRate, draws, spectrum});
}

/** @internal Nuclear recoils up to 60 keV that fall by a factor e in 15 keV. `neutrons` is their number per tonne-year. */
export function neutronSource(neutrons: number, {model, ...options}: XenonSourceOptions = {}): XenonSource {
  return nuclearRecoilSource({
    ...options,
    model: {...model, neutrons, line_weight: "exposure_tonneyear * neutrons * exp(-energy / 15) / 15"},
    spectrum: {from: 0.5, to: 59.5, lines: 60}
  });
}
