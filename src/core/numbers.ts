/** The nearest number to `x` between the limits. */
export function clamp(x: number, lower: number, upper: number): number {
  return Math.min(upper, Math.max(lower, x));
}

/** A number cut to so many significant digits, for a message or a label. */
export function rounded(value: number, digits = 3): number {
  return Number(value.toPrecision(digits));
}

/** A share as text: "68.3%". It gains digits where rounding would make less than the whole read as 100%. */
export function percent(share: number, digits = 3): string {
  const shown = rounded(100 * share, digits);
  return shown === 100 && share < 1 && digits < 10 ? percent(share, digits + 1) : `${shown}%`;
}
