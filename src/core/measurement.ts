// A value with its error, as it is printed.
import {checkNumber} from "./check.js";
import {rounded} from "./numbers.js";

/** A value and its error, rounded to the same place, with any power of ten taken out of both. */
function roundToError(value: number, error: number, digits: number): {value: string; error: string; power: number} {
  checkNumber("The number of digits", digits, {integer: true, min: 1, max: 17});
  if (!(error > 0 && error < Infinity && Number.isFinite(value))) {
    return {
      value: String(rounded(value, 6)),
      error: error === Infinity ? "∞" : String(rounded(error, digits)),
      power: 0
    };
  }
  const leading = (x: number): number => Number(x.toExponential(digits - 1).split("e")[1]);
  const largest = leading(Math.max(Math.abs(value), error));
  const power = largest >= 6 || largest < -4 ? largest : 0;
  const places = digits - 1 - leading(error) + power;
  const step = 10 ** -places;
  const shown = (x: number): string =>
    (Math.round(x / 10 ** power / step) * step + 0).toFixed(Math.min(20, Math.max(0, places)));
  return {value: shown(value), error: shown(error), power};
}

/** A value and its error, to so many digits of the error: "0.284 ± 0.012", or "(2.10 ± 0.03)e-9". */
export function formatMeasurement(value: number, error: number, {digits = 2} = {}): string {
  const shown = roundToError(value, error, digits);
  const pair = `${shown.value} ± ${shown.error}`;
  return shown.power ? `(${pair})e${shown.power}` : pair;
}

export function latexMeasurement(value: number, error: number, {digits = 2} = {}): string {
  const shown = roundToError(value, error, digits);
  const pair = `${shown.value} \\pm ${shown.error.replace("∞", "\\infty")}`;
  return shown.power ? `$(${pair}) \\times 10^{${shown.power}}$` : `$${pair}$`;
}
