import {checkBinned, type Binned} from "../../binning/binned.js";
import {unravel} from "../../core/lookup.js";
import {product} from "../../linalg/vector.js";
import {checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {matrixPredictor, type LinearPredictorOptions} from "./linear.js";
import type {Predictor} from "./predictor.js";

/** A term's label for each of its axes. Those under "..." are numbered from the right, as NumPy aligns them. */
function labelsOf(term: string, axes: number, what: string): string[] {
  const [before, after] = term.split("...");
  const hidden = axes - before.length - (after?.length ?? 0);
  if (after === undefined ? hidden !== 0 : hidden < 0) {
    throw new InputError(`The subscripts "${term}" do not fit the ${what}, whose number of axes is ${axes}.`);
  }
  return [...before, ...Array.from({length: hidden}, (_, i) => String(hidden - i)), ...(after ?? "")];
}

function parseSubscripts(subscripts: string, ranks: readonly number[]): [inputs: string[][], output: string[]] {
  const term = "([a-zA-Z]*(?:\\.{3}[a-zA-Z]*)?)";
  const match = new RegExp(`^${term},${term}(?:->${term})?$`).exec(subscripts.replace(/\s/g, ""));
  if (!match)
    throw new InputError(`"${subscripts}" is not of the form "ijk,...k->...ij": coefficients, parameters, output.`);
  const inputs = [labelsOf(match[1], ranks[0], "coefficients"), labelsOf(match[2], ranks[1], "parameters")];
  const all = inputs.flat();
  const once = all.filter((label) => !Number(label) && all.indexOf(label) === all.lastIndexOf(label));
  const written = match[3] ?? `...${once.sort().join("")}`;
  const hidden = written.includes("...") ? Math.max(0, ...all.map((label) => Number(label) || 0)) : 0;
  const output = labelsOf(written, written.replace("...", "").length + hidden, "output");
  const stray = output.find((label, i) => !all.includes(label) || output.indexOf(label) < i);
  if (stray) throw new InputError(`The output index "${stray}" must appear once there, and also in an input.`);
  return [inputs, output];
}

/**
 * NumPy's `einsum(subscripts, coefficients, parameters)`, with the parameters reshaped to `shape`. The output's first
 * axis runs over variants, and the others are flattened into bins.
 */
export function einsumPredictor(
  subscripts: string,
  coefficients: number | Binned,
  {shape, ...options}: LinearPredictorOptions & {readonly shape: readonly number[]}
): Predictor {
  const array = checkBinned(
    "The array of coefficients",
    typeof coefficients === "number" ? {shape: [], data: Float64Array.of(coefficients)} : coefficients
  );
  const shapes = [array.shape, [...checkVector("The shape of the parameters", shape, {integer: true, min: 1})]];
  const [inputs, output] = parseSubscripts(subscripts, [array.shape.length, shape.length]);
  const lengths = new Map<string, number>();
  inputs.forEach((labels, n) =>
    labels.forEach((label, axis) => {
      const [known, length] = [lengths.get(label) ?? 1, shapes[n][axis]];
      if (known !== length && Math.min(known, length) > 1)
        throw new InputError(`The index "${label}" runs to both ${known} and ${length}.`);
      lengths.set(label, Math.max(known, length));
    })
  );
  const [labels, extent] = [[...lengths.keys()], [...lengths.values()]];
  const outputShape = output.map((label) => lengths.get(label)!);
  // An axis of length 1 is broadcast, so its index is always 0.
  const place = (tuple: number[], own: string[], sizes: readonly number[]): number =>
    own.reduce((at, label, axis) => at * sizes[axis] + (tuple[labels.indexOf(label)] % sizes[axis]), 0);

  const size = product(outputShape.slice(1));
  const matrices = Array.from({length: outputShape[0] ?? 1}, () => new DenseMatrix(size, product(shape)));
  for (let term = 0, terms = product(extent); term < terms; term++) {
    const tuple = unravel(term, extent);
    const row = place(tuple, output, outputShape);
    matrices[Math.floor(row / size)].row(row % size)[place(tuple, inputs[1], shape)] +=
      array.data[place(tuple, inputs[0], array.shape)];
  }
  return matrixPredictor(matrices, options);
}
