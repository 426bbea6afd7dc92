import {readFileSync, writeFileSync} from "node:fs";
import {join} from "node:path";
import {simulateEvents} from "backsolve";
import {parquetWriteBuffer} from "hyparquet-writer";
import {expect, test} from "vitest";
import {pagesIn} from "../../site/build/pages.js";
import {scratchFolder} from "../support/command.js";
import {alerts, describePages, drop, enter, NO_EVAL, settled} from "./suite.js";

const loaded = (page) =>
  page.evaluate(() =>
    performance
      .getEntriesByType("resource")
      .map(({name}) => name)
      .join()
  );

describePages("the site", (open) => {
  test("the gallery shows every notebook, and search finds the guide", async () => {
    const page = await open("index.html");
    const widths = await page
      .locator(".gallery img")
      .evaluateAll((images) => images.map((image) => image.naturalWidth));
    expect(widths.map(Boolean)).toEqual(pagesIn("").map(() => true));
    await page.getByPlaceholder("Search").pressSequentially("Redis");
    await page.locator("#observablehq-search-results").getByText("Scaling out").waitFor();
  });

  test("a thousand slider moves leave memory flat", async () => {
    const page = await open("index.html");
    const devtools = await page.context().newCDPSession(page);
    async function afterMoves(count) {
      await page.locator("[type=range]").evaluate(async (slider, count) => {
        for (let move = 0; move < count; move++) {
          slider.valueAsNumber = -4 + (move % 200) / 100;
          slider.dispatchEvent(new Event("input"));
          // Every move is solved, and one in ten is drawn, as in a quick drag.
          await new Promise(move % 10 ? (resolve) => scheduler.postTask(resolve) : requestAnimationFrame);
        }
      }, count);
      await settled(page);
      await devtools.send("HeapProfiler.collectGarbage");
      return {...(await devtools.send("Runtime.getHeapUsage")), ...(await devtools.send("Memory.getDOMCounters"))};
    }
    const [before, after] = [await afterMoves(400), await afterMoves(1000)];
    // One spectrum kept for each move would add over 10 MB, and one figure over 100,000 nodes.
    expect(after.usedSize - before.usedSize).toBeLessThan(1.5e6);
    expect(after.nodes - before.nodes).toBeLessThan(1000);
  });

  test("a reader is loaded only when a file needs it", async () => {
    const page = await open("unfolding.html");
    expect(await loaded(page)).not.toMatch(/(parquet|arrow|xlsx|hdf5)\.\w*\.?js/);
    const events = simulateEvents("normal", 3000, {efficiency: 1});
    const [data, bins] = ["events.dat", "bins.yml"].map((name) => join(scratchFolder(), name));
    const columnData = events.columnNames().map((name) => ({name, data: events.array(name), type: "DOUBLE"}));
    writeFileSync(data, new Uint8Array(parquetWriteBuffer({columnData})));
    writeFileSync(bins, "!LinearBinning\nvariable: true_x\nbin_edges: [0, 4, 5, 6, 10]\n");
    for (const [input, path] of Object.entries({simulation: data, measured: data, truthBins: bins, recoBins: bins}))
      await drop(page, input, path);
    await settled(page);
    await page.getByText("3000 measured events").waitFor();
    expect((await loaded(page)).match(/(parquet|arrow|xlsx|hdf5)(?=\.\w*\.?js)/g)).toEqual(["parquet"]);
  });

  test("a page and its workers work under a policy that forbids generated code", async () => {
    const page = await open("posterior.html", {policy: NO_EVAL});
    await enter(page, "priorWidth", 0.3);
    await page.getByText("% from").first().waitFor();
    expect(
      await page.evaluate(() => new Promise((done) => setTimeout(() => done(Promise.try(Function, "").catch(String)))))
    ).toMatch(/EvalError/);
    expect(await alerts(page)).toEqual([]);
  });

  test("error bars are checked in workers, further replicates are added, and a change clears the verdict", async () => {
    const page = await open("calibration.html");
    await page.getByText("Check with 200").click();
    await page.getByText("Add 200 replicates").click();
    await page.getByText("These error bars pass. In 400 replicates").waitFor();
    expect(page.workers().length).toBeGreaterThan(0);
    await enter(page, "strength", 0.03);
    expect(await page.locator(".backsolve-check svg").count()).toBe(0);
    await page.getByText("Check with 200").click();
    await page.getByText("cannot be trusted. In 200 replicates").waitFor();
    expect(await alerts(page)).toEqual([]);
  });
});

describePages("a long run in a page", (open) => {
  test("opens with no sampler, and a new interval level starts none", async () => {
    const page = await open("posterior.html", {wait: false});
    await page.addInitScript(() => {
      const {postMessage} = Worker.prototype;
      window.tasks = 0;
      Worker.prototype.postMessage = function (message) {
        window.tasks += Number(message.type === "run");
        postMessage.call(this, message);
      };
    });
    await page.reload();
    await settled(page);
    await enter(page, "level", 0.95);
    await page.getByText("95% from").first().waitFor();
    expect(await page.evaluate("tasks")).toBe(0);
  });

  test("makes 100,000 draws with no animation frame, as in a hidden tab", async () => {
    const page = await open("posterior.html");
    await page.evaluate(() => void (window.requestAnimationFrame = () => 0));
    await enter(page, "draws", 25_000, {wait: false});
    const saved = page.waitForEvent("download");
    await page.getByLabel("Download draws.csv").dispatchEvent("click");
    expect(
      readFileSync(await (await saved).path(), "utf8")
        .trim()
        .split("\n")
    ).toHaveLength(100_001);
  });
});
