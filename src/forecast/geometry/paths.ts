// Curves through a two-dimensional metric: geodesics, and lines along the axes of its error ellipses.
import {clamp} from "../../core/numbers.js";
import type {Random} from "../../core/random.js";

export type PlanePoint = [x: number, y: number];

export interface Plane {
  /** The entries xx, xy and yy, each followed by its x and y derivatives. It is overwritten by the next call. */
  sample(x: number, y: number): Float64Array;
  contains(x: number, y: number): boolean;
  /** The mean size of a cell of the grid. */
  readonly cell: Readonly<PlanePoint>;
}

/** Writes the rate of change of a state, and returns whether there is one. */
type Flow = (state: Float64Array, rate: Float64Array) => boolean;

export const isPositive = (g: Float64Array): boolean => g[0] > 0 && g[0] * g[6] > g[3] * g[3];

/** The classical Runge-Kutta step, in place. The state is left alone if the flow fails on the way. */
function stepper(flow: Flow, size: number): (state: Float64Array, step: number) => boolean {
  const [trial, rate, total] = [0, 1, 2].map(() => new Float64Array(size));
  return (state, step) => {
    trial.set(state);
    total.fill(0);
    for (let stage = 0; stage < 4; stage++) {
      if (!flow(trial, rate)) return false;
      const weight = stage % 3 ? 2 : 1;
      const reach = stage < 2 ? step / 2 : step;
      for (let i = 0; i < size; i++) {
        total[i] += weight * rate[i];
        trial[i] = state[i] + reach * rate[i];
      }
    }
    for (let i = 0; i < size; i++) state[i] += (step * total[i]) / 6;
    return true;
  };
}

/** Follows a state, whose last two entries are its velocity, for a time. Near an obstacle the steps shrink until it is reached. */
function travel(plane: Plane, flow: Flow, state: Float64Array, time: number, visit?: () => boolean): boolean {
  const [advance, before] = [stepper(flow, 4), new Float64Array(4)];
  let caution = 1;
  for (let left = time, steps = 0; left > 1e-12 * time; steps++) {
    if (caution < 1e-3 || steps > 1e4) return false;
    const cellsPerTime = Math.hypot(state[2] / plane.cell[0], state[3] / plane.cell[1]);
    const step = Math.min(left, caution * Math.min(time / 32, 0.2 / cellsPerTime));
    before.set(state);
    if (advance(state, step) && plane.contains(state[0], state[1])) {
      left -= step;
      if (visit?.() === false) return false;
    } else {
      state.set(before);
      caution /= 2;
    }
  }
  return true;
}

/** Where the geodesic that leaves in a direction ends after a length in sigma, and whether it got that far. */
export function geodesic(
  plane: Plane,
  [x, y]: Readonly<PlanePoint>,
  [u, v]: PlanePoint,
  length: number
): {end: PlanePoint; complete: boolean} {
  const flow: Flow = (state, rate) => {
    const g = plane.sample(state[0], state[1]);
    const p = state[2];
    const q = state[3];
    const alongX = (g[1] / 2) * p * p + g[2] * p * q + (g[5] - g[7] / 2) * q * q;
    const alongY = (g[4] - g[2] / 2) * p * p + g[7] * p * q + (g[8] / 2) * q * q;
    const determinant = g[0] * g[6] - g[3] * g[3];
    rate[0] = p;
    rate[1] = q;
    rate[2] = (g[3] * alongY - g[6] * alongX) / determinant;
    rate[3] = (g[3] * alongX - g[0] * alongY) / determinant;
    return isPositive(g);
  };
  const g = plane.sample(x, y);
  const speed = Math.sqrt(g[0] * u * u + 2 * g[3] * u * v + g[6] * v * v);
  const state = Float64Array.of(x, y, u / speed, v / speed);
  const complete = travel(plane, flow, state, length);
  return {end: [state[0], state[1]], complete};
}

/** "major" runs along the long axis of the error ellipses, which is the direction of degeneracy. */
export type EllipseAxis = "major" | "minor";

/** The unit vector along one axis of the error ellipse, and one sigma along the other; undefined where it is a circle or worse. */
export function principalAxis(g: Float64Array, axis: EllipseAxis): {along: PlanePoint; spacing: number} | undefined {
  const split = Math.hypot((g[0] - g[6]) / 2, g[3]);
  const large = (g[0] + g[6]) / 2 + split;
  if (!isPositive(g) || split < 1e-9 * large) return undefined;
  const angle = Math.atan2(2 * g[3], g[0] - g[6]) / 2;
  return axis === "minor"
    ? {along: [Math.cos(angle), Math.sin(angle)], spacing: ((g[0] * g[6] - g[3] ** 2) / large) ** -0.5}
    : {along: [-Math.sin(angle), Math.cos(angle)], spacing: large ** -0.5};
}

/** The points of a streamline of some length in coordinates, for as long as each is allowed. */
export function streamline(
  plane: Plane,
  from: Readonly<PlanePoint>,
  {axis, length, towards}: {axis: EllipseAxis; length: number; towards: Readonly<PlanePoint>},
  allows: (point: PlanePoint) => boolean = () => true
): {points: PlanePoint[]; complete: boolean} {
  const state = Float64Array.of(...from, ...towards);
  // An eigenvector has no sign of its own, so each takes that of the heading so far.
  const flow: Flow = (at, rate) => {
    const along = principalAxis(plane.sample(at[0], at[1]), axis)?.along;
    const sign = along && along[0] * state[2] + along[1] * state[3] < 0 ? -1 : 1;
    if (along) rate.set([sign * along[0], sign * along[1], 0, 0]);
    return along !== undefined;
  };
  const [points, heading] = [[[...from] as PlanePoint], new Float64Array(4)];
  function turn(): boolean {
    const defined = flow(state, heading);
    state.set(heading.subarray(0, 2), 2);
    return defined;
  }
  function visit(): boolean {
    const allowed = turn() && allows([state[0], state[1]]);
    if (allowed) points.push([state[0], state[1]]);
    return allowed;
  }
  return {points, complete: turn() && travel(plane, flow, state, length, visit)};
}

interface Covering {
  readonly axis: EllipseAxis;
  readonly lines: number;
  readonly attempts: number;
  readonly length: number;
  readonly mask: (x: number, y: number) => boolean;
  readonly stream: Random;
}

function distanceToLine([x, y]: PlanePoint, line: readonly PlanePoint[]): number {
  let least = Infinity;
  for (let i = 1; i < line.length; i++) {
    const px = x - line[i][0];
    const py = y - line[i][1];
    const dx = line[i - 1][0] - line[i][0];
    const dy = line[i - 1][1] - line[i][1];
    const share = clamp((px * dx + py * dy) / (dx * dx + dy * dy), 0, 1);
    least = Math.min(least, (px - share * dx) ** 2 + (py - share * dy) ** 2);
  }
  return Math.sqrt(least);
}

/** Streamlines about one sigma apart: each is seeded a spacing to the side of another, and stops where it crowds one. */
export function spacedStreamlines(plane: Plane, start: Readonly<PlanePoint>, options: Covering): PlanePoint[][] {
  const {axis, length, mask, stream} = options;
  const lines: PlanePoint[][] = [];
  const axisAt = ([x, y]: Readonly<PlanePoint>) =>
    plane.contains(x, y) ? principalAxis(plane.sample(x, y), axis) : undefined;
  function isFree(point: PlanePoint): boolean {
    const here = mask(...point) ? axisAt(point) : undefined;
    return here !== undefined && lines.every((line) => distanceToLine(point, line) > 0.75 * here.spacing);
  }
  function grow(seed: PlanePoint): void {
    if (!isFree(seed)) return;
    const [u, v] = axisAt(seed)!.along;
    const [back, forth] = [-1, 1].map(
      (sign) => streamline(plane, seed, {axis, length, towards: [sign * u, sign * v]}, isFree).points
    );
    if (back.length + forth.length > 2) lines.push([...back.reverse(), ...forth.slice(1)]);
  }
  grow([...start]);
  for (let attempt = 0; attempt < options.attempts && lines.length > 0 && lines.length < options.lines; attempt++) {
    const line = lines[stream.integer(lines.length)];
    const point = line[stream.integer(line.length)];
    const {along, spacing} = axisAt(point)!;
    const side = stream.uniform() < 0.5 ? -spacing : spacing;
    grow([point[0] - side * along[1], point[1] + side * along[0]]);
  }
  return lines;
}
