export {bayesPath, unfoldBayes, type BayesOptions, type BayesPath} from "./bayes.js";
export {unfoldBinByBin, unfoldInversion} from "./direct.js";
export type {LCurve, LCurvePoint} from "./l-curve.js";
export {linearCounts, type CountsLike, type ResponseLike, type UnfoldOptions} from "./problem.js";
export type {Refolding} from "./refold.js";
export type {UnfoldedSpectrum} from "./spectrum.js";
export {svdPath, unfoldSvd, type SvdPath} from "./svd.js";
export {tikhonovPath, unfoldTikhonov, type TikhonovOptions, type TikhonovPath} from "./tikhonov.js";
export {simulateCounts} from "./simulate.js";
