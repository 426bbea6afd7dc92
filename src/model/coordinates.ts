// A model's free parameters, and the maps to them from unbounded coordinates and from the unit cube.
import {checkVector} from "../core/check.js";
import {InputError} from "../core/errors.js";
import {expand} from "../formula/bind.js";
import {
  concat,
  constant,
  gather,
  input,
  known,
  minus,
  plus,
  scatter,
  slice,
  spread,
  substitute,
  sum,
  total
} from "../formula/graph/build.js";
import {range, type Node} from "../formula/graph/node.js";
import {sizeOf, type Shape, type Tensor} from "../formula/tensor.js";
import type {Distribution} from "./distributions/distribution.js";
import {isEverywhere, type Interval, type Law} from "./distributions/law.js";

/** One prior, and the coordinates of a point that it governs. */
export interface Block {
  readonly name: string;
  readonly prior: Distribution;
  readonly law: Law;
  readonly coordinates: Node;
  /** Which entries of the value the coordinates are. */
  readonly free: Int32Array;
  readonly value: Tensor;
}

export function makeBlock(name: string, prior: Distribution, law: Law): Block {
  if (law.discrete) {
    throw new InputError(
      `${prior.family} is discrete, and parameters are continuous. Sum over its values with mixture, or supply "${name}" as data.`
    );
  }
  const free = law.structure?.free ?? range(sizeOf(law.shape));
  const coordinates = input(free.length);
  return {
    name,
    prior,
    law,
    free,
    coordinates,
    value: {node: law.structure?.complete(coordinates) ?? coordinates, shape: law.shape}
  };
}

/** "sigma", or "theta[0]", "theta[1]", ..., or "L[0][0]", ... */
export function entryNames(name: string, shape: Shape): string[] {
  return shape.reduce(
    (names: string[], length) => names.flatMap((stem) => Array.from(range(length), (i) => `${stem}[${i}]`)),
    [name]
  );
}

/** "theta", for "theta[3]" or for "theta" itself. */
export const withoutIndices = (name: string): string => name.replace(/(\[\d+\])+$/, "");

/** The limits of the coordinates that hold whatever the other parameters are. */
export function fixedLimits(blocks: readonly Block[]): {lower: Float64Array; upper: Float64Array} {
  const side = (end: 0 | 1): Float64Array =>
    Float64Array.from(
      blocks.flatMap(({law: {support}, free}) => {
        const values = known(support[end]) ?? [end ? Infinity : -Infinity];
        return Array.from(free, (entry) => values[values.length === 1 ? 0 : entry]);
      })
    );
  return {lower: side(0), upper: side(1)};
}

/** For each kind of interval: x from z, the logarithm of dx/dz, and z from x. */
const MAPS = {
  line: ["z", "0", "x"],
  above: ["lower + exp(z)", "z", "log(x - lower)"],
  below: ["upper - exp(z)", "z", "log(upper - x)"],
  between: [
    "lower + (upper - lower) * inverseLogit(z)",
    "log(upper - lower) - softplus(z) - softplus(-z)",
    "log((x - lower) / (upper - x))"
  ]
};

function mapFor([lower, upper]: Interval): readonly string[] {
  if (isEverywhere(upper, Infinity)) return isEverywhere(lower, -Infinity) ? MAPS.line : MAPS.above;
  return isEverywhere(lower, -Infinity) ? MAPS.below : MAPS.between;
}

/**
 * Cuts a block's coordinates into runs that share one kind of map, and joins what `visit` makes of each. A run's limits
 * may depend on the parameters before it, which `visit` returns.
 */
function inRuns({law, free}: Block, visit: (start: number, length: number, limits: Interval) => Node): Node {
  const mixed = law.support.some(
    (end) => end.type === "concat" || (known(end)?.some(Number.isFinite) && !known(end)!.every(Number.isFinite))
  );
  if (!law.structure && !mixed) return visit(0, free.length, law.support);
  const earlier: Node[] = [];
  const entry = (end: Node): Node => (end.size === 1 ? end : slice(end, earlier.length));
  for (let i = 0; i < free.length; i++) {
    earlier.push(visit(i, 1, law.structure?.limits(earlier) ?? [entry(law.support[0]), entry(law.support[1])]));
  }
  return concat(earlier);
}

/** What is taken from an unbounded coordinate, so that zeros spread crowded parameters evenly instead of halving their room. */
function crowding({law, free}: Block, index: number): Node {
  return constant(law.structure?.crowded ? Math.log(free.length - index) : 0);
}

/** The parameters as functions of other inputs, one for each block. */
export interface Change {
  readonly inputs: ReadonlyMap<Block, Node>;
  /** What takes the place of each block's coordinates. */
  readonly replacements: ReadonlyMap<Node, Node>;
}

/** `blocks` must come after those that they depend on. */
function change(
  blocks: readonly Block[],
  make: (block: Block, source: Node, settle: (node: Node) => Node) => Node
): Change {
  const inputs = new Map(blocks.map((block) => [block, input(block.free.length)]));
  const replacements = new Map<Node, Node>();
  const settle = (node: Node): Node => (known(node) ? node : substitute([node], replacements)[0]);
  for (const [block, source] of inputs) replacements.set(block.coordinates, settle(make(block, source, settle)));
  return {inputs, replacements};
}

export interface UnboundedChange extends Change {
  readonly logJacobian: Node;
  /** Whether a parameter has overflowed, or rounded onto a limit. */
  readonly overflow: Node;
}

export function fromUnbounded(blocks: readonly Block[]): UnboundedChange {
  const jacobians: Node[] = [];
  const overflows: Node[] = [];
  const made = change(blocks, (block, source, settle) =>
    inRuns(block, (start, length, limits) => {
      const [forward, logSlope] = mapFor(limits);
      const z = minus(slice(source, start, length), crowding(block, start));
      const nodes = {z, lower: settle(limits[0]), upper: settle(limits[1])};
      const x = expand(forward, nodes);
      jacobians.push(sum(expand(logSlope, nodes), length));
      overflows.push(sum(expand("!(x > lower && x < upper)", {...nodes, x})));
      return x;
    })
  );
  return {...made, logJacobian: total(jacobians), overflow: total(overflows)};
}

/** A block's unbounded coordinates, as a function of the parameters. */
export function toUnbounded(block: Block): Node {
  const parts: Node[] = [];
  inRuns(block, (start, length, limits) => {
    const x = slice(block.coordinates, start, length);
    parts.push(plus(expand(mapFor(limits)[2], {x, lower: limits[0], upper: limits[1]}), crowding(block, start)));
    return x;
  });
  return concat(parts);
}

function drawn({law, free}: Block, unit: Node): Node {
  const size = sizeOf(law.shape);
  return gather(spread(law.fromUnit(scatter(unit, free, size)), size), free);
}

export const fromUnitCube = (blocks: readonly Block[]): Change => change(blocks, drawn);

/** Each block's own start if it has one, and otherwise the middle of its prior. */
export function startingValues(blocks: readonly Block[]): Map<Node, Node> {
  const values = new Map<Node, Node>();
  for (const block of blocks) values.set(block.coordinates, substitute([startOf(block)], values)[0]);
  return values;
}

function startOf(block: Block): Node {
  const {name, prior, law, free} = block;
  const {start} = prior.options;
  if (typeof start === "number") return constant(checkVector(`The start of ${name}`, Array(free.length).fill(start)));
  if (start) return gather(constant(checkVector(`The start of ${name}`, start, {length: sizeOf(law.shape)})), free);
  if (prior.family !== "flat" && !law.rejects) return drawn(block, constant(new Float64Array(free.length).fill(0.5)));
  return inRuns(block, (_, length, limits) =>
    expand(mapFor(limits)[0], {z: constant(new Float64Array(length)), lower: limits[0], upper: limits[1]})
  );
}
