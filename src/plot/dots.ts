import * as Plot from "@observablehq/plot";
import {svgElement} from "./svg.js";

interface DotsOptions {
  readonly r: number;
  readonly colour: string;
  readonly opacity?: number;
}

/** Dots of one size and colour as a single path, which is drawn several times as fast as a circle for each. */
export function dots(
  x: ArrayLike<number | Date>,
  y: ArrayLike<number>,
  {r, colour, opacity = 1}: DotsOptions
): Plot.Dot {
  return Plot.dot(y, {
    x: Array.from(x),
    y: Plot.identity,
    render: (index, _scales, {x, y}) =>
      svgElement("path", {
        d: Array.from(index, (i) => `M${x![i].toFixed(1)},${y![i].toFixed(1)}h0`).join(""),
        stroke: colour,
        "stroke-width": 2 * r,
        "stroke-opacity": opacity,
        "stroke-linecap": "round"
      })
  });
}
