import {html} from "./markup.js";

// Colours come from Framework's theme where there is one, and otherwise follow the text.
const css = `
.backsolve {
  --accent: var(--theme-foreground-focus, #2b83c6);
  --muted: var(--theme-foreground-muted, color-mix(in srgb, currentColor 65%, transparent));
  --faint: color-mix(in srgb, currentColor 20%, transparent);
  --wash: color-mix(in srgb, currentColor 4%, transparent);
  font: 13px/1.45 var(--sans-serif, system-ui, sans-serif);
  min-width: 0;
}
.backsolve [hidden] { display: none !important; }
.backsolve :is(input, select, textarea, button) { font: inherit; accent-color: var(--accent); }
.backsolve :is(input:not([type="range"], [type="checkbox"]), select, textarea, button) {
  box-sizing: border-box; padding: 3px 8px; border: 1px solid var(--faint); border-radius: 5px;
  color: inherit; background: var(--theme-background, Canvas);
}
.backsolve button { cursor: pointer; }
.backsolve button:hover:enabled { border-color: var(--accent); }
.backsolve button:disabled { cursor: default; opacity: 0.55; }
.backsolve [aria-invalid="true"] { border-color: #d55e00 !important; }
.backsolve small { color: var(--muted); font-size: 12px; overflow-wrap: anywhere; }
.backsolve-controls { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(220px, 100%), 1fr)); gap: 10px 24px; margin: 1rem 0; }
.backsolve-control > label { display: block; margin-bottom: 2px; font-weight: 600; }
.backsolve-control > div { display: flex; gap: 8px; align-items: center; min-height: 28px; }
.backsolve-control > div > :not([type="checkbox"]) { flex: 1; min-width: 0; }
.backsolve-control [type="range"] + input { flex: 0 0 6.5em; }
.backsolve-control:has(textarea) { grid-column: 1 / -1; }
.backsolve-control textarea { font-family: var(--monospace, monospace); resize: vertical; }
.backsolve-live { min-height: 2em; transition: opacity 0s; }
.backsolve-live[aria-busy="true"]:not([data-partial]) { opacity: 0.45; transition: opacity 0.2s 0.25s; }
.backsolve-live > pre { margin: 0; white-space: pre-wrap; font: inherit; background: none; padding: 0; }
.backsolve-live:has(svg) ~ .backsolve-live > pre { margin-top: 10px; }
.backsolve-note { margin: 6px 0; max-width: none; padding: 6px 10px; border-left: 3px solid #e69f00; background: var(--wash); overflow-wrap: anywhere; white-space: pre-wrap; }
.backsolve-note[role="alert"] { border-color: #d55e00; }
.backsolve-progress { display: flex; gap: 8px; align-items: center; height: 22px; color: var(--muted); white-space: nowrap; overflow: hidden; }
.backsolve-drops { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(200px, 100%), 1fr)); gap: 10px; margin: 1rem 0 10px; }
.backsolve-drop { position: relative; display: grid; align-content: start; gap: 2px; padding: 10px 12px; border: 1.5px dashed var(--faint); border-radius: 8px; cursor: pointer; }
.backsolve-drop:is(:hover, :focus-within, [data-over]) { border-color: var(--accent); background: var(--wash); }
.backsolve-drop[data-filled] { border-style: solid; border-color: var(--accent); }
.backsolve-drop input { position: absolute; width: 1px; height: 1px; opacity: 0; }
.backsolve-drop output { color: var(--accent); overflow-wrap: anywhere; }
.backsolve-check > .backsolve-buttons { margin: 0; }
.backsolve-check p:empty { margin: 0; }
.backsolve-check p { max-width: 760px; margin: 8px 0; }
.backsolve-buttons { display: flex; align-items: center; flex-wrap: wrap; gap: 6px; margin: 10px 0; }
.backsolve-scroll { overflow: auto; }
.backsolve-scroll table { margin: 0; max-width: none; font-variant-numeric: tabular-nums; }
.backsolve-scroll :is(td, th) { white-space: nowrap; padding: 3px 10px 3px 0; }
.backsolve-recipe pre { margin: 10px 0; overflow-x: auto; }
.backsolve-graph svg { display: block; margin: auto; max-width: none; font-size: 11px; text-anchor: middle; }
.backsolve-graph path { fill: none; stroke: var(--faint); stroke-width: 1.2; }
.backsolve-graph rect { fill: var(--theme-background, Canvas); stroke: var(--muted); }
.backsolve-graph text { fill: currentColor; }
.backsolve-graph text + text { fill: var(--muted); font-size: 10px; }
.backsolve-graph [data-state="idle"] rect { stroke: var(--faint); stroke-dasharray: 3 2; }
.backsolve-graph [data-state="idle"] text { fill: var(--muted); }
.backsolve-graph :is([data-state="ran"], [data-state="running"]) rect { stroke: #e69f00; stroke-width: 2; }
.backsolve-graph [data-state="ran"] rect { fill: color-mix(in srgb, #e69f00 25%, var(--theme-background, Canvas)); }
.backsolve-graph [data-state="failed"] rect { stroke: #d55e00; stroke-width: 2; }
`;

/** The outer element of a widget. The first one adds the widgets' style sheet to the page. */
export function widget(kind: string, ...children: (Node | string)[]): HTMLElement {
  if (!document.getElementById("backsolve-style")) {
    document.head.append(Object.assign(document.createElement("style"), {id: "backsolve-style", textContent: css}));
  }
  return html`<div class=${`backsolve backsolve-${kind}`}>${children}</div>`;
}

/** A warning or, with `alert`, an error. */
export function note(text: string, {alert = false} = {}): HTMLElement {
  return html`<p class="backsolve-note" role=${alert ? "alert" : "note"}>${text}</p>`;
}
