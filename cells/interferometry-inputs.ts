// The defaults are a recipe for the Event Horizon Telescope's data on M87.
import {pixelPulses, type SkyImage, type Source, type Visibilities} from "backsolve";
import {input} from "./graph/index.js";

export const visibilities = input.file<Source | Visibilities>()("visibilities", {
  description: "A UVFITS file, or its CSV or text twin."
});

export const truth = input.file<Source | SkyImage | undefined>()("truth", {
  description: "The true image as FITS, where the data are simulated.",
  default: undefined
});

const weight = <const Name extends string>(
  name: Name,
  label: string,
  value: number,
  most: number,
  description: string
) => input.number(name, {description, label, default: value, min: 0, range: [0, most], step: most / 100});

export const weights = {
  visibility: weight(
    "visibilityWeight",
    "Complex visibilities",
    0,
    2,
    "The weight of the complex visibilities, which needs calibrated phases."
  ),
  amplitude: weight("amplitudeWeight", "Amplitudes", 0.2, 2, "The weight of the amplitudes."),
  closurePhase: weight("closurePhaseWeight", "Closure phases", 1, 2, "The weight of the closure phases."),
  closureAmplitude: weight(
    "closureAmplitudeWeight",
    "Closure amplitudes",
    1,
    2,
    "The weight of the log closure amplitudes."
  )
};

export const strengths = {
  entropy: weight("entropy", "Entropy", 2, 20, "How strongly the image is held to a Gaussian."),
  l1: weight("l1", "Sparsity (L1)", 0, 20, "The strength of the sum of the pixels."),
  variation: weight("variation", "Flat patches (TV)", 0, 20, "The strength of the total variation."),
  squaredVariation: weight(
    "squaredVariation",
    "Smoothness (TSV)",
    0,
    1e4,
    "The strength of the total squared variation."
  ),
  fluxStrength: weight("fluxStrength", "Hold on the flux", 100, 1000, "How strongly the total flux is held.")
};

export const flux = input.number("flux", {
  description: "The flux expected in the image.",
  label: "Flux (Jy)",
  default: 0.6,
  above: 0,
  range: [0.2, 1.2],
  step: 0.01
});

export const priorWidth = input.number("priorWidth", {
  description: "The full width at half maximum of the Gaussian that is the start and the entropy's prior.",
  label: "Prior width (µas)",
  default: 50,
  above: 0,
  range: [30, 100],
  step: 1
});

export const grid = {
  pixels: input.number("pixels", {
    description: "The pixels along each side.",
    default: 32,
    min: 4,
    max: 1024,
    integer: true,
    range: [16, 64],
    step: 4
  }),
  field: input.number("field", {
    description: "The side of the image.",
    label: "Field of view (µas)",
    default: 128,
    above: 0,
    range: [80, 200],
    step: 4
  }),
  pulse: input.choice("pulse", pixelPulses, {description: "The shape of a pixel.", default: "triangle"})
};

export const model = input.choice("model", ["log", "linear"], {
  description:
    "Whether to fit the logarithms of the pixels, or the pixels, which may then be negative and can have no entropy.",
  default: "log"
});

export const selection = {
  average: input.flag("average", {
    description: "Whether to average each baseline over each scan.",
    label: "Average scans",
    default: true
  }),
  scanGap: input.number("scanGap", {
    description: "The pause that starts a new scan.",
    label: "Gap between scans (h)",
    default: 0.0165,
    min: 0
  }),
  shortestBaseline: input.number("shortestBaseline", {
    description: "Shorter baselines are dropped, since they see more than the image holds.",
    label: "Shortest baseline (Gλ)",
    default: 0.1,
    min: 0,
    range: [0, 2],
    step: 0.05
  }),
  debias: input.flag("debias", {description: "Whether to take the noise's share out of each amplitude."})
};

export const systematics = {
  closures: input.number("closureError", {
    description: "The share of each amplitude added to its error in closures.",
    default: 0.02,
    min: 0,
    range: [0, 0.1],
    step: 0.005
  }),
  gains: input.number("gainError", {
    description: "The share of each amplitude added to its error in the other terms.",
    default: 0.1,
    min: 0,
    range: [0, 0.5],
    step: 0.01
  }),
  stations: input.data<Readonly<Record<string, number>>>()("poorStations", {
    description: "Larger gain errors for the baselines to some stations, as {LM: 1}.",
    default: {LM: 1}
  })
};

export const rounds = input.number("rounds", {
  description: "How many times to optimise, with a blur in between.",
  default: 3,
  min: 1,
  integer: true,
  range: [1, 6]
});

export const beam = input.number("beam", {
  description: "The full width of the blur between rounds.",
  label: "Blur between rounds (µas)",
  default: 20,
  min: 0,
  range: [0, 40],
  step: 1
});

export const afresh = input.flag("afresh", {
  description: "Whether every fit runs the whole schedule. Otherwise one for new weights goes on from the last image.",
  label: "Always start afresh"
});

export const selfCalibration = input.flag("selfCalibration", {
  description:
    "Whether to fit the stations' gains to the first image, and image again with the complex visibilities too.",
  label: "Self-calibrate"
});

export const resamples = input.number("resamples", {
  description: "How many simulated nights give the ring's errors. With 0 there are none.",
  label: "Nights for the errors",
  default: 0,
  min: 0,
  integer: true,
  range: [0, 32],
  step: 8
});
