import {Pacer, type WorkOptions} from "../../core/work.js";
import {DenseMatrix, type MatrixLike} from "../../linalg/matrix.js";
import {tabulate} from "../../linalg/vector.js";
import {checkProblemSize} from "../../solve/gaussian/pushforward.js";
import {cellGrid, type CellGrid, type CellLayout} from "./cells.js";
import {checkRows, cornerTerm, farPull, MILLIGAL_CONSTANT, prismPull} from "./prism.js";

/** Makes the function that fills one station's row. Neighbours share corners, so each corner's term is kept for the row. */
export function rowFiller(grid: CellGrid): (station: Float64Array, row: Float64Array) => void {
  const {origin, shape, spacing, filled, count} = grid;
  const [is, js, ks] = [0, 1, 2].map((axis) =>
    Int32Array.from({length: count}, (_, cell) => grid.position(cell, axis))
  );
  const [stepY, stepX] = [shape[2] + 1, (shape[1] + 1) * (shape[2] + 1)];
  const corners = new Float64Array((shape[0] + 1) * stepX);
  const [width, depth, height] = spacing;
  return (station, row) => {
    const [xs, ys, zs] = shape.map((cells, axis) =>
      tabulate(cells + 1, (node) => origin[axis] - station[axis] + node * spacing[axis])
    );
    corners.fill(NaN);
    function wholeCell(i: number, j: number, k: number): number {
      let pull = 0;
      for (let corner = 0; corner < 8; corner++) {
        const di = corner >> 2;
        const dj = (corner >> 1) & 1;
        const dk = corner & 1;
        const node = (i + di) * stepX + (j + dj) * stepY + k + dk;
        if (Number.isNaN(corners[node])) corners[node] = cornerTerm(xs[i + di], ys[j + dj], zs[k + dk]);
        pull += (di + dj + dk) & 1 ? corners[node] : -corners[node];
      }
      return pull;
    }
    for (let cell = 0; cell < count; cell++) {
      const i = is[cell];
      const j = js[cell];
      const k = ks[cell];
      const pull =
        filled[cell] < 1
          ? prismPull(xs[i], xs[i + 1], ys[j], ys[j + 1], zs[k], zs[k] + filled[cell] * height)
          : farPull(xs[i] + width / 2, ys[j] + depth / 2, zs[k] + height / 2, width, depth, height);
      row[cell] = MILLIGAL_CONSTANT * (Number.isNaN(pull) ? wholeCell(i, j, k) : pull);
    }
  };
}

/** The downward pull in mGal at each station (a row) of each cell (a column) at a density of 1 kg/m³. */
export async function gravityForward(
  cells: CellLayout,
  stations: MatrixLike,
  options: WorkOptions = {}
): Promise<DenseMatrix> {
  const grid = cellGrid(cells);
  const places = checkRows("The stations", stations, 3);
  checkProblemSize(places.rows, grid.count);
  const forward = new DenseMatrix(places.rows, grid.count);
  const fill = rowFiller(grid);
  const pace = new Pacer(options);
  for (let i = 0; i < places.rows; i++) {
    fill(places.row(i), forward.row(i));
    if (pace.due()) await pace.pause({done: i + 1, total: places.rows, stage: "forward operator"});
  }
  return forward;
}
