import {expect, test} from "vitest";
import {pagesIn} from "../../site/build/pages.js";
import {alerts, describePages, NO_EVAL, settled} from "../browser/suite.js";

const paths = pagesIn("").map(({path}) => path);

/** The entries that have no answer at the page's other settings, and the reason that the page must give. */
const REFUSALS = {
  "/deblurring flat": /leave some directions free.*Add a prior/,
  "/mix ugla": /"ugla" does not suit this problem.*Use "exact"/
};

describePages("every notebook", (open) => {
  test.each(paths)("%s answers each entry of each menu", {timeout: 600_000}, async (path) => {
    const page = await open(`.${path}.html`);
    for (const menu of await page.locator("main select").all()) {
      if (!(await menu.isVisible())) continue;
      const [usual, entries] = await menu.evaluate(({value, options}) => [value, [...options].map(({value}) => value)]);
      for (const entry of [...entries.filter((entry) => entry !== usual), usual]) {
        await menu.selectOption(entry);
        await settled(page);
        const refusal = REFUSALS[`${path} ${entry}`];
        expect.soft([...new Set(await alerts(page))], entry).toEqual(refusal ? [expect.stringMatching(refusal)] : []);
      }
    }
  });

  test.each(paths)("%s opens under a policy that forbids generated code", async (path) => {
    expect(await alerts(await open(`.${path}.html`, {policy: NO_EVAL}))).toEqual([]);
  });
});
