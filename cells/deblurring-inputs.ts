import {
  convolutionBoundaries,
  phantomNames,
  pointSpreadShapes,
  type MatrixLike,
  type Picture,
  type Source
} from "backsolve";
import {input} from "./graph/index.js";

type Image = Source | Picture | MatrixLike | undefined;

export const picture = input.file<Image>()("picture", {
  description: "A blurred picture: PNG, JPEG, PGM, FITS, .npy or a matrix in text. Without one, a phantom is blurred.",
  default: undefined
});

export const colour = input.flag("colour", {
  description: "Whether to deblur red, green and blue each, and not the brightness alone.",
  default: true
});

export const simulate = input.flag("simulate", {
  description: "Whether the picture is a sharp truth, to be resized, blurred and given noise.",
  label: "Blur my picture first"
});

export const phantom = input.choice("phantom", phantomNames, {
  description: "The truth where no picture is given.",
  default: "shepp-logan"
});

export const size = input.number("size", {
  description: "The longer side of a simulated image.",
  label: "Size (pixels)",
  default: 128,
  min: 2,
  integer: true,
  range: [32, 256],
  step: 16
});

export const blur = {
  shape: input.choice("blur", pointSpreadShapes, {
    description: "The shape of the point spread function.",
    default: "gauss"
  }),
  width: input.number("blurWidth", {
    description: "Its standard deviation, core or radius.",
    label: "Blur (pixels)",
    default: 2.56,
    min: 0,
    range: [0.5, 4],
    step: 0.02
  }),
  size: input.number("blurSize", {
    description: "The side of the square that holds it.",
    label: "Reach of the blur (pixels)",
    default: 21,
    min: 1,
    integer: true
  }),
  file: input.file<Image>()("psf", {
    description: "A point spread function of your own, in any picture format.",
    label: "Point spread function",
    default: undefined
  }),
  normalise: input.flag("normalisePsf", {
    description: "Whether to scale your point spread function to a sum of 1.",
    label: "Scale it to a sum of 1"
  })
};

export const boundary = input.choice("boundary", convolutionBoundaries, {
  description: "What lies beyond the edges of the picture.",
  default: "periodic"
});

export const noise = input.number("noise", {
  description:
    "The noise's standard deviation, or its share of each pixel if scaled. Unless given, it is 0.0036 in a simulation, or estimated.",
  default: undefined,
  above: 0,
  range: [0.001, 0.1],
  log: true
});

export const noiseModel = input.choice("noiseModel", ["white", "scaled"], {
  description: "Whether the noise is the same everywhere, or grows with each pixel.",
  default: "white"
});

export const family = input.choice("prior", ["gaussian-steps", "laplace-steps", "cauchy-steps", "flat"], {
  description: "The law of the steps between neighbours: a GMRF, an LMRF, a CMRF, or none.",
  default: "gaussian-steps"
});

export const order = input.number("order", {
  description: "The order of the differences. With 0 the pixels are independent.",
  default: 1,
  min: 0,
  max: 2,
  integer: true,
  range: [0, 2],
  when: {prior: ["gaussian-steps"]}
});

export const priorBoundary = input.choice("priorBoundary", ["matched", "zero", "neumann", "periodic"], {
  description: "What the prior assumes beyond the edges. Matching the blur's boundary allows a closed form.",
  default: "matched"
});

export const precision = input.number("precision", {
  description: "The precision of a Gaussian prior. Unless given, it is guessed from the picture's roughness.",
  label: "Prior precision",
  default: undefined,
  above: 0,
  range: [0.1, 1000],
  log: true,
  when: {prior: ["gaussian-steps"]}
});

export const scale = input.number("scale", {
  description: "The typical step between neighbours.",
  label: "Prior scale",
  default: 0.05,
  above: 0,
  range: [0.01, 1],
  log: true,
  when: {prior: ["laplace-steps", "cauchy-steps"]}
});

export const penalties = {
  constraint: input.choice("constraint", ["none", "non-negative", "box"], {
    description: "Limits on every pixel.",
    default: "none"
  }),
  lower: input.number("lower", {description: "The box's lower limit.", default: 0, when: {constraint: ["box"]}}),
  upper: input.number("upper", {description: "The box's upper limit.", default: 1, when: {constraint: ["box"]}}),
  l1: input.number("l1", {
    description: "The strength of the sum of absolute values.",
    label: "Sparsity (l1)",
    default: 0,
    min: 0,
    range: [0, 50],
    step: 1
  }),
  variation: input.number("variation", {
    description: "The strength of the total variation.",
    label: "Flat patches (TV)",
    default: 0,
    min: 0,
    range: [0, 50],
    step: 1
  })
};

export const inferLevels = input.flag("inferLevels", {
  description: "Whether to sample the noise level and the prior's strength too, by Gibbs sampling.",
  label: "Infer noise and precision"
});

export const draws = input.number("draws", {
  description: "How many draws give the errors, where there is no closed form.",
  default: 200,
  min: 2,
  integer: true,
  range: [20, 200],
  step: 10
});

export const level = input.number("level", {
  description: "The probability in each pixel's interval.",
  label: "Interval",
  default: 0.95,
  above: 0,
  max: 0.9999,
  range: [0.5, 0.99],
  step: 0.01
});

export const cut = input.number("cut", {
  description: "How far down the picture the cut lies, from 0 to 1.",
  default: 0.5,
  min: 0,
  max: 1,
  range: [0, 1],
  step: 0.01
});
