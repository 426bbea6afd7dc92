import {norm, scaled} from "./vector.js";

/** Roughly the largest eigenvalue of a positive semi-definite map, by power iteration from `image`, which it overwrites. */
export function largestEigenvalue(apply: (x: Float64Array, out: Float64Array) => unknown, image: Float64Array): number {
  const x = new Float64Array(image.length);
  let largest = norm(image);
  for (let k = 0; k < 30 && largest > 0; k++) {
    apply(scaled(image, 1 / largest, x), image);
    largest = norm(image);
  }
  return largest;
}
