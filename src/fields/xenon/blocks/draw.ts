// Running the blocks forwards, on a batch of interactions at a time.
import type {Random} from "../../../core/random.js";
import {remembered} from "../../../core/recent.js";
import type {SourceValues} from "../../../likelihood/events/source.js";
import type {Batch} from "./batch.js";
import {concatenate, subtract} from "../../../linalg/vector.js";
import type {Observations} from "./columns.js";
import {entryOf, type ModelExpression, type Quantity} from "./functions.js";
import type {Link} from "./link.js";
import {roundedUp, type Transition} from "./transition.js";

/** Tables are drawn from down to this depth, below which no uniform number could tell the difference. */
const DEPTH = 40;

/** From this many draws for each row of a table, filling the table is quicker than drawing from the law. */
const DRAWS_PER_ROW = 200;

function largest(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}

/** Places from which a search of a row's cumulative probabilities can begin. */
const GUIDES = 64;

/** A whole table laid out flat, for drawing by inversion with few trips to memory. */
class RowDraws {
  readonly #cumulative: Float64Array;
  readonly #guides: Int32Array;
  /** What to add to a place in the table to get that row's output. */
  readonly #shifts: Int32Array;

  constructor(transition: Transition) {
    const rows = Array.from({length: transition.size}, (_, i) => transition.row(i));
    const cumulative = (this.#cumulative = concatenate(rows.map(({values}) => values)));
    this.#guides = new Int32Array(GUIDES * rows.length);
    this.#shifts = new Int32Array(rows.length);
    let first = 0;
    rows.forEach(({start, values: {length}}, i) => {
      for (let k = first + 1; k < first + length; k++) cumulative[k] += cumulative[k - 1];
      cumulative[first + length - 1] = 1;
      for (let guide = 0, k = first; guide < GUIDES; this.#guides[GUIDES * i + guide++] = k)
        while (cumulative[k] < guide / GUIDES) k++;
      this.#shifts[i] = start - first;
      first += length;
    });
  }

  /** Turns uniform numbers into outputs, in place. */
  invert(inputs: Float64Array, out: Float64Array): Float64Array {
    const [cumulative, guides, shifts] = [this.#cumulative, this.#guides, this.#shifts];
    for (let i = 0; i < out.length; i++) {
      const row = inputs[i] | 0;
      const uniform = out[i];
      let k = guides[GUIDES * row + ((GUIDES * uniform) | 0)];
      k += +(cumulative[k] < uniform); // The first step is a toss-up, which a branch would often mispredict.
      while (cumulative[k] < uniform) k++;
      out[i] = k + shifts[row];
    }
    return out;
  }
}

const rowDraws = new WeakMap<Transition, RowDraws>();

export class BlockDraws {
  readonly #sizes = new Map<Link, number>();

  /** `total` is how many interactions all the batches hold. */
  constructor(
    readonly values: SourceValues,
    readonly stream: Random,
    readonly total: number,
    readonly none: Observations
  ) {}

  #evaluate(link: Link, expression: ModelExpression, batch: Batch): Quantity {
    const {formerly, from, to} = link.block;
    // Until a signal is smeared, its own column holds the raw value.
    const columnFor = (name: string): string => (name === formerly ? from : name === `${to}_raw` ? to : name);
    return link.functions.evaluate(expression, this.values, (name) => batch.get(columnFor(name)));
  }

  #outputs(link: Link, batch: Batch): Float64Array {
    const {stream} = this;
    const {law, block} = link;
    const [inputs, outputs] = [batch.get(block.from), batch.add(block.to)];
    const tabulable = link.columns.length === 0 && !block.window && block.from !== "energy";
    const size = tabulable ? Math.max(this.#sizes.get(link) ?? 0, roundedUp(largest(inputs) + 1)) : Infinity;
    if (this.total > DRAWS_PER_ROW * size) {
      this.#sizes.set(link, size);
      const transition = link.at(this.values, this.none).transition(0, size, DEPTH);
      return remembered(rowDraws, transition, () => new RowDraws(transition)).invert(inputs, stream.uniforms(outputs));
    }
    const [a, b, c] = link.checked((block.arguments ?? []).map((one) => this.#evaluate(link, one, batch)));
    for (let i = 0; i < outputs.length; i++)
      outputs[i] = law.draw(stream, inputs[i], entryOf(a, i), entryOf(b, i), entryOf(c, i));
    return outputs;
  }

  /** Adds a block's outputs to the batch. */
  draw(link: Link, batch: Batch): void {
    const {from, to, remainder, window, bias = 1, smear = 0} = link.block;
    const outputs = this.#outputs(link, batch);
    if (remainder) subtract(batch.get(from), outputs, batch.add(remainder));
    if (!window) return;
    const [biases, smears] = [bias, smear].map((one) => this.#evaluate(link, one, batch));
    if (biases === 1 && smears === 0) return;
    batch.add(`${to}_raw`).set(outputs);
    for (let i = 0; i < outputs.length; i++)
      outputs[i] = outputs[i] * entryOf(biases, i) + entryOf(smears, i) * this.stream.normal();
  }

  /** Multiplies a block's acceptance into each interaction's chance of being kept. */
  accept(link: Link, batch: Batch, chances: Float64Array): void {
    const {from, to, window, acceptance = 1} = link.block;
    if (window) {
      const [lower, upper] = window.map((end) => this.#evaluate(link, end, batch));
      const [counts, signals] = [batch.get(from), batch.get(to)];
      for (let i = 0; i < chances.length; i++)
        if (!(counts[i] > 0 && signals[i] >= entryOf(lower, i) && signals[i] <= entryOf(upper, i))) chances[i] = 0;
    }
    const shares = this.#evaluate(link, acceptance, batch);
    if (shares === 1) return;
    // An acceptance need make no sense for signals that are cut anyway.
    for (let i = 0; i < chances.length; i++) {
      if (chances[i] === 0) continue;
      const share = entryOf(shares, i);
      chances[i] *= share >= 0 && share <= 1 ? share : (link.checkedAcceptance(share) as number);
    }
  }
}
