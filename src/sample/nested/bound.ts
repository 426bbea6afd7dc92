import {firstAbove} from "../../core/lookup.js";
import type {Random} from "../../core/random.js";
import {logSumExp} from "../../core/special/index.js";
import type {Pacer} from "../../core/work.js";
import {submatrix} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {indexOfLargest} from "../../linalg/statistics.js";
import {gather, tabulate} from "../../linalg/vector.js";
import {cover, separateModes, withoutStrays, withRoomToGrow} from "./clusters.js";
import {CUBE, drawInside, holds, type Ellipsoid} from "./ellipsoid.js";
import {promising, trainEmulator, type Emulator, type Training} from "./emulator.js";

interface Mode {
  readonly ellipsoids: readonly Ellipsoid[];
  readonly emulator?: Emulator;
}

/** A region of the unit cube: in each mode, the union of some ellipsoids less what the networks rule out. */
export interface Bound {
  /** What is added to each coordinate, modulo 1, before it is looked up. It is zero unless the axis is periodic. */
  readonly shift: Float64Array;
  readonly modes: readonly Mode[];
}

export const wholeCube = (size: number): Bound => ({shift: new Float64Array(size), modes: [{ellipsoids: [CUBE]}]});

const ellipsoidsOf = ({modes}: Bound): Ellipsoid[] => modes.flatMap(({ellipsoids}) => ellipsoids);

/** The log of the volume from which candidates are proposed, counting overlaps as often as they are covered. */
export const logProposalVolume = (bound: Bound): number =>
  logSumExp(ellipsoidsOf(bound).map(({logVolume}) => logVolume));

function shifted(points: DenseMatrix, shift: Float64Array, sense = 1): DenseMatrix {
  if (!shift.some(Boolean)) return points;
  const turn = (x: number, by: number): number => (by ? (x + sense * by + 1) % 1 : x);
  return new DenseMatrix(
    points.rows,
    points.columns,
    points.data.map((x, at) => turn(x, shift[at % shift.length]))
  );
}

function rowsWithin(ellipsoids: readonly Ellipsoid[], {data, columns}: DenseMatrix, rows: Iterable<number>): number[] {
  const within = [];
  for (const row of rows) if (ellipsoids.some((ellipsoid) => holds(ellipsoid, data, row * columns))) within.push(row);
  return within;
}

/** Which of the given rows of points lie inside the bound. */
export function rowsInside(bound: Bound, points: DenseMatrix, rows: readonly number[]): Set<number> {
  const turned = shifted(points, bound.shift);
  const inside = new Set<number>();
  for (const {ellipsoids, emulator} of bound.modes) {
    const within = rowsWithin(ellipsoids, turned, rows);
    const passes = emulator && within.length > 0 ? promising(emulator, submatrix(turned, {rows: within})) : undefined;
    within.forEach((row, k) => (passes?.[k] ?? true) && inside.add(row));
  }
  return inside;
}

/** Makes `count` proposals, and says which rows came through: those are uniform over the bound. */
export function propose(bound: Bound, count: number, stream: Random): {points: DenseMatrix; rows: number[]} {
  const ellipsoids = ellipsoidsOf(bound);
  const total = logProposalVolume(bound);
  let reached = 0;
  const shares = ellipsoids.map(({logVolume}) => (reached += Math.exp(logVolume - total)));
  const size = bound.shift.length;
  const [drawn, point, scratch] = [new DenseMatrix(count, size), new Float64Array(size), new Float64Array(size)];
  const rows = [];
  for (let row = 0; row < count; row++) {
    const chosen = ellipsoids[firstAbove(shares, stream.uniform() * reached)];
    drawInside(chosen, stream, point, scratch);
    if (!point.every((x) => x > 0 && x < 1)) continue;
    drawn.data.set(point, row * size);
    // A place that several ellipsoids cover is proposed that much too often.
    const covers = ellipsoids.reduce((sum, other) => sum + Number(other === chosen || holds(other, point, 0)), 0);
    if (covers === 1 || stream.uniform() * covers < 1) rows.push(row);
  }
  const points = shifted(drawn, bound.shift, -1);
  if (!bound.modes.some(({emulator}) => emulator)) return {points, rows};
  const inside = rowsInside(bound, points, rows);
  return {points, rows: rows.filter((row) => inside.has(row))};
}

/** The shift that puts the widest gap between the values on the edge of the cube. */
function shiftToGap(values: Float64Array): number {
  const sorted = values.toSorted();
  const gaps = sorted.map((x, i) => (i + 1 < sorted.length ? sorted[i + 1] : sorted[0] + 1) - x);
  const widest = indexOfLargest(gaps);
  return (2 - sorted[widest] - gaps[widest] / 2) % 1;
}

export interface BoundRecipe extends Training {
  readonly enlargement: number;
  readonly periodic: readonly number[];
}

/** Every point so far with its level, and the live ones: those above the threshold. */
export interface Survey {
  readonly points: DenseMatrix;
  readonly levels: Float64Array;
  readonly threshold: number;
  readonly live: readonly number[];
  readonly logLiveVolume: number;
}

/** A bound that holds the live points, and little else. */
export async function buildBound(survey: Survey, recipe: BoundRecipe, stream: Random, pace: Pacer): Promise<Bound> {
  const {levels, threshold, live, logLiveVolume} = survey;
  const along = (axis: number): Float64Array => tabulate(live.length, (k) => survey.points.get(live[k], axis));
  const shift = tabulate(survey.points.columns, (axis) =>
    recipe.periodic.includes(axis) ? shiftToGap(along(axis)) : 0
  );
  const points = shifted(survey.points, shift);
  // Networks trim what roomy ellipsoids let in, and learn better from a few large modes than from many pieces.
  const logShare = logLiveVolume - Math.log(live.length) + (recipe.networks > 0 ? Math.log(10) : 0);
  const bestFirst = submatrix(points, {rows: live.toSorted((a, b) => levels[b] - levels[a] || a - b)});
  const clusters = withoutStrays(cover(bestFirst, logShare, recipe.enlargement, stream)).map((cluster) =>
    withRoomToGrow(cluster, recipe.enlargement)
  );
  const modes: Mode[] = [];
  for (const group of separateModes(clusters)) {
    const ellipsoids = group.map(({ellipsoid}) => ellipsoid);
    const rows = recipe.networks > 0 ? rowsWithin(ellipsoids, points, levels.keys()) : [];
    modes.push({
      ellipsoids,
      emulator: await trainEmulator(submatrix(points, {rows}), gather(levels, rows), threshold, recipe, stream, pace)
    });
  }
  return {shift, modes};
}
