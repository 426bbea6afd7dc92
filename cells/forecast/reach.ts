import {
  compressCovariance,
  euclideanize,
  evaluateColumn,
  evenlySpaced,
  fisherField,
  functionPredictor,
  isSource,
  numberColumn,
  parseFormula,
  poissonForecast,
  readMatrix,
  scaleCovariance,
  scanLimits,
  smoothSystematic,
  uncertainBackground
} from "backsolve";
import type {PlanePoint} from "backsolve";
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
const signalShape = cell("signalShape", {binTable, signal, width}, ({binTable, signal, width}) => ({
  at: (position: number) => evaluateColumn(binTable, signal, {position, width}),
  moves: !binTable.columnNames().includes(signal) && [...parseFormula(signal).names].includes("position")
}));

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

export const limitCurve = cell(
  "limitCurve",
  {signalShape, places, detector, level, sigmas},
  ({signalShape, places, detector, level, sigmas}, {signal, onProgress}) =>
    signalShape.moves
      ? scanLimits(signalShape.at, evenlySpaced(places.from, places.to, 37), {
          ...detector,
          level,
          sigmas,
          signal,
          onProgress
        })
      : undefined
);

export const trueStrength = cell(
  "trueStrength",
  {strength, discoveryReach, upperLimit},
  ({strength, discoveryReach, upperLimit}) => strength ?? (discoveryReach || upperLimit)
);

/** Beyond this many bins, an eigendecomposition for each signal of a scan would keep the reader waiting. */
const MOST_EUCLIDEANIZED = 200;

export const trials = cell(
  "trials",
  {signalShape, places, detector, sigmas},
  ({signalShape, places, detector, sigmas}) => {
    if (!signalShape.moves || (places.x.length > MOST_EUCLIDEANIZED && detector.background.covariance))
      return undefined;
    // The look-elsewhere effect belongs to the background alone, so the signals are made too faint to add noise.
    const faint = Array.from(evenlySpaced(places.from, places.to, 91), (place) =>
      signalShape.at(place).map((flux) => 1e-12 * flux)
    );
    return euclideanize(faint, detector).scanTrials(sigmas);
  }
);

/** The confidence regions of position and strength together. */
export const regions = cell(
  "regions",
  {signalShape, places, detector, signalPlace, trueStrength},
  ({signalShape, places, detector, signalPlace, trueStrength}) => {
    if (!signalShape.moves || !(signalPlace > places.from && signalPlace < places.to)) return undefined;
    const shapes = new Map<number, Float64Array>();
    const shapeAt = (place: number): Float64Array =>
      shapes.get(place) ?? shapes.set(place, signalShape.at(place)).get(place)!;
    const centre: PlanePoint = [signalPlace, trueStrength];
    const model = functionPredictor((point) => shapeAt(point[0]).map((flux) => flux * point[1]), {
      names: ["position", "strength"],
      defaults: centre
    });
    const both = poissonForecast(model, {...detector, relativeStep: 1e-6});
    const reach = 8 * both.fisher.error("position");
    const field = fisherField(both, {
      x: {
        name: "position",
        values: evenlySpaced(Math.max(places.from, signalPlace - reach), Math.min(places.to, signalPlace + reach), 12)
      },
      y: {name: "strength", values: evenlySpaced(0.15 * trueStrength, 2 * trueStrength, 12)}
    });
    const contours = [0.68, 0.95].map((level) => field.contour(centre, {level}));
    const ellipse = both.fisher.ellipse("position", "strength", {level: 0.95}).outline();
    // Whichever axis runs along the strength, so that the lines show how finely positions are told apart.
    const axis = both.fisher.error("strength") > both.fisher.error("position") ? "major" : "minor";
    const streamlines = field.streamlines({axis, start: centre, attempts: 200});
    return {field, centre, contours, ellipse, streamlines, warnings: contours.flatMap(({warnings}) => warnings)};
  }
);
