import {evenlySpaced} from "../../core/lookup.js";
import {remembered} from "../../core/recent.js";
import {scaled} from "../../linalg/vector.js";
import {functionPredictor} from "../../response/predictors/function.js";
import {poissonForecast} from "../counting/forecast.js";
import type {CountingOptions} from "../counting/setup.js";
import {fisherField} from "./make-field.js";
import type {MetricCurve, MetricField} from "./metric-field.js";
import type {PlanePoint} from "./paths.js";

/** How well a signal's position and strength are measured together: all that `metricFieldFigure` draws. */
export interface SignalRegions {
  readonly field: MetricField;
  readonly centre: PlanePoint;
  /** At 68% and 95%. */
  readonly contours: readonly MetricCurve[];
  /** The Fisher ellipse at 95%. */
  readonly ellipse: readonly PlanePoint[];
  readonly streamlines: readonly PlanePoint[][];
  readonly warnings: readonly string[];
}

interface RegionsOptions extends CountingOptions {
  readonly position: number;
  readonly strength: number;
  /** The positions that are possible. */
  readonly lower: number;
  readonly upper: number;
}

const NODES = 12;

/** The confidence regions around a true position and strength, from the signal's flux at each position. */
export function signalRegions(
  signalAt: (position: number) => Float64Array,
  {position, strength, lower, upper, ...experiment}: RegionsOptions
): SignalRegions {
  const shapes = new Map<number, Float64Array>();
  const centre: PlanePoint = [position, strength];
  const model = functionPredictor(
    (point) =>
      scaled(
        remembered(shapes, point[0], () => signalAt(point[0])),
        point[1]
      ),
    {
      names: ["position", "strength"],
      defaults: centre
    }
  );
  const forecast = poissonForecast(model, {...experiment, relativeStep: 1e-6});
  const [across, up] = forecast.fisher.errors;
  const [from, to] = [Math.max(lower, position - 8 * across), Math.min(upper, position + 8 * across)];
  const field = fisherField(forecast, {
    x: {name: "position", values: evenlySpaced(from, to, NODES)},
    y: {name: "strength", values: evenlySpaced(0.15 * strength, 2 * strength, NODES)}
  });
  const contours = [0.68, 0.95].map((level) => field.contour(centre, {level, directions: 48}));
  return {
    field,
    centre,
    contours,
    ellipse: forecast.fisher.ellipse("position", "strength", {level: 0.95}).outline(),
    // Whichever axis runs along the strength, so that the lines show how finely positions are told apart.
    streamlines: field.streamlines({axis: up > across ? "major" : "minor", start: centre, attempts: 200}),
    warnings: contours.flatMap(({warnings}) => warnings)
  };
}
