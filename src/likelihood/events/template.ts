import {checkBinned, type Binned} from "../../binning/binned.js";
import {lazy} from "../../core/lazy.js";
import {checkAscending, clampedTo, cornerWeights, midpoints, multilinear, WeightedChoice} from "../../core/lookup.js";
import {random} from "../../core/random.js";
import {Recent} from "../../core/recent.js";
import {defineKind} from "../../core/spec.js";
import {numberColumn} from "../../io/columns.js";
import {orderedTable, type TableLike} from "../../io/table.js";
import {addScaled, hadamard, sum} from "../../linalg/vector.js";
import {finiteGrid, scatterIn} from "./grid.js";
import {completeColumn, valuesKey, withDefaults, type EventSource, type SourceValues} from "./source.js";

/** A histogram over some columns of the events. */
export interface EventTemplate {
  /** The edges along each column, in the order of the axes. */
  readonly edges: Readonly<Record<string, ArrayLike<number>>>;
  /** With morphing, one leading axis for each parameter. */
  readonly values: Binned;
}

export interface TemplateSourceOptions {
  /** Whether the values are events per unit volume, and not events per bin. */
  readonly density?: boolean;
  /** Whether rates run multilinearly between the bins' centres. They then integrate only roughly to the expected count. */
  readonly interpolate?: boolean;
  /** For each morphing parameter, the values at which templates are given. Beyond them the nearest is used. */
  readonly anchors?: Readonly<Record<string, ArrayLike<number>>>;
  /** The morphing parameters' defaults; otherwise the middle of their anchors. */
  readonly defaults?: SourceValues;
}

const templateSpec = defineKind("templateSource", (fields: EventTemplate & TemplateSourceOptions) =>
  templateSource(fields, fields)
);

/** A source described by a histogram, or by a grid of histograms between which it morphs. Outside the edges its rate is 0. */
export function templateSource(template: EventTemplate, options: TemplateSourceOptions = {}): EventSource {
  const {density = false, interpolate = false, anchors = {}} = options;
  const grid = finiteGrid(template.edges);
  const [names, volumes] = [grid.variables, grid.sizes()];
  const parameters = Object.keys(anchors);
  const axes = parameters.map((name) => checkAscending(`The anchors of ${name}`, anchors[name]));
  const shape = [...axes.map(({length}) => length), ...grid.shape];
  const {data: contents} = checkBinned("The template", template.values, {min: 0}, shape);
  const limits = Object.fromEntries(parameters.map((name, k) => [name, [axes[k][0], axes[k].at(-1)!] as const]));
  const middles = Object.fromEntries(parameters.map((name) => [name, sum(limits[name]) / 2]));
  const defaults = withDefaults(middles, options.defaults);
  const centres = grid.axes.map(({edges}) => midpoints(edges));

  function mix(values: SourceValues) {
    const mixed = new Float64Array(volumes.length);
    for (const [node, weight] of cornerWeights(
      axes,
      clampedTo(
        axes,
        parameters.map((name) => values[name])
      )
    ))
      addScaled(mixed, weight, contents.subarray(node * mixed.length, (node + 1) * mixed.length));
    const counts = density ? hadamard(mixed, volumes) : mixed;
    const densities = density ? mixed : mixed.map((count, bin) => count / volumes[bin]);
    return {densities, expected: sum(counts), choice: lazy(() => new WeightedChoice(counts))};
  }
  const mixes = new Recent<ReturnType<typeof mix>>();
  function mixAt(given?: SourceValues): ReturnType<typeof mix> {
    const values = withDefaults(defaults, given);
    return mixes.get(valuesKey(values), () => mix(values));
  }
  const coordinates = (events: TableLike): Float64Array[] =>
    names.map((name) => completeColumn(name, numberColumn(events, name)));

  return {
    defaults,
    limits,
    check: coordinates,
    expected: (values) => mixAt(values).expected,
    rates(events, values) {
      const {densities} = mixAt(values);
      const columns = coordinates(events);
      const bins = grid.locate(events);
      const smooth = (row: number): number =>
        multilinear(
          centres,
          densities,
          columns.map((column) => column[row])
        );
      return columns[0].map((_, row) =>
        bins[row] < 0 ? 0 : interpolate ? Math.max(0, smooth(row)) : densities[bins[row]]
      );
    },
    observe(multiplier, values, seed) {
      const {expected, choice} = mixAt(values);
      const stream = random(seed);
      const count = stream.poisson(multiplier * expected);
      const columns = names.map(() => stream.uniforms(count));
      for (let row = 0; row < count; row++) scatterIn(grid, choice().pick(stream.uniform()), columns, row);
      return orderedTable(names.map((name, axis) => [name, columns[axis]]));
    },
    get spec() {
      return templateSpec({edges: template.edges, values: contents, density, interpolate, anchors, defaults});
    }
  };
}
