import {plainLabel} from "backsolve";
import * as d3 from "d3";

/** A label on a log axis: "0.3" or "1000" where that is short, and otherwise "10⁻⁴⁶" or "3×10⁵". */
export function logTick(value: number): string {
  if (value > 5e-4 && value < 5e4) return d3.format("~g")(value);
  const [leading, power] = d3.format(".2~e")(value).split("e");
  return (leading === "1" ? "" : `${leading}×`) + plainLabel("", `10^{${Number(power)}}`);
}
