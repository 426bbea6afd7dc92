import {readdirSync, readFileSync} from "node:fs";
import {parse} from "yaml";

/** A page, as its front matter describes it. `order` places it in the sidebar. */
export interface Page {
  readonly path: string;
  readonly title: string;
  readonly description?: string;
  readonly order?: number;
  /** For the gallery: a pipeline and one of its figures, as in "unfolding/spectrum.svg". */
  readonly picture?: string;
}

/** The pages directly inside a folder of notebooks/, in order, without the home page. */
export function pagesIn(folder: "" | "guide/" | "guide/api/"): Page[] {
  const files = readdirSync(`notebooks/${folder}`).filter((file) => file.endsWith(".md") && file !== "index.md");
  const pages = files.map((file): Page => {
    const text = readFileSync(`notebooks/${folder}${file}`, "utf8");
    const frontMatter = parse(/^---\n(.*?)\n---/s.exec(text)?.[1] ?? "{}") as Partial<Page>;
    return {path: `/${folder}${file.slice(0, -3)}`, title: /^# (.*)/m.exec(text)?.[1] ?? file, ...frontMatter};
  });
  return pages.sort((a, b) => (a.order ?? 999) - (b.order ?? 999));
}
