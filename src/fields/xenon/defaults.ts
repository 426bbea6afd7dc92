// The default detector and yields, in keV, ns, cm and photoelectrons. Names follow flamedisx, so that its files carry over.
import type {Block} from "./blocks/block.js";
import type {ModelExpression} from "./blocks/functions.js";

const safe = (probability: string): string => `isNaN(${probability}) ? 1e-5 : min(max(${probability}, 1e-5), 1 - 1e-5)`;

/** Every parameter and model function of the ready-made sources. Any of them can be replaced by name. */
export const xenonModel: Readonly<Record<string, ModelExpression>> = Object.freeze({
  // Where and when
  fv_radius: 47.9,
  fv_low: -97.6,
  fv_high: 0,
  drift_velocity: 1.335e-4,
  t_start: 1567326480e9,
  t_stop: 1598948880e9,
  exposure_tonneyear: 1,
  line_weight: "exposure_tonneyear",

  // Quanta
  work: 0.0137,
  er_quanta: "energy / work",
  lindhard_k: 0.138,
  reduced_energy: "11.5 * energy * 54 ** (-7 / 3)",
  lindhard_g: "3 * reduced_energy ** 0.15 + 0.7 * reduced_energy ** 0.6 + reduced_energy",
  lindhard: "lindhard_k * lindhard_g / (1 + lindhard_k * lindhard_g)",
  nr_mean_quanta: "energy * lindhard / work",

  // The split of an electronic recoil. The fit behind it fixed 0.0137, which does not follow `work`.
  er_pel_a: 15,
  er_pel_b: -27.7,
  er_pel_c: 32.5,
  er_pel_e0: 5,
  er_log_energy: "log10(0.0137 * quanta_produced / er_pel_e0 + 1e-9)",
  er_electron_share: "0.0137 * (er_pel_a * er_log_energy ** 2 + er_pel_b * er_log_energy + er_pel_c)",
  er_p_electron: safe("er_electron_share"),
  er_p_sigma: "-0.041 * expm1(-quanta_produced / 123)",

  // The split of a nuclear recoil
  alpha: 1.28,
  zeta: 0.045,
  beta: 0.02457,
  gamma: 0.0141,
  delta: 0.062,
  drift_field: 120,
  nr_quanta: "quanta_produced + 1e-9",
  nr_ions: "nr_quanta / (1 - alpha * drift_field ** -zeta * expm1(-beta * nr_quanta))",
  nr_recombination: "gamma * drift_field ** -delta",
  nr_electron_share: "log1p(nr_ions * nr_recombination) / (nr_recombination * nr_quanta)",
  nr_p_electron: safe("nr_electron_share"),

  // Light
  photon_detection_eff: 0.1,
  penning_quenching_eff: "1",
  min_photons: 3,
  photon_acceptance: "photons_detected >= min_photons",
  double_pe_fraction: 0.219,
  photoelectron_gain_mean: 1,
  photoelectron_gain_std: 0.5,
  s1_min: 2,
  s1_max: 70,
  s1_acceptance: "1",
  s1_bias: "1",
  s1_smear: "0",

  // Charge
  extraction_eff: 0.96,
  elife: 452000,
  electron_detection_eff: "extraction_eff * exp(-drift_time / elife)",
  drift_corrected_s2: "s2 * extraction_eff / electron_detection_eff",
  electron_loss: "1",
  electron_acceptance: "1",
  g2: 20,
  electron_gain_mean: "g2",
  electron_gain_std: 5,
  s2_min: 2,
  s2_max: 6000,
  s2_acceptance: "1",
  s2_bias: "1",
  s2_smear: "0"
});

function signal(from: string, to: string, quantum: string): Block {
  return {
    from,
    to,
    law: "gain",
    arguments: [`${quantum}_gain_mean`, `${quantum}_gain_std`],
    window: [`${to}_min`, `${to}_max`],
    acceptance: `${to}_acceptance`,
    bias: `${to}_bias`,
    smear: `${to}_smear`
  };
}

const detection: readonly Block[] = [
  {
    from: "photons_produced",
    to: "photons_detected",
    law: "binomial",
    arguments: ["photon_detection_eff * penning_quenching_eff"],
    acceptance: "photon_acceptance"
  },
  {from: "photons_detected", to: "photoelectrons_detected", law: "doubling", arguments: ["double_pe_fraction"]},
  signal("photoelectrons_detected", "s1", "photoelectron"),
  {
    from: "electrons_produced",
    to: "electrons_detected",
    law: "binomial",
    arguments: ["electron_detection_eff * electron_loss"],
    acceptance: "electron_acceptance"
  },
  signal("electrons_detected", "s2", "electron")
];

/** The chain of an electronic recoil. */
export const electronRecoilBlocks: readonly Block[] = [
  {from: "energy", to: "quanta_produced", law: "floor", arguments: ["er_quanta"]},
  {
    from: "quanta_produced",
    to: "photons_produced",
    remainder: "electrons_produced",
    law: "betaBinomial",
    arguments: ["1 - er_p_electron", "er_p_sigma"]
  },
  ...detection
];

/** The chain of a nuclear recoil. */
export const nuclearRecoilBlocks: readonly Block[] = [
  {from: "energy", to: "quanta_produced", law: "poisson", arguments: ["nr_mean_quanta"]},
  {
    from: "quanta_produced",
    to: "electrons_produced",
    remainder: "photons_produced",
    law: "binomial",
    arguments: ["nr_p_electron"]
  },
  ...detection
];
