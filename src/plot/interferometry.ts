import * as Plot from "@observablehq/plot";
import type {LossReport, Ring, SkyImage, Visibilities} from "backsolve";
import * as d3 from "d3";
import {colours, palette} from "./colours.js";
import {dots} from "./dots.js";
import {figure, type Figure, type FigureOptions} from "./figure.js";
import {gridImage} from "./grid-image.js";

const square = (width: number) => ({
  width,
  height: width + 8,
  marginLeft: 40,
  marginRight: 10,
  marginTop: 22,
  marginBottom: 36
});

/** An image of the sky with north up and east left, and the ring measured in it. */
export function skyFigure(
  {image: {rows, columns, data}, pixelSize, source}: SkyImage,
  {ring, width = 640, title = source?.name}: FigureOptions & {readonly ring?: Ring} = {}
): Figure {
  const [east, north] = [(columns * pixelSize) / 2, (rows * pixelSize) / 2];
  const brightness = data.map((value) => (1e3 * value) / pixelSize ** 2);
  const outline = ring ? d3.range(0, 361, 5).map((degrees) => (degrees * Math.PI) / 180) : [];
  return figure({
    ...square(width),
    title,
    legend: true,
    x: {domain: [east, -east], label: "← East (µas)", labelArrow: "none", labelAnchor: "left", ticks: 5},
    y: {domain: [-north, north], label: "North (µas)", ticks: 5},
    color: {type: "linear", scheme: "inferno", domain: [0, d3.max(brightness)], label: "mJy/µas²"},
    marks: [
      gridImage(brightness, {rows, columns, x1: east, x2: -east, y1: north, y2: -north, smooth: true}),
      ring && [
        Plot.line(outline, {
          x: (angle) => ring.east + (ring.diameter / 2) * Math.sin(angle),
          y: (angle) => ring.north + (ring.diameter / 2) * Math.cos(angle),
          stroke: palette[5],
          strokeDasharray: "3 4"
        }),
        Plot.text([`${ring.diameter.toFixed(1)} µas across`], {
          frameAnchor: "bottom-right",
          dx: -8,
          dy: -8,
          fill: palette[5],
          fontSize: 13
        })
      ]
    ]
  });
}

/** Where the baselines sample the Fourier plane, each on both sides of the origin, coloured by amplitude. */
export function baselinesFigure(
  {u, v, amplitudes, baselines}: Visibilities,
  {width = 640, title = "What the array samples"}: FigureOptions = {}
): Figure {
  const reach = (1.08 * d3.max(baselines)!) / 1e9;
  return figure({
    ...square(width),
    title,
    legend: true,
    x: {domain: [reach, -reach], label: "u (Gλ)", ticks: 5},
    y: {domain: [-reach, reach], label: "v (Gλ)", ticks: 5},
    color: {
      type: "linear",
      scheme: "viridis",
      range: [0.15, 1],
      domain: [0, d3.max(amplitudes)],
      label: "Amplitude (Jy)"
    },
    marks: [
      Plot.frame({strokeOpacity: 0.2}),
      [1e-9, -1e-9].map((unit) =>
        Plot.dot(amplitudes, {x: (_, k) => unit * u[k], y: (_, k) => unit * v[k], fill: Plot.identity, r: 2})
      )
    ]
  });
}

/** Measured and fitted amplitudes against the length of the baseline. A ring shows as a deep dip. */
export function amplitudesFigure(
  data: Visibilities,
  model: Visibilities,
  {width = 640, height = 280, title}: FigureOptions = {}
): Figure {
  const x = data.baselines.map((length) => length / 1e9);
  return figure({
    width,
    height,
    title,
    legend: [
      {label: "Measured", colour: colours.data, shape: "ring"},
      {label: "Image", colour: colours.prediction, shape: "dot"}
    ],
    x: {label: "Baseline (Gλ)", zero: true},
    y: {label: "Amplitude (Jy)", type: "sqrt", zero: true, grid: true, ticks: 5},
    marks: [
      Plot.dot(data.amplitudes, {
        x,
        y: Plot.identity,
        r: 2.5,
        stroke: colours.data,
        strokeWidth: 1,
        strokeOpacity: 0.6
      }),
      dots(x, model.amplitudes, {r: 1.8, colour: colours.prediction})
    ]
  });
}

/** Each fitted datum's miss in units of its error, term by term in order of time. Most should lie within the band. */
export function lossMissesFigure({terms}: LossReport, {width = 640, height = 280, title}: FigureOptions = {}): Figure {
  const fitted = terms.filter(({misses, weight}) => misses && weight);
  const reach = Math.max(4, ...fitted.map(({misses}) => d3.quantile(misses!.map(Math.abs), 0.99)!));
  const inWords = (name: string) => name.replace(/[A-Z]/, (capital) => ` ${capital.toLowerCase()}`);
  return figure({
    width,
    height,
    title,
    legend: fitted.map(({term, value}, k) => ({
      label: `${inWords(term)}, χ² ${value.toFixed(2)}`,
      colour: palette[k],
      shape: "dot"
    })),
    x: {
      domain: [0, fitted.length],
      ticks: [],
      label: "Each term's data, in order of time",
      labelArrow: "none",
      labelAnchor: "center"
    },
    y: {domain: [-reach, reach], clamp: true, label: "Miss (errors)"},
    marks: [
      Plot.rectY([0], {y1: -2, y2: 2, fill: colours.muted, fillOpacity: 0.15}),
      Plot.ruleY([0], {strokeOpacity: 0.4}),
      fitted.map(({misses}, k) => {
        const x = misses!.map((_, i) => k + 0.03 + (0.94 * i) / misses!.length);
        return dots(x, misses!, {r: 1.6, colour: palette[k]});
      })
    ]
  });
}
