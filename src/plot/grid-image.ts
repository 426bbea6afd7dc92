import * as Plot from "@observablehq/plot";
import {clamp, extent, writePng} from "backsolve";
import * as d3 from "d3";
import {svgElement} from "./svg.js";

/** The shape of a grid, and its outer edges: the first row lies at `y1` and the first column at `x1`. */
export interface GridImageOptions {
  readonly rows: number;
  readonly columns: number;
  readonly x1?: number;
  readonly x2?: number;
  readonly y1?: number;
  readonly y2?: number;
  /** Whether to blend neighbouring cells, as for a photograph. */
  readonly smooth?: boolean;
}

/** Colour schemes have no more. */
const LEVELS = 255;

function pixel(colour: string | undefined): number {
  if (!colour) return 0;
  const {r, g, b} = d3.rgb(colour).clamp();
  return new Uint32Array(Uint8Array.of(r, g, b, 255).buffer)[0];
}

/** On a linear scale each level is looked up once, since asking the scale for every pixel would take many frames. */
function paint(values: ArrayLike<number>, {type, domain, apply}: Plot.Scale): Uint8Array {
  const [low, high] = d3.extent(domain as Iterable<number>) as [number, number];
  const linear = type === "linear" || type === "diverging";
  const [levels, pixels] = [new Uint32Array(LEVELS + 1), new Uint32Array(values.length)];
  const known = new Map<string, number>();
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    const value = clamp(values[i], low, high);
    if (linear) {
      const level = Math.round((LEVELS * (value - low)) / (high - low || 1));
      pixels[i] = levels[level] ||= pixel(apply(low + ((high - low) * level) / LEVELS));
    } else {
      const name = apply(value);
      pixels[i] = known.get(name) ?? known.set(name, pixel(name)).get(name)!;
    }
  }
  return new Uint8Array(pixels.buffer);
}

/** A PNG file as an address that holds it. */
function pngAddress(bytes: Uint8Array): string {
  let text = "";
  for (let i = 0; i < bytes.length; i += 8192)
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(i, i + 8192));
  return `data:image/png;base64,${btoa(text)}`;
}

type Position = (value: number) => number;

/** A PNG file stretched over a grid's extent, on axes that `x` and `y` turn into pixels. */
export function pngElement(
  png: Uint8Array,
  {rows, columns, x1 = 0, x2 = columns, y1 = 0, y2 = rows, smooth = false}: GridImageOptions,
  x: Position = Number,
  y: Position = Number
): SVGImageElement {
  return svgElement("image", {
    width: 1,
    height: 1,
    transform: `translate(${x(x1)},${y(y1)}) scale(${x(x2) - x(x1)},${y(y2) - y(y1)})`,
    preserveAspectRatio: "none",
    style: `image-rendering: ${smooth ? "auto" : "pixelated"}`,
    href: pngAddress(png)
  });
}

/** A grid of numbers in a colour scale, as a PNG file. Only one that is to be saved is worth compressing. */
export function gridPng(values: ArrayLike<number>, {rows, columns}: GridImageOptions, scale: Plot.Scale): Uint8Array {
  return writePng(
    {width: columns, height: rows, data: paint(values, scale)},
    {compress: typeof document === "undefined"}
  );
}

export function finiteExtent(values: ArrayLike<number>): number[] {
  const finite = Float64Array.from(values).filter(Number.isFinite);
  return finite.length ? extent(finite) : [0, 0];
}

/**
 * A mark that draws a regular grid of numbers, given by rows, in the plot's colour scale. What is not finite is left
 * clear. Unlike `Plot.raster` it needs no canvas, so it works in Node too.
 */
export function gridImage(values: ArrayLike<number>, options: GridImageOptions): Plot.Markish {
  const {rows, columns, x1 = 0, x2 = columns, y1 = 0, y2 = rows} = options;
  return Plot.rect(finiteExtent(values), {
    x1: () => x1,
    x2: () => x2,
    y1: () => y1,
    y2: () => y2,
    fill: Plot.identity,
    render: (_index, {x, y, scales}) => pngElement(gridPng(values, options, scales.color!), options, x, y)
  });
}
