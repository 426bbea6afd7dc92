import * as Plot from "@observablehq/plot";
import {addHeading, figure, type Figure} from "./figure.js";
import {finiteExtent, gridPng, pngElement, type GridImageOptions} from "./grid-image.js";

/** One image: numbers in a colour scale, which is viridis over their range unless given, or a ready PNG file. */
export type ImageView = {readonly title?: string} & (
  {readonly values: ArrayLike<number>; readonly colour?: Plot.ScaleOptions} | {readonly png: Uint8Array}
);

/**
 * A figure for each image, all with the same axes and the same marks on top. Those take most of the time, so they are
 * drawn once and copied. The last figure is the original, and keeps its scales.
 */
export function imageFigures(
  views: readonly ImageView[],
  grid: GridImageOptions,
  frame: Parameters<typeof figure>[0]
): Figure[] {
  const original = figure(frame);
  const [x, y] = [original.scale("x")!.apply, original.scale("y")!.apply];
  return views.map((view, k) => {
    const svg = k === views.length - 1 ? original : (original.cloneNode(true) as Figure);
    if ("png" in view) {
      svg.prepend(pngElement(view.png, grid, x, y));
      addHeading(svg, view);
      return svg;
    }
    const {title, values, colour = {}} = view;
    const scheme = colour.range ? undefined : "viridis";
    const scale = Plot.scale({
      color: {scheme, ...colour, type: colour.type ?? "linear", domain: colour.domain ?? finiteExtent(values)}
    });
    svg.prepend(pngElement(gridPng(values, grid, scale), grid, x, y));
    addHeading(svg, {title, legend: true}, {...scale, label: colour.label});
    return svg;
  });
}
