import {unknownName} from "../../core/names.js";
import {clamp} from "../../core/numbers.js";
import {table, type Table} from "../../io/table.js";
import {dot} from "../../linalg/vector.js";
import type {Ellipsoid} from "./ellipsoid.js";
import type {EvidenceProblem} from "./problem.js";
import type {NestedResult} from "./result.js";

const CORNERS = 48;

/** The edge of an ellipsoid's shadow on two axes of the unit cube. */
function shadow({axes, centre, root}: Ellipsoid, pair: readonly number[]): number[][] {
  const places = pair.map((axis) => axes.indexOf(axis));
  const rows = places.map((k) => (k < 0 ? undefined : root.subarray(k * axes.length, (k + 1) * axes.length)));
  const [wide, high] = rows.map((row) => (row ? Math.sqrt(dot(row, row)) : 0.5));
  const [x, y] = places.map((k) => (k < 0 ? 0.5 : centre[k]));
  if (!rows[0] || !rows[1])
    return [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
      [-1, -1]
    ].map(([u, v]) => [x + u * wide, y + v * high]);
  const lean = Math.acos(clamp(dot(rows[0], rows[1]) / (wide * high), -1, 1));
  const angles = Array.from({length: CORNERS + 1}, (_, k) => (2 * Math.PI * k) / CORNERS);
  return angles.map((angle) => [x + wide * Math.cos(angle), y + high * Math.cos(angle + lean)]);
}

/** The outlines of a run's ellipsoids over two parameters, for drawing: rows of bound, outline, x and y. */
export function boundOutlines(
  problem: EvidenceProblem,
  {state}: NestedResult,
  over: readonly [x: string, y: string]
): Table {
  const {names} = problem;
  for (const name of over) if (!names.includes(name)) throw unknownName("parameter", name, names);
  const pair = over.map((name) => names.indexOf(name));
  const [unit, point] = [new Float64Array(names.length).fill(0.5), new Float64Array(names.length)];
  const ellipsoids = state.shells.flatMap(({bound: {modes, shift}}, bound) =>
    modes.flatMap((mode) => mode.ellipsoids.map((ellipsoid) => ({bound, shift, ellipsoid})))
  );
  const rows = ellipsoids.flatMap(({bound, shift, ellipsoid}, outline) =>
    shadow(ellipsoid, pair).map((corner) => {
      // An unbounded prior has no edge to draw, so the cube is cut a thousandth short.
      pair.forEach((axis, k) => (unit[axis] = (clamp(corner[k], 0.001, 0.999) + 1 - shift[axis]) % 1));
      problem.fromUnit(unit, point);
      return {bound, outline, x: point[pair[0]], y: point[pair[1]]};
    })
  );
  return table(rows);
}
