export {buildResponse, responseFromCounts, responseFromFiles} from "./build.js";
export type {ResponseBinnings, ResponseOptions} from "./build.js";
export {ResponseMatrix, type ResponseParts, type SpecialBins} from "./response-matrix.js";
export {compareResponses, inBinVariation, type CompareOptions, type ResponseComparison} from "./judge.js";
export {mergePath, mergeTruthBins, type MergedResponse, type MergeOptions, type MergePath} from "./merge.js";
export {readResponseStack, responseStack, writeResponseStack, type ResponseStack, type StackOptions} from "./stack.js";
export {responseUncertainty, type ResponseUncertainty, type UncertaintyOptions} from "./uncertainty.js";
export {addPredictors, composePredictors, concatenatePredictors} from "./predictors/combine.js";
export type {CombineOptions, JoinOptions} from "./predictors/combine.js";
export {einsumPredictor} from "./predictors/einsum.js";
export {matrixPredictor, responsePredictor, templatePredictor} from "./predictors/linear.js";
export type {LinearPredictorOptions, Templates} from "./predictors/linear.js";
export type {FixedValues, Predictor, PredictorParameters} from "./predictors/predictor.js";
export {
  formulaPredictor,
  functionPredictor,
  type FormulaPredictorOptions,
  type FunctionPredictorOptions
} from "./predictors/function.js";
export {simulateEvents, type SimulatedDetector, type SpectrumShape} from "./simulated-events.js";
export {convolution, convolutionBoundaries, type ConvolutionBoundary, type ConvolutionOptions} from "./convolution.js";
export {distinctPairs, scatteredFourier, type Frequencies, type ScatteredFourierOptions} from "./scattered-fourier.js";
/** @internal */
export {tallyResponse} from "./build.js";
/** @internal */
export {simulateMigrations} from "./simulated-events.js";
