import {exportName, isInput, pipelines, type Pipeline} from "backsolve/cells";
import {publicExports, type EntryPoint, type Export} from "./exports.js";

export const API_FOLDER = "notebooks/guide/api";

/** Each page's file, title and entry point, and the folders whose names it lists. */
const TOPICS: readonly (readonly [slug: string, title: string, entry: EntryPoint, folders: RegExp])[] = [
  ["basics", "Basics and formulas", "backsolve", /^src\/(core|formula)\//],
  ["linear-algebra", "Linear algebra", "backsolve", /^src\/linalg\//],
  ["files", "Files, stores and workers", "backsolve", /^src\/(io|store|parallel)\//],
  ["models", "Models and draws", "backsolve", /^src\/model\//],
  ["responses", "Bins and responses", "backsolve", /^src\/(binning|response)\//],
  ["likelihoods", "Likelihoods", "backsolve", /^src\/likelihood\//],
  ["priors", "Priors", "backsolve", /^src\/prior\//],
  ["solvers", "Solvers", "backsolve", /^src\/solve\//],
  ["samplers", "Samplers", "backsolve", /^src\/sample\//],
  ["forecasts", "Forecasts", "backsolve", /^src\/forecast\//],
  ["checks", "Diagnostics and calibration", "backsolve", /^src\/(diagnostics|calibration)\//],
  ["earth", "Fluxes and gravity", "backsolve", /^src\/fields\/(flux|gravity|profile)\//],
  ["imaging", "Deblurring and interferometry", "backsolve", /^src\/fields\/(deconvolution|interferometry)\//],
  ["cosmos", "Supernovae and xenon", "backsolve", /^src\/fields\/(supernova|xenon)\//],
  ["cells", "Cells and studies", "backsolve/cells", /^cells\//],
  ["figures", "Figures", "backsolve/plot", /^src\/plot\//],
  ["widgets", "Widgets", "backsolve/widgets", /^site\//],
  ["queue", "The queue", "backsolve/queue", /^src\/queue\//],
  ["root", "ROOT files", "backsolve/root", /^src\/root\//]
];

const INTRODUCTION = `Every public name, as \`npm run api\` finds it in the source. What is listed keeps working in later releases. \`readonly\` is left out: treat every value as immutable. A type marked † is part of a signature, but cannot be imported by name.`;

/** Prose for a page, in which neither a tag nor Framework's interpolation may appear by accident. */
function prose(text: string): string {
  const [first] = text.split(/\n\s*\n/);
  return first
    .replace(/\s+/g, " ")
    .split(/(`[^`]*`)/)
    .map((part, i) => (i % 2 ? part : part.replace(/[<*$]/g, "\\$&")))
    .join("")
    .replace(/:$/, ".");
}

function entry({name, kind, description, signature}: Export): string {
  const heading = kind === "value" ? `## ${name}` : `### ${name}${kind === "mentioned" ? " †" : ""}`;
  return [heading, prose(description), `\`\`\`ts run=false\n${signature}\n\`\`\``].filter(Boolean).join("\n\n");
}

function pipelineEntry({name, description, cells, outputs}: Pipeline): string {
  const names = (list: readonly string[]): string =>
    list
      .toSorted()
      .map((each) => `\`${each}\``)
      .join(", ");
  const [inputs, steps] = [true, false].map((wanted) =>
    Object.keys(cells).filter((key) => isInput(cells[key]) === wanted)
  );
  return [
    `## ${exportName(name)}\n`,
    `${prose(description)} Its command is \`backsolve ${name}\`.\n`,
    `- Inputs: ${names(inputs)}`,
    `- Cells: ${names(steps)}`,
    `- Files: ${names(Object.keys(outputs))}`
  ].join("\n");
}

function page(order: number, title: string, parts: readonly string[]): string {
  return `${[`---\norder: ${order}\n---`, `# ${title}`, ...parts].join("\n\n")}\n`;
}

/** The pages of the reference, by path. They are checked in, so that they also record what has been promised. */
export function apiPages(): Map<string, string> {
  const all = publicExports([...new Set(TOPICS.map(([, , entry]) => entry))]);
  const stray = all.find(({file}) => !TOPICS.some(([, , , folders]) => folders.test(file)));
  if (stray) throw new Error(`No page of the reference covers ${stray.file}. Add its folder to TOPICS.`);
  const topics = TOPICS.map(([slug, title, entryPoint, folders], i): [string, string] => {
    const own = all.filter(({file}) => folders.test(file));
    const [values, types] = [true, false].map((wanted) => own.filter(({kind}) => (kind === "value") === wanted));
    const parts = [`Import these from \`${entryPoint}\`.`, ...values.map(entry), "## Types", ...types.map(entry)];
    return [`${API_FOLDER}/${slug}.md`, page(i + 1, title, parts)];
  });
  const jobs = [...pipelines.keys()].sort().map((name) => pipelineEntry(pipelines.get(name)!));
  const links = TOPICS.map(([slug, title, entryPoint]) => `| [${title}](./api/${slug}) | \`${entryPoint}\` |`);
  const contents = [
    "| Topic | Import from |",
    "| --- | --- |",
    "| [Pipelines](./api/pipelines) | `backsolve/cells` |",
    ...links
  ];
  return new Map([
    [`${API_FOLDER}.md`, page(120, "Reference", [INTRODUCTION, contents.join("\n")])],
    [`${API_FOLDER}/pipelines.md`, page(0, "Pipelines", ["Import these from `backsolve/cells`.", ...jobs])],
    ...topics
  ]);
}
