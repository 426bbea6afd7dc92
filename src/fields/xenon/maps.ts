import {checkChoice, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {checkAscending, clampedTo, evenlySpaced, firstPassing, multilinear, unravel} from "../../core/lookup.js";
import {unknownName} from "../../core/names.js";
import {defineKind, isPlainObject} from "../../core/spec.js";
import type {Source} from "../../io/source.js";
import {readJson} from "../../io/structured.js";
import type {TextOptions} from "../../io/text.js";
import {product, scaled} from "../../linalg/vector.js";
import type {NamedFunction} from "./blocks/functions.js";

export interface CorrectionMapOptions {
  /** The columns that give the map's coordinates: by default a grid's own names, or x, y and z. */
  readonly columns?: readonly string[];
  /** The key of the values; "map" unless given. */
  readonly name?: string;
  /** "nearest" weights the closest points, two for each dimension, by inverse distance. "linear" suits a grid. */
  readonly method?: "nearest" | "linear";
}

const mapSpec = defineKind("correctionMap", ({json, ...options}: {json: unknown} & CorrectionMapOptions) =>
  correctionMap(json, options)
);

const flat = (nest: unknown): number[] => [nest].flat(8) as number[];

function inverseDistance(points: readonly number[][], values: Float64Array): (place: readonly number[]) => number {
  const order = [...points.keys()].sort((i, j) => points[i][0] - points[j][0]);
  const wanted = Math.min(points.length, 2 * points[0].length);
  return (place) => {
    const nearest: {distance: number; value: number}[] = [];
    /** Whether points further along the first axis could still be among the nearest. */
    function consider(rank: number): boolean {
      const point = points[order[rank]];
      const furthest = nearest[wanted - 1]?.distance ?? Infinity;
      if (!point || Math.abs(point[0] - place[0]) > furthest) return false;
      const distance = Math.sqrt(point.reduce((total, x, axis) => total + (x - place[axis]) ** 2, 0));
      if (distance < furthest) {
        nearest.splice(
          firstPassing(nearest.length, (k) => nearest[k].distance > distance),
          0,
          {distance, value: values[order[rank]]}
        );
        nearest.length = Math.min(wanted, nearest.length);
      }
      return true;
    }
    let right = firstPassing(order.length, (rank) => points[order[rank]][0] >= place[0]);
    for (let left = right - 1, more = true; more;) more = [consider(left--), consider(right++)].includes(true);
    const weights = nearest.map(({distance}) => 1 / Math.max(distance, 1e-6));
    return (
      nearest.reduce((total, {value}, k) => total + weights[k] * value, 0) /
      weights.reduce((total, weight) => total + weight, 0)
    );
  };
}

function gridAxis(entry: unknown[], most: number): Float64Array {
  const what = `The map's axis ${JSON.stringify(entry?.[0])}, as [min, max, count],`;
  const [min, max, count] = checkVector(what, entry?.[1] as number[], {length: 3});
  return checkAscending(
    what,
    evenlySpaced(min, max, checkNumber(`${what} has a count that`, count, {integer: true, min: 1, max: most})),
    1
  );
}

/** A correction map as a model function, from the JSON that XENON's software uses: `coordinate_system` and `map`. */
export function correctionMap(
  json: unknown,
  options: CorrectionMapOptions = {}
): NamedFunction & {value(...place: number[]): number} {
  const {name = "map", method = "nearest"} = options;
  if (!isPlainObject(json) || !Array.isArray(json.coordinate_system) || json.coordinate_system.length === 0)
    throw new InputError("A correction map needs a list under coordinate_system.");
  if (!Object.hasOwn(json, name)) throw unknownName("map", name, Object.keys(json));
  const system = json.coordinate_system as unknown[][];
  const values = scaled(
    checkVector("The map's values", flat(json[name])),
    checkNumber("quantized", json.quantized ?? 1)
  );
  const axes = typeof system[0]?.[0] === "string" ? system.map((entry) => gridAxis(entry, values.length)) : undefined;
  const shape = axes?.map(({length}) => length);
  const coordinates = axes ? undefined : checkVector("The map's coordinates", flat(system));
  let innermost: unknown = system;
  while (Array.isArray(innermost) && Array.isArray(innermost[0])) innermost = innermost[0];
  const dimensions = shape?.length ?? (innermost === system ? 1 : (innermost as unknown[]).length);
  const count = shape ? product(shape) : coordinates!.length / dimensions;
  if (count !== values.length || count === 0)
    throw new InputError(`The map has ${values.length} values for ${count} points. Give one number for each point.`);
  const {columns: uses = axes ? system.map(([axis]) => String(axis)) : ["x", "y", "z"].slice(0, dimensions)} = options;
  if (uses.length !== dimensions) throw new InputError(`The map has ${dimensions} dimensions. Name that many columns.`);
  if (checkChoice("method", method, ["nearest", "linear"]) === "linear" && !axes)
    throw new InputError('Only a map on a grid can be "linear". Use "nearest".');
  const pointAt = (i: number): number[] =>
    axes
      ? unravel(i, shape!).map((k, axis) => axes[axis][k])
      : [...coordinates!.subarray(i * dimensions, (i + 1) * dimensions)];
  const lookUp =
    axes && method === "linear"
      ? (place: number[]) => multilinear(axes, values, clampedTo(axes, place))
      : inverseDistance(
          Array.from(values, (_, i) => pointAt(i)),
          values
        );
  return {
    uses,
    value: (...place: number[]) => lookUp(place),
    get spec() {
      return mapSpec({json: {coordinate_system: system, map: [...values]}, columns: uses, method});
    }
  };
}

/** Reads a correction map from JSON, gzipped or not. */
export function readCorrectionMap(
  source: Source,
  options: CorrectionMapOptions & TextOptions = {}
): Promise<ReturnType<typeof correctionMap>> {
  return readJson(source, (json) => correctionMap(json, options), options);
}
