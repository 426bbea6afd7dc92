import {firstAbove} from "../../core/lookup.js";
import {tabulate} from "../../linalg/vector.js";

/** The slopes at the nodes of the not-a-knot cubic spline, from its tridiagonal system. It needs four nodes. */
function splineSlopes(x: Float64Array, y: Float64Array): Float64Array {
  const last = x.length - 1;
  const gaps = tabulate(last, (i) => x[i + 1] - x[i]);
  const rises = tabulate(last, (i) => (y[i + 1] - y[i]) / gaps[i]);
  function end(outer: number, inner: number): [diagonal: number, beside: number, right: number] {
    const span = gaps[outer] + gaps[inner];
    return [
      gaps[inner],
      span,
      ((gaps[outer] + 2 * span) * gaps[inner] * rises[outer] + gaps[outer] ** 2 * rises[inner]) / span
    ];
  }
  const [below, diagonal, above, slopes] = [0, 1, 2, 3].map(() => new Float64Array(x.length));
  [diagonal[0], above[0], slopes[0]] = end(0, 1);
  [diagonal[last], below[last], slopes[last]] = end(last - 1, last - 2);
  for (let i = 1; i < last; i++) {
    [below[i], diagonal[i], above[i]] = [gaps[i], 2 * (gaps[i - 1] + gaps[i]), gaps[i - 1]];
    slopes[i] = 3 * (gaps[i] * rises[i - 1] + gaps[i - 1] * rises[i]);
  }
  for (let i = 1; i <= last; i++) {
    const share = below[i] / diagonal[i - 1];
    diagonal[i] -= share * above[i - 1];
    slopes[i] -= share * slopes[i - 1];
  }
  for (let i = last; i >= 0; i--) slopes[i] = (slopes[i] - (i < last ? above[i] * slopes[i + 1] : 0)) / diagonal[i];
  return slopes;
}

/** Finds the cell, and fills in the weights of its two values and two slopes; then the derivatives of those weights. */
function hermiteWeights(nodes: Float64Array, at: number, into: Float64Array): number {
  const cell = Math.max(0, Math.min(nodes.length - 2, firstAbove(nodes, at) - 1));
  const gap = nodes[cell + 1] - nodes[cell];
  const t = (at - nodes[cell]) / gap;
  const s = 1 - t;
  into[0] = s * s * (1 + 2 * t);
  into[1] = gap * t * s * s;
  into[2] = 1 - into[0];
  into[3] = -gap * t * t * s;
  into[4] = (-6 * t * s) / gap;
  into[5] = s * (1 - 3 * t);
  into[6] = -into[4];
  into[7] = t * (3 * t - 2);
  return cell;
}

/** Fills `out` with the value, the x derivative and the y derivative of each surface in turn. */
export type Surfaces = (x: number, y: number, out: Float64Array) => Float64Array;

/** Not-a-knot bicubic splines through several surfaces on one grid, each given by rows of constant y. */
export function bicubicSplines(xs: Float64Array, ys: Float64Array, surfaces: readonly Float64Array[]): Surfaces {
  const width = 2 * xs.length;
  // Values and slopes alternate along both axes, so a cell's sixteen numbers form one square block.
  const tables = surfaces.map((values) => {
    const table = new Float64Array(4 * values.length);
    ys.forEach((_, i) => {
      const row = values.subarray(i * xs.length, (i + 1) * xs.length);
      splineSlopes(xs, row).forEach((slope, j) => table.set([row[j], slope], 2 * i * width + 2 * j));
    });
    for (let j = 0; j < width; j++) {
      const column = ys.map((_, i) => table[2 * i * width + j]);
      splineSlopes(ys, column).forEach((slope, i) => (table[(2 * i + 1) * width + j] = slope));
    }
    return table;
  });
  const [across, up] = [new Float64Array(8), new Float64Array(8)];
  return (x, y, out) => {
    const corner = 2 * hermiteWeights(xs, x, across) + 2 * width * hermiteWeights(ys, y, up);
    for (let k = 0; k < tables.length; k++) {
      const t = tables[k];
      out[3 * k] = out[3 * k + 1] = out[3 * k + 2] = 0;
      for (let i = 0, at = corner; i < 4; i++, at += width) {
        const value = across[0] * t[at] + across[1] * t[at + 1] + across[2] * t[at + 2] + across[3] * t[at + 3];
        const slope = across[4] * t[at] + across[5] * t[at + 1] + across[6] * t[at + 2] + across[7] * t[at + 3];
        out[3 * k] += up[i] * value;
        out[3 * k + 1] += up[i] * slope;
        out[3 * k + 2] += up[4 + i] * value;
      }
    }
    return out;
  };
}
