import {FileError, InputError} from "../../core/errors.js";
import {checkAscending} from "../../core/lookup.js";
import {isPlainObject} from "../../core/spec.js";
import {withArrays} from "../../io/arrays/open.js";
import type {ReadOptions, Source} from "../../io/source.js";
import {readYaml} from "../../io/structured.js";
import type {TextOptions} from "../../io/text.js";
import type {EventTemplate} from "./template.js";

export interface ReadTemplateOptions extends ReadOptions {
  /** Which of the file's templates to read; by default the first. */
  readonly name?: string;
  /** The events' columns for the axes, in order, in place of the names in the file. */
  readonly columns?: readonly string[];
}

/** Reads an HDF5 template as XENON publishes them: edges under bins/0, bins/1 and so on, and contents under templates/. */
export function readEventTemplate(source: Source, options: ReadTemplateOptions = {}): Promise<EventTemplate> {
  return withArrays(
    source,
    (file) => {
      const first = file.variables.find((name) => name.startsWith("templates/")) ?? "templates/template";
      const {shape, data} = file.read(options.name === undefined ? first : `templates/${options.name}`);
      const bins = shape.map((_, axis) => file.read(`bins/${axis}`));
      const {columns = bins.map(({attributes}, axis) => String(attributes?.name ?? `axis${axis}`))} = options;
      if (columns.length !== shape.length || new Set(columns).size < shape.length)
        throw new FileError(`The template has ${shape.length} axes. Name a different column for each.`, {
          file: file.name
        });
      if (bins.some((edges, axis) => edges.data.length !== shape[axis] + 1))
        throw new FileError(`The edges do not fit a template of ${shape.join(" x ")} bins.`, {file: file.name});
      return {edges: Object.fromEntries(columns.map((name, axis) => [name, bins[axis].data])), values: data};
    },
    options
  );
}

/** Reads a YAML file that maps each column's name to its edges. */
export function readTemplateEdges(source: Source, options?: TextOptions): Promise<Record<string, Float64Array>> {
  function edgesByName(axes: unknown): Record<string, Float64Array> {
    if (!isPlainObject(axes))
      throw new InputError("This must be YAML that gives a list of edges under each column's name.");
    return Object.fromEntries(
      Object.entries(axes).map(([name, edges]) => [name, checkAscending(`The edges of ${name}`, edges as number[])])
    );
  }
  return readYaml(source, edgesByName, options);
}
