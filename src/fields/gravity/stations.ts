// Places for stations, as rows of x, y and z.
import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {evenlySpaced} from "../../core/lookup.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import {matrix, type DenseMatrix} from "../../linalg/matrix.js";
import {CellGrid, cellGrid, type CellLayout} from "./cells.js";

const clearanceOf = ({spacing}: CellGrid) => spacing[2] / 20;

/** A station above each column of a body, by `clearance` metres: a twentieth of a cell's height unless given. */
export function surfaceStations(
  body: CellGrid,
  {clearance = clearanceOf(body)}: {readonly clearance?: number} = {}
): DenseMatrix {
  const surface = body.surface();
  const [centres, prisms] = [surface.centres(), surface.prisms()];
  return tabulateMatrix(surface.count, 3, (i, axis) =>
    axis < 2 ? centres.get(i, axis) : prisms.get(i, 5) + clearance
  );
}

/** Places as rows of x, y and z. One given as only [x, y] is put on the ground, as `surfaceStations` are. */
export function stationsOnGround(body: CellGrid, places: readonly (readonly number[])[]): DenseMatrix {
  if (!Array.isArray(places)) throw new InputError("The stations must be a list, such as [[400, 650]].");
  const rows = places.map((place) => {
    const [x, y, z] = checkVector("A station", place, {length: place?.length === 3 ? 3 : 2});
    return [x, y, z ?? body.groundAt(x, y) + clearanceOf(body)];
  });
  return matrix(rows);
}

/** Stations on the six faces of a box, `offset` outside it, with `counts` of them along x, y and z. Edges repeat. */
export function boxStations(
  box: CellLayout,
  {counts, offset = 0}: {readonly counts: readonly number[]; readonly offset?: number}
): DenseMatrix {
  const {origin, shape, spacing} = cellGrid(box);
  checkVector("The counts", counts, {length: 3, min: 1, integer: true});
  const ends = origin.map((corner, axis) => [
    corner - checkNumber("The offset", offset),
    corner + shape[axis] * spacing[axis] + offset
  ]);
  const ticks = ends.map(([low, high], axis) => [...evenlySpaced(low, high, counts[axis])]);
  const faces = ends.flatMap((pair, axis) => pair.map((end) => ticks.with(axis, [end])));
  return matrix(faces.flatMap(([xs, ys, zs]) => xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => [x, y, z])))));
}
