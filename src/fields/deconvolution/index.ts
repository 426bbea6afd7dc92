export {phantom} from "./phantoms.js";
export {
  blurProblem,
  estimatePixelNoise,
  simulateBlur,
  type BlurOptions,
  type BlurProblem,
  type PixelNoise
} from "./problem.js";
export {pointSpread, type PointSpreadOptions} from "./psf.js";

/** @internal */
export {phantomNames} from "./phantoms.js";
/** @internal */
export {estimateFieldPrecision, pixelVariances} from "./problem.js";
/** @internal */
export {pointSpreadShapes} from "./psf.js";
