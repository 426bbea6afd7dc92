import * as Plot from "@observablehq/plot";
import {clamp, rounded, type CrossValidation} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";

/** Held-out residuals in units of their predicted errors, against the bell that honest errors would give. */
export function crossValidationFigure(
  {pulls, rootMeanSquareError}: CrossValidation,
  {width = 640, height = 260, title, unit = ""}: FigureOptions & {readonly unit?: string} = {}
): Figure {
  const [reach, step] = [5, 0.5];
  const shown = pulls.map((pull) => clamp(pull, -reach, reach - 1e-9));
  const bell = (x: number) => (pulls.length * step * Math.exp((-x * x) / 2)) / Math.sqrt(2 * Math.PI);
  return figure({
    title,
    width,
    height,
    legend: [
      {
        label: `Held out (missed by ${rounded(rootMeanSquareError, 2)}${unit && ` ${unit}`})`,
        colour: colours.estimate
      },
      {label: "Honest errors", colour: colours.truth, shape: "line"}
    ],
    x: {domain: [-reach, reach], label: "Residual over its error"},
    y: {grid: true, label: "Count"},
    marks: [
      Plot.rectY(shown, {
        ...Plot.binX({y: "count"}, {thresholds: d3.range(-reach, reach + step, step)}),
        fill: colours.estimate
      }),
      Plot.line(d3.range(-reach, reach, 0.1), {x: Plot.identity, y: bell, stroke: colours.truth, strokeWidth: 2})
    ]
  });
}
