import {rounded, table, tableRows, type TableLike} from "backsolve";
import {html} from "./markup.js";
import {widget} from "./style.js";

function shown(value: unknown, digits: number): string {
  if (typeof value === "number") return String(Number.isInteger(value) ? value : rounded(value, digits));
  return value instanceof Date ? value.toISOString() : String(value ?? "");
}

/** The first rows of a table, with numbers rounded for reading. It scrolls sideways on a narrow screen. */
export function tableView(data: TableLike, {rows = 20, digits = 4} = {}): HTMLElement {
  const whole = table(data);
  const names = whole.columnNames();
  const records = tableRows(whole, rows);
  const align = (name: string): object => ({textAlign: typeof records[0]?.[name] === "number" ? "right" : "left"});
  const body = records.map(
    (record) =>
      html`<tr>
        ${names.map((name) => html`<td style=${align(name)}>${shown(record[name], digits)}</td>`)}
      </tr>`
  );
  const head = names.map((name) => html`<th style=${align(name)}>${name}</th>`);
  const more = whole.numRows() - records.length;
  return widget(
    "scroll",
    html`<table>
      <thead>
        <tr>
          ${head}
        </tr>
      </thead>
      <tbody>
        ${body}
      </tbody>
    </table>`,
    more > 0 ? html`<small>and ${more} more</small>` : ""
  );
}
