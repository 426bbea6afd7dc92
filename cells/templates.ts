// Each template is folded through the detector on its own, so reshaping one leaves the others' products alone.
import {
  addPredictors,
  checkVector,
  composePredictors,
  evaluateFormula,
  histogram,
  InputError,
  isSource,
  parseFormula,
  stemOf
} from "backsolve";
import {templatePredictor, type Predictor} from "backsolve";
import {loadTable} from "./common.js";
import {truthBinning, type Events} from "./counts.js";
import {cell, input, onDemand, type Input} from "./graph/index.js";
import {detector} from "./systematics.js";

const signalShape = input.text("signalShape", {
  description: "The signal's density, as a formula of the true variables and of position, width and slope.",
  default: ""
});
const backgroundShape = input.text("backgroundShape", {
  description: "The background's density, likewise.",
  default: ""
});
const position = input.number("position", {
  description: "The value of position in the formulas of the shapes.",
  default: 5,
  range: [1, 9],
  step: 0.05
});
const width = input.number("width", {
  description: "The value of width in the formulas of the shapes.",
  default: 0.5,
  range: [0.2, 2],
  step: 0.05
});
const slope = input.number("slope", {
  description: "The value of slope in the formulas of the shapes.",
  default: 0.25,
  range: [0, 0.5],
  step: 0.005
});
const templates = input.file<readonly Events[]>()("templates", {
  label: "Template events",
  description: "The true events of a model. Each file is one template, whose strength is named after it.",
  default: [],
  multiple: true
});

const truthCentres = cell("truthCentres", {truthBinning}, ({truthBinning}) => {
  const centres = truthBinning.centres();
  const open = Object.keys(centres).find((name) => !centres[name].every(Number.isFinite));
  if (open === undefined) return {centres, sizes: truthBinning.sizes()};
  throw new InputError(`A shape cannot be a formula where a bin of ${open} is infinite. Give template events.`);
});

/** A density at the centre of each bin, times the bin's size. It reads only the numbers that it names. */
function shapeTemplate<const Name extends string, Shape extends string>(name: Name, shape: Input<Shape, string>) {
  const inputs = {
    shape,
    bins: onDemand(truthCentres),
    position: onDemand(position),
    width: onDemand(width),
    slope: onDemand(slope)
  };
  return cell(name, inputs, async ({shape, bins, ...numbers}): Promise<Float64Array | undefined> => {
    if (!shape.trim()) return undefined;
    const [formula, {centres, sizes}] = [parseFormula(shape), await bins()];
    const given: Record<string, number> = {};
    for (const [key, read] of Object.entries(numbers)) if (formula.names.includes(key)) given[key] = await read();
    const density = evaluateFormula(formula, {...given, ...centres});
    if (typeof density === "number") return sizes.map((size) => size * density);
    return checkVector(`The shape "${shape}"`, density as Float64Array, {length: sizes.length}).map(
      (value, j) => value * sizes[j]
    );
  });
}

/** The template is scaled to one event, so that its strength is the true number of events. */
function fold(detector: Predictor, name: string, template: Float64Array | undefined): Predictor[] {
  if (!template) return [];
  const total = template.reduce((sum, value) => sum + value, 0);
  if (!(total > 0 && total < Infinity))
    throw new InputError(`The ${name} template sums to ${total} over the truth bins. It must be positive.`);
  return [composePredictors([detector, templatePredictor({[name]: template.map((value) => value / total)})])];
}

const signalTemplate = shapeTemplate("signalTemplate", signalShape);
const backgroundTemplate = shapeTemplate("backgroundTemplate", backgroundShape);
const templateEvents = cell("templateEvents", {templates}, ({templates}, work) =>
  Promise.all(
    templates.map(async (events, i) => {
      const file = isSource(events) ? stemOf(events) : "the file";
      return {name: file === "the file" ? `template${i + 1}` : file, events: await loadTable(events, work)};
    })
  )
);

const foldedSignal = cell("foldedSignal", {detector, signalTemplate}, (v) =>
  fold(v.detector, "signal", v.signalTemplate)
);
const foldedBackground = cell("foldedBackground", {detector, backgroundTemplate}, (v) =>
  fold(v.detector, "background", v.backgroundTemplate)
);
const foldedEvents = cell(
  "foldedEvents",
  {detector, templateEvents, truthBinning},
  ({detector, templateEvents, truthBinning}) =>
    templateEvents.flatMap(({name, events}) => fold(detector, name, histogram(events, truthBinning).values))
);

export const predictor = cell("predictor", {foldedSignal, foldedEvents, foldedBackground}, (folded) => {
  const parts = [...folded.foldedSignal, ...folded.foldedEvents, ...folded.foldedBackground];
  if (parts.length === 0)
    throw new InputError("There is nothing to fit. Give template events, or a formula for a shape.");
  return addPredictors(parts, {systematics: "same"});
});
