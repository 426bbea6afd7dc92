import {checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {random, type Seed} from "../../core/random.js";
import {ascendingOrder} from "../../linalg/statistics.js";
import {sum} from "../../linalg/vector.js";

/** `count` indices in proportion to the weights, from one random offset and evenly spaced steps. They ascend. */
export function systematicResample(
  weights: ArrayLike<number>,
  count: number,
  {seed}: {readonly seed?: Seed} = {}
): Int32Array {
  const shares = checkVector("The weights", weights, {min: 0});
  const picked = new Int32Array(checkNumber("The number of draws", count, {min: 0, integer: true}));
  const last = shares.findLastIndex((share) => share > 0);
  if (last < 0) throw new InputError("Every weight is zero, so there is nothing to choose from.");
  const [spacing, offset] = [sum(shares) / count, random(seed).uniform()];
  for (let k = 0, i = 0, reached = shares[0]; k < count; k++) {
    while (reached < (k + offset) * spacing && i < last) reached += shares[++i];
    picked[k] = i;
  }
  return picked;
}

export interface RankResampleOptions {
  /** Percentiles that divide the ranks into intervals. The default, [1, 100], leaves out the lowest hundredth. */
  readonly nodes?: readonly number[];
  /** The share of the picks that each interval gets. By default equal shares. */
  readonly weights?: ArrayLike<number>;
  readonly allowRepeats?: boolean;
}

/** `count` indices, evenly spaced in the rank of their values and in ascending order of those. It uses no chance. */
export function rankResample(values: ArrayLike<number>, count: number, options: RankResampleOptions = {}): Int32Array {
  const {nodes = [1, 100], allowRepeats = false} = options;
  const order = ascendingOrder(checkVector("The values", values, {infinite: true}));
  checkNumber("The number of picks", count, {min: 1, integer: true});
  checkVector("The nodes", nodes, {min: 0, max: 100});
  if (nodes.length < 2 || nodes.some((node, j) => j > 0 && node <= nodes[j - 1])) {
    throw new InputError("The nodes must be two or more percentiles in ascending order.");
  }
  const length = nodes.length - 1;
  const weights = checkVector("The weights", options.weights ?? new Float64Array(length).fill(1), {length, above: 0});
  const ranks = nodes.map((node) => (node * (order.length - 1)) / 100);
  const picked: number[] = [];
  weights.forEach((weight, j) => {
    const closed = j === length - 1;
    const picks = closed ? count - picked.length : Math.floor(count * (weight / sum(weights)));
    const step = (ranks[j + 1] - ranks[j]) / (closed ? Math.max(1, picks - 1) : picks);
    for (let k = 0; k < picks; k++) {
      picked.push(order[Math.floor(closed && k > 0 && k === picks - 1 ? ranks[j + 1] : ranks[j] + k * step)]);
    }
  });
  if (order.length === 0 || (!allowRepeats && new Set(picked).size < count)) {
    throw new InputError(
      `Picking ${count} of ${order.length} values would repeat some. Ask for fewer, or set allowRepeats.`
    );
  }
  return Int32Array.from(picked);
}
