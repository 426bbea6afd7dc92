import {clamp} from "../../core/numbers.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {largestMagnitude} from "../../linalg/vector.js";

/** Second derivatives at bin centres, scaled to a largest entry of 2. A row that touches an infinite bin is zero. */
export function unevenLaplacian(edges: Float64Array): DenseMatrix {
  const size = edges.length - 1;
  const centre = (j: number): number => (edges[j] + edges[j + 1]) / 2;
  const result = new DenseMatrix(size, size);
  for (let row = 0; size > 2 && row < size; row++) {
    const j = clamp(row, 1, size - 2);
    const [before, after] = [centre(j) - centre(j - 1), centre(j + 1) - centre(j)];
    if (!Number.isFinite(before + after)) continue;
    result
      .row(row)
      .set([2 / (before * (before + after)), -2 / (before * after), 2 / (after * (before + after))], j - 1);
  }
  const largest = largestMagnitude(result.data) || 1;
  return new DenseMatrix(
    size,
    size,
    result.data.map((value) => (2 * value) / largest)
  );
}

/** Second differences among the inner bins, for spectra whose first and last bins hold the underflow and overflow. */
export function innerLaplacian(size: number): DenseMatrix {
  return tabulateMatrix(size, size, (i, j) => {
    if (Math.min(i, j) === 0 || Math.max(i, j) === size - 1) return 0;
    return i === j ? (i === 1 || i === size - 2 ? -1 : -2) : Number(Math.abs(i - j) === 1);
  });
}
