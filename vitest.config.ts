import {resolve} from "node:path";
import {defineConfig} from "vitest/config";
import {BaseSequencer} from "vitest/node";
import tsconfig from "./tsconfig.json" with {type: "json"};

const alias = Object.entries(tsconfig.compilerOptions.paths).map(([name, [source]]) => ({
  find: new RegExp(`^${name}$`),
  replacement: resolve(import.meta.dirname, source)
}));

const pages = "test/browser/**/*.test.ts";

/** Too slow for every change: `npm run test:release` runs these. */
const release = "test/release/**/*.test.ts";

/** These go first, in this order: no core then idles while the site builds, or while one long file ends alone. */
const slowest = [
  "cells/studies",
  "store/killed",
  "cli/command",
  "reference/sampling",
  "queue/queue",
  "guide/examples",
  "browser/pages",
  "browser/site",
  "browser/"
];

class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({moduleId}) => [...slowest, ""].findIndex((name) => moduleId.includes(`test/${name}`));
    return files.toSorted((a, b) => rank(a) - rank(b));
  }
}

/** Ends the run with the totals on one plain line. */
const totals = {
  onTestRunEnd(modules) {
    const count = (state) => modules.flatMap(({children}) => [...children.allTests(state)]).length;
    console.log(`${count("passed")} passed, ${count("failed")} failed, ${count("skipped")} skipped`);
  }
};

export default defineConfig({
  resolve: {alias},
  test: {
    testTimeout: 180_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    reporters: ["default", totals],
    sequence: {sequencer: SlowestFirst},
    isolate: false, // Loading the kit afresh for each file would take longer than the tests.
    projects: [
      {extends: true, test: {name: "kit", include: ["test/**/*.test.ts"], exclude: [pages, release]}},
      {extends: true, test: {name: "release", include: [release], globalSetup: "test/browser/site.setup.ts"}},
      {extends: true, test: {name: "pages", include: [pages], globalSetup: "test/browser/site.setup.ts"}}
    ]
  }
});
