/** The inner product of two vectors of one length. */
export function dot(x: ArrayLike<number>, y: ArrayLike<number>): number {
  let even = 0;
  let odd = 0;
  let i = 0;
  for (; i + 1 < x.length; i += 2) {
    even += x[i] * y[i];
    odd += x[i + 1] * y[i + 1];
  }
  return i < x.length ? even + odd + x[i] * y[i] : even + odd;
}

/** The Euclidean length, also where the squares would overflow or vanish. */
export function norm(x: ArrayLike<number>): number {
  const squares = dot(x, x);
  if (squares > 1e-280 && squares < Infinity) return Math.sqrt(squares);
  const largest = largestMagnitude(x);
  if (!(largest > 0 && largest < Infinity)) return largest;
  const scaled = Float64Array.from(x, (value) => value / largest);
  return largest * Math.sqrt(dot(scaled, scaled));
}

export function largestMagnitude(x: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  return largest;
}

export function sum(x: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i];
  return total;
}

/** y += factor x, in place. */
export function addScaled(y: Float64Array, factor: number, x: ArrayLike<number>): Float64Array {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
  return y;
}

export function scaled(
  x: ArrayLike<number>,
  factor: number,
  out: Float64Array = new Float64Array(x.length)
): Float64Array {
  for (let i = 0; i < x.length; i++) out[i] = factor * x[i];
  return out;
}

export function subtract(
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  out: Float64Array = new Float64Array(x.length)
): Float64Array {
  for (let i = 0; i < x.length; i++) out[i] = x[i] - y[i];
  return out;
}

/** The product entry by entry. */
export function hadamard(
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  out: Float64Array = new Float64Array(x.length)
): Float64Array {
  for (let i = 0; i < x.length; i++) out[i] = x[i] * y[i];
  return out;
}

/** The vector whose entry i is `entry(i)`. */
export function tabulate(length: number, entry: (index: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = entry(i);
  return values;
}

export function gather(x: ArrayLike<number>, indices: ArrayLike<number>): Float64Array {
  const values = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) values[i] = x[indices[i]];
  return values;
}

export function concatenate(parts: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(sum(parts.map((part) => part.length)));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** The whole numbers from `start` up to, but not including, `end`. */
export function indexRange(start: number, end: number): Int32Array {
  const indices = new Int32Array(Math.max(0, end - start));
  for (let i = 0; i < indices.length; i++) indices[i] = start + i;
  return indices;
}

export function product(x: ArrayLike<number>): number {
  let total = 1;
  for (let i = 0; i < x.length; i++) total *= x[i];
  return total;
}

/** One over the value, but 0 for 0: what is absent stays absent. */
export const reciprocal = (value: number): number => (value ? 1 / value : 0);

/** Entry i of a vector, where one number may stand for all. */
export const entryAt = (values: number | ArrayLike<number>, i: number): number =>
  typeof values === "number" ? values : values[i];
