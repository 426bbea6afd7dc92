import {existsSync} from "node:fs";
import {expect, test} from "vitest";
import {pagesIn} from "../../site/build/pages.js";
import {alerts, describePages, moveEveryControl} from "./suite.js";

const paths = ["/index", ...[...pagesIn(""), ...pagesIn("guide/"), ...pagesIn("guide/api/")].map(({path}) => path)];

/** Smaller problems, for pages on which all the changes together would take minutes. */
const smaller = {"/deblurring": "?v=1&size=32&draws=20", "/interferometry": "?v=1&pixels=24"};

describePages("every page", (open) => {
  test.each(paths)("%s opens, fits a phone, has no dead link, and survives a move of each control", async (path) => {
    const page = await open(`.${path}.html${smaller[path] ?? ""}`, {viewport: {width: 390, height: 800}});
    expect(await alerts(page)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390);
    expect(await page.evaluate(() => document.elementFromPoint(20, 400).id)).not.toBe("observablehq-sidebar-toggle");

    const links = await page.locator("main a[href^='.']").evaluateAll((links) => links.map((link) => link.pathname));
    expect(links.filter((link) => !existsSync(`site${link}`))).toEqual([]);

    await moveEveryControl(page);
    expect(await alerts(page)).toEqual([]);
    expect(await page.locator("[aria-invalid=true]").count()).toBe(0);
  });
});
