import type * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import {gridPng, pngElement} from "./grid-image.js";
import {svgElement} from "./svg.js";

/** One entry of a legend. */
export interface Swatch {
  readonly label: string;
  readonly colour: string;
  readonly shape?: "square" | "band" | "line" | "dashed" | "dot" | "ring";
}

/** A strip of a figure's heading, drawn downwards from the origin. */
export interface Strip {
  readonly node: SVGElement;
  readonly height: number;
}

const LINE = 18;

/** Text cannot be measured outside a page, so layout goes by the mean width of a letter. */
const textWidth = (text: string, size: number): number => 0.56 * size * text.length;

function wrap(text: string, fits: (line: string) => boolean): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    if (lines.length && fits(`${lines.at(-1)} ${word}`)) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

export function titleStrip(title: string, width: number): Strip {
  const lines = wrap(title, (line) => textWidth(line, 14.5) <= width);
  const texts = lines.map((line, i) => svgElement("text", {y: 13 + LINE * i}, line));
  return {node: svgElement("g", {"font-size": 13, "font-weight": 600}, ...texts), height: LINE * lines.length + 2};
}

function symbol({colour, shape = "square"}: Swatch): SVGElement {
  if (shape === "dot") return svgElement("circle", {cx: 7, cy: 8, r: 3.5, fill: colour});
  if (shape === "ring") return svgElement("circle", {cx: 7, cy: 8, r: 3.5, fill: "none", stroke: colour});
  if (shape === "square" || shape === "band") {
    return svgElement("rect", {x: 1, y: 2, width: 12, height: 12, fill: colour, opacity: shape === "band" ? 0.3 : 1});
  }
  const dashes = shape === "dashed" ? "4 2" : "none";
  return svgElement("path", {d: "M0,8h14", stroke: colour, "stroke-width": 2, "stroke-dasharray": dashes});
}

export function swatchStrip(swatches: readonly Swatch[], width: number): Strip {
  let [x, y] = [0, 0];
  const entries = swatches.map((swatch) => {
    const needed = 18 + textWidth(swatch.label, 11);
    if (x > 0 && x + needed > width) [x, y] = [0, y + LINE];
    const transform = `translate(${x},${y})`;
    x += needed + 12;
    return svgElement("g", {transform}, symbol(swatch), svgElement("text", {x: 18, y: 12}, swatch.label));
  });
  return {node: svgElement("g", {"aria-label": "legend"}, ...entries), height: y + LINE + 2};
}

function axisOf({type, domain = [], exponent = 1}: Plot.Scale): d3.ScaleContinuousNumeric<number, number> {
  const ends = d3.extent(domain as Iterable<number>) as [number, number];
  if (type?.endsWith("symlog")) return d3.scaleSymlog().domain(ends);
  return type?.endsWith("log") ? d3.scaleLog().domain(ends) : d3.scalePow().exponent(exponent).domain(ends);
}

function rampStrip(scale: Plot.Scale, width: number): Strip {
  const steps = 60;
  const length = Math.min(width - 24, 180);
  const axis = axisOf(scale).range([12, 12 + length]);
  const bar = {rows: 1, columns: steps, x1: 12, x2: 12 + length, y1: 2, y2: 10, smooth: true};
  const values = d3.range(steps).map((i) => axis.invert(12 + (length * (i + 0.5)) / steps));
  const ramp = pngElement(gridPng(values, bar, scale), bar);
  const [low, high] = axis.domain().map(Math.abs);
  const extreme = Math.max(low, high) >= 1e5 || Math.max(low, high) < 1e-3;
  const format = axis.tickFormat(3, extreme ? "~e" : scale.type?.endsWith("log") ? "~g" : undefined);
  const ticks = axis
    .ticks(3)
    .map((at) => svgElement("text", {x: axis(at), y: 22, "text-anchor": "middle"}, format(at)));
  const label = String(scale.label ?? "");
  const beside = length + 28 + textWidth(label, 11) <= width;
  const caption = svgElement("text", beside ? {x: length + 28, y: 10} : {y: 37}, label);
  return {node: svgElement("g", {"aria-label": "legend"}, ramp, ...ticks, caption), height: beside ? 28 : 44};
}

/** The legend of a colour scale: swatches for categories, a ramp for numbers. */
export function scaleStrip(scale: Plot.Scale, width: number): Strip {
  if (scale.type !== "ordinal") return rampStrip(scale, width);
  const swatches = Array.from(scale.domain ?? [], (value) => ({label: String(value), colour: scale.apply(value)}));
  return swatchStrip(swatches, width);
}
