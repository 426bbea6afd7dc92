import type {Binning} from "../binning/binning.js";
import {fileBlocks, histogram, histogramFromFiles, locateBlock, tableBlocks} from "../binning/fill.js";
import type {EventFiles, EventTables, FillOptions, WeightedEvents} from "../binning/fill.js";
import {Histogram, Sums, type EventWeights} from "../binning/histogram.js";
import {numberedBinning, productBinning} from "../binning/kinds.js";
import {combineIndices} from "../binning/locate.js";
import {checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import type {TableOptions} from "../io/delimited/read.js";
import {matrix, type DenseMatrix, type MatrixLike} from "../linalg/matrix.js";
import {sum} from "../linalg/vector.js";
import {columnTotals, ResponseMatrix, type SpecialBins} from "./response-matrix.js";

/** The binnings of a response, and any special bins. */
export interface ResponseBinnings extends SpecialBins {
  readonly truth: Binning;
  readonly reco: Binning;
}

/** How to build a response. Renaming, deriving and weights apply to `generated` too; the cut does not. */
export interface ResponseOptions<Events> extends ResponseBinnings, FillOptions {
  /** All generated events, if the simulated ones are only those that were seen. */
  readonly generated?: Events;
}

class ResponseSums {
  readonly #joint: Binning;
  readonly #sums: Sums[];

  constructor(readonly binnings: ResponseBinnings) {
    if (!binnings.truth?.layout || !binnings.reco?.layout)
      throw new InputError("A response needs two binnings: {truth, reco}.");
    this.#joint = productBinning([binnings.reco, binnings.truth]);
    this.#sums = [binnings.truth, binnings.reco, this.#joint].map(({size}) => new Sums(size));
  }

  add(truth: Int32Array, reco: Int32Array, weights: EventWeights): this {
    const joint = combineIndices([reco, truth], this.#joint.shape, truth.length);
    [truth, reco, joint].forEach((slots, i) => this.#sums[i].add(slots, weights));
    return this;
  }

  addBlock(block: WeightedEvents): void {
    this.add(locateBlock(this.binnings.truth, block), this.binnings.reco.locate(block.events), block);
  }

  finish(): ResponseMatrix {
    const {truth, reco, nuisance, impossible} = this.binnings;
    const [generated, seen, joint] = [truth, reco, this.#joint].map(
      (binning, i) => new Histogram(binning, this.#sums[i])
    );
    return new ResponseMatrix({truth: generated, reco: seen, joint, nuisance, impossible});
  }
}

/**
 * A response from simulated events that have both true and measured variables. An event in no reco bin (write NaN) was
 * lost, and one in no truth bin is a fake. An event that fails the cut is left out altogether, unless `generated` has it.
 */
export function buildResponse(simulation: EventTables, options: ResponseOptions<EventTables>): ResponseMatrix {
  const sums = new ResponseSums(options);
  for (const block of tableBlocks(simulation, options)) sums.addBlock(block);
  const {generated, truth} = options;
  return generated ? sums.finish().topUp(histogram(generated, truth, {...options, cut: undefined})) : sums.finish();
}

/** `buildResponse` from one file or several, which are read a block at a time. */
export async function responseFromFiles(
  files: EventFiles,
  options: ResponseOptions<EventFiles> & TableOptions
): Promise<ResponseMatrix> {
  const sums = new ResponseSums(options);
  const {generated, truth, reco} = options;
  for await (const block of fileBlocks(files, [truth, reco], options)) sums.addBlock(block);
  return generated
    ? sums.finish().topUp(await histogramFromFiles(generated, truth, {...options, cut: undefined}))
    : sums.finish();
}

/** A response from events whose slots are already known, from `binning.locate`. New weights cost only this. */
export function tallyResponse(
  slots: {readonly truth: Int32Array; readonly reco: Int32Array},
  options: ResponseBinnings & EventWeights
): ResponseMatrix {
  return new ResponseSums(options).add(slots.truth, slots.reco, options).finish();
}

/** A response from a matrix of migration counts (reco by truth) and the number generated in each truth bin. */
export function responseFromCounts(
  migrations: MatrixLike,
  generated: ArrayLike<number>,
  options: Partial<ResponseBinnings> & {readonly fakes?: ArrayLike<number>} = {}
): ResponseMatrix {
  const counts = matrix(migrations);
  const {
    truth = numberedBinning("truth", counts.columns),
    reco = numberedBinning("reco", counts.rows),
    nuisance,
    impossible
  } = options;
  if (reco.size !== counts.rows || truth.size !== counts.columns) {
    throw new InputError(
      `The counts are ${counts.rows} x ${counts.columns}, but there are ${reco.size} reco bins (rows) and ${truth.size} truth bins (columns).`
    );
  }
  const values = checkVector("The migration counts", counts.data, {min: 0}).slice();
  const fakes = checkVector("The fakes", options.fakes ?? new Float64Array(reco.size), {min: 0, length: reco.size});
  return new ResponseMatrix({
    truth: new Histogram(truth, {values: checkVector("The generated counts", generated, {min: 0, length: truth.size})}),
    reco: new Histogram(reco, {
      values: fakes.map((fake, i) => fake + sum(counts.row(i)))
    }),
    joint: new Histogram(productBinning([reco, truth]), {values}),
    nuisance,
    impossible
  });
}

/** A response's probabilities. A bare matrix is refused if it has a negative entry or looks like counts. */
export function responseProbabilities(response: ResponseMatrix | MatrixLike): DenseMatrix {
  if (response instanceof ResponseMatrix) return response.matrix;
  const given = matrix(response);
  const totals = columnTotals(checkVector("The response", given.data, {min: 0}), given.columns);
  // Published matrices are rounded, so a column may pass 1 by a little.
  const excess = totals.findIndex((total) => total > 1.01);
  if (excess < 0) return given;
  throw new InputError(
    `Column ${excess} of the response sums to ${totals[excess]}, so it holds counts, not probabilities, or is transposed. ` +
      "Rows are measured bins; divide counts by the generated events with responseFromCounts."
  );
}
