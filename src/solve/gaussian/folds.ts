import {checkNumber} from "../../core/check.js";
import {random, type Seed} from "../../core/random.js";
import {submatrix} from "../../linalg/dense.js";
import {matrix, type MatrixLike} from "../../linalg/matrix.js";
import {indexOfLargest} from "../../linalg/statistics.js";
import {indexRange, norm, subtract, tabulate} from "../../linalg/vector.js";

const MOST_ROUNDS = 100;

/** Folds of neighbouring points, by k-means. Holding out a whole neighbourhood is a harder test than single points. */
export function spatialFolds(
  coordinates: MatrixLike,
  {folds = 5, seed = 0}: {readonly folds?: number; readonly seed?: Seed} = {}
): Int32Array[] {
  const points = matrix(coordinates);
  checkNumber("The number of folds", folds, {min: 2, max: points.rows, integer: true});
  const all = indexRange(0, points.rows);
  let centres: ArrayLike<number>[] = [points.row(random(seed).integer(points.rows))];
  const distances = (i: number) => centres.map((centre) => norm(subtract(points.row(i), centre)));
  // Each further centre starts at the point farthest from those so far.
  while (centres.length < folds) {
    centres.push(points.row(indexOfLargest(tabulate(points.rows, (i) => Math.min(...distances(i))))));
  }
  let groups: Int32Array[] = [];
  for (let round = 0, last = ""; round < MOST_ROUNDS; round++) {
    const nearest = all.map((i) => indexOfLargest(distances(i).map((distance) => -distance)));
    if (String(nearest) === last) break;
    last = String(nearest);
    groups = centres.map((_, k) => all.filter((i) => nearest[i] === k)).filter(({length}) => length > 0);
    centres = groups.map((rows) => submatrix(points, {rows}).mean("column"));
  }
  return groups;
}
