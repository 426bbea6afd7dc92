import {readFileSync} from "node:fs";
import {expect, test} from "vitest";
import {apiPages} from "../../scripts/api/pages.js";

test("the public names are those on record; after a deliberate change, run `npm run api`", () => {
  for (const [path, text] of apiPages()) expect(text.split("\n")).toEqual(readFileSync(path, "utf8").split("\n"));
});
