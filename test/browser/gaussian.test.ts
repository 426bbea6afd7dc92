import {expect, test} from "vitest";
import {describeWithShared, sharedPath} from "../support/needs.js";
import {alerts, describePages, drop, enter, reran, settled} from "./suite.js";

/** Moves the mouse to places given as fractions of a figure, holding its button throughout. */
async function drag(page, selector, ...places) {
  await page.locator(selector).scrollIntoViewIfNeeded();
  const {x, y, width, height} = await page.locator(selector).boundingBox();
  for (const [k, [across, down]] of places.entries()) {
    await page.mouse.move(x + across * width, y + down * height);
    if (k === 0) await page.mouse.down();
  }
  await page.mouse.up();
  await settled(page);
}

describePages("the Gaussian notebooks", (open) => {
  test("drawing a region gives its total, and solves nothing again", async () => {
    const page = await open("flux.html");
    const total = async () => Number(/Total: (\d+)/.exec(await page.locator("#total").textContent())[1]);
    const whole = await total();
    await drag(page, "#region svg", [0.6, 0.6], [0.95, 0.6], [0.95, 0.9], [0.6, 0.9]);
    await expect.poll(total).toBeLessThan(whole / 3);
    expect((await reran(page)).sort()).toEqual(["totals"]);
  });

  test("a click adds a station and shows what it buys", async () => {
    const page = await open("gravity.html");
    await drag(page, "#stations svg", [0.7, 0.55]);
    expect(await page.locator("#purchase").textContent()).toMatch(/One new station removes [\d.]+% of the error/);
    expect(await reran(page)).not.toContain("decomposition");
  });

  describeWithShared("on public data", () => {
    test("NetCDF-4 files dropped on the page are inverted, by its workers too", async () => {
      const page = await open("flux.html");
      const files = {
        footprints: "TAC-100magl_UKV_co2_TEST_201407.nc",
        inventory: "co2-rtot-cardamom-2hr_TEST_2014.nc",
        measured: "tac.picarro.1minute.100m.201407.dat"
      };
      for (const [input, name] of Object.entries(files)) await drop(page, input, sharedPath("data/gaussian", name));
      await enter(page, "species", "co2");
      await page.getByText(/7\d observations give/).waitFor();
      await page.getByText(/^Check with/).click();
      await page.locator(".backsolve-check :is(svg, [role=alert])").first().waitFor();
      expect(page.workers().length).toBeGreaterThan(0);
      expect(await alerts(page)).toEqual([]);
    });
  });
});
