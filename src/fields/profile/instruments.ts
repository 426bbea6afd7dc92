// Simulated instruments from several fields, all looking at one line of unknowns, for comparing priors and solvers.
import {linearBinning} from "../../binning/kinds.js";
import {checkChoice, checkNumber} from "../../core/check.js";
import {scaleMatrix, tabulateMatrix} from "../../linalg/dense.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {toDense} from "../../linalg/operator.js";
import {sum, tabulate} from "../../linalg/vector.js";
import {buildResponse} from "../../response/build.js";
import {convolution} from "../../response/convolution.js";
import {simulateEvents} from "../../response/simulated-events.js";
import {prismGravity} from "../gravity/prism.js";

const instruments = {
  /** A lens out of focus. */
  blur: (size: number) => toDense(convolution([[1, 2, 3, 4, 5, 4, 3, 2, 1]], {shape: [1, size], boundary: "zero"})),
  /** A particle detector that shifts and smears events into half as many bins. */
  detector(size: number) {
    const truth = linearBinning("true_x", {bins: size, from: 0, to: 10});
    const reco = linearBinning("reco_x", {bins: Math.ceil(size / 2), from: 0, to: 10});
    return buildResponse(simulateEvents("flat", 1000 * size, {resolution: 0.3, shift: 0.2}), {truth, reco}).matrix;
  },
  /** A gravimeter carried over a row of buried blocks. */
  gravimeter(size: number) {
    const blocks = Array.from({length: size}, (_, j) => [j, j + 1, -50, 50, -5, -2]);
    return prismGravity(
      blocks,
      Array.from({length: Math.ceil(size / 2)}, (_, i) => [2 * i + 1, 0, 0])
    );
  },
  /** A probe that reads every fifth unknown and nothing between. */
  probe: (size: number) => tabulateMatrix(Math.ceil(size / 5), size, (i, j) => Number(j === 5 * i))
};

export const profileInstruments = Object.keys(instruments) as readonly (keyof typeof instruments)[];

/** What a simulated instrument reads from each unknown, scaled so that a flat profile of 1 reads about 1. */
export function profileResponse(instrument: keyof typeof instruments, size: number): DenseMatrix {
  checkNumber("The number of unknowns", size, {integer: true, min: 1});
  const response = instruments[checkChoice("instrument", instrument, profileInstruments)](size);
  return scaleMatrix(response, {rows: new Float64Array(response.rows).fill(response.rows / sum(response.data))});
}

/** A made-up profile that suits no one prior: a block, a smooth hill, and zero between. */
export function exampleProfile(size = 60): Float64Array {
  return tabulate(size, (j) => {
    const x = (j + 0.5) / size;
    return Number(x > 0.15 && x < 0.35) + 0.8 * Math.exp(-(((x - 0.7) / 0.08) ** 2) / 2);
  });
}
