// Metric fields from tables, forecasts and files.
import {checkVector} from "../../core/check.js";
import {FileError, InputError} from "../../core/errors.js";
import {readNpz, writeNpz} from "../../io/npy.js";
import {sourceName, type ReadOptions, type Source} from "../../io/source.js";
import {marginalInformation} from "../../likelihood/fisher-inverse.js";
import type {FisherMatrix} from "../../likelihood/fisher.js";
import {checkBinned, type Binned, type ShapedArray} from "../../binning/binned.js";
import {MetricField, type MetricAxes, type MetricAxis} from "./metric-field.js";

/** A field from a metric laid out [y][x][2][2]. It is given in the parameters themselves, even along a log axis. */
export function metricField(metric: Binned, axes: MetricAxes): MetricField {
  const [x, y] = (["x", "y"] as const).map((key) => {
    const {name = key, values: given, log = false} = axes[key];
    const values = checkVector(`The values of ${name}`, given, log ? {above: 0} : {});
    return {
      nodes: {name, log, values: log ? values.map(Math.log10) : values},
      slopes: values.map((value) => (log ? Math.LN10 * value : 1))
    };
  });
  const width = x.slopes.length;
  const working = checkBinned("The metric", metric, {}, [y.slopes.length, width, 2, 2]).data.map((entry, at) => {
    const slopes = [x.slopes[(at >> 2) % width], y.slopes[Math.floor((at >> 2) / width)]];
    return entry * slopes[at & 1] * slopes[(at >> 1) & 1];
  });
  return new MetricField(working, {x: x.nodes, y: y.nodes});
}

/** A forecast, or any function that gives a Fisher matrix for some parameter values. */
export type FisherSource =
  | {at(values: Readonly<Record<string, number>>): {readonly fisher: FisherMatrix}}
  | ((values: Readonly<Record<string, number>>) => FisherMatrix);

type NamedAxes = MetricAxes<MetricAxis & {readonly name: string}>;

/** The Fisher matrix of two parameters, the others marginalised, at each node of a grid: [y][x][2][2]. */
export function tabulateMetric(source: FisherSource, {x, y}: NamedAxes): ShapedArray {
  if (x.name === y.name) throw new InputError(`Both axes are ${x.name}. Name two different parameters.`);
  const width = x.values.length;
  const data = new Float64Array(4 * width * y.values.length);
  for (let k = 0; 4 * k < data.length; k++) {
    const values = {[x.name]: x.values[k % width], [y.name]: y.values[Math.floor(k / width)]};
    const fisher = typeof source === "function" ? source(values) : source.at(values).fisher;
    const rows = [fisher.indexOf(x.name), fisher.indexOf(y.name)];
    data.set(marginalInformation(fisher.matrix, fisher.names, rows).data, 4 * k);
  }
  return {shape: [y.values.length, width, 2, 2], data};
}

/** The field of a forecast over a grid of two of its parameters. */
export function fisherField(source: FisherSource, axes: NamedAxes): MetricField {
  return metricField(tabulateMetric(source, axes), axes);
}

/** A field as a .npz file, with the arrays x, y and g that swordfish reads. The axes' names are not kept. */
export function writeMetricField({x, y, metric}: MetricField): Uint8Array {
  const g = {shape: [y.values.length, x.values.length, 2, 2], data: metric};
  return writeNpz({x: x.values, y: y.values, g, log: [Number(x.log), Number(y.log)], version: [1]});
}

/** Reads a field that `writeMetricField` or swordfish saved. */
export async function readMetricField(source: Source, options?: ReadOptions): Promise<MetricField> {
  const {x, y, g, log, version} = await readNpz(source, options);
  const file = sourceName(source);
  if (!x || !y || !g) throw new FileError("A metric field needs the arrays x, y and g.", {file});
  if (version?.data[0] > 1) throw new FileError("It was written by a later release. Upgrade backsolve.", {file});
  const field = metricField(g, {x: {values: x.data}, y: {values: y.data}});
  return new MetricField(field.metric, {
    x: {...field.x, log: log?.data[0] === 1},
    y: {...field.y, log: log?.data[1] === 1}
  });
}
