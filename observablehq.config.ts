import {pagesIn, type Page} from "./site/build/pages.js";

const entry = ({title, path}: Page): object => ({name: title, path});

const icon = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="M14 8H3m5-5L3 8l5 5" fill="none" stroke="#2b83c6" stroke-width="2.4"/></svg>`;

export default {
  title: "backsolve",
  root: "notebooks",
  output: "site/dist",
  pages: [
    {name: "Notebooks", pages: pagesIn("").map(entry)},
    {name: "Guide", pages: pagesIn("guide/").map(entry)},
    {name: "Reference", open: false, pages: pagesIn("guide/api/").map(entry)}
  ],
  style: "theme.css",
  head: `<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(icon)}">`,
  footer: "backsolve runs in your browser. Nothing that you drop on a page leaves it.",
  globalStylesheets: [], // The default is a font from another host.
  preserveExtension: true, // Not every static host finds page.html from /page.
  search: true
};
