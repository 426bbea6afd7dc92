import {checkLimits} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {matrix, type MatrixLike} from "../../linalg/matrix.js";
import {dot} from "../../linalg/vector.js";
import {nearestFeasible, type HalfSpace} from "./least-distance.js";
import type {Objective} from "./objective.js";

/** lower <= matrix x <= upper, row by row. Equal limits make an equality. */
export interface LinearConstraint {
  /** One column for each parameter. By default the identity. */
  readonly matrix?: MatrixLike;
  readonly lower?: number | ArrayLike<number>;
  readonly upper?: number | ArrayLike<number>;
}

/** A row of a constraint that holds with equality at an optimum. */
export interface ActiveConstraint {
  readonly constraint: number;
  readonly row: number;
  readonly side: "lower" | "upper";
}

export type Wall = HalfSpace & ActiveConstraint;

/** The finite limits of the constraints as half-spaces. */
export function wallsOf(constraints: readonly LinearConstraint[], size: number): Wall[] {
  return constraints.flatMap((given, constraint) => {
    const map = given.matrix && matrix(given.matrix);
    if (map?.rows && map.columns !== size) {
      throw new InputError(`Constraint ${constraint} has ${map.columns} columns, but there are ${size} parameters.`);
    }
    const rows = map?.rows ?? size;
    const lower = checkLimits(`The lower limits of constraint ${constraint}`, given.lower ?? -Infinity, rows);
    const upper = checkLimits(`The upper limits of constraint ${constraint}`, given.upper ?? Infinity, rows);
    const walls = Array.from(lower, (_, row): Wall[] => {
      const normal = map?.row(row) ?? new Float64Array(size).with(row, 1);
      return [
        {constraint, row, side: "lower", normal, offset: lower[row]},
        {constraint, row, side: "upper", normal: normal.map((x) => -x), offset: -upper[row]}
      ];
    });
    return walls.flat().filter(({offset}) => offset > -Infinity);
  });
}

/** The nearest point that obeys all the walls. */
export function feasibleStart(start: Float64Array, walls: readonly Wall[], objective: Objective): Float64Array {
  const point = nearestFeasible(start, walls);
  if (!point) throw new InputError("No point obeys all the constraints and limits at once. Loosen one of them.");
  return point.map((x, i) => objective.clamp(x, i));
}

/** The walls that the point lies on, to within rounding. */
export function touching(point: Float64Array, walls: readonly Wall[]): Wall[] {
  const largest = point.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  return walls.filter(({normal, offset}) => {
    const size = normal.reduce((sum, x, i) => sum + Math.abs(x) * (Math.abs(point[i]) + 1e-4 * largest), 0);
    return dot(normal, point) - offset <= 1e-9 * size;
  });
}
