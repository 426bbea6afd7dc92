// One factor of a correlation, over the distinct times or places that a set of entries has.
import {checkVector} from "../../core/check.js";
import {EARTH_RADIUS} from "../../core/earth.js";
import {regularAxis} from "../../core/lookup.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import {numberCombinations, numberDistinct} from "../../linalg/labelled/distinct.js";
import {gather, indexRange, product} from "../../linalg/vector.js";
import {gatheredCovariance} from "./combine.js";
import type {Covariance} from "./covariance.js";
import {gridCovariance} from "./grid.js";
import {angleBetween, squaredGap, unitVectors} from "./kernels.js";
import {covarianceAtDistance, entrywiseCovariance, MOST_STORED, type KernelOptions} from "./pointwise.js";
import {zonalCovariance} from "./zonal.js";

export interface Decay {
  /** Which of the distinct places each entry is at. */
  readonly levels: Int32Array;
  readonly count: number;
  /** Whether the kernel is known to give a covariance. */
  readonly trusted: boolean;
  between(a: number, b: number): number;
  covariance(variance: number): Covariance;
}

/** A decay over distinct places, and a quicker way to apply it if they turn out to lie on a grid. */
function decayOver(
  columns: readonly Float64Array[],
  options: KernelOptions,
  geometry: (places: Float64Array[]) => {between: Decay["between"]; onGrid(): Covariance | undefined}
): Decay {
  const {codes, firsts} = numberCombinations(columns, columns[0].length);
  const {between, onGrid} = geometry(columns.map((column) => gather(column, firsts)));
  const [count, trusted] = [firsts.length, typeof options.kernel !== "function"];
  function covariance(variance: number): Covariance {
    const gridded = count > MOST_STORED && onGrid();
    if (!gridded) return entrywiseCovariance(count, (a, b) => variance * between(a, b), {trusted});
    return variance === 1
      ? gridded
      : gatheredCovariance(gridded, indexRange(0, count), new Float64Array(count).fill(Math.sqrt(variance)));
  }
  return {levels: codes, count, trusted, between, covariance};
}

/** With straight-line distance, over any number of coordinates. */
export function flatDecay(columns: readonly Float64Array[], options: KernelOptions): Decay {
  const atDistance = covarianceAtDistance(options);
  return decayOver(columns, options, (places) => {
    const points = tabulateMatrix(places[0].length, places.length, (i, axis) => places[axis][i]);
    function onGrid(): Covariance | undefined {
      const axes = places.flatMap((values) => regularAxis(values) ?? []);
      const shape = axes.map(({count}) => count);
      if (axes.length < places.length || product(shape) > 16 * points.rows) return;
      const keep = places[0].map((_, i) => axes.reduce((node, axis) => node * axis.count + axis.places[i], 0));
      return gridCovariance({shape, spacing: axes.map(({step}) => step), keep}, options);
    }
    return {between: (a, b) => atDistance(Math.sqrt(squaredGap(points, a, b))), onGrid};
  });
}

/** Over latitudes and longitudes. The smooth kernels give no covariance with great-circle distance, so they use the chord. */
export function sphericalDecay(columns: readonly Float64Array[], options: KernelOptions): Decay {
  checkVector("The latitudes", columns[0], {min: -90, max: 90});
  const atDistance = covarianceAtDistance(options);
  const {kernel = "exponential"} = options;
  const alongArc = kernel === "exponential" || typeof kernel === "function";
  function correlationOn(latitudes: ArrayLike<number>, longitudes: ArrayLike<number>): Decay["between"] {
    const vectors = unitVectors(latitudes, longitudes);
    return (a, b) =>
      atDistance(EARTH_RADIUS * (alongArc ? angleBetween(vectors, a, b) : Math.sqrt(squaredGap(vectors, a, b))));
  }
  return decayOver(columns, options, ([latitudes, longitudes]) => {
    function onGrid(): Covariance | undefined {
      const across = regularAxis(longitudes);
      const {codes, firsts} = numberDistinct(latitudes);
      if (!across || firsts.length * across.count > 16 * latitudes.length) return;
      const {count: width, step, places} = across;
      const nodes = Array.from({length: firsts.length * width}, (_, node) => node);
      const between = correlationOn(
        nodes.map((node) => latitudes[firsts[Math.floor(node / width)]]),
        nodes.map((node) => (node % width) * step)
      );
      const whole = zonalCovariance(firsts.length, width, (i, j, lag) => between(i * width, j * width + lag));
      return gatheredCovariance(
        whole,
        codes.map((row, i) => row * width + places[i])
      );
    }
    return {between: correlationOn(latitudes, longitudes), onGrid};
  });
}
