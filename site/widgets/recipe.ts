import {exportName, inWords, type Input, type Run} from "backsolve/cells";
import {html} from "./markup.js";
import {openingOf} from "./explore.js";
import {applies} from "./inputs.js";
import {changedInputs, listTypedArrays, writeLink} from "./link.js";
import {widget} from "./style.js";

/** A setting as a script would write it: a dropped file becomes its name. */
function written(value: unknown): unknown {
  return value instanceof File ? value.name : Array.isArray(value) ? value.map(written) : value;
}

function literal(value: unknown): string {
  return typeof value === "number" ? String(value) : (JSON.stringify(value, listTypedArrays) ?? "undefined");
}

function shellWord(text: string): string {
  return /^[\w.+/=,:-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function flag({name, declaration: {kind, default: fallback}}: Input, given: unknown): string[] {
  const [option, value] = [inWords(name, "-"), given ?? fallback];
  if (value === undefined) return [];
  if (kind === "flag") return [value ? `--${option}` : `--no-${option}`];
  const texts =
    kind === "data"
      ? [literal(value)]
      : [value].flat().map((part) => (typeof part === "string" ? part : literal(part)));
  return [[`--${option}`, ...texts.map(shellWord)].join(" ")];
}

/** A script and a command that give what the run shows now. */
function reproduce(run: Run): {script: string; command: string} {
  const {example} = openingOf(run);
  const kept = [...example].some(([name, value]) => name !== "executor" && run.settings.get(name) === value);
  const inputs = changedInputs(run, kept ? example : new Map()).filter(
    (input) => input.declaration.kind !== "code" && applies(run, input)
  );
  const values = inputs.map(({name}) => written(run.settings.get(name)));
  const {name} = run.pipeline;
  const symbol = exportName(name);
  const fields = [
    ...(kept ? [`...${symbol}.example()`] : []),
    ...inputs.map(({name}, i) => `${name}: ${literal(values[i])}`)
  ];
  const flags = [
    ...(kept ? ["--example"] : []),
    ...inputs.flatMap((input, i) => flag(input, values[i])),
    "--out results"
  ];
  const long = fields.join().length > 60;
  const listed = long ? `{\n  ${fields.join(",\n  ")}\n}` : `{${fields.join(", ")}}`;
  return {
    script: [
      `import {${symbol}} from "backsolve/cells";\n`,
      `const run = ${symbol}(${kept && inputs.length === 0 ? `${symbol}.example()` : listed});`,
      `console.log(await ${symbol}.summary(run));`
    ].join("\n"),
    command: `npx backsolve ${name} ${flags.join(long ? " \\\n  " : " ")}`
  };
}

/** The link, the script and the command that reproduce the present settings. */
export function recipe<Values>(run: Run<Values>): HTMLElement {
  const graph = run as unknown as Run;
  const link = html<HTMLAnchorElement>`<a>Link to these settings</a>`;
  const [script, command] = [html`<code></code>`, html`<code></code>`];
  function update(): void {
    link.href = writeLink(graph, openingOf(graph).baseline, location.href);
    ({script: script.textContent, command: command.textContent} = reproduce(graph));
  }
  run.subscribe(({type}) => type === "change" && update());
  update();
  const blocks = [script, command].map((code) => html`<pre tabindex="0">${code}</pre>`);
  return widget("recipe", link, html`<small> (it holds no files)</small>`, ...blocks);
}
