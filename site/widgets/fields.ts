import {clamp, InputError, parseYaml, rounded} from "backsolve";
import {parseSetting, type Input} from "backsolve/cells";
import {html} from "./markup.js";
import {stringify as writeYaml} from "yaml";

/** The form elements for one input. The last is the one that its label names. */
export interface Field {
  readonly elements: readonly HTMLElement[];
  show(value: unknown): void;
}

/** Passes on what the reader entered. It comes as a function, since making sense of it may fail. */
export type Enter = (value: () => unknown) => void;

type Declared<Kind> = Input["declaration"] & {kind: Kind};

function slider({range, log, step, integer}: Declared<"number">, label: string, enter: Enter): Field {
  const [forth, back] = log ? [Math.log10, (x: number) => 10 ** x] : [Number, Number];
  const [low, high] = range!.map((end) => forth(end));
  const roundStep = 10 ** Math.floor(Math.log10((high - low) / 50));
  const element = html<HTMLInputElement>`<input type="range" aria-label=${label} min=${low} max=${high} />`;
  element.step = String(log ? roundStep : (step ?? (integer ? 1 : roundStep)));
  element.oninput = () => {
    const value = back(element.valueAsNumber);
    enter(() => clamp(integer ? Math.round(value) : log ? rounded(value) : value, ...range!));
  };
  function show(value: unknown): void {
    element.setAttribute("aria-valuetext", String(value ?? "automatic"));
    // Snapping the thumb to a rounded value would trap the arrow keys.
    if (element.matches(":focus")) return;
    element.valueAsNumber = value === undefined ? (low + high) / 2 : clamp(forth(Number(value)), low, high);
  }
  return {elements: [element], show};
}

/** A box whose text is left as typed while the reader is in it. */
function box(
  element: HTMLInputElement | HTMLTextAreaElement,
  read: (text: string) => unknown,
  write: (value: unknown) => string,
  enter: Enter
): Field {
  element.spellcheck = false;
  element.oninput = () => enter(() => (element.value.trim() === "" ? undefined : read(element.value)));
  function show(value: unknown): void {
    if (!element.matches(":focus")) element.value = value === undefined ? "" : write(value);
  }
  return {elements: [element], show};
}

export function field(input: Input, label: string, enter: Enter): Field {
  const {declaration} = input;
  switch (declaration.kind) {
    case "number": {
      const element = html<HTMLInputElement>`<input type="text" placeholder="automatic" />`;
      const typed = box(element, (text) => parseSetting(input, text), String, enter);
      const parts = declaration.range ? [slider(declaration, label, enter), typed] : [typed];
      return {
        elements: parts.flatMap(({elements}) => elements),
        show: (value) => parts.forEach(({show}) => show(value))
      };
    }
    case "choice": {
      const element = html<HTMLSelectElement>`<select>
        ${declaration.choices.map((choice) => new Option(choice))}
      </select>`;
      element.oninput = () => enter(() => element.value);
      return {elements: [element], show: (value) => (element.value = String(value))};
    }
    case "flag": {
      const element = html<HTMLInputElement>`<input type="checkbox" />`;
      element.oninput = () => enter(() => element.checked);
      return {elements: [element], show: (value) => (element.checked = Boolean(value))};
    }
    case "text": {
      const {lines} = declaration;
      return box(
        lines ? html`<textarea rows=${lines}></textarea>` : html`<input type="text" />`,
        String,
        String,
        enter
      );
    }
    case "data":
      return box(html`<textarea rows="5"></textarea>`, parseYaml, (value) => writeYaml(value), enter);
    default:
      throw new InputError(`The input "${input.name}" has no control. For a file, use fileDrop().`);
  }
}
