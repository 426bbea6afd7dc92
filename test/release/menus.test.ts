import {expect, test} from "vitest";
import {pagesIn} from "../../site/build/pages.js";
import {alerts, describePages, NO_EVAL, settled} from "../browser/suite.js";

const paths = pagesIn("").map(({path}) => path);

describePages("every notebook", (open) => {
  test.each(paths)("%s gives a result for each entry of each menu", {timeout: 600_000}, async (path) => {
    const page = await open(`.${path}.html`);
    for (const menu of await page.locator("main select").all()) {
      if (!(await menu.isVisible())) continue;
      const [usual, entries] = await menu.evaluate(({value, options}) => [value, [...options].map(({value}) => value)]);
      for (const entry of [...entries.filter((entry) => entry !== usual), usual]) {
        await menu.selectOption(entry);
        await settled(page);
        expect.soft(await alerts(page), entry).toEqual([]);
      }
    }
  });

  test.each(paths)("%s opens under a policy that forbids generated code", async (path) => {
    expect(await alerts(await open(`.${path}.html`, {policy: NO_EVAL}))).toEqual([]);
  });
});
