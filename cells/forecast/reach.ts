import {
  compressCovariance,
  euclideanize,
  evaluateColumn,
  evenlySpaced,
  isSource,
  numberColumn,
  parseFormula,
  poissonForecast,
  readMatrix,
  scaleCovariance,
  scanLimits,
  signalRegions,
  smoothSystematic,
  uncertainBackground
} from "backsolve";
import {loadTable} from "../common.js";
import {cell, onDemand} from "../graph/index.js";
import {
  level,
  background,
  bins,
  correlationLength,
  covariance,
  sigmas,
  exposure,
  normalisation,
  position,
  signal,
  strength,
  systematic,
  width
} from "./reach-inputs.js";

const binTable = cell("binTable", {bins}, ({bins}, context) => loadTable(bins, context));
const hasColumn = (names: string[], wanted: string): boolean => names.some((name) => name.toLowerCase() === wanted);

export const places = cell("places", {binTable}, ({binTable}) => {
  const x = hasColumn(binTable.columnNames(), "x")
    ? numberColumn(binTable, "x")
    : new Float64Array(binTable.numRows()).map((_, k) => k);
  const sorted = x.slice().sort();
  return {x, from: sorted[0], to: sorted.at(-1)!};
});

const backgroundFlux = cell("backgroundFlux", {binTable, background}, ({binTable, background}) =>
  evaluateColumn(binTable, background)
);

/** The costly part of the shape error, which does not depend on its size. */
const shapeModes = cell(
  "shapeModes",
  {backgroundFlux, places, correlationLength},
  ({backgroundFlux, places, correlationLength}) =>
    smoothSystematic(backgroundFlux, places.x, {length: correlationLength})
);

const givenCovariance = cell("givenCovariance", {covariance}, async ({covariance}, context) =>
  covariance === undefined
    ? undefined
    : compressCovariance(isSource(covariance) ? await readMatrix(covariance, context) : covariance, {
        what: "The background's covariance"
      })
);

const exposures = cell("exposures", {binTable, exposure}, ({binTable, exposure}) =>
  hasColumn(binTable.columnNames(), "exposure")
    ? numberColumn(binTable, "exposure").map((share) => share * exposure)
    : exposure
);

const detector = cell(
  "detector",
  {backgroundFlux, shapeModes: onDemand(shapeModes), systematic, normalisation, givenCovariance, exposures},
  async ({backgroundFlux, shapeModes, systematic, normalisation, givenCovariance, exposures}) => {
    const known = uncertainBackground(backgroundFlux, {error: normalisation, covariance: givenCovariance});
    const shape = systematic > 0 ? scaleCovariance(await shapeModes(), systematic ** 2) : undefined;
    return {background: uncertainBackground(known, {covariance: shape}), exposure: exposures};
  }
);

/** The signal's flux as a function of its position, and whether it depends on that at all. */
const signalShape = cell("signalShape", {binTable, signal, width}, ({binTable, signal, width}) => {
  const formula = binTable.columnNames().includes(signal) ? undefined : parseFormula(signal);
  return {
    at: (position: number) => evaluateColumn(binTable, formula ?? signal, {position, width}),
    moves: formula?.names.includes("position") ?? false
  };
});

const signalPlace = cell(
  "signalPlace",
  {position, places},
  ({position, places}) => position ?? (places.from + places.to) / 2
);
const template = cell("template", {signalShape, signalPlace}, ({signalShape, signalPlace}) =>
  signalShape.at(signalPlace)
);
const forecast = cell("forecast", {template, detector}, ({template, detector}) =>
  poissonForecast({strength: template}, detector)
);
const sensitivity = cell("sensitivity", {forecast}, ({forecast}) => forecast.sensitivity());

export const upperLimit = cell("upperLimit", {sensitivity, level}, ({sensitivity, level}) =>
  sensitivity.upperLimit({level})
);
export const discoveryReach = cell("discoveryReach", {sensitivity, sigmas}, ({sensitivity, sigmas}) =>
  sensitivity.discoveryReach({sigmas})
);

/** At the limit, because with few events the signal's own noise decides where exposure pays. */
export const informationFlux = cell("informationFlux", {forecast, upperLimit}, ({forecast, upperLimit}) =>
  forecast.at([upperLimit]).effectiveFlux()
);

/** The signal at evenly spaced positions, which no change to the detector touches. */
const scannedSignals = cell("scannedSignals", {signalShape, places}, ({signalShape, places}) =>
  signalShape.moves
    ? new Map(Array.from(evenlySpaced(places.from, places.to, 91), (place) => [place, signalShape.at(place)]))
    : undefined
);

export const limitCurve = cell(
  "limitCurve",
  {scannedSignals, detector, level, sigmas},
  ({scannedSignals, detector, ...options}, {signal, onProgress}) => {
    if (!scannedSignals) return undefined;
    const some = [...scannedSignals.keys()].filter((_, k) => k % 3 === 0);
    return scanLimits((place) => scannedSignals.get(place)!, some, {...detector, ...options, signal, onProgress});
  }
);

export const trueStrength = cell(
  "trueStrength",
  {strength, discoveryReach, upperLimit},
  ({strength, discoveryReach, upperLimit}) => strength ?? (discoveryReach || upperLimit)
);

/** Beyond this many bins, an eigendecomposition of the background's covariance would keep the reader waiting. */
const MOST_EUCLIDEANIZED = 1000;

export const trials = cell("trials", {scannedSignals, detector, sigmas}, ({scannedSignals, detector, sigmas}) => {
  const {flux, covariance} = detector.background;
  if (!scannedSignals || (flux.length > MOST_EUCLIDEANIZED && covariance)) return undefined;
  return euclideanize([...scannedSignals.values()], {...detector, gaussian: true}).scanTrials(sigmas);
});

/** The confidence regions of position and strength together. */
export const regions = cell(
  "regions",
  {signalShape, places, detector, position: signalPlace, strength: trueStrength},
  ({signalShape, places: {from: lower, to: upper}, detector, ...truth}) =>
    signalShape.moves && truth.position > lower && truth.position < upper
      ? signalRegions(signalShape.at, {...detector, ...truth, lower, upper})
      : undefined
);
