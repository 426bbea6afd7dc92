export {colours, palette} from "./colours.js";
export {figure, panels, type Figure, type FigureOptions, type Heading} from "./figure.js";
export {gridImage, type GridImageOptions} from "./grid-image.js";
export type {Swatch} from "./legend.js";
export {writeSvg} from "./svg.js";
export {correlationFigure, responseFigure} from "./matrices.js";
export {lCurveFigure, refoldingFigure, spectrumFigure, svdFigure} from "./unfolding.js";
export {histogramFigure, type HistogramFigureOptions, type HistogramLayer} from "./histograms.js";
export {foldedFigure, profileFigure, toyFigure, toyIntervalFigure} from "./folding.js";
export {compatibilityFigure, efficiencyFigure, methodsFigure} from "./responses.js";
export {
  fluxAtTime,
  fluxMapFigure,
  fluxMapsFigure,
  type FluxMapOptions,
  type FluxMapsOptions,
  type FluxTime
} from "./flux-maps.js";
export {concentrationsFigure, fluxMissFigure, fluxTotalsFigure, type ConcentrationsOptions} from "./flux-series.js";
export {
  densitySlicesFigure,
  gravityTrainingFigure,
  sliceFigure,
  stationMapFigure,
  type DensitySlicesOptions,
  type SliceOptions,
  type StationMapOptions
} from "./gravity.js";
export {crossValidationFigure} from "./cross-validation.js";
export {calibrationFigure, predictiveCheckFigure} from "./calibration.js";
export {coverageSweepFigure} from "./coverage-sweep.js";
export {rankFigure, traceFigure} from "./chains.js";
export {cornerFigure} from "./corner.js";
export type {DrawsFigureOptions} from "./draws.js";
export {forestFigure, predictiveFigure, type PredictiveFigureOptions} from "./intervals.js";
export {marginalsFigure} from "./marginals.js";
export {bayesFactorFigure, boundsFigure, trueCallsFigure} from "./evidence.js";
export {limitCurveFigure, type LimitCurveFigureOptions} from "./limits.js";
export {recoilPlaneFigure, type RecoilPlaneOptions} from "./xenon.js";
export {amplitudesFigure, baselinesFigure, lossMissesFigure, skyFigure} from "./interferometry.js";
export {deblurringFigure, pictureCutFigure, type CutOptions, type Deblurred} from "./deblurring.js";
export {convergenceFigure, decisivityFigure, rivalModelsFigure} from "./decisions.js";
export {ellipseFigure, triangleFigure, type EllipseFigureOptions} from "./ellipses.js";
export {hubbleFigure} from "./hubble.js";
export {
  informationFluxFigure,
  metricFieldFigure,
  type MetricFigureOptions,
  type InformationFluxFigureOptions
} from "./reach.js";
export {linearFitFigure, unknownsFigure} from "./linear.js";
