import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import {scaleStrip, swatchStrip, titleStrip, type Strip, type Swatch} from "./legend.js";
import {figureDocument, setAttributes, sizeOf, svgElement} from "./svg.js";

/** What every figure of the kit accepts. */
export interface FigureOptions {
  /** In pixels; 640 unless given. */
  readonly width?: number;
  readonly height?: number;
  readonly title?: string;
}

/** What goes above a figure. `legend: true` explains the colour scale. */
export interface Heading {
  readonly title?: string;
  readonly legend?: boolean | readonly Swatch[];
}

/** One SVG element, in a page and in Node alike. */
export type Figure = SVGSVGElement;

const TEXT = {"font-family": "system-ui, sans-serif", "font-size": 11, fill: "currentColor"};

/** Grows the picture upwards to make room for the heading, so that its own coordinates and scales stay as they are. */
export function addHeading(svg: Figure, {title, legend}: Heading, colour?: Plot.Scale): void {
  const {width, height} = sizeOf(svg);
  const strips: Strip[] = title ? [titleStrip(title, width)] : [];
  if (Array.isArray(legend) && legend.length) strips.push(swatchStrip(legend, width));
  if (legend === true && colour) strips.push(scaleStrip(colour, width));
  const added = d3.sum(strips, (strip) => strip.height);
  let top = -added;
  for (const strip of strips) {
    svg.append(svgElement("g", {transform: `translate(0,${top})`, "text-anchor": "start"}, strip.node));
    top += strip.height;
  }
  setAttributes(svg, {...TEXT, height: height + added, viewBox: `0 ${-added} ${width} ${height + added}`});
  if (title) setAttributes(svg, {role: "img", "aria-label": title});
}

/** `Plot.plot`, with the title and legend inside the one SVG, so that the figure can be saved whole. */
export function figure({
  title,
  legend,
  ...options
}: Omit<Plot.PlotOptions, "title" | "subtitle" | "caption" | "legend"> & Heading): Figure & Plot.Plot {
  const color = options.color && {...options.color, legend: false};
  const svg = Plot.plot({
    marginTop: 24,
    marginBottom: 36,
    marginLeft: 48,
    marginRight: 20,
    ...options,
    color,
    document: figureDocument()
  });
  const colourScale = svg.scale("color");
  addHeading(svg as Figure, {title, legend}, colourScale && {...colourScale, label: color?.label});
  return svg as Figure & Plot.Plot;
}

/** Figures side by side and one above another, as one figure. A gap in the list leaves its place empty. */
export function panels(
  figures: readonly (Figure | undefined)[],
  {columns = 1, gap = 0, ...heading}: Heading & {readonly columns?: number; readonly gap?: number} = {}
): Figure {
  const sizes = figures.map((svg) => (svg ? sizeOf(svg) : {width: 0, height: 0}));
  const [widths, heights] = [new Float64Array(columns), new Float64Array(Math.ceil(figures.length / columns))];
  const place = (i: number): [number, number] => [i % columns, Math.floor(i / columns)];
  sizes.forEach(({width, height}, i) => {
    const [column, row] = place(i);
    widths[column] = Math.max(widths[column], width + gap);
    heights[row] = Math.max(heights[row], height + gap);
  });
  const [xs, ys] = [widths, heights].map((lengths) => [0, ...d3.cumsum(lengths)]);
  const [width, height] = [xs, ys].map((edges) => Math.max(1, edges.at(-1)! - gap));
  const whole = svgElement("svg", {width, height, style: "display: block; max-width: 100%; height: auto"});
  figures.forEach((svg, i) => {
    if (!svg) return;
    const [column, row] = place(i);
    const {width, height} = sizes[i];
    const style = `width: ${width}px; height: ${height}px; max-width: none; overflow: visible`;
    // Bottoms line up, since headings may differ in height.
    whole.append(setAttributes(svg, {x: xs[column], y: ys[row + 1] - gap - height, style}));
  });
  addHeading(whole, heading);
  return whole;
}
